"""Reading other systems' seed plans."""

import copy
import json

import pytest
from rt_files import SEEDS, channel, item, pydicom, save, seed_plan, structure_set, write_pair

EVALUATE = ("evaluate", "RS.dcm", "RP.dcm", "--prescription", 145)


@pytest.fixture(autouse=True)
def files(tmp_path):
    write_pair(tmp_path)


def figures(seedplan, *flags):
    return seedplan.json(*EVALUATE, "--json", *flags)


def test_seeds_needles_and_source_come_from_the_plan(seedplan):
    result = figures(seedplan)
    assert (result["seeds"], result["needles"], result["total_strength_u"]) == (18, 6, 16.2)
    assert result["seed_types"][0]["name"] == "I125-6711 0.9 U"


def test_oncentra_quirks_give_the_same_figures(seedplan, tmp_path):
    expected = figures(seedplan)
    setups = [item(ApplicationSetupNumber=1)]
    for x, y, z in SEEDS:
        tip = (x, y, z + 1)
        setups.append(item(ChannelSequence=[channel(((x, y, z), 0), ((x, y, z), 100), (tip, 0), (tip, 0))]))
    plan = seed_plan(
        ApplicationSetupSequence=setups, BrachyTreatmentTechnique="INTERSTITIAL", BrachyTreatmentType="LDR"
    )
    plan.SourceSequence.append(item(SourceNumber=2, SourceIsotopeName="---", ReferenceAirKermaRate=0))
    save(plan, tmp_path / "RP.dcm")
    assert figures(seedplan) == expected


def test_many_seeds_in_one_channel(seedplan, tmp_path):
    expected = figures(seedplan)
    points = [(seed, weight) for i, seed in enumerate(SEEDS) for weight in (i, i + 1)]
    plan = seed_plan(ApplicationSetupSequence=[item(ChannelSequence=[channel(*points)])], FractionGroupSequence=[])
    save(plan, tmp_path / "RP.dcm")
    assert figures(seedplan) == expected


@pytest.mark.parametrize(
    ("isotope", "model"),
    [("I-125 (STM 1251)", "I125-STM1251"), ("125I IAI-125A", "I125-IAI-125A"), ("Pd-103 (Mod 200)", "Pd103-200")],
)
def test_models_are_recognised(seedplan, tmp_path, isotope, model):
    save(seed_plan(isotope), tmp_path / "RP.dcm")
    assert figures(seedplan)["seed_types"][0]["name"].startswith(model)


@pytest.mark.parametrize("isotope", ["I-125", "I-125 (67110)", "I-125 (6711 or AgX100)", "I-125 (200)"])
def test_an_unnamed_model_is_asked_for(seedplan, tmp_path, isotope):
    expected = figures(seedplan)
    save(seed_plan(isotope), tmp_path / "RP.dcm")
    error = seedplan.refuses(*EVALUATE)
    assert "--source" in error and "I125-selectSeed" in error and "Pd103" not in error
    assert figures(seedplan, "--source", "I125-6711") == expected
    assert "seeds are I-125" in seedplan.refuses(*EVALUATE, "--source", "Pd103-200")


def test_overriding_the_plan_warns(seedplan):
    warnings = seedplan(*EVALUATE, "--source", "I125-AgX100", "--strength", 0.5).stderr
    assert "own I125-6711" in warnings and "own 0.9 U" in warnings


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [
        ({"BrachyTreatmentType": "HDR"}, "HDR"),
        ({"BeamSequence": [item(BeamNumber=1)]}, "external-beam"),
        ({"FrameOfReferenceUID": "2.25.99"}, "frame of reference"),
        ({"ApplicationSetupSequence": [], "FractionGroupSequence": []}, "no seeds"),
        ({"FractionGroupSequence": [item(NumberOfBrachyApplicationSetups=19)]}, "cut short"),
        ({"SourceSequence": []}, "does not describe"),
        ({"SourceSequence": [item(SourceNumber=1), item(SourceNumber=1)]}, "two sources"),
        ({"seeds": SEEDS + SEEDS}, "listed twice"),
    ],
)
def test_refusals_name_the_cause(seedplan, tmp_path, attributes, cause):
    save(seed_plan(**attributes), tmp_path / "RP.dcm")
    error = seedplan.refuses(*EVALUATE)
    assert "RP.dcm" in error and cause in error


