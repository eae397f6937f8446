"""The RT Plan, RT Dose, loading list and DVH files."""

import csv
import shutil
import subprocess

import pytest
import rt_files
from rt_files import SEEDS, pydicom, save, seed_plan, structure_set, tilted, write_pair

numpy = pytest.importorskip("numpy")

EVALUATE = ("evaluate", "RS.dcm", "RP.dcm", "--prescription", 145)
DICOM_OUTPUTS = ("--rtplan", "plan.dcm", "--rtdose", "dose.dcm")


@pytest.fixture(autouse=True)
def files(tmp_path):
    write_pair(tmp_path)


def seeds_in(plan):
    channels = [channel for setup in plan.ApplicationSetupSequence for channel in setup.ChannelSequence]
    return numpy.array([channel.BrachyControlPointSequence[0].ControlPoint3DPosition for channel in channels], float)


def dose_at(dose, point):
    """The dose of the voxel centred on a point in patient coordinates."""
    across, down = numpy.array(dose.ImageOrientationPatient, float).reshape(2, 3)
    offset = numpy.array(point, float) - numpy.array(dose.ImagePositionPatient, float)
    place = numpy.array([offset @ numpy.cross(across, down), offset @ down, offset @ across])
    assert place == pytest.approx(place.round(), abs=1e-3)
    plane = [float(z) for z in dose.GridFrameOffsetVector].index(round(place[0]))
    return dose.pixel_array[plane, round(place[1]), round(place[2])] * float(dose.DoseGridScaling)


