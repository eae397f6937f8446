"""The Python package, against the command and against NumPy."""

import gc
import html
import itertools
import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import seedplan

CASES = Path(__file__).resolve().parents[2] / "bench" / "cases"
QUICK = {"deterministic": True, "work_limit": 30, "threads": 1}


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def case():
    return seedplan.Case.phantom(15, prescription_gy=145, source="I125-6711", strength_u=0.5)


@pytest.fixture(scope="module")
def plan(case):
    return seedplan.solve(case, 1, **QUICK)


def command(*arguments):
    line = [sys.executable, "-m", "seedplan", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, timeout=120, check=True).stdout


def ball(radius=16, centre=(20, 20, 20)):
    return radius**2 >= ((np.indices((41, 41, 41)).T - centre) ** 2).sum(axis=-1).T


@pytest.mark.parametrize("model", [1, 2, "norm", "clinical"])
def test_python_and_the_command_give_the_same_plan(model):
    command("phantom", "-o", "RS.dcm", "--volume", 12)
    flags = "--prescription 145 --strength 0.45 --max-needles 16 --no-back-to-back --symmetry off --deterministic"
    command("solve", "RS.dcm", "--model", model, *flags.split(), "--work-limit", 30, "-o", "plan.json")
    case = seedplan.Case("RS.dcm", prescription_gy=145, strength_u=0.45)
    plan = seedplan.solve(case, model, max_needles=16, no_back_to_back=True, symmetry=False, **QUICK)
    saved = json.loads(Path("plan.json").read_text())
    assert len(saved["seeds"]) > 10
    assert plan.xyz_mm.tolist() == [seed["xyz_mm"] for seed in saved["seeds"]]
    assert (plan.status, plan.penalty, plan.bound) == (saved["status"], saved["penalty"], saved["bound"])
    assert np.array_equal(case.positions_mm[plan.positions], plan.xyz_mm)
    if model == 1:
        figures = json.loads(command("evaluate", "RS.dcm", "plan.json", "--json"))
        assert seedplan.evaluate(case, plan).to_dict()["target"] == figures["target"]


def test_two_threads_solve_at_once(case):
    """Neither goes on until the other is under way, and both are stopped long before their limit."""
    under_way = threading.Barrier(2, timeout=60)

    def solve(_):
        met = []

        def watch(_progress):
            if not met:
                met.append(under_way.wait())
            return True

        return seedplan.solve(case, 1, threads=1, time_limit=600, callback=watch)

    with ThreadPoolExecutor(2) as pool:
        assert [plan.status for plan in pool.map(solve, range(2))] == ["interrupted"] * 2


def test_the_callback_sees_the_plans_improve(case):
    seen = []
    plan = seedplan.solve(case, 2, callback=seen.append, **QUICK)
    penalties = [progress.penalty for progress in seen]
    assert penalties == sorted(penalties, reverse=True)
    assert penalties[-1] == pytest.approx(plan.penalty)
    assert sorted(seen[-1].positions) == sorted(plan.positions)


def test_a_solve_stops_for_ctrl_c_an_event_and_an_error(case):
    sent = []

    def press_ctrl_c(progress):
        if len(progress.positions) > 0 and not sent:
            sent.append(threading.Timer(0.01, os.kill, (os.getpid(), signal.SIGINT)).start())

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt) as caught:
        seedplan.solve(case, 1, threads=1, time_limit=600, callback=press_ctrl_c)
    signal.signal(signal.SIGINT, before)
    assert caught.value.plan.status == "interrupted"
    assert len(caught.value.plan.xyz_mm) > 0

    stop = threading.Event()
    stop.set()
    assert seedplan.solve(case, 1, threads=1, time_limit=600, stop=stop).status == "interrupted"
    with pytest.raises(ZeroDivisionError):
        seedplan.solve(case, 1, threads=1, time_limit=600, callback=lambda _: 1 / 0)


