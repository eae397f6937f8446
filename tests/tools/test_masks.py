"""NIfTI masks, written by nibabel, and surrogate organs."""

import csv
import gzip
import itertools
import os
import re
import resource
import struct

import nibabel
import numpy as np
import pydicom
import pytest

QUICK = ("--model", 1, "--deterministic", "--work-limit", 20, "--threads", 1)
SHAPE = (60, 56, 16)


def tilted(degrees=20):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    affine = np.eye(4)
    affine[:3, :3] = np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]]) @ np.diag([-0.7, 0.7, 3])
    affine[:3, 3] = [31.3, -17.2, 44.6]
    return affine


def ellipsoid(centre=(31, 27, 7.3), radii=(24, 19, 5.2)):
    return (((np.indices(SHAPE).T - centre) / radii) ** 2).sum(axis=-1).T <= 1


def gland():
    """It has no symmetry."""
    return (ellipsoid() | ellipsoid((42, 34, 9), (12, 12, 3))).astype(np.uint8)


def save(path, voxels, affine=None):
    path.parent.mkdir(exist_ok=True, parents=True)
    nibabel.Nifti1Image(voxels, tilted() if affine is None else affine).to_filename(path)
    return path


def assert_is(listed, voxels, affine):
    assert listed["volume_cc"] == pytest.approx(voxels.sum() * abs(np.linalg.det(affine)) / 1000, rel=1e-3)
    centre = nibabel.affines.apply_affine(affine, np.argwhere(voxels).mean(axis=0)) * [-1, -1, 1]
    assert listed["centre_mm"] == pytest.approx(centre, abs=0.05)


def only_structure(seedplan, path):
    (listed,) = seedplan.json("inspect", path, "--json")["structures"]
    return listed


def test_every_order_and_direction_of_the_axes_gives_the_same_gland(seedplan, tmp_path):
    image = nibabel.Nifti1Image(gland(), tilted())
    listings, plans = [], []
    for number, (order, signs) in enumerate(
        itertools.product(itertools.permutations(range(3)), itertools.product([1, -1], repeat=3))
    ):
        image.as_reoriented(np.array([order, signs]).T).to_filename(tmp_path / "gland.nii")
        listings.append(only_structure(seedplan, "gland.nii"))
        if number % 23 == 0:
            plans.append(seedplan.solve("gland.nii", "--surrogate-organs", *QUICK)["seeds"])
    assert_is(listings[0], gland(), tilted())
    assert listings == [listings[0]] * 48
    assert plans == [plans[0]] * 3


@pytest.mark.parametrize("kind", ["i1", "u2", ">i2", "i4", "u4", "i8", ">u8", "f4", ">f8"])
def test_every_voxel_type_in_both_versions(seedplan, tmp_path, kind):
    for version in (nibabel.Nifti1Image, nibabel.Nifti2Image):
        header = version.header_class(endianness=">" if kind[0] == ">" else "<")
        version(gland() * 7.0, tilted(), header, dtype=kind).to_filename(
            tmp_path / "gland.nii.gz"
        )  # It scales integers.
        listed = only_structure(seedplan, "gland.nii.gz")
        assert listed["number"] == 7
        assert_is(listed, gland(), tilted())


def test_the_sform_comes_before_the_qform_and_units_count(seedplan, tmp_path):
    image = nibabel.Nifti1Image(gland(), None)
    image.set_qform(tilted(-10), 1)
    for sform_code, expected, doubt in [(2, tilted(), "differ"), (0, tilted(-10), "")]:
        image.set_sform(tilted(), sform_code)
        image.to_filename(tmp_path / "gland.nii")
        assert_is(only_structure(seedplan, "gland.nii"), gland(), expected)
        assert bool(seedplan("inspect", "gland.nii").stderr) == bool(doubt)
    image.set_qform(None, 0)
    image.to_filename(tmp_path / "gland.nii")
    assert_is(only_structure(seedplan, "gland.nii"), gland(), np.diag([0.7, 0.7, 3, 1]))
    assert "neither a qform nor an sform" in seedplan("inspect", "gland.nii").stderr

    image = nibabel.Nifti1Image(gland(), np.diag([1e-3, 1e-3, 1e-3, 1]) @ tilted())
    image.header.set_xyzt_units("meter")
    image.to_filename(tmp_path / "gland.nii")
    assert_is(only_structure(seedplan, "gland.nii"), gland(), tilted())


def test_holes_gaps_single_voxels_and_shear_keep_their_volume(seedplan, tmp_path):
    voxels = gland()
    voxels[25:35, 20:30] = voxels[:, :, 6] = 0
    voxels[2, 2, 2] = voxels[3, 3, 2] = voxels[30, 25, 8] = 1
    sheared = tilted(50)
    sheared[0, 2] = 0.8
    assert_is(only_structure(seedplan, save(tmp_path / "odd.nii", voxels, sheared)), voxels, sheared)


