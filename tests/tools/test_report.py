"""The HTML report, as text and in headless Chromium."""

import json
import os
import re
import shlex
import shutil

import pytest
from rt_files import save, seed_plan, structure_set, write_pair

REPORT = ("--prescription", 145, "--report", "report.html")
HOSTILE_NAMES = ("<script>document.title='x'</script>", "=1+1", "\"'><img src=x onerror=alert(1)>&amp;")


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    if not shutil.which("chromium") or not shutil.which("chromedriver"):
        pytest.skip("needs chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = ["--headless=new", "--disable-gpu", "--disable-dev-shm-usage", "--disable-background-networking"]
    flags += ["--window-size=1240,1000"] + ["--no-sandbox"] * (os.geteuid() == 0)  # Its sandbox refuses root.
    for flag in flags:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    driver = webdriver.Chrome(service=webdriver.chrome.service.Service(shutil.which("chromedriver")), options=options)
    yield driver
    driver.quit()


def visible_slices(browser):
    return [caption.text for caption in browser.find_elements("css selector", ".slice figcaption") if caption.text]


def test_slider_keyboard_and_print(seedplan, tmp_path, browser):
    write_pair(tmp_path)
    seedplan("evaluate", "RS.dcm", "RP.dcm", *REPORT)
    browser.get((tmp_path / "report.html").as_uri())
    assert visible_slices(browser) == ["Slice 3 of 5, z = 10.0 mm"]
    slider = browser.find_element("id", "slider")
    browser.find_element("tag name", "body").send_keys("\ue012")  # Left
    assert visible_slices(browser) == ["Slice 2 of 5, z = 5.0 mm"]
    slider.click()  # In its middle.
    assert visible_slices(browser) == ["Slice 3 of 5, z = 10.0 mm"]
    slider.send_keys("\ue014")  # Right
    assert visible_slices(browser) == ["Slice 4 of 5, z = 15.0 mm"]

    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    printed = visible_slices(browser)
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert len(printed) == 5
    assert browser.get_log("browser") == []


def test_names_stay_text(seedplan, tmp_path, browser):
    write_pair(tmp_path)
    save(structure_set(HOSTILE_NAMES), tmp_path / "RS.dcm")
    organs = ("--target", 1, "--urethra", 2, "--rectum", 3, "--goal", f"{HOSTILE_NAMES[0]} V100 >= 1")
    seedplan("evaluate", "RS.dcm", "RP.dcm", *REPORT, *organs)
    browser.get((tmp_path / "report.html").as_uri())
    legend = browser.find_element("css selector", ".legend").text
    assert all(name in legend for name in HOSTILE_NAMES)
    assert browser.title == "Seed implant plan"
    assert len(browser.find_elements("css selector", "script, img")) == 1
    assert browser.get_log("browser") == []


def test_the_patient_is_named_only_on_request(seedplan, tmp_path):
    folder = tmp_path / "PID4711"
    folder.mkdir()
    inputs = save(structure_set(), folder / "RS.dcm"), save(seed_plan(), folder / "Müller.dcm")
    seedplan("evaluate", *inputs, *REPORT)
    page = (tmp_path / "report.html").read_text()
    assert "PID4711" not in page and "Müller" not in page
    seedplan("evaluate", *inputs, *REPORT, "--show-patient")
    assert "Patient Müller Test, ID PID4711" in (tmp_path / "report.html").read_text()


def test_isodoses_of_one_seed_are_circles_of_the_right_size(seedplan, tmp_path):
    save(structure_set(), tmp_path / "RS.dcm")
    save(seed_plan(seeds=[(5, -5, 10)]), tmp_path / "RP.dcm")
    seedplan("evaluate", "RS.dcm", "RP.dcm", "--strength", 145 / 18.74, *REPORT)
    page = (tmp_path / "report.html").read_text()
    shown = page[page.index('class="slice shown"') :]
    ten_mm = int(re.search(r'class="bar" d="M\d+ \d+h-(\d+)', page)[1])
    centre = complex(*map(int, re.search(r'class="seed" cx="(\d+)" cy="(\d+)"', shown).groups()))
    outline = re.search(r'class="iso iso100" d="M([^Z]*)Z"', shown)[1]
    radii = [abs(complex(int(x), int(y)) - centre) for x, y in re.findall(r"(\d+) (\d+)", outline)]
    assert len(radii) > 50 and radii == pytest.approx([ten_mm] * len(radii), abs=2)


def test_a_solve_report_is_whole_and_repeats_the_run(seedplan, cases, tmp_path):
    shutil.copy(cases / "small-a.json", tmp_path)
    flags = ("--model", 2, "--deterministic", "--max-needles", 4, "--report", "report.html")
    first = seedplan.solve("small-a.json", *flags, output="first.json")
    page = (tmp_path / "report.html").read_text()
    for part in ("Slices", "Dose-volume histograms", "Template and loading", "Table 3", "Table 4", "Penalty and bound"):
        assert part in page
    assert not re.search(r"https?:|src=|url\(|\bnan\b", page)
    seedplan(*shlex.split(re.search(r'<pre id="command">(.*)</pre>', page)[1])[1:])
    assert json.loads((tmp_path / "plan.json").read_text())["seeds"] == first["seeds"]


def test_lengthwise_views_have_their_own_sliders(seedplan, tmp_path, browser):
    write_pair(tmp_path)
    seedplan("evaluate", "RS.dcm", "RP.dcm", *REPORT)
    browser.get((tmp_path / "report.html").as_uri())

    def captions():
        return [one.text for one in browser.find_elements("css selector", ".shown figcaption")]

    before = captions()
    assert [caption.split()[0] for caption in before] == ["Slice", "Sagittal,", "Coronal,"]
    browser.find_element("css selector", "[aria-label='Coronal plane']").send_keys("\ue012")  # Left
    assert [now == was for now, was in zip(captions(), before, strict=True)] == [True, True, False]


def test_lengthwise_views_put_a_seed_and_its_isodose_in_place(seedplan, tmp_path):
    save(structure_set(), tmp_path / "RS.dcm")
    save(seed_plan(seeds=[(5, -5, 15)]), tmp_path / "RP.dcm")
    seedplan("evaluate", "RS.dcm", "RP.dcm", "--strength", 145 / 18.74, *REPORT)
    views = re.findall(r'<figure class="cut.*?</figure>', (tmp_path / "report.html").read_text())
    sagittal, coronal = (view for view in views if 'class="rod"' in view)
    assert "x = 5.0 mm" in sagittal and "y = -5.0 mm" in coronal
    for view, to_the_base in ((sagittal, -1), (coronal, -1j)):
        ten_mm = int(re.search(r'class="bar" d="M\d+ \d+h-(\d+)', view)[1])
        x0, y0, x1, y1 = map(int, re.search(r'class="rod" d="M(\d+) (\d+)L(\d+) (\d+)', view).groups())
        assert complex(x0 - x1, y0 - y1) == pytest.approx(0.45 * ten_mm * to_the_base, abs=2)
        outline = re.search(r'class="iso iso100" d="M([^Z]*)Z"', view)[1]
        centre = complex(x0 + x1, y0 + y1) / 2
        radii = [abs(complex(int(x), int(y)) - centre) for x, y in re.findall(r"(\d+) (\d+)", outline)]
        assert len(radii) > 50 and radii == pytest.approx([ten_mm] * len(radii), abs=2)


def test_a_clinical_report_shows_strands_and_a_band_but_no_gap(seedplan, tmp_path):
    seedplan("phantom", "-o", "RS.dcm", "--volume", 20)
    plan = seedplan.solve("RS.dcm", "--preset", "stranded", "--work-limit", 60, "--report", "report.html")
    page = (tmp_path / "report.html").read_text()
    needles = len({tuple(seed["xyz_mm"][:2]) for seed in plan["seeds"]})
    assert page.count('class="strand"') == needles > 0
    assert "gap 100" not in page and "Penalty and bound" not in page and 'class="caution"' not in page

    # At the prescription, the band holds the mean of the displaced V100.
    heights = [float(pair.split(",")[1]) for pair in re.search(r'"band target" points="([^"]*)"', page)[1].split()]
    percents = [100 * (1 - (y - heights[0]) / (354 - heights[0])) for y in heights]
    mean = float(re.search(r"V100, %</td><td>[\d.]+</td><td>([\d.]+)", page)[1])
    assert percents[100] < mean < percents[-101]


def test_a_surrogate_is_named_as_one(seedplan, tmp_path):
    write_pair(tmp_path)
    save(structure_set(("Prostate", "Urethra (surrogate)", "Rectum")), tmp_path / "RS.dcm")
    seedplan("evaluate", "RS.dcm", "RP.dcm", *REPORT, "--urethra", 2)
    assert "Estimated, not contoured: Urethra (surrogate)." in (tmp_path / "report.html").read_text()
