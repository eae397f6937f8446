"""The evaluate and sources verbs, on case files."""

import json
import subprocess
import sys

import pytest


@pytest.fixture
def plan(tmp_path):
    """Every third position of paper-4."""
    path = tmp_path / "plan.json"
    seeds = [{"position": position, "type": 0} for position in range(0, 190, 3)]
    path.write_text(json.dumps({"format": "seedplan-plan", "version": 1, "model": "2", "seeds": seeds}))
    return path


def test_paper_tables(seedplan, cases, plan):
    result = seedplan.json("evaluate", cases / "paper-4.json", plan, "--json")
    assert result["seeds"] == 64
    assert result["penalty"] == pytest.approx(396054.35617, rel=1e-9)
    assert result["percent_in_bounds"] == pytest.approx(
        {"rectum": 100.0, "urethra": 0.0, "contour": 64.3, "uniformity": 13.6}, abs=0.05
    )
    assert result["interest_points"] == pytest.approx({"n": 80023, "L": 99.8, "U": 14.0}, abs=0.05)


@pytest.mark.parametrize("name", ["paper-1", "paper-two-types", "small-c-mirrored"])
def test_a_solved_plan_agrees_with_the_referee(seedplan, cases, reference_data, tmp_path, name):
    pytest.importorskip("numpy")
    case = cases / f"{name}.json"
    seedplan.solve(case, "--work-limit", 100)
    line = [sys.executable, reference_data / "referee.py", "score", case, tmp_path / "plan.json"]
    theirs = json.loads(subprocess.run(line, capture_output=True, check=True).stdout)
    ours = seedplan.json("evaluate", case, "plan.json", "--json")
    for key in theirs:
        assert ours[key] == pytest.approx(theirs[key], abs=0.051), key


def test_the_summary_has_the_figures_of_evaluate(seedplan, cases):
    goals = ("--goal", "target V100 >= 10", "--goal", "target V100 <= 10")
    summary = seedplan("solve", cases / "paper-4.json", "-o", "plan.json", "--work-limit", 100, *goals).stdout
    result = seedplan.json("evaluate", cases / "paper-4.json", "plan.json", "--json")
    value = result["goals"][0]["value"]
    assert [goal["met"] for goal in result["goals"][:2]] == [True, False]
    assert f"{result['seeds']} seeds in {result['needles']} needles" in summary
    assert f"met     target V100 >= 10%: {value:.1f}%" in summary
    assert f"MISSED  target V100 <= 10%: {value:.1f}%" in summary


def test_a_narrow_miss_is_not_rounded_to_the_limit(seedplan, cases, plan):
    evaluate = ("evaluate", cases / "paper-4.json", plan, "--goal")
    value = seedplan.json(*evaluate, "target D90 >= 0", "--json")["goals"][0]["value"]
    shown = round(value, 1)
    line = seedplan(*evaluate, f"target D90 {'>=' if value < shown else '<='} {shown}").stdout.splitlines()[1]
    assert line.endswith("MISSED") and float(line.split()[-2].rstrip("%")) != shown


def test_two_plans_side_by_side(seedplan, cases, plan, tmp_path):
    (tmp_path / "seeds.csv").write_text("x,y,z\n0.3,0,10\n5,5.7,10\n")
    lines = seedplan("evaluate", cases / "paper-4.json", "plan.json", "seeds.csv").stdout.splitlines()
    assert lines[0].split() == ["Implant", "plan.json", "seeds.csv", "change"]
    assert ["Seeds", "64", "2", "-62"] in [line.split() for line in lines]


def test_a_broken_rule_is_named(seedplan, cases, plan):
    assert "broken_rule" not in seedplan.json("evaluate", cases / "paper-4.json", plan, "--json")
    assert (
        "needles"
        in seedplan.json("evaluate", cases / "paper-4.json", plan, "--json", "--max-needles", 3)["broken_rule"]
    )


def test_robustness(seedplan, cases, plan):
    line = ("evaluate", cases / "paper-4.json", plan, "--json", "--robustness", 20)
    moved = seedplan.json(*line)
    assert moved == seedplan.json(*line) != seedplan.json(*line, "--rng-seed", 2)
    assert moved["robustness"]["spread"]["target D90"]["sd"] > 1
    still = seedplan.json(*line, "--needle-sd", 0, "--seed-sd", 0)["robustness"]["spread"]["target V100"]
    assert still["sd"] == 0 and still["mean"] == pytest.approx(moved["target"]["V100"], abs=0.4)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--goal", "target V100 >= 98 furlongs"), "write it like"),
        (("--metric", "targt V90"), '"target"'),
        (("--dose-grid", "RD.dcm"), "--rtdose"),
    ],
)
def test_wrong_flags(seedplan, cases, plan, flags, cause):
    assert cause in seedplan.refuses("evaluate", cases / "paper-4.json", plan, *flags)


def test_a_seed_of_an_unknown_type(seedplan, cases, tmp_path):
    (tmp_path / "seeds.csv").write_text("x,y,z,type\n0,0,10,1\n")
    assert "type 1" in seedplan.refuses("evaluate", cases / "paper-4.json", "seeds.csv")


def test_sources_are_listed_with_their_status(seedplan):
    sources = seedplan.json("sources", "--json")["sources"]
    assert len(sources) == 10
    assert {source["name"] for source in sources if source["status"] == "unconfirmed"} == {"Cs137", "Au198"}
    text = seedplan("sources").stdout
    assert all(f"{source['name']}: {source['publication']}" in text for source in sources)
    assert "18.74" in seedplan("sources", "I125-6711").stdout


def test_a_users_copy_of_a_source_gives_the_same_dose(seedplan, cases, plan, tmp_path):
    (tmp_path / "mine.json").write_text(seedplan("sources", "Pd103-200", "--json").stdout)
    line = ("evaluate", cases / "paper-4.json", plan, "--json", "--strength", 2, "--formalism", "2d", "--source")
    assert seedplan.json(*line, "mine.json") == seedplan.json(*line, "Pd103-200")


def test_an_unconfirmed_source_warns(seedplan, cases, plan):
    done = seedplan("evaluate", cases / "paper-4.json", plan, "--source", "Au198", "--strength", 5)
    assert "unconfirmed" in done.stderr and "UNCONFIRMED" in done.stdout