def test_a_plan_of_another_study_is_refused(seedplan, tmp_path):
    plan = seed_plan(ReferencedStructureSetSequence=[item(ReferencedSOPInstanceUID="2.25.98")])
    save(plan, tmp_path / "RP.dcm")
    assert "only the same study" in seedplan(*EVALUATE).stderr
    plan.StudyInstanceUID = "2.25.97"
    save(plan, tmp_path / "RP.dcm")
    assert "frame of reference" in seedplan.refuses(*EVALUATE)


def test_a_truncated_plan_is_refused(seedplan, tmp_path):
    whole = (tmp_path / "RP.dcm").read_bytes()
    for percent in (30, 50, 70, 90):
        (tmp_path / "RP.dcm").write_bytes(whole[: len(whole) * percent // 100])
        assert "RP.dcm" in seedplan.refuses(*EVALUATE)


def test_a_lone_argument(seedplan, tmp_path):
    alone = seedplan.json("evaluate", "RP.dcm", "--json")
    assert alone["seeds"] == 18 and "target" not in alone
    assert alone["isodose_volumes"] == figures(seedplan)["isodose_volumes"]
    assert seedplan.json("evaluate", tmp_path, "--json")["target"] == figures(seedplan)["target"]
    assert "name a plan" in seedplan.refuses("evaluate", "RS.dcm")
    assert "needs contours" in seedplan.refuses("evaluate", "RP.dcm", "--goal", "target V100 >= 9")
    assert "not an RT Plan" in seedplan.refuses("evaluate", "RS.dcm", "RS.dcm")


def test_the_prescription_is_assumed_only_for_iodine(seedplan, tmp_path):
    assert "assuming --prescription 145" in seedplan("evaluate", "RS.dcm", "RP.dcm").stderr
    save(seed_plan("Pd-103 (200)"), tmp_path / "RP.dcm")
    assert "--prescription" in seedplan.refuses("evaluate", "RS.dcm", "RP.dcm")
    save(seed_plan("Pd-103 (200)", DoseReferenceSequence=[item(TargetPrescriptionDose=125)]), tmp_path / "RP.dcm")
    assert seedplan.json("evaluate", "RS.dcm", "RP.dcm", "--json")["prescription_gy"] == 125


def prescription(gy, description, **attributes):
    return item(TargetPrescriptionDose=gy, DoseReferenceDescription=description, **attributes)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("gland", [prescription(145, "Prostate"), prescription(145, "A", ReferencedROINumber=1)])
def test_a_boost_is_not_taken_for_the_prescription(seedplan, tmp_path, order, gland):
    save(seed_plan(DoseReferenceSequence=[prescription(217.5, "Lesion"), gland][::order]), tmp_path / "RP.dcm")
    done = seedplan("evaluate", "RS.dcm", "RP.dcm", "--json")
    assert json.loads(done.stdout)["prescription_gy"] == 145
    assert "taking 145 Gy" in done.stderr


def test_prescriptions_with_nothing_to_choose_by(seedplan, tmp_path):
    save(seed_plan(DoseReferenceSequence=[prescription(160, "A"), prescription(145, "B")]), tmp_path / "RP.dcm")
    assert "choose with --prescription" in seedplan.refuses("evaluate", "RS.dcm", "RP.dcm")
    for typed in ("145Gy", "14500 cGy"):
        assert seedplan.json("evaluate", "RP.dcm", "--prescription", typed, "--json")["prescription_gy"] == 145


def test_an_early_assay_is_warned_of_and_decays_to_the_implant(seedplan, tmp_path):
    expected = figures(seedplan)["target"]
    plan = seed_plan(RTPlanDate="20200301")
    plan.SourceSequence[0].SourceStrengthReferenceDate = "20200209"
    plan.SourceSequence[0].ReferenceAirKermaRate = round(0.9 * 2 ** (21 / 59.4), 6)
    save(plan, tmp_path / "RP.dcm")
    assert "21 days before the plan" in seedplan(*EVALUATE).stderr
    assert figures(seedplan, "--implant-date", "2020-03-01")["target"] == pytest.approx(expected, abs=0.02)
    for wrong in ("01/03/2020", "2020-02-30"):
        assert "is not a date" in seedplan.refuses(*EVALUATE, "--implant-date", wrong)


def test_sources_of_different_dates_are_decayed_to_one(seedplan, tmp_path):
    plan = seed_plan()
    plan.SourceSequence.append(copy.deepcopy(plan.SourceSequence[0]))
    plan.SourceSequence[0].SourceStrengthReferenceDate = "20200301"
    plan.SourceSequence[1].SourceStrengthReferenceDate = "20200220"
    plan.SourceSequence[1].SourceNumber = plan.ApplicationSetupSequence[0].ChannelSequence[0].ReferencedSourceNumber = 2
    save(plan, tmp_path / "RP.dcm")
    done = seedplan("evaluate", "RP.dcm", "--json")
    assert "dated from 2020-02-20 to 2020-03-01" in done.stderr
    assert json.loads(done.stdout)["total_strength_u"] == pytest.approx(0.9 * (17 + 2 ** (-10 / 59.4)), abs=1e-3)


def test_what_changes_the_meaning_of_the_figures_is_warned_of(seedplan, tmp_path):
    plan = seed_plan(seeds=SEEDS + SEEDS[:1])
    plan.FractionGroupSequence[0].NumberOfFractionsPlanned = 3
    plan.PatientID = "another"
    save(plan, tmp_path / "RP.dcm")
    contours = structure_set()
    for contour in contours.ROIContourSequence[0].ContourSequence:
        contour.add_new(0x30060044, "DS", 2)
    save(contours, tmp_path / "RS.dcm")
    warnings = seedplan(*EVALUATE).stderr
    for part in ("3 fractions", "another patient ID", "1 of its 19 seeds repeat", "ContourSlabThickness of 2 mm"):
        assert part in warnings


def test_other_rois_are_measured_on_request(seedplan, tmp_path):
    rectum = figures(seedplan)["rectum"]
    save(structure_set(("Prostate", "Urethra", "Bowel loop")), tmp_path / "RS.dcm")
    result = figures(seedplan, "--metric", "bowel loop D2cc")
    assert "rectum" not in result and result["others"]["Bowel loop"]["D2cc"] == rectum["D2cc"]


@pytest.mark.parametrize(
    ("folder", "flags", "seeds", "strength"),
    [
        ("variseed-day1", [], 54, 0.621),
        ("oncentra-seeds", ["--source", "I125-selectSeed"], 36, 0.752),
        ("spot-phantom", ["--source", "I125-selectSeed"], 95, 0.597),
        ("mim-pd103", ["--source", "Pd103-200", "--prescription", 125], 27, 2.5),
    ],
)
def test_clinical_exports(seedplan, reference_data, folder, flags, seeds, strength):
    result = seedplan.json("evaluate", reference_data / "dicom" / folder, "--json", *flags)
    assert result["seeds"] == seeds
    assert result["seed_types"][0]["strength_u"] == pytest.approx(strength, abs=5e-4)
    assert result["on_template"] == (folder == "mim-pd103")
    assert folder != "mim-pd103" or result["needles"] == 9


def test_clinical_exports_that_are_refused(seedplan, reference_data):
    dicom = reference_data / "dicom"
    assert "HDR" in seedplan.refuses("evaluate", dicom / "oncentra-ultrasound")
    assert "frame of reference" in seedplan.refuses("evaluate", dicom / "spot-phantom", dicom / "variseed-day1/RP.dcm")


@pytest.mark.filterwarnings("ignore:Invalid value for VR UI")
def test_variseed_figures_and_voxels(seedplan, reference_data, tmp_path):
    folder = reference_data / "dicom" / "variseed-day1"
    flags = ("--prescription", 145, "--json", "--rtdose", "ours.dcm", "--dose-grid", folder / "RD.dcm")
    result = seedplan.json("evaluate", folder / "RS.dcm", folder / "RP.dcm", *flags)
    assert [result["target"][v] for v in ("V100", "V150", "V200")] == pytest.approx([92.7, 57.2, 26.8], abs=0.7)
    doses = [("target", "D90"), ("urethra", "D10"), ("urethra", "D30"), ("rectum", "D2cc"), ("rectum", "D0.1cc")]
    assert [result[organ][d] for organ, d in doses] == pytest.approx([106.1, 137.6, 132.1, 58.6, 86.5], abs=2)

    files = [pydicom.dcmread(path) for path in (tmp_path / "ours.dcm", folder / "RD.dcm")]
    ours, theirs = (file.pixel_array * float(file.DoseGridScaling) for file in files)
    judged = (theirs >= 50) & (theirs <= 300)
    assert (abs(ours[judged] / theirs[judged] - 1) <= 0.01).mean() >= 0.98
