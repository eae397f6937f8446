"""Reading what clinics export."""

import csv
import json
import math

import pytest
from structure_sets import SYNTAXES, UNDEFINED, Encoder, circle, small_pelvis, square, structure_set

CUBE = [square(z) for z in range(0, 20, 2)]  # 8 cc
QUICK = ("--model", "1", "--work-limit", "5")


def write(seedplan, rois, **quirks):
    (seedplan.folder / "RS.dcm").write_bytes(structure_set(rois, **quirks))
    return "RS.dcm"


def structures(seedplan, rois, **quirks):
    return seedplan.json("inspect", write(seedplan, rois, **quirks), "--json")["structures"]


def tilted(contours, degrees):
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return [[(x, cos * y - sin * z - 200, sin * y + cos * z - 800) for x, y, z in contour] for contour in contours]


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize("delimited", [False, True])
def test_every_encoding_reads_the_same(seedplan, syntax, delimited):
    assert structures(seedplan, [("a", CUBE)], syntax=syntax, delimited=delimited)[0]["volume_cc"] == 8


@pytest.mark.parametrize("syntax", ["implicit", "explicit"])
def test_no_preamble(seedplan, syntax):
    assert structures(seedplan, [("a", CUBE)], syntax=syntax, preamble=False)[0]["volume_cc"] == 8


def test_a_contour_too_long_for_an_explicit_vr(seedplan):
    rod = [circle(z, 10, vertices=4000) for z in (0, 5)]
    assert structures(seedplan, [("a", rod)], syntax="explicit")[0]["volume_cc"] == pytest.approx(math.pi, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "codec", "charset"),
    [
        ("Urètre", "latin-1", None),
        ("Urètre", "utf-8", None),
        ("Urètre", "utf-8", "ISO_IR 100"),
        ("Urètre", "latin-1", "ISO_IR 192"),
        ("Urètre", "latin-1", "no such set"),
        ("Konečník", "iso8859-2", "ISO_IR 101"),
        ("Простата", "iso8859-5", "ISO_IR 144"),
        ("Ουρήθρα", "iso8859-7", "ISO_IR 126"),
        ("Cœur", "iso8859-15", "ISO_IR 203"),
        ("前列腺", "gb18030", "GB18030"),
        ("ｾﾞﾝﾘﾂｾﾝ", "shift-jis", "ISO_IR 13"),
        ("前立腺", "iso2022-jp", "\\ISO 2022 IR 87"),
    ],
)
def test_character_sets(seedplan, name, codec, charset):
    assert structures(seedplan, [(name.encode(codec), CUBE)], charset=charset)[0]["name"] == name


@pytest.mark.parametrize(
    ("contours", "volume_cc"),
    [
        pytest.param(CUBE[5:] + CUBE[4::-1], 8, id="unsorted"),
        pytest.param([contour + contour[:1] for contour in CUBE], 8, id="first point repeated"),
        pytest.param(CUBE + CUBE, 8, id="saved twice"),
        pytest.param(CUBE + [(c[1:] + c[:1])[::-1] for c in CUBE], 8, id="saved twice, rewound"),
        pytest.param([*CUBE, square(28, 0.5), square(48, 0.5)], 8.004, id="specks"),
        pytest.param([square(z, 5, x=30 * (z > 3)) for z in (0, 2, 8, 10)], 0.8, id="two lesions"),
        pytest.param([square(z, 5) for z in (0, 2, 8, 10)], 1.2, id="skipped planes"),
        pytest.param([square(z) for z in (0, 2, 4, 6, 20, 45)], 4.8, id="two lone planes"),
        pytest.param(CUBE + [square(z + 0.001, 5) for z in range(0, 20, 2)], 6, id="hole"),
        pytest.param(CUBE + [square(z, 5, x=30) for z in range(0, 20, 2)], 10, id="island"),
        pytest.param(CUBE + [square(z) for z in range(50, 60, 2)], 12, id="two parts along z"),
        pytest.param([square(z) for z in (0, 1, 2, 4, 9, 14)], 0.4 * 17, id="uneven planes"),
        pytest.param(tilted(CUBE, 20), 8, id="tilted"),
        pytest.param([*CUBE, ("OPEN_PLANAR", square(30)), ("POINT", [(0, 0, 40)])], 8, id="open and point"),
        pytest.param([*CUBE, [(0, 0, 20), (1, 1, 20), (2, 2, 20)], [(0, 0, 22)], []], 8, id="no area"),
        pytest.param([], 0, id="empty"),
    ],
)
def test_volumes(seedplan, contours, volume_cc):
    assert structures(seedplan, [("a", contours)])[0]["volume_cc"] == pytest.approx(volume_cc, rel=1e-3)


