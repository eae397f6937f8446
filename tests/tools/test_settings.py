"""The effect of single settings, mostly on a case small enough to work out by hand."""

import json
import math

import pytest


@pytest.fixture
def pair(tmp_path):
    """Two needles of one position. A seed gives 100 Gy to the point 5 mm behind it, and 20 Gy to the other point."""
    case = {
        "prescription_gy": 100,
        "seed_types": [{"dose_table": {"radius_mm": [1], "dose_gy": [2500]}}],
        "positions_mm": [[0, 0, 0], [10, 0, 0]],
        "point_groups": [
            {"kind": "contour", "lower": 1.2, "upper": 2, "weight": 1, "points_mm": [[0, 5, 0]]},
            {"kind": "rectum", "upper": 0.8, "weight": 1, "points_mm": [[10, 5, 0]]},
        ],
    }
    (tmp_path / "pair.json").write_text(json.dumps(case))
    return "pair.json"


def outcome(plan):
    return sorted(seed["position"] for seed in plan["seeds"]), pytest.approx(plan["penalty"])


def test_aim_moves_the_norm_models_target(seedplan, pair):
    assert outcome(seedplan.solve(pair, "--norm", 1)) == ([0], 60 + 20)
    assert outcome(seedplan.solve(pair, "--norm", 1, "--aim", "rectum=1.1")) == ([0, 1], 40 + 10)


def test_upper_weight_prices_only_the_overdose(seedplan, pair):
    assert outcome(seedplan.solve(pair, "--model", 2)) == ([0], 20)
    assert outcome(seedplan.solve(pair, "--model", 2, "--upper-weight", "rectum=0.25")) == ([0, 1], 0.25 * 40)
    assert outcome(seedplan.solve(pair, "--model", 2, "--upper-weight", "contour=9")) == ([0], 20)


@pytest.mark.parametrize(("cost", "best"), [(4, ([0, 1], 10 + 8)), (15, ([0], 20 + 15)), (101, ([], 120))])
def test_needle_cost_is_paid_for_each_needle(seedplan, pair, cost, best):
    assert outcome(seedplan.solve(pair, "--model", 2, "--upper-weight", "rectum=0.25", "--needle-cost", cost)) == best


@pytest.mark.parametrize(("clearance", "best"), [(4.9, ([0, 1], 10)), (5.1, ([0], 20))])
def test_rectum_clearance_blocks_near_positions(seedplan, pair, clearance, best):
    flags = ["--model", 2, "--upper-weight", "rectum=0.25", "--rectum-clearance", clearance]
    assert outcome(seedplan.solve(pair, *flags)) == best


def saved_case(seedplan, *flags):
    seedplan("phantom", "-o", "RS.dcm", "--volume", 10)
    seedplan.solve("RS.dcm", "--model", 2, "--work-limit", 1, "--save-case", "case.json", *flags)
    return json.loads((seedplan.folder / "case.json").read_text())


def test_rectum_clearance_follows_the_contours(seedplan):
    case = saved_case(seedplan, "--rectum-clearance", 8)
    outlines = next(one for one in case["structures"] if one["role"] == "rectum")["outlines"]
    wall = [(x, y, outline["z_mm"]) for outline in outlines for x, y in outline["polygon_mm"]]
    near = {
        index
        for index, position in enumerate(case["positions_mm"])
        if min(math.dist(position, vertex) for vertex in wall) < 8
    }
    assert near
    assert near <= set(case["rules"]["blocked_positions"])
    assert len(case["rules"]["blocked_positions"]) < len(case["positions_mm"]) / 2


@pytest.mark.parametrize("spacing", [1, 3])
def test_contour_spacing_sets_the_distance_between_contour_points(seedplan, spacing):
    groups = saved_case(seedplan, "--contour-spacing", spacing)["point_groups"]
    points = next(group for group in groups if group["kind"] == "contour")["points_mm"]
    gaps = sorted(min(math.dist(one, other) for other in points if other != one) for one in points[::10])
    assert gaps[len(gaps) // 2] == pytest.approx(spacing, rel=0.1)


def finders(seedplan, case, *flags):
    seedplan.solve(case, "--model", 2, "--threads", 1, "--work-limit", 60, "--proof", "off", "--trace", "t", *flags)
    lines = [json.loads(line) for line in (seedplan.folder / "t").read_text().splitlines()]
    return {line.get("found_by") for line in lines}


def test_a_techniques_own_switch_wins_over_only_heuristics(seedplan, cases):
    case = cases / "small-e.json"
    assert "annealing" not in finders(seedplan, case, "--only-heuristics", "greedy")
    assert "annealing" in finders(seedplan, case, "--annealing", "on", "--only-heuristics", "greedy")
    assert "greedy" not in finders(seedplan, case, "--greedy", "off", "--only-heuristics", "greedy, annealing")
    assert "anealing" in seedplan.refuses("solve", case, "--only-heuristics", "rounding,anealing", "-o", "plan.json")
