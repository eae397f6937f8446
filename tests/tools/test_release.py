"""All that release 0.1.0 offered or saved still works. That release made the fixtures; they never change."""

import csv
import json
from pathlib import Path

import interface
import pytest

RELEASE = Path(__file__).resolve().parents[1] / "fixtures" / "release-0.1.0"


def saved(name):
    return json.loads((RELEASE / name).read_text())


def test_flags_exit_codes_keys_and_columns_remain(seedplan, tmp_path):
    then, now = saved("interface.json"), interface.interface_of(seedplan.path, tmp_path)
    lost = [f"{verb} {flag}" for verb, flags in then["flags"].items() for flag in set(flags) - set(now["flags"][verb])]
    for call, old in then["calls"].items():
        new = now["calls"][call]
        assert new["exit"] == old["exit"], call
        for name, form in old["outputs"].items():
            if name.endswith(".csv"):
                assert new["outputs"][name][: len(form)] == form, f"{name}: new columns go last"
            else:
                lost += [f"{call}: {name}: {key}" for key in set(form) - set(new["outputs"][name])]
    assert not lost


def test_a_case_opens_whole_and_has_the_same_optimum(seedplan, tmp_path):
    done = seedplan("solve", RELEASE / "case.json", "--model", 2, "-o", "plan.json", "--save-case", "again.json")
    assert "case.json" not in done.stderr
    assert json.loads((tmp_path / "again.json").read_text()) == saved("case.json")
    assert json.loads((tmp_path / "plan.json").read_text())["penalty"] == pytest.approx(saved("plan.json")["penalty"])


@pytest.mark.parametrize(
    ("case", "name"), [(RELEASE / "case.json", "plan.json"), (interface.SMALL_CASE, "rest-plan.json")], ids=["", "rest"]
)
def test_a_plan_keeps_its_seeds_and_penalty(seedplan, case, name):
    plan = saved(name)
    figures = seedplan.json("evaluate", case, RELEASE / name, "--json")
    assert figures["penalty"] == pytest.approx(plan["penalty"])
    assert (figures["seeds"], figures["implanted_seeds"]) == (
        len(plan["seeds"]) + len(plan["implanted"]),
        len(plan["implanted"]),
    )
    assert "broken_rule" not in figures


def test_a_plan_for_contours_brings_its_settings(seedplan, tmp_path):
    seedplan("phantom", "-o", "RS.dcm", "--volume", 8)
    figures = seedplan.json("evaluate", "RS.dcm", RELEASE / "gland-plan.json", "--json")
    assert (figures["seeds"], figures["needles"], figures["seed_types"][0]["strength_u"]) == (23, 8, 0.508)
    assert figures["target"]["volume_cc"] == pytest.approx(10.04, rel=0.01)  # With its margin.
    assert figures["target"]["V100"] == pytest.approx(88.1, abs=0.5)
    assert {"target V100 >= 95%", "rectum D2cc <= 60%"} <= {goal["goal"] for goal in figures["goals"]}

    x, y, z = saved("gland-plan.json")["seeds"][0]["xyz_mm"]
    (tmp_path / "done.csv").write_text(f"x,y,z\n{x},{y},{z}\n")
    seedplan("replan", "RS.dcm", RELEASE / "gland-plan.json", "done.csv", "--work-limit", 20, "-o", "rest.json")
    settings = json.loads((tmp_path / "rest.json").read_text())["settings"]
    assert (settings["max-needles"], settings["margin"]) == ("7", "1")


def test_a_source_opens_whole(seedplan):
    assert seedplan.json("sources", RELEASE / "source.json", "--json") == saved("source.json")


def test_a_sweep_file_gives_the_same_optima(seedplan, tmp_path):
    seedplan("sweep", RELEASE / "sweep.json", "-o", "out")
    with (tmp_path / "out" / "results.csv").open(newline="") as file:
        penalties = [float(row["penalty"]) for row in csv.DictReader(file)]
    assert penalties == pytest.approx([4.75, 7.75, 180.856833, 220.820922])