def test_a_single_plane_takes_the_spacing_of_the_others(seedplan):
    assert structures(seedplan, [("a", CUBE), ("b", CUBE[:1])])[1]["volume_cc"] == pytest.approx(0.8)


def test_lesions_take_their_thickness_from_the_whole_file(seedplan):
    lesions = [square(0, 5), square(10, 5, x=30)]
    slanting = [square(z, 1, x=0.75 * z) for z in range(0, 20, 4)]
    listed = structures(seedplan, [("a", CUBE), ("b", lesions), ("c", slanting)])
    assert [roi["volume_cc"] for roi in listed] == pytest.approx([8, 0.4, 0.08])


@pytest.mark.parametrize(
    ("extra", "warning"),
    [
        ([square(30, 0.5), square(50, 0.5)], "2 stray specks"),
        ([circle(30, 12)], "continue there"),
        ([circle(50, 12)], "separate parts"),
        ([circle(10, 8, x=15)], "overlap at z = 10.0"),
    ],
)
def test_doubtful_contours_get_a_warning(seedplan, extra, warning):
    (name, gland), *organs = small_pelvis()
    assert warning in seedplan("inspect", write(seedplan, [(name, gland + extra), *organs])).stderr


def test_a_speck_changes_neither_the_plan_nor_its_depths(seedplan):
    (name, gland), *organs = small_pelvis()
    lists = []
    for specks in ([], [square(45, 0.5, x=9)]):
        path = write(seedplan, [(name, gland + specks), *organs])
        seedplan.solve(path, *QUICK, "--deterministic", "--loading-list", "list.csv")
        lists.append(list(csv.reader((seedplan.folder / "list.csv").read_text().splitlines())))
    assert len(lists[0]) > 1
    assert lists[0] == lists[1]


def block(axis, low, high, rewound=False):
    """A box as contours across an axis, 2 mm apart."""
    a, b = (i for i in range(3) if i != axis)
    corners = [(low[a], low[b]), (high[a], low[b]), (high[a], high[b]), (low[a], high[b])][:: -1 if rewound else 1]
    return [[(*c[:axis], at, *c[axis:]) for c in corners] for at in range(low[axis] + 1, high[axis], 2)]


@pytest.mark.parametrize(("axis", "rewound"), [(0, False), (0, True), (1, False), (1, True)])
def test_sagittal_and_coronal_contours_keep_the_patients_directions(seedplan, axis, rewound):
    rois = [
        ("Prostate", block(axis, (-12, -10, 0), (12, 10, 30), rewound)),
        ("Rectum", block(2, (-8, 20, 0), (8, 30, 30))),
    ]
    flags = ("--margin", 4, "--rectal-margin", 0, "--max-needles", 1, "--min-seeds", 2, "--save-case", "case.json")
    seeds = seedplan.solve(write(seedplan, rois), *QUICK, *flags)["seeds"]
    assert len({tuple(seed["xyz_mm"][:2]) for seed in seeds}) == 1
    outlines = json.loads((seedplan.folder / "case.json").read_text())["target_outlines"]
    ys = [y for outline in outlines for _, y in outline["polygon_mm"]]
    assert (min(ys), max(ys)) == pytest.approx((-14, 10), abs=1)


@pytest.mark.parametrize(("syntax", "declared"), [("implicit", "explicit"), ("explicit", "implicit")])
def test_a_header_that_names_the_wrong_encoding(seedplan, syntax, declared):
    assert structures(seedplan, [("a", CUBE)], syntax=syntax, declared=declared)[0]["volume_cc"] == 8


def test_decimal_commas(seedplan):
    whole = structure_set([("a", [square(z, 10.5) for z in (0, 2)])])
    (seedplan.folder / "RS.dcm").write_bytes(whole.replace(b".5000", b",5000"))
    assert seedplan.json("inspect", "RS.dcm", "--json")["structures"][0]["volume_cc"] == pytest.approx(1.764)
    (seedplan.folder / "RS.dcm").write_bytes(whole.replace(b"\\", b","))
    assert "comma" in seedplan.refuses("inspect", "RS.dcm")


