"""Plans read back as they were written, and a file that is not what it seems says so."""

import json
import random

import pytest
from rt_files import SEEDS, save, structure_set, write_pair

QUICK = ("--model", 1, "--work-limit", 20, "--deterministic")
FIGURES = ("seeds", "needles", "total_strength_u", "target", "urethra", "rectum")


@pytest.fixture(autouse=True)
def files(tmp_path):
    write_pair(tmp_path)


def write_seeds(folder, seeds, name="seeds.csv"):
    (folder / name).write_text("x_mm,y_mm,z_mm\n" + "".join(f"{x},{y},{z}\n" for x, y, z in seeds))


@pytest.mark.parametrize(
    ("seed", "dose"),
    [
        (1, ("--source", "I125-6711", "--strength", 0.4, "--strength", 0.7, "--prescription", 145)),
        (2, ("--source", "Pd103-200", "--strength", 2.2, "--prescription", 125, "--formalism", "2d")),
        (3, ("--source", "Ir192-GammaMedPlus", "--strength", 6, "--prescription", 30, "--duration", "10d")),
        (4, ("--source", "Cs131-CS1Rev2", "--strength", 1.9, "--prescription", 115, "--implant-date", "2019-07-01")),
    ],
)
def test_a_plan_reads_back_from_json_csv_and_dicom(seedplan, tmp_path, seed, dose):
    draw = random.Random(seed)
    save(structure_set(tilt=draw.uniform(-20, 20) * (seed > 1)), tmp_path / "RS.dcm")
    offset = ",".join(f"{draw.uniform(-2, 2):.3f}" for _ in range(3))
    geometry = ("--margin", draw.choice([0, 2]), f"--template-offset={offset}")
    outputs = ("--rtplan", "plan.dcm", "--loading-list", "plan.csv")
    assert seedplan.solve("RS.dcm", *QUICK, "--rng-seed", seed, *dose, *geometry, *outputs)["seeds"]
    expected = seedplan.json("evaluate", "RS.dcm", "plan.json", "--json")
    for arguments in (("plan.dcm", *geometry), ("plan.csv", *geometry, *dose)):
        result = seedplan.json("evaluate", "RS.dcm", *arguments, "--json")
        for key in (*FIGURES, "prescription_gy"):
            assert result[key] == pytest.approx(expected[key], abs=0.01), (arguments[0], key)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y,z\n-5,0,0\n5,0,0\n0,5,5\n-5,0,0\n5,0,0\n0,5,5\n", "lines 2 and 5"),
        ("position\n3\n4\n3\n", "lines 2 and 4"),
        ("seed,x,y,z\n1,-5,0,0\n2,5,0,1\n3,0,5,5\nTotal,0,5,6\n", 'line 5, column "seed": "Total"'),
        ("-5,0,0\nx,y,z\n5,0,0\n", "line 1: a row of numbers stands above the header"),
        ("x_mm,y_mm,depth_mm,seeds,seed_offsets_mm,seed_types\n0,0,0,3,0 10,0 0\n", "2 offsets"),
        ('{"seeds": [{"xyz_mm": [1, 2, 3]}, {"xyz_mm": [1, 2, 3]}]}', "seeds 0 and 1"),
    ],
)
def test_rows_that_are_no_seeds_are_named(seedplan, cases, tmp_path, text, cause):
    (tmp_path / "seeds.txt").write_text(text)
    assert cause in seedplan.refuses("evaluate", cases / "small-a.json", "seeds.txt")


def test_doubtful_rows_and_columns_are_warned_of(seedplan, cases, tmp_path):
    (tmp_path / "seeds.csv").write_text("x,y,z,activity\n-5,0,0,1\n5,0,1,1\n0,5,5,2\n0,5,6,4\n")
    warnings = seedplan("evaluate", cases / "small-a.json", "seeds.csv").stderr
    assert "line 5 is the sum" in warnings
    assert '"activity" is not read' in warnings


def test_a_solution_that_cannot_reach_its_objective_is_warned_of(seedplan, cases, tmp_path):
    (tmp_path / "cut.sol").write_text("Optimal - objective value 1\n 0 x0 1 0\n")
    assert "its objective is 1," in seedplan("evaluate", cases / "small-a.json", "cut.sol", "--model", 2).stderr


def test_a_plan_for_other_contours_is_warned_of(seedplan, tmp_path):
    plan = seedplan.solve("RS.dcm", *QUICK, "--save-case", "case.json")
    assert "warning" not in seedplan("evaluate", "RS.dcm", "plan.json").stderr
    other = structure_set()
    other.SOPInstanceUID = "2.25.77"
    save(other, tmp_path / "other.dcm")
    assert "another structure set" in seedplan("evaluate", "other.dcm", "plan.json").stderr
    plan["origin"]["frame_of_reference_uid"] = "2.25.78"
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    for case in ("RS.dcm", "case.json"):
        assert "another frame of reference" in seedplan("evaluate", case, "plan.json").stderr
    del plan["origin"], plan["settings"]
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    save(structure_set(tilt=10), tmp_path / "other.dcm")
    assert "positions are not those of this case" in seedplan("evaluate", "other.dcm", "plan.json").stderr


def test_a_comparison_is_the_same_in_either_order(seedplan, tmp_path):
    seedplan.solve("RS.dcm", *QUICK, "--margin", 3, "--strength", 0.7, "--prescription", 160)
    write_seeds(tmp_path, SEEDS)
    runs = [seedplan("evaluate", "RS.dcm", *("plan.json", "seeds.csv")[::order], "--json") for order in (1, -1)]
    forward, backward = (json.loads(run.stdout)["plans"] for run in runs)
    assert forward == backward[::-1]
    assert forward[0]["target"]["volume_cc"] == forward[1]["target"]["volume_cc"]
    assert (forward[1]["prescription_gy"], forward[1]["seed_types"][0]["strength_u"]) == (160, 0.7)
    for run in runs:
        assert 'against 160 Gy on the target "Prostate + 3 mm"' in run.stderr
        assert "its seeds are I125-6711 0.7 U" in run.stderr


@pytest.mark.parametrize(
    "inputs", [("RS.dcm", "plan.json"), ("RS.dcm", "seeds.csv"), ("RS.dcm", "RP.dcm"), ("RP.dcm",)]
)
def test_every_broken_rule_is_named_for_any_kind_of_plan(seedplan, tmp_path, inputs):
    seeds = [{"xyz_mm": seed} for seed in SEEDS]
    (tmp_path / "plan.json").write_text(json.dumps({"model": "clinical", "seeds": seeds}))
    write_seeds(tmp_path, SEEDS)
    flags = ("--source", "I125-6711", "--strength", 0.9, "--max-needles", 5, "--max-seeds", 10)
    text = seedplan("evaluate", *inputs, *flags).stdout
    assert "6 needles, more than" in text
    assert "18 seeds, more than" in text


def test_an_empty_plan_and_a_slip_in_the_dose_are_warned_of(seedplan):
    solve = ("solve", "RS.dcm", *QUICK, "-o", "plan.json")
    assert "the plan has no seeds" in seedplan(*solve, "--seed-cost", 1e6).stderr
    assert "far too hot" in seedplan("evaluate", "RS.dcm", "RP.dcm", "--prescription", 14.5).stderr
    assert "far too cold" in seedplan("evaluate", "RS.dcm", "RP.dcm", "--strength", 0.09).stderr
