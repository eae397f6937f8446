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