@pytest.mark.parametrize(
    ("femur", "numbers", "cause"),
    [
        ([*CUBE, [*square(20)[:3], (0, 0)]], None, "11 coordinates"),
        (CUBE, [1, 2, 3, 5, 5], "two ROIs have the number 5"),
    ],
)
def test_a_flaw_stops_only_the_use_of_its_roi(seedplan, femur, numbers, cause):
    path = write(seedplan, [*small_pelvis(), ("Femur_L", femur), ("Femur_R", CUBE)], numbers=numbers)
    listing = seedplan("inspect", path, "--json")
    assert cause in listing.stderr
    assert json.loads(listing.stdout)["structures"][3]["volume_cc"] is None
    assert cause in seedplan("solve", path, *QUICK, "-o", "plan.json").stderr
    assert cause in seedplan.refuses("evaluate", path, "plan.json", "--metric", "Femur_L D2cc")


def test_a_flawed_gland_is_not_passed_over_for_another_target(seedplan):
    path = write(seedplan, [("Prostate", [square(0, x=math.nan)]), ("PTV", CUBE)])
    assert '"Prostate" cannot be used' in seedplan.refuses("solve", path, "-o", "plan.json")


def test_standard_names(seedplan):
    names = ["SeminalVes", "Rectal_Wall", "PTV_14500", "Rectum", "Urethra_Prostatc", "Prostate"]
    roles = [roi["role"] for roi in structures(seedplan, [(name, CUBE) for name in names])]
    assert roles == [None, None, None, "rectum", "urethra", "target"]


def test_spacings_take_units_and_a_slip_is_named(seedplan):
    path = write(seedplan, small_pelvis())
    for flag in ("--template-spacing", "--plane-spacing"):
        assert "0.5 cm is 5" in seedplan.refuses("solve", path, flag, 0.5, "-o", "plan.json")
    plans = [seedplan.solve(path, *QUICK, "--deterministic", *f) for f in ([], ["--template-spacing", "0.5cm"])]
    assert plans[0]["seeds"] == plans[1]["seeds"]


@pytest.mark.parametrize(("syntax", "delimited"), [("implicit", False), ("explicit", True)])
def test_a_truncated_file_is_refused_wherever_it_ends(seedplan, syntax, delimited):
    whole = structure_set([("Prostate", CUBE[:2]), ("b", CUBE[:1])], syntax=syntax, delimited=delimited)
    # Every place where a tag or a value starts is among these: the cuts that leave a well-formed start.
    tags = [at for at in range(132, len(whole), 2) if whole[at : at + 2] in (b"\x06\x30", b"\xfe\xff")]
    for length in sorted({*tags, *(at + 8 for at in tags), 100, 140, len(whole) - 1} - {len(whole)}):
        (seedplan.folder / "cut.dcm").write_bytes(whole[:length])
        assert "cut.dcm" in seedplan.refuses("inspect", "cut.dcm"), length


def test_endless_nesting_and_false_lengths_are_refused(seedplan):
    start, encoder = structure_set([("a", CUBE)]), Encoder()
    level = encoder.header(0x30060080, "SQ", UNDEFINED) + encoder.header(0xFFFEE000, None, UNDEFINED)
    (seedplan.folder / "deep.dcm").write_bytes(start + level * 100_000)
    assert "nested too deeply" in seedplan.refuses("inspect", "deep.dcm")
    (seedplan.folder / "long.dcm").write_bytes(start + encoder.header(0x300E0008, "PN", 0xFFFFFFF0) + b"ab")
    assert "truncated" in seedplan.refuses("inspect", "long.dcm")


@pytest.mark.parametrize(("value", "cause"), [(math.nan, "not a finite number"), (1e9, "beyond the limit")])
def test_senseless_coordinates_are_refused(seedplan, value, cause):
    error = seedplan.refuses("inspect", write(seedplan, [("gland", [square(0, x=value)])]))
    assert cause in error
    assert "gland" in error


def test_a_folder_stands_for_its_one_structure_set(seedplan):
    folder = seedplan.folder / "export"
    (folder / "series").mkdir(parents=True)
    (folder / "notes.txt").write_text("not DICOM")
    (folder / "slice").write_bytes(structure_set([], modality="CT"))
    assert "no RT Structure Set" in seedplan.refuses("inspect", "export")
    (folder / "series" / "1.2.3").write_bytes(structure_set([("a", CUBE)], preamble=False))
    assert seedplan.json("inspect", "export", "--json")["structures"][0]["volume_cc"] == 8
    (folder / "second.dcm").write_bytes(structure_set([("b", CUBE)]))
    assert "2 RT Structure Sets" in seedplan.refuses("inspect", "export")


