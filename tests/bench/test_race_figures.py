"""The harness's arithmetic and its reading of logs."""

import math

import pytest
from race.analysis import contests_of, primal_integral, seconds_to_reach
from race.claims import Claims, improvements, read_cbc_log, read_trace
from race.process import Finished
from race.profiles import PROFILES, scheduled_runs, thread_counts
from race.records import Outcome, Result, Run
from race.report import bound_section, proof_section, reach_section
from race.runner import judged

CBC_LOG = """\
Continuous objective value is 30.5 - 0.10 seconds
Cbc0012I Integer solution of 900 found by feasibility pump after 0 iterations and 0 nodes (0.70 seconds)
Cbc0010I After 0 nodes, 1 on tree, 900 best solution, best possible 41.25 (1.00 seconds)
Cbc0004I Integer solution of 120 found after 50 iterations and 7 nodes (1.50 seconds)
Result - Stopped on time limit
Objective value:                120.00000000
Lower bound:                    44.000
Time (Wallclock seconds):       2.10
"""


def result(solver, penalties, *, proof=None, case="c", **run):
    outcome = Outcome.LIMIT if proof is None else Outcome.OPTIMAL
    return Result(
        Run(solver, case, "1", 2, 100, **run),
        outcome,
        penalty=penalties[-1][1],
        seconds=proof or 100,
        penalties=penalties,
    )


def test_primal_integral():
    # No plan for 2 s, a gap of one half for 4 s, and then none.
    assert primal_integral([(2, 200), (6, 100), (11, 50)], best=100, limit=10) == pytest.approx(0.4)
    assert primal_integral([], best=100, limit=10) == 1
    assert primal_integral([(1, 0)], best=0, limit=10) == pytest.approx(0.1)


def test_seconds_to_reach():
    assert seconds_to_reach([(1, 30), (2, 20), (3, 10)], 20) == 2
    assert seconds_to_reach([(1, 30)], 20) == math.inf


def test_thread_counts_end_with_all_cores():
    assert [thread_counts(most) for most in (1, 2, 12)] == [[1], [1, 2], [1, 2, 4, 8, 12]]


def test_cbc_log():
    claims = read_cbc_log(CBC_LOG)
    assert claims == Claims([(0.7, 900), (1.5, 120)], [(0.1, 30.5), (1, 41.25), (2.1, 44)], False, 2.1)


def test_a_trace_cut_short_keeps_its_whole_lines(tmp_path):
    path = tmp_path / "trace"
    path.write_text('{"seconds": 1, "penalty": 1e30, "bound": 2}\n{"seconds": 2, "penalty": 9}\n{"seconds": 3, "pen')
    claims = read_trace(path)
    assert (improvements(claims.penalties, 1), claims.bounds, claims.seconds) == ([(2, 9)], [(1, 2)], None)


def test_a_plan_better_than_claimed_counts_from_when_it_was_found():
    rescored = Result(Run("peer", "c", "1", 2, 10), Outcome.ABSENT, penalty=80)
    claims = Claims([(1, 200), (4, 100), (10, 100)], seconds=10)
    assert judged(rescored, claims, Finished(11, 0, 1, stopped=False)).penalties == [(1, 200), (4, 80)]


def test_the_headline_sets_our_median_against_the_best_peer_and_formulation():
    ours = [result("seedplan", [(0.01, 99), (at, 40)], seed=seed) for seed, at in enumerate((0.1, 0.2, 4))]
    peers = [
        result("a", [(9, 70)], formulation="textbook"),
        result("a", [(9, 50)], formulation="tight"),
        result("b", [(9, 60)], formulation="tight"),
    ]
    assert "| c, model 1 | 50 (a) | 9 | 0.2 (0.1 to 4) | 45 |" in reach_section(contests_of(ours + peers))


def test_gaps_are_compared_at_the_shorter_limit():
    ours = Result(Run("seedplan", "c", "1", 2, 5), Outcome.LIMIT, penalty=50, bound=45)
    ours.penalties, ours.bounds = [(0.1, 50)], [(1, 10), (2, 35), (4, 45)]
    peer = result("a", [(3, 200), (60, 60)])
    peer.bound, peer.bounds = 30, [(4, 20), (70, 30)]
    assert "| c, model 1 | 30 (a) | 2 | 5 | 10.0 | 90.0 | 50.0 |" in bound_section(contests_of([ours, peer]))


def test_the_best_profile_races_one_peer_on_each_pair():
    peers = [run for run in scheduled_runs(PROFILES["best"], 2) if run.solver != "seedplan"]
    assert len(peers) == len({(run.case, run.model) for run in peers}) == 8


def test_proofs_are_set_against_the_fastest_peer_or_else_the_limit():
    results = [
        result("seedplan", [(0, 5)], proof=2),
        result("a", [(1, 5)], proof=8),
        result("b", [(1, 5)], proof=50),
        result("seedplan", [(0, 5)], proof=4, case="d"),
        result("a", [(1, 5)], case="d"),
    ]
    text = proof_section(contests_of(results))
    assert "| c, model 1 | 8 (a) | 2 | 4 |" in text
    assert "| d, model 1 | none | 4 | over 25 |" in text
    assert "| Geometric mean, model 1 |  |  | over 10 |" in text
    all_proved = proof_section(contests_of([*results, result("b", [(1, 5)], proof=36, case="d")]))
    assert "| Geometric mean, model 1 |  |  | 6 |" in all_proved