def rows_of(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_plan_and_dose_refer_to_the_input(seedplan, tmp_path):
    seedplan(*EVALUATE, *DICOM_OUTPUTS)
    plan, dose = (pydicom.dcmread(tmp_path / name) for name in ("plan.dcm", "dose.dcm"))
    for data in (plan, dose):
        assert (data.PatientName, data.PatientID) == ("Müller^Test", "PID4711")
        assert (data.StudyInstanceUID, data.FrameOfReferenceUID) == (rt_files.STUDY_UID, rt_files.FRAME_UID)
        assert data.ReferencedStructureSetSequence[0].ReferencedSOPInstanceUID == rt_files.STRUCTURE_SET_UID
    assert plan.ApprovalStatus == "UNAPPROVED"
    assert dose.ReferencedRTPlanSequence[0].ReferencedSOPInstanceUID == plan.SOPInstanceUID != rt_files.PLAN_UID
    assert seeds_in(plan) == pytest.approx(numpy.array(SEEDS))
    assert plan.SourceSequence[0].ReferenceAirKermaRate == 0.9


def test_dvhs_in_the_dose_are_those_of_the_rois(seedplan, tmp_path):
    target = seedplan.json(*EVALUATE, "--json")["target"]
    seedplan(*EVALUATE, "--margin", 3, "--rtdose", "dose.dcm")
    dvhs = pydicom.dcmread(tmp_path / "dose.dcm").DVHSequence
    assert [dvh.DVHReferencedROISequence[0].ReferencedROINumber for dvh in dvhs] == [1, 2, 3]
    volumes = dvhs[0].DVHData[1::2]
    assert volumes[0] == pytest.approx(target["volume_cc"], abs=1e-3)
    assert 100 * volumes[150] / volumes[0] == pytest.approx(target["V150"], abs=2e-3)


def test_a_solved_plan_reads_back(seedplan, tmp_path):
    saved = seedplan.solve(
        "RS.dcm", "--model", 1, "--work-limit", 100, "--strength", 0.4, "--strength", 0.7, *DICOM_OUTPUTS
    )
    plan = pydicom.dcmread(tmp_path / "plan.dcm")
    assert plan.PatientID == "PID4711"
    assert seeds_in(plan) == pytest.approx(numpy.array([seed["xyz_mm"] for seed in saved["seeds"]]))
    first, second = seedplan.json("evaluate", "RS.dcm", "plan.json", "plan.dcm", "--json")["plans"]
    assert first["penalty"] == pytest.approx(saved["penalty"])
    assert second["total_strength_u"] == first["total_strength_u"]
    assert second["target"] == pytest.approx(first["target"], abs=0.01)


@pytest.mark.parametrize("tilt", [0, 6])
@pytest.mark.parametrize("strength", [1, 1e6])
def test_dose_is_right_and_the_hot_spot_does_not_wrap(seedplan, tmp_path, tilt, strength):
    save(structure_set(tilt=tilt), tmp_path / "RS.dcm")
    save(seed_plan(seeds=[tilted((3, -4, 10), tilt)]), tmp_path / "RP.dcm")
    seedplan(*EVALUATE, "--strength", strength, *DICOM_OUTPUTS)
    dose = pydicom.dcmread(tmp_path / "dose.dcm")
    for point in [(13, -4, 10), (3, 6, 10), (3, 2, 2)]:
        assert dose_at(dose, tilted(point, tilt)) == pytest.approx(18.74 * strength, rel=1e-3)
    assert dose_at(dose, tilted((3, -4, 10), tilt)) == pytest.approx(1344.07 * strength, rel=1e-3)
    assert seeds_in(pydicom.dcmread(tmp_path / "plan.dcm"))[0] == pytest.approx(tilted((3, -4, 10), tilt), abs=1e-5)


def test_a_temporary_implant_keeps_its_duration(seedplan, tmp_path):
    save(seed_plan("Ir-192"), tmp_path / "RP.dcm")
    flags = ("--source", "Ir192-GammaMedPlus", "--strength", 30, "--duration", "2d")
    first = seedplan.json(*EVALUATE, *flags, "--json", "--rtplan", "plan.dcm")
    assert 0 < first["target"]["V100"] < 100
    assert seedplan.json("evaluate", "RS.dcm", "plan.dcm", "--json")["target"] == first["target"]
    assert pydicom.dcmread(tmp_path / "plan.dcm").ApplicationSetupSequence[0].TotalReferenceAirKerma == 30 * 48


def test_a_dose_cites_only_the_plan_that_it_came_from(seedplan, tmp_path):
    def cited(*arguments):
        seedplan(*arguments, "--rtdose", "dose.dcm")
        dose = pydicom.dcmread(tmp_path / "dose.dcm")
        uids = [plan.ReferencedSOPInstanceUID for plan in dose.get("ReferencedRTPlanSequence", [])]
        assert (dose.DoseSummationType == "PLAN") == bool(uids)
        return uids

    assert cited("evaluate", "RP.dcm") == [rt_files.PLAN_UID]
    for change in (("--strength", 1.2), ("--source", "I125-AgX100"), ("--duration", "10d", "--prescription", 20)):
        assert cited("evaluate", "RP.dcm", *change) == []
    assert cited("solve", "RS.dcm", "--model", 1, "--work-limit", 5, "-o", "plan.json") == []


def test_the_date_of_the_strengths_is_kept_or_given(seedplan, tmp_path):
    def written(*arguments):
        seedplan(*arguments, "--rtplan", "plan.dcm")
        source = pydicom.dcmread(tmp_path / "plan.dcm").SourceSequence[0]
        return source.SourceStrengthReferenceDate, source.SourceStrengthReferenceTime, source.ReferenceAirKermaRate

    plan = seed_plan()
    plan.SourceSequence[0].SourceStrengthReferenceDate = "20200301"
    plan.SourceSequence[0].SourceStrengthReferenceTime = "083000"
    save(plan, tmp_path / "RP.dcm")
    assert written("evaluate", "RP.dcm") == ("20200301", "083000", 0.9)
    decayed = pytest.approx(0.9 * 2 ** (-10 / 59.4), rel=1e-3)
    assert written("evaluate", "RP.dcm", "--implant-date", "2020-03-11") == ("20200311", "083000", decayed)
    solve = ("solve", "RS.dcm", "--model", 1, "--work-limit", 5, "-o", "plan.json", "--implant-date", "2021-05-06")
    assert written(*solve) == written("evaluate", "plan.json") == ("20210506", "120000", 0.5)


def test_a_japanese_name_is_copied_unchanged(seedplan, tmp_path):
    name = b"\xd4\xcf\xc0\xde^\xc0\xdb\xb3=\x1b$B;3ED\x1b(J^\x1b$BB@O:\x1b(J"
    contours = structure_set()
    contours.SpecificCharacterSet = ["ISO 2022 IR 13", "ISO 2022 IR 87"]
    contours.PatientName = "N" * len(name)
    path = save(contours, tmp_path / "RS.dcm")
    path.write_bytes(path.read_bytes().replace(b"N" * len(name), name))
    seedplan(*EVALUATE, *DICOM_OUTPUTS, "--report", "report.html", "--show-patient")
    for output in ("plan.dcm", "dose.dcm"):
        assert name in (tmp_path / output).read_bytes()
        assert pydicom.dcmread(tmp_path / output).PatientName == "ﾔﾏﾀﾞ^ﾀﾛｳ=山田^太郎"
    assert "山田" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_roi_names_survive_beside_a_name_in_another_character_set(seedplan, tmp_path):
    contours = structure_set(("Простата", "Уретра", "Rectum"))
    contours.SpecificCharacterSet, contours.PatientName = "ISO_IR 144", "Тест^Тест"
    save(contours, tmp_path / "RS.dcm")
    seedplan(*EVALUATE, "--rtstruct", "contours.dcm", "--rtdose", "dose.dcm")
    written = pydicom.dcmread(tmp_path / "contours.dcm")
    assert (written.PatientName, written.StructureSetROISequence[0].ROIName) == ("Тест^Тест", "Простата")
    assert len(pydicom.dcmread(tmp_path / "dose.dcm").DVHSequence) == 3


def test_another_reader_gets_our_small_volume_doses_from_the_dvhs(seedplan, tmp_path):
    contours = structure_set(("Prostate", "Urethra", "Body"))
    contours.ROIContourSequence[2].ContourSequence = list(rt_files.cylinder(0, 200, 0))
    save(contours, tmp_path / "RS.dcm")
    metrics = ("--metric", "target D0.1cc Gy", "--metric", "Body D0.1cc Gy")
    result = seedplan.json(*EVALUATE, *metrics, "--json", "--rtdose", "dose.dcm")
    ours = {1: result["target"]["D0.1cc_gy"], 3: result["others"]["Body"]["D0.1cc_gy"]}
    assert ours[1] > 5 * 145
    assert ours[3] == pytest.approx(ours[1], rel=0.02)
    for dvh in pydicom.dcmread(tmp_path / "dose.dcm").DVHSequence:
        widths, volumes = numpy.array(dvh.DVHData, float).reshape(-1, 2).T
        assert volumes[-1] == 0
        if expected := ours.pop(dvh.DVHReferencedROISequence[0].ReferencedROINumber, None):
            assert widths[volumes >= 0.1].sum() == pytest.approx(expected, abs=1.5)
    assert not ours


@pytest.mark.skipif(not shutil.which("dciodvfy"), reason="needs dicom3tools")
@pytest.mark.parametrize("flags", [(), ("--formalism", "2d", "--duration", "30d", "--strength", 2)])
def test_dciodvfy_finds_no_error(seedplan, tmp_path, flags):
    # Written apart, so that the dose cites the input plan in one case and none in the other.
    seedplan(*EVALUATE, *DICOM_OUTPUTS[:2], *flags)
    seedplan(*EVALUATE, *DICOM_OUTPUTS[2:], *flags)
    # Debian's dciodvfy aborts on 32-bit pixels, so it checks the same header over 16-bit ones.
    dose = pydicom.dcmread(tmp_path / "dose.dcm")
    assert (dose.BitsAllocated, dose.BitsStored, dose.HighBit, dose.PixelRepresentation) == (32, 32, 31, 0)
    assert len(dose.PixelData) == 4 * dose.Rows * dose.Columns * dose.NumberOfFrames
    dose.PixelData = (dose.pixel_array >> 16).astype("<u2").tobytes()
    dose.BitsAllocated, dose.BitsStored, dose.HighBit = 16, 16, 15
    dose.save_as(tmp_path / "dose16.dcm")
    for name, kind in [("plan.dcm", "RTPlan"), ("dose16.dcm", "RTDose")]:
        done = subprocess.run(
            ["dciodvfy", tmp_path / name], capture_output=True, text=True, errors="replace", check=False
        )
        lines = done.stderr.splitlines()
        assert kind in lines
        assert [line for line in lines if line.startswith("Error")] == []


def test_a_dose_table_cannot_be_an_rt_plan(seedplan, cases, tmp_path):
    assert "--source" in seedplan.refuses("solve", cases / "small-a.json", "-o", "plan.json", "--rtplan", "plan.dcm")
    assert not (tmp_path / "plan.json").exists()


def test_loading_list(seedplan, tmp_path):
    save(seed_plan(seeds=[(0, 0, 15), (0, 0, 0), (0, 0, -5), (5, -10, 25)]), tmp_path / "RP.dcm")
    seedplan(*EVALUATE, "--template-origin=-30,15,0", "--loading-list", "needles.csv")
    rows = [
        (row["hole"], float(row["depth_mm"]), row["seeds"], row["spacers"], row["loading"])
        for row in rows_of(tmp_path / "needles.csv")
    ]
    assert rows == [("d3.5", -5, "1", "0", "S"), ("D2.5", 5, "3", "2", "S--SS")]


def test_a_plan_on_another_template_gets_its_own_hole_names(seedplan, tmp_path):
    save(seed_plan(seeds=[(x + 1.3, y + 0.7, 10) for x, y in [(-5, 0), (0, -5), (5, 0)]]), tmp_path / "RP.dcm")
    for inputs in (["RS.dcm", "RP.dcm"], ["RP.dcm"]):
        seedplan("evaluate", *inputs, "--loading-list", "needles.csv")
        assert [row["hole"] for row in rows_of(tmp_path / "needles.csv")] == ["D1.5", "c1", "d1"]


def test_dvh_agrees_with_the_figures_and_names_stay_text(seedplan, tmp_path):
    save(structure_set(("=1+1", 'a,"b"', "Rectum")), tmp_path / "RS.dcm")
    result = seedplan.json(*EVALUATE, "--target", 1, "--urethra", 2, "--json", "--dvh", "dvh.csv")
    rows = rows_of(tmp_path / "dvh.csv")
    assert float(rows[0]["'=1+1 (cc)"]) == pytest.approx(result["target"]["volume_cc"], abs=1e-3)
    assert (float(rows[150]["dose_gy"]), float(rows[150]["'=1+1 (%)"])) == (
        217.5,
        pytest.approx(result["target"]["V150"], abs=2e-3),
    )
    assert float(rows[0]['a,"b" (%)']) == 100