def test_organs_are_guessed_and_named(seedplan):
    rois = [("PTV", CUBE), ("Harnröhre", []), *small_pelvis(["PROSTATA", "harnröhre", "Rektum"])]
    notes = seedplan("solve", write(seedplan, rois), *QUICK, "-o", "plan.json").stderr
    assert 'target: ROI 3 "PROSTATA"; urethra: ROI 4 "harnröhre"; rectum: ROI 5 "Rektum"' in notes


@pytest.mark.parametrize(
    ("names", "flag", "answer"),
    [
        (["Gland A", "Urethra", "Rectum"], "--target", "gland a"),
        (["Prostate", "Prostate", "Rectum"], "--target", "1"),
        (["Prostate", "Urethra PRV", "Rectum"], "--urethra", "none"),
    ],
)
def test_an_unsure_guess_lists_the_rois_and_asks(seedplan, names, flag, answer):
    path = write(seedplan, small_pelvis(names))
    error = seedplan.refuses("solve", path, "-o", "plan.json")
    assert flag in error
    assert all(name in error for name in names)
    assert seedplan.solve(path, *QUICK, flag, answer)["seeds"]


def test_a_repeated_name_needs_a_number(seedplan):
    path = write(seedplan, small_pelvis(["a", "a", "Rectum"]))
    assert "give its number" in seedplan.refuses("solve", path, "--target", "a", "-o", "plan.json")


def test_missing_organs_give_a_plan_and_warnings(seedplan):
    notes = seedplan("solve", write(seedplan, small_pelvis()[:1]), "--work-limit", "50", "-o", "plan.json").stderr
    assert "no urethra was found" in notes
    assert "no rectum was found" in notes


def test_needles_follow_the_normal_of_tilted_planes(seedplan):
    rois = [(name, tilted(contours, 20)) for name, contours in small_pelvis()]
    seeds = seedplan.solve(write(seedplan, rois), *QUICK, "--max-needles", "1", "--min-seeds", "2")["seeds"]
    dx, dy, dz = (b - a for a, b in zip(seeds[0]["xyz_mm"], seeds[1]["xyz_mm"], strict=True))
    assert dx == pytest.approx(0, abs=1e-3)
    assert dy / dz == pytest.approx(-math.tan(math.radians(20)), abs=1e-3)
    assert -805 < seeds[0]["xyz_mm"][2] < -775


REAL_VOLUMES_CC = {
    "variseed-day1": {"Prostate": 41.43, "Urètre": 0.89, "Rectum": 16.06},
    "oncentra-seeds": {"target": 25.72, "urethra": 1.28, "rectum": 57.45},
    "spot-phantom": {"Target": 60.47, "Urethra": 3.79, "Rectum": 34.73},
    "oncentra-ultrasound": {"Target": 71.8, "Urethra": 2.52, "Rectum": 18.2},
    "vitesse": {"Prostate": 28.04, "Urethra": 0.50, "Rectum": 4.90},
    "no-preamble": {"patient": 3600},
    "holes-and-empty": {"Lt Lung": 2005.1, "Heart": 439.7},
    "open-contours": {"HRCTV": 121.1},
    "tilted-planes": {"HR-CTV": 55.9, "Bladder": 99.9},
}


@pytest.mark.parametrize("folder", REAL_VOLUMES_CC)
def test_real_exports(seedplan, reference_data, folder):
    listed = seedplan.json("inspect", reference_data / "dicom" / folder, "--json")["structures"]
    volumes = {structure["name"]: structure["volume_cc"] for structure in listed}
    expected = REAL_VOLUMES_CC[folder]
    assert {name: volumes[name] for name in expected} == pytest.approx(expected, rel=0.01)
    if len(expected) == 3:
        roles = {structure["role"]: structure["name"] for structure in listed}
        assert [roles["target"], roles["urethra"], roles["rectum"]] == list(expected)


def test_a_real_plan_without_contours_is_listed(seedplan, reference_data):
    listed = seedplan.json("inspect", reference_data / "dicom" / "mim-pd103", "--json")
    assert (listed["seeds"], listed["sources"][0]["strength_u"]) == (27, pytest.approx(2.5))
