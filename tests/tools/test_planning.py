"""Phantoms, the flags that shape a case, the clinical model, replanning and trade-offs."""

import json
import math
from collections import Counter

import pytest
from structure_sets import circle, small_pelvis, structure_set

QUICK = ("--model", "1", "--work-limit", "5")
REPEATABLE = ("--deterministic", "--work-limit", "400")


@pytest.fixture
def pelvis(seedplan):
    extra = [("Lesion", [circle(z, 4, x=7, y=6) for z in (5, 10)]), ("Bladder", [circle(z, 15) for z in (27, 32)])]
    (seedplan.folder / "RS.dcm").write_bytes(structure_set(small_pelvis() + extra))
    return "RS.dcm"


def read(seedplan, name):
    return json.loads((seedplan.folder / name).read_text())


def case_of(seedplan, path, *flags):
    seedplan.solve(path, *QUICK, "--save-case", "case.json", *flags)
    return read(seedplan, "case.json")


def groups_of(case):
    return {group.get("name") or group["kind"]: group for group in case["point_groups"]}


def needles_of(plan):
    return Counter(tuple(seed["xyz_mm"][:2]) for seed in plan["seeds"])


def test_a_phantom_depends_only_on_its_arguments(seedplan):
    for name, seed in [("a.dcm", 3), ("b.dcm", 3), ("c.dcm", 4)]:
        seedplan("phantom", "-o", name, "--volume", 50, "--rng-seed", seed)
    a, b, c = ((seedplan.folder / name).read_bytes() for name in ("a.dcm", "b.dcm", "c.dcm"))
    assert a == b != c
    listed = seedplan.json("inspect", "a.dcm", "--json")["structures"]
    assert [structure["role"] for structure in listed] == ["target", "urethra", "rectum"]
    assert listed[0]["volume_cc"] == pytest.approx(50, rel=0.002)
    assert "--source" in seedplan.refuses("phantom", "-o", "d.dcm", "--source", "I125-6711")


@pytest.mark.parametrize(("positions", "points"), [(16, 150), (4000, 22000)])
def test_a_phantom_has_the_size_asked_for(seedplan, positions, points):
    seedplan("phantom", "-o", "case.json", "--positions", positions, "--points", points)
    listed = seedplan.json("inspect", "case.json", "--json")
    assert listed["positions"] == pytest.approx(positions, rel=0.02, abs=2)
    assert sum(group["points"] for group in listed["point_groups"]) == pytest.approx(points, rel=0.05)


def test_a_mirrored_phantom_is_exactly_symmetric(seedplan):
    seedplan("phantom", "-o", "case.json", "--positions", 60, "--mirrored")
    case = read(seedplan, "case.json")
    for points in [case["positions_mm"], *(group["points_mm"] for group in case["point_groups"])]:
        assert sorted(points) == sorted([-x, y, z] for x, y, z in points)


def test_bounds_weights_and_regions(seedplan, pelvis):
    (seedplan.folder / "nerve.csv").write_text("x,y,z\n14,12,10\n")
    flags = ["--organ", "bladder", "--boost", "4", "--points", "nerve=nerve.csv", "--upper", "Bladder=0.7"]
    flags += ["--lower-weight", "target=3", "--weight", "contour=2", "--lower", "urethra=0.5"]
    groups = groups_of(case_of(seedplan, pelvis, *flags))
    assert (groups["Bladder"]["kind"], groups["Bladder"]["upper"]) == ("organ", 0.7)
    assert (groups["Lesion"]["kind"], groups["Lesion"]["lower"]) == ("boost", 1.5)
    assert groups["nerve"]["points_mm"] == [[14, 12, 10]]
    assert (groups["contour"]["lower_weight"], groups["contour"]["upper_weight"]) == (3, 2)
    assert (groups["urethra"]["lower"], groups["urethra"]["upper"]) == (0.5, 1.1)
    assert set(groups["uniformity"]["upper"]) == {1.5, 2.5}


def test_spacings_offset_and_margins_move_the_positions(seedplan, pelvis):
    usual = case_of(seedplan, pelvis)["positions_mm"]
    moved = case_of(seedplan, pelvis, "--template-offset", "1,-2", "--template-spacing", "4", "--plane-spacing", "10")
    assert {round(x % 4, 6) for x, _, _ in moved["positions_mm"]} == {1}
    assert {z for _, _, z in moved["positions_mm"]} == {0, 10, 20}
    grown = groups_of(case_of(seedplan, pelvis, "--margin", "3", "--rectal-margin", "0"))["contour"]["points_mm"]
    assert max(x for x, _, _ in grown) == pytest.approx(18, abs=0.3)
    assert max(y for _, y, _ in grown) == pytest.approx(15, abs=0.3)
    assert len(case_of(seedplan, pelvis, "--seed-margin", "3")["positions_mm"]) > 1.3 * len(usual)


def test_several_seed_types(seedplan, pelvis):
    plan = seedplan.solve(pelvis, *QUICK, "--strength", "0.3", "--strength", "0.6")
    assert [kind["name"] for kind in plan["seed_types"]] == ["I125-6711 0.3 U", "I125-6711 0.6 U"]


