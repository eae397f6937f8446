"""Replanning on a phantom: what stays as it was loaded, and what the plan file claims."""

import json
import shutil
from collections import Counter, defaultdict

import pytest

BRIEFLY = ("--deterministic", "--work-limit", 60)


def needles_of(plan):
    needles = defaultdict(list)
    for x, y, z in sorted(seed["xyz_mm"] for seed in plan["seeds"]):
        needles[x, y].append(z)
    return dict(needles)


def implant(seedplan, needles, shift=0):
    rows = "".join(f"{x},{y},{z + shift}\n" for (x, y), depths in needles.items() for z in depths)
    (seedplan.folder / "in.csv").write_text("x,y,z\n" + rows)


def half_done(seedplan, shift, *flags):
    """Plans, implants every second needle, and returns the other needles."""
    seedplan("phantom", "-o", "RS.dcm", "--volume", 20)
    plan = seedplan.solve("RS.dcm", "--deterministic", "--work-limit", 300, "--remedies", "off", *flags)
    needles = list(needles_of(plan).items())
    implant(seedplan, dict(needles[::2]), shift)
    return dict(needles[1::2])


def replan(seedplan, *flags):
    text = seedplan("replan", "RS.dcm", "plan.json", "in.csv", *BRIEFLY, *flags, "-o", "rest.json").stdout
    return json.loads((seedplan.folder / "rest.json").read_text()), text


def test_an_implant_that_goes_as_planned_is_left_alone(seedplan):
    pending = half_done(seedplan, 0, "--preset", "stranded")
    rest, text = replan(seedplan)
    assert needles_of(rest) == pending
    assert f"{len(pending)} of its {len(pending)} needles stay" in text
    assert "breaks a rule" not in seedplan("evaluate", "RS.dcm", "rest.json").stdout  # The mirror is lifted.


def test_changes_win_back_coverage_at_their_price(seedplan):
    pending = half_done(seedplan, 6, "--max-needles", 16)

    def coverage():
        return seedplan.json("evaluate", "RS.dcm", "rest.json", "--json")["target"]["V100"]

    assert needles_of(replan(seedplan, "--change-cost", 100)[0]) == pending
    unchanged = coverage()
    rest, _ = replan(seedplan, "--save-case", "case.json")
    assert coverage() > unchanged + 1
    kept = sum(needles_of(rest).get(hole) == depths for hole, depths in pending.items())
    assert 0 < kept == sum(change["change"] == "kept" for change in rest["needle_changes"])
    scored = seedplan.json("evaluate", "case.json", "rest.json", "--model", 1, "--json")
    assert (rest["status"], rest["bound"], rest["penalty"]) == ("work_limit", 0, pytest.approx(scored["penalty"]))

    def patterns(needles):
        return Counter(tuple(round(z - depths[0]) for z in depths) for depths in needles.values())

    whole = needles_of(replan(seedplan, "--whole-needles")[0])
    assert coverage() > unchanged + 1
    assert all(spare == tuple(range(0, spare[-1] + 1, 10)) for spare in patterns(whole) - patterns(pending))


def test_the_needles_that_are_in_are_found_or_named(seedplan, cases):
    shutil.copy(cases / "small-a.json", seedplan.folder)
    plan = seedplan.solve("small-a.json", "--model", 2, "--max-seeds", 4)
    done = needles_of({"seeds": plan["seeds"][:3]})
    implant(seedplan, done)
    call = ("replan", "small-a.json", "plan.json", "in.csv", "-o", "rest.json")
    assert "3 seeds of about 3 needles are in, on average 0.0 mm" in seedplan(*call).stderr
    assert "3 seeds of 3 needles are in" in seedplan(*call, *(f"--done={x},{y}" for x, y in done)).stderr
    assert "no needle there" in seedplan.refuses(*call, "--done", "99,99")