def test_labels_files_and_a_folder_give_the_same_organs(seedplan, tmp_path):
    urethra, rectum = ellipsoid((31, 25, 7), (4, 4, 40)) & ellipsoid(), ellipsoid((31, 3, 7), (12, 2.5, 40))
    labels = gland() * np.where(np.indices(SHAPE)[0] < 30, 1, 2).astype(np.uint8)
    labels[urethra], labels[rectum] = 5, 9
    save(tmp_path / "labels.nii.gz", labels)
    for name, voxels in [("prostate", gland()), ("urethra", urethra), ("rectum", rectum)]:
        save(tmp_path / "p7" / f"p7_{name}_mask.nii.gz", voxels.astype(np.uint8))
    save(tmp_path / "p7" / "p7_t2_mask.nii.gz", np.random.default_rng(1).uniform(0, 900, SHAPE))
    assert "labels 1, 2, 5, 9" in seedplan.refuses("solve", "labels.nii.gz", "-o", "plan.json")

    plans = [
        seedplan.solve("labels.nii.gz", "--target", "1+2+5", "--urethra", 5, "--rectum", 9, *QUICK),
        seedplan.solve("p7", *QUICK),
        seedplan.solve(
            "p7/p7_prostate_mask.nii.gz",
            "--urethra",
            "p7/p7_urethra_mask.nii.gz",
            "--rectum",
            "p7_rectum_mask.nii.gz",
            *QUICK,
        ),
    ]
    assert plans[0]["seeds"] == plans[1]["seeds"] == plans[2]["seeds"]
    figures = seedplan.json("evaluate", "p7/p7_prostate_mask.nii.gz", "plan.json", "--json", "--surrogate-organs")
    assert figures["urethra"]["volume_cc"] == pytest.approx(urethra.sum() * 0.7 * 0.7 * 3 / 1000, rel=0.01)
    assert "surrogate" not in figures["urethra"]


def test_surrogates_are_named_and_last_through_dicom(seedplan, tmp_path):
    mask = save(tmp_path / "gland.nii.gz", gland())
    outputs = ("-o", "plan.json", "--rtstruct", "RS.dcm", "--rtplan", "RP.dcm", "--report", "report.html")
    summary = seedplan("solve", mask, "--surrogate-organs", "--goal", "urethra D10 <= 130", *QUICK, *outputs).stdout
    lines = [line for line in summary.splitlines() if re.search(r"(?i)(urethra|rectum) +(D|\d.* cc)", line)]
    assert len(lines) == 4
    assert all("(surrogate)" in line for line in lines)
    assert "Rectum (surrogate)" in (tmp_path / "report.html").read_text()

    contours, plan = pydicom.dcmread(tmp_path / "RS.dcm"), pydicom.dcmread(tmp_path / "RP.dcm")
    assert plan.ReferencedStructureSetSequence[0].ReferencedSOPInstanceUID == contours.SOPInstanceUID
    assert plan.FrameOfReferenceUID == contours.StructureSetROISequence[0].ReferencedFrameOfReferenceUID
    assert_is(seedplan.json("inspect", "RS.dcm", "--json")["structures"][0], gland(), tilted())
    ours, theirs = (
        seedplan.json("evaluate", mask, "plan.json", "--json"),
        seedplan.json("evaluate", "RS.dcm", "RP.dcm", "--json"),
    )
    for organ, figure in [("target", "V100"), ("urethra", "D10"), ("rectum", "D2cc")]:
        assert theirs[organ][figure] == pytest.approx(ours[organ][figure], abs=0.3)
        assert ours[organ].get("surrogate") == theirs[organ].get("surrogate") == (organ != "target" or None)
    planes = gland().any(axis=(0, 1)).sum()
    assert ours["urethra"]["volume_cc"] == pytest.approx(np.pi * 9 * 3 * planes / 1000, rel=0.02)


def patched(whole, offset, form, *values):
    return whole[:offset] + struct.pack(form, *values) + whole[offset + struct.calcsize(form) :]