def test_implant_constraints_hold_in_the_plan(seedplan, pelvis):
    flags = ["--model", "2", "--work-limit", "50", "--max-needles", "9", "--min-seeds-per-needle", "2"]
    flags += ["--no-back-to-back", "--urethra-clearance", "6"]
    taken = next(iter(needles_of(seedplan.solve(pelvis, *flags))))
    plan = seedplan.solve(pelvis, *flags, f"--block-hole={taken[0]},{taken[1]}")
    needles = needles_of(plan)
    assert 0 < len(needles) <= 9
    assert taken not in needles
    assert min(needles.values()) >= 2
    assert min(math.hypot(x, y + 1) for x, y in needles) >= 7.98


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--goal", "target V100 about 98"], "target V100 >= 98"),
        (["--goal", "bowel D2cc <= 80"], "Bladder"),
        (["--model", "1", "--upper", "uretra=1.2"], '"urethra"'),
        (["--model", "1", "--lower", "urethra=1.5"], "lower"),
        (["--weight", "contour=2"], "--goal"),
        (["--weight", "contour"], "GROUP=VALUE"),
        (["--block-hole", "D"], "c2.5"),
        (["--template-offset", "1"], "coordinates"),
        (["--point-spacing", "0.1", "--plane-spacing", "1"], "limit"),
        (["--source", "Pd103-200"], "--strength"),
    ],
)
def test_wrong_flags_are_explained(seedplan, pelvis, flags, words):
    done = seedplan("solve", pelvis, "-o", "plan.json", *flags, status=2)
    assert words in done.stderr.splitlines()[-1]


def test_flags_on_a_case_file(seedplan, cases):
    path = cases / "small-a.json"
    assert "--margin" in seedplan.refuses("solve", path, "-o", "plan.json", "--margin", "3")
    assert "no position" in seedplan.refuses("solve", path, "-o", "plan.json", "--urethra-clearance", "90", status=3)
    moved = case_of(seedplan, path, "--template-offset", "1,0", "--prescription", "120")
    assert moved["positions_mm"][0][0] == json.loads(path.read_text())["positions_mm"][0][0] + 1
    assert moved["prescription_gy"] == 120


def test_the_clinical_model_meets_its_goals_and_can_be_rechecked(seedplan, pelvis):
    seedplan("phantom", "-o", pelvis, "--volume", 30)
    plan = seedplan.solve(pelvis, *REPEATABLE, "--max-needles", "22", "--save-case", "case.json")
    figures = seedplan.json("evaluate", pelvis, "plan.json", "--json")
    assert plan["model"] == "clinical"
    assert figures["target"]["V100"] >= 98
    assert figures["target"]["V150"] <= 40
    assert figures["urethra"]["D10"] <= 125
    assert figures["needles"] <= 22
    rescored = seedplan.json("evaluate", "case.json", "plan.json", "--model", "1", "--json")
    assert plan["bound"] <= plan["penalty"] == pytest.approx(rescored["penalty"])


def test_a_deterministic_clinical_plan_does_not_depend_on_the_threads(seedplan, pelvis):
    one, two = (seedplan.solve(pelvis, "--deterministic", "--work-limit", "100", "--threads", n) for n in (1, 2))
    assert (one["seeds"], one["bound"]) == (two["seeds"], two["bound"])


def test_an_impossible_goal_gives_a_plan_marked_as_missing_it(seedplan, pelvis):
    goals = ["--goal", "target V100 >= 95", "--goal", "urethra D10 <= 20"]
    assert "missed" in seedplan("solve", pelvis, *REPEATABLE, *goals, "-o", "plan.json").stdout.lower()
    assert read(seedplan, "plan.json")["seeds"]


def test_replanning_keeps_the_template_and_the_needle_limit(seedplan, pelvis):
    old = seedplan.solve(pelvis, *REPEATABLE, "--max-needles", "12")
    done = list(needles_of(old))[:5]
    implanted = [[x + 1.5, y, z + 0.5] for x, y, z in (seed["xyz_mm"] for seed in old["seeds"]) if (x, y) in done]
    (seedplan.folder / "in.csv").write_text("x,y,z\n" + "".join(f"{x},{y},{z}\n" for x, y, z in implanted))
    (seedplan.folder / "moved.dcm").write_bytes(structure_set(small_pelvis(shift=2.2)))
    text = seedplan("replan", "moved.dcm", "plan.json", "in.csv", *REPEATABLE, "-o", "rest.json").stdout

    rest = read(seedplan, "rest.json")
    assert [seed["xyz_mm"] for seed in rest["implanted"]] == implanted
    assert 0 < len(needles_of(rest)) <= 7
    assert all(math.remainder(x - done[0][0], 5) == pytest.approx(0) for x, _ in needles_of(rest))
    pending = {tuple(seed["xyz_mm"]) for seed in old["seeds"] if tuple(seed["xyz_mm"][:2]) not in done}
    planned = {tuple(seed["xyz_mm"]) for seed in rest["seeds"]}
    changes = {(change["change"], tuple(change["xyz_mm"])) for change in rest["changes"]}
    assert changes == {("added", xyz) for xyz in planned - pending} | {("removed", xyz) for xyz in pending - planned}
    assert f"{len(planned & pending)} seeds are kept" in text
    assert seedplan.json("evaluate", "moved.dcm", "rest.json", "--json")["target"]["V100"] > 90


def test_more_needles_never_do_worse(seedplan, cases):
    flags = ["--needles", "2-8:3", "--model", "2", "--work-limit", "20", "--plans", "n", "--csv", "table.csv", "--json"]
    rows = seedplan.json("tradeoff", cases / "small-d.json", *flags)["plans"]
    assert [row["max_needles"] for row in rows] == [2, 5, 8]
    assert rows[0]["penalty"] > rows[1]["penalty"] >= rows[2]["penalty"]
    assert len(needles_of(read(seedplan, "n5.json"))) == rows[1]["needles"] <= 5
    assert len((seedplan.folder / "table.csv").read_text().splitlines()) == 4
    assert "14-24" in seedplan.refuses("tradeoff", cases / "small-d.json", "--needles", "20")
