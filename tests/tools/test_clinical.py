"""Robust planning, goals, presets, remedies, the loading flags and the safe defaults."""

import json
from collections import defaultdict
from itertools import pairwise

import pytest
from structure_sets import circle, small_pelvis, structure_set

QUICK = ("--model", "1", "--work-limit", "5", "--threads", "1")
REPEATABLE = ("--deterministic", "--work-limit", "300")
USUAL_GOALS = ["target V100 >= 98%", "target V150 <= 40%", "urethra D10 <= 125%", "rectum D2cc <= 80%"]


def write(seedplan, structures):
    (seedplan.folder / "RS.dcm").write_bytes(structure_set(structures))
    return "RS.dcm"


@pytest.fixture
def pelvis(seedplan):
    return write(seedplan, small_pelvis())


@pytest.fixture
def gland(seedplan):
    seedplan("phantom", "-o", "RS.dcm", "--volume", 35)
    return "RS.dcm"


def figures_of(seedplan, *flags):
    return seedplan.json("evaluate", "RS.dcm", "plan.json", "--json", *flags)


def depths_by_hole(plan):
    holes = defaultdict(list)
    for seed in plan["seeds"]:
        holes[tuple(seed["xyz_mm"][:2])].append(seed["xyz_mm"][2])
    return {hole: sorted(depths) for hole, depths in holes.items()}


def steps_of(plan):
    return {round(upper - lower, 3) for depths in depths_by_hole(plan).values() for lower, upper in pairwise(depths)}


def is_mirrored(plan, axis=0):
    places = sorted(seed["xyz_mm"] for seed in plan["seeds"])
    return places == sorted([2 * axis - x, y, z] for x, y, z in places)


def test_a_robust_plan_keeps_more_coverage_and_its_saved_case_is_its_model(seedplan, gland):
    seedplan.solve(gland, *REPEATABLE, "--robust", "off")
    fragile = figures_of(seedplan)
    done = seedplan("solve", gland, *REPEATABLE, "--save-case", "case.json", "-o", "plan.json")
    robust = figures_of(seedplan, "--robustness", 40)
    assert [goal["goal"] for goal in robust["goals"] if goal["met"]] == USUAL_GOALS
    assert robust["displaced"]["V100"] > fragile["displaced"]["V100"] + 1.5
    assert robust["displaced"]["V100"] == pytest.approx(robust["robustness"]["spread"]["target V100"]["mean"], abs=1)
    assert f"V100 {robust['displaced']['V100']:.1f}%" in done.stdout
    assert "gap" not in done.stdout

    plan = json.loads((seedplan.folder / "plan.json").read_text())
    assert any(
        "displacement" in group for group in json.loads((seedplan.folder / "case.json").read_text())["point_groups"]
    )
    rescored = seedplan.json("evaluate", "case.json", "plan.json", "--model", "1", "--json")
    assert plan["bound"] <= plan["penalty"] == pytest.approx(rescored["penalty"])
    unmoved = figures_of(seedplan, "--needle-sd", 0, "--seed-sd", 0)
    assert unmoved["displaced"]["V100"] == pytest.approx(unmoved["target"]["V100"], abs=0.3)


def test_a_goal_on_the_displaced_figure_comes_before_the_usual_ones(seedplan, gland):
    seedplan.solve(gland, "--deterministic", "--work-limit", "500", "--goal", "target V100 displaced >= 98")
    figures = figures_of(seedplan)
    assert [goal["goal"] for goal in figures["goals"]] == ["target V100 displaced >= 98%", *USUAL_GOALS]
    assert figures["goals"][0]["value"] == pytest.approx(figures["displaced"]["V100"], abs=1e-3)
    assert figures["goals"][0]["met"]


def test_a_goal_meant_in_gy_is_questioned_and_not_overshot(seedplan, gland):
    goal = ("--goal", "target D90 >= 145")
    done = seedplan("solve", gland, "--deterministic", "--work-limit", "600", *goal, "-o", "plan.json")
    assert "did you mean 145 Gy?" in done.stderr
    figures = figures_of(seedplan)
    assert 145 <= figures["target"]["D90"] < 158
    assert figures["urethra"]["D10"] < 220
    assert {"target V150 <= 40%", "urethra D10 <= 125%"} <= {
        goal["goal"] for goal in figures["goals"] if not goal["met"]
    }


def test_only_doubtful_goals_are_questioned(seedplan, pelvis):
    doubtful = {
        "rectum D2cc <= 145": "145 Gy?",
        "urethra D10 <= 180": "180 Gy?",
        "target D90 >= 14500": "14500 cGy?",
        "target D80 >= 1.1": "110%?",
        "target V100 >= 0.98": "98%?",
        "target V145 >= 95": "V145Gy?",
        "target V90 <= 98": ">=?",
        "rectum D1cc >= 80": "<=?",
    }
    sound = [
        "target D90 >= 145 Gy",
        "target D50 >= 145%",
        "urethra D30 <= 145",
        "rectum V100 <= 1",
        "target V200 <= 20",
    ]
    seedplan.solve(pelvis, *QUICK)
    flags = [word for goal in [*doubtful, *sound] for word in ("--goal", goal)]
    questions = [line for line in seedplan("evaluate", pelvis, "plan.json", *flags).stderr.splitlines() if "?" in line]
    assert len(questions) == len(doubtful)
    for line, (goal, words) in zip(questions, doubtful.items(), strict=True):
        assert goal in line
        assert f"did you mean {words}" in line