def test_the_problem_is_the_solvers_own_and_is_not_copied():
    case = seedplan.Case(CASES / "small-a.json")
    problem = seedplan.Problem(case, 2)
    plan = seedplan.solve(case, 2, threads=1)
    x = problem.vector(plan)
    dose = problem.dose_gy @ x
    under, over = np.maximum(problem.lower_gy - dose, 0), np.maximum(dose - problem.upper_gy, 0)
    assert problem.lower_weight @ under + problem.upper_weight @ over == pytest.approx(5628.6722)
    assert problem.penalty(x) == pytest.approx(plan.penalty)
    assert problem.broken_rule(x) is None
    assert "needle" in seedplan.Problem(case, 2, max_needles=1).broken_rule(x)
    figures = seedplan.evaluate(case, problem.implant(x), model=2)
    assert figures.penalty == pytest.approx(plan.penalty)
    assert figures.dose_gy(problem.points_mm) == pytest.approx(dose, rel=1e-4)

    matrix = problem.dose_gy
    assert np.shares_memory(matrix, problem._handle.arrays()["dose_gy"])
    assert not matrix.flags.writeable
    del problem
    gc.collect()
    assert np.array_equal(matrix @ x, dose)


def test_a_case_from_arrays_has_the_optimum_that_enumeration_finds():
    random = np.random.default_rng(3)
    positions, points = random.uniform(-10, 10, (8, 3)), random.uniform(-12, 12, (30, 3))
    case = seedplan.Case.from_points(
        positions,
        [seedplan.PointGroup("contour", points, lower=1, upper=1.5, lower_weight=1, upper_weight=np.full(30, 2))],
        dose_tables=[seedplan.DoseTable([1, 100], [3000, 0.3])],
        prescription_gy=100,
    )
    each = 3000 / np.maximum(((points[:, None] - positions) ** 2).sum(axis=-1), 1)
    doses = np.array(list(itertools.product([0, 1], repeat=8))) @ each.T
    best = (np.maximum(100 - doses, 0) + 2 * np.maximum(doses - 150, 0)).sum(axis=1).min()
    plan = seedplan.solve(case, 2, threads=1)
    assert (plan.status, plan.penalty) == ("optimal", pytest.approx(best))


def test_histograms_and_point_doses_agree_in_a_tilted_mask():
    cos, sin = np.cos(0.4), np.sin(0.4)
    affine = np.array([[1, 0, 0, 5], [0, cos, -sin, -30], [0, sin, cos, 12], [0, 0, 0, 1]])
    case = seedplan.Case.from_mask(ball(), affine, surrogate_organs=True)
    assert case.structures["target"].volume_cc == pytest.approx(ball().sum() / 1000, rel=1e-3)
    assert [one.is_surrogate for one in case.structures.values()] == [False, True, True]
    figures = seedplan.evaluate(case, seedplan.solve(case, 1, **QUICK))
    voxels = (np.argwhere(ball()) @ affine[:3, :3].T + affine[:3, 3]) * [-1, -1, 1]
    histogram = figures.dvh("target")
    assert histogram.volume_percent[150] == pytest.approx(figures.measure("target V150"))
    assert 100 * np.mean(figures.dose_gy(voxels) >= histogram.dose_gy[150]) == pytest.approx(
        figures.measure("target V150"), abs=1.5
    )
    assert figures.dose_gy(np.zeros((2, 4, 3))).shape == (2, 4)


def test_masks_by_organ_and_contours_give_their_structures(case):
    masks = {"prostate": ball(), "urethra": ball(3), "rectum": ball(3, (20, 3, 20)), "lesion": ball(5, (27, 20, 20))}
    by_organ = seedplan.Case.from_mask(masks, np.eye(4))
    assert by_organ.structures["urethra"].volume_cc == pytest.approx(ball(3).sum() / 1000)
    figures = seedplan.evaluate(by_organ, by_organ.positions_mm[::3])
    assert figures.dvh("lesion", [290]).volume_percent[0] == pytest.approx(figures.measure("lesion V200"))

    again = seedplan.Case.from_contours({name: one.outlines_mm for name, one in case.structures.items()})
    assert np.array_equal(again.positions_mm, case.positions_mm)