def cap_memory():
    if not os.environ.get("SEEDPLAN_SANITIZED"):
        resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda whole: whole[:200], "cut short"),
        (lambda whole: whole[:-1], "cut short"),
        (lambda whole: gzip.compress(whole)[:-200], "cut short"),
        (lambda whole: gzip.compress(whole)[:-3], "cut short"),
        (lambda whole: gzip.compress(whole)[:-8] + bytes(8), "damaged"),
        (lambda whole: patched(whole, 42, "3h", 32000, 32000, 32000), "limit"),
        (lambda whole: patched(whole, 42, "3h", 1000, 1000, 500), "cut short"),
        (lambda whole: patched(whole, 42, "3h", 60, 56, 8), "more voxels"),
        (lambda whole: patched(whole, 42, "3h", 60, -56, 16), "-56"),
        (lambda whole: patched(whole, 40, "h", 9), "damaged"),
        (lambda whole: patched(whole, 70, "h", 128), "RGB"),
        (lambda whole: patched(whole, 108, "f", 1e30), "damaged"),
        (lambda whole: patched(whole, 280, "f", np.nan), "voxels measure"),
        (lambda whole: whole[:352] + bytes(len(whole) - 352), "empty"),
        (lambda whole: b"NRRD0004\n" + whole, "NRRD"),
    ],
)
def test_a_damaged_file_is_refused_within_little_memory(seedplan, tmp_path, damage, cause):
    (tmp_path / "bad.nii.gz").write_bytes(damage(save(tmp_path / "good.nii", gland()).read_bytes()))
    error = seedplan.refuses("inspect", "bad.nii.gz", preexec_fn=cap_memory)
    assert "bad.nii.gz" in error
    assert cause in error


def test_what_is_no_mask_is_named(seedplan, tmp_path):
    noise = np.random.default_rng(1).uniform(size=SHAPE)
    for voxels, cause in [
        (noise * gland(), "is a probability map"),
        (noise * 900, "is an image"),
        ((noise * 900).astype(np.int16), "is an image"),
        (gland().astype(np.int16) - 1000, "is an image"),
        (np.where(gland(), 1, np.nan), "not numbers"),
        (np.stack([gland(), gland()], axis=-1), "2 volumes"),
    ]:
        assert cause in seedplan.refuses("solve", save(tmp_path / "other.nii", voxels), "-o", "plan.json")
    (tmp_path / "gland.mha").write_text("ObjectType = Image\n")
    assert "MetaImage" in seedplan.refuses("inspect", "gland.mha")


@pytest.mark.parametrize(
    ("name", "volume_cc", "centre_mm"),
    [
        ("10524", 19.37, [-11.2, 2.8, 13.8]),
        ("10794", 42.30, [-3.7, 33.1, -122.7]),
        ("10372", 60.01, [-15.7, 29.6, -13.7]),
        ("11363", 105.12, [7.5, 1.4, 0.5]),
    ],
)
def test_public_masks(seedplan, reference_data, name, volume_cc, centre_mm):
    path = reference_data / "masks" / f"{name}.nii.gz"
    if not path.exists():
        pytest.skip("the reference data has no masks")
    listed = only_structure(seedplan, path)
    assert listed["volume_cc"] == pytest.approx(volume_cc, rel=1e-3)
    assert listed["centre_mm"] == pytest.approx(centre_mm, abs=0.1)


def test_a_cohort_of_masks_gives_a_table_and_a_page(seedplan, tmp_path):
    save(tmp_path / "masks" / 'a<b>,"c".nii.gz', gland())
    save(tmp_path / "masks" / "p2" / "prostate.nii", ellipsoid().astype(np.uint8))
    save(tmp_path / "masks" / "p2" / "urethra.nii", ellipsoid(radii=(4, 4, 5)).astype(np.uint8))
    (tmp_path / "masks" / "z.nii").write_text("<script>")
    (tmp_path / "masks" / "notes.txt").write_text("no case")
    flags = ("--surrogate-organs", *QUICK, "-o", "out")
    assert "2 solved, 0 done before, 1 failed" in seedplan("sweep", "masks", *flags).stdout
    again = seedplan("sweep", "masks/*.gz", "masks/p2", "--metric", "target V90", "--metric", "Bladder D2cc", *flags)
    assert "0 solved, 2 done before" in again.stdout
    assert "Bladder" in again.stderr

    with (tmp_path / "out" / "results.csv").open(newline="") as file:
        first, second = csv.DictReader(file)
    assert (first["surrogates"], second["surrogates"], second["Bladder_D2cc"]) == ("urethra rectum", "rectum", "")
    figures = seedplan.json("evaluate", first["case"], f"out/{first['plan']}", "--metric", "target V90", "--json")[
        "target"
    ]
    assert float(first["target_V90"]) == pytest.approx(figures["V90"], abs=0.01)
    assert float(first["target_volume_cc"]) == pytest.approx(figures["volume_cc"], abs=0.02)

    page = (tmp_path / "out" / "index.html").read_text()
    links = re.findall(r'href="\./([^"]+)"', page)
    assert links == [first["report"], first["plan"], second["report"], second["plan"]]
    assert all((tmp_path / "out" / link).is_file() for link in links)
    assert "a<b>" not in page
    assert f"<td>{float(first['target_V90']):.1f}</td>" in page
    assert 'aria-label="Rectum D2cc (surrogate)"' in page
    assert "matches no file" in seedplan.refuses("sweep", "masks/*.dcm", "-o", "out")