def test_an_overdose_is_judged_whatever_the_goals(seedplan, pelvis):
    seedplan.solve(pelvis, *QUICK)
    goals = figures_of(seedplan, "--strength", 2, "--goal", "target V100 >= 95", "--goal", "rectum D2cc <= 900 Gy")[
        "goals"
    ]
    assert [(goal["goal"], goal["met"]) for goal in goals] == [
        ("target V100 >= 95%", True),
        ("rectum D2cc <= 900 Gy", True),
        ("target V150 <= 40%", False),
        ("urethra D10 <= 125%", False),
    ]


def test_no_needle_crosses_a_bent_urethra_unless_it_is_allowed(seedplan):
    target, _, rectum = small_pelvis()
    bent = ("Urethra", [circle(z, 3, y=-1 if z > 0 else 6) for z in range(0, 25, 5)])
    path = write(seedplan, [target, bent, rectum])
    every_place = ("--model", "2", "--work-limit", "20", "--threads", "1", "--strength", "0.01")
    seedplan.solve(path, *every_place)
    assert "organ_crossings" not in figures_of(seedplan)
    done = seedplan("solve", path, *every_place, "--allow-needles-through", "urethra", "-o", "plan.json")
    assert "through the urethra" in done.stdout
    assert "through the urethra" in figures_of(seedplan)["organ_crossings"][0]


def test_loading_flags_hold_in_the_plan(seedplan):
    arch = ("Arch", [circle(-10, 8, y=-14), circle(-5, 8, y=-14)])
    path = write(seedplan, [*small_pelvis(), arch])
    flags = ["--model", "2", "--work-limit", "30", "--threads", "1", "--strands", "--mirror", "--block-column", "D"]
    flags += ["--max-seeds-per-needle", "2", "--min-needle-distance", "7", "--block-roi", "arch"]
    plan = seedplan.solve(path, *flags)
    holes = depths_by_hole(plan)
    assert steps_of(plan) == {10}
    assert is_mirrored(plan)
    assert max(map(len, holes.values())) == 2
    assert all(x != 0 and x * x + (y + 14) ** 2 > 60 for x, y in holes)
    assert all((x - u) ** 2 + (y - v) ** 2 >= 49 for x, y in holes for u, v in holes if (x, y) != (u, v))
    assert "broken_rules" not in figures_of(seedplan)
    assert (
        len(figures_of(seedplan, "--strand-pitch", 5, "--mirror-column", "d", "--max-needles", 2)["broken_rules"]) == 3
    )
    assert is_mirrored(seedplan.solve(path, *QUICK, "--mirror-column", "d"), axis=5)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--strand-pitch", "7"], ["strands at 7 mm", "planes"]),
        (["--strands", "--min-seeds-per-needle", "4"], ["strands at 10 mm", "at least 4 seeds"]),
        (["--mirror", "--block-column", "D", "--max-needles", "1"], ["mirror", "1 needle"]),
        (["--min-needle-distance", "20", "--min-seeds", "40"], ["20 mm apart", "40 seeds"]),
    ],
)
def test_conflicting_rules_are_named(seedplan, pelvis, flags, words):
    error = seedplan("solve", pelvis, "-o", "plan.json", *flags, status=3).stderr.splitlines()[-1]
    assert all(word in error for word in words)


def test_a_preset_says_what_it_sets_and_yields_to_flags(seedplan, pelvis):
    flags = ["--preset", "stranded", "--seed-margin", "3", "--goal", "target V150 <= 60", "--save-preset", "mine.json"]
    done = seedplan("solve", pelvis, *QUICK, *flags, "-o", "plan.json")
    note = next(line for line in done.stderr.splitlines() if line.startswith("preset stranded sets"))
    assert "--strands --mirror" in note
    assert "--seed-margin" not in note
    plan = json.loads((seedplan.folder / "plan.json").read_text())
    assert steps_of(plan) == {10}
    assert is_mirrored(plan)
    assert plan["settings"]["seed-margin"] == "3"
    assert [goal for goal in plan["settings"]["goal"] if "V150" in goal] == ["target V150 <= 60"]

    again = seedplan.solve(pelvis, "--work-limit", "5", "--threads", "1", "--preset", "mine.json", output="again.json")
    assert (again["model"], again["seeds"]) == ("1", plan["seeds"])
    assert not is_mirrored(seedplan.solve(pelvis, *QUICK, "--mirror=off", "--preset", "stranded"))
    assert min(steps_of(seedplan.solve(pelvis, *QUICK, "--preset", "loose"))) >= 10


def test_a_wrong_preset_is_explained(seedplan, pelvis):
    assert '"stranded"' in seedplan.refuses("solve", pelvis, "-o", "plan.json", "--preset", "strandes")
    (seedplan.folder / "mine.json").write_text(json.dumps({"settings": {"strand": True}}))
    error = seedplan.refuses("solve", pelvis, "-o", "plan.json", "--preset", "mine.json")
    assert "mine.json" in error
    assert '"strands"' in error


def test_a_missed_goal_gets_the_remedy_that_meets_it(seedplan, pelvis):
    flags = ["--strength", "0.35", "--robust", "off", "--goal", "target V150 <= 70", "--goal", "urethra D10 <= 150%"]
    plan = seedplan.solve(pelvis, *flags, "--max-seeds", "38", "--deterministic", "--work-limit", "4000")
    assert "With --max-seeds 50, a short search met every goal." in plan["advice"]
    assert "still missed a goal with --seed-margin 3" in plan["advice"][-1]
    assert len(plan["seeds"]) <= 38