@pytest.mark.filterwarnings("ignore:.*far too cold")
def test_files_reports_and_the_other_verbs(case, plan):
    plan.save("plan.json")
    plan.write(rtstruct="RS.dcm", rtplan=Path("RP.dcm"), dvh="dvh.csv")
    coverage = seedplan.evaluate(case, "plan.json").measure("target V100")
    assert seedplan.evaluate(seedplan.Case("RS.dcm"), "RP.dcm").measure("target V100") == pytest.approx(
        coverage, abs=0.05
    )
    assert seedplan.inspect("RP.dcm")["seeds"] == len(plan.xyz_mm)
    assert "Dose-volume histograms" in html.unescape(plan._repr_html_())
    assert f"V100 {coverage:.1f}%" in str(plan)

    rest = seedplan.replan(case, plan, plan.xyz_mm[:10] + [0, 1, 0], whole_needles=False, **QUICK)
    assert "needle_changes" in rest.to_dict()
    assert seedplan.evaluate(case, rest).seeds == 10 + len(rest.xyz_mm)
    assert [one["seeds"] for one in seedplan.compare(case, plan, plan.xyz_mm[:5]).to_dict()["plans"]] == [
        len(plan.xyz_mm),
        5,
    ]
    assert seedplan.solve(case, 1, start=plan, **{**QUICK, "work_limit": 1}).penalty <= plan.penalty

    small = seedplan.Case(CASES / "small-a.json")
    plans = seedplan.tradeoff(small, [1, 2], model=2, threads=1)
    assert [seedplan.evaluate(small, one).needles for one in plans.values()] == [1, 2]
    seedplan.export(small, "ours.mps", 2, formulation="textbook")
    command("export", CASES / "small-a.json", "--model", 2, "--formulation", "textbook", "-o", "theirs.mps")
    assert Path("ours.mps").read_text() == Path("theirs.mps").read_text()


def test_a_sweep_gives_rows():
    rows = seedplan.sweep(CASES / "small-[a].json", "out", vary={"model": [1, 2]}, metrics=["target V90"], quiet=True)
    assert [(row["model"], row["penalty"]) for row in rows] == [(1, 47), (2, pytest.approx(5628.6722))]
    assert rows[0]["target_V90"] >= rows[0]["target_V100"]
    with pytest.raises(seedplan.InputError, match="time-limit"):
        seedplan.sweep(CASES, "out", time_limt=1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda case: seedplan.Case("missing.dcm"), "missing.dcm"),
        (lambda case: seedplan.solve(case, time_limt=1), "time-limit"),
        (lambda case: seedplan.solve(case, time_limit=-1), "time-limit"),
        (lambda case: seedplan.solve(case, model=3), "model"),
        (lambda case: seedplan.evaluate(case, np.zeros((4, 2))), r"\(n, 3\)"),
        (lambda case: seedplan.evaluate(case, [[0, 0, np.nan]]), "finite"),
        (lambda case: seedplan.Implant([[0, 0, 0]], types=[0.5]), "whole"),
        (lambda case: seedplan.Problem(case, 1).penalty([1, 0]), "each of the"),
        (lambda case: seedplan.Case.from_mask(ball() * 0.7, np.eye(4)), "probability map"),
        (lambda case: seedplan.Case.from_mask(ball()[0], np.eye(4)), "three axes"),
        (lambda case: seedplan.Case.from_mask(ball(), np.diag([1, 1, 0, 1])), "voxels measure"),
    ],
)
def test_a_wrong_call_raises_one_line(case, call, cause):
    with pytest.raises(seedplan.InputError, match=cause) as caught:
        call(case)
    assert "\n" not in str(caught.value)


def test_conflicts_and_doubts_are_pythons_own(case):
    with pytest.raises(seedplan.InfeasibleError):
        seedplan.solve(case, 1, min_seeds=40, max_needles=1, **QUICK)
    with pytest.warns(seedplan.InputWarning) as doubts:
        seedplan.Case.from_mask(ball(), np.eye(4))
    assert "no urethra" in str(doubts[0].message)
    assert doubts[0].filename == __file__


def test_every_public_name_is_documented():
    for name in seedplan.__all__:
        item = getattr(seedplan, name)
        members = [value for key, value in vars(item).items() if not key.startswith("_")]
        for one in [item, *(value for value in members if callable(value) or isinstance(value, property))]:
            assert one.__doc__, (name, one)
