"""Writes the results of a race as CSV and Markdown."""

import math
import statistics
from collections.abc import Callable, Iterator
from dataclasses import asdict

from race.analysis import (
    Contest,
    Entry,
    contests_of,
    grouped,
    penalty_of,
    proven_gap,
    scaling_of,
    seconds_to_prove,
    seconds_to_reach,
)
from race.records import SEEDPLAN, Outcome, Result, Store, write_whole
from race.runner import agrees
from race.tables import NONE, amount, csv_table, markdown_table, rounded

OVER = "over "  # marks a ratio that is a lower limit
METHOD = """\
Every penalty is rescored from the plan's seeds. seedplan shows the median of its random seeds, with the lowest and
highest in brackets; its times count from the start of its process. A peer gets the better of its formulations for
each figure, and keeps what it found while overrunning. HiGHS, SCIP and CP-SAT are timed from when the model has been
read. CP-SAT's rows are multiplied by 10,000 and rounded, so its bound holds for doses rounded to 0.1 mGy.
CP-SAT is meant for eight workers or more.
"""


def shown(
    entry: Entry,
    measure: Callable[[Result], float],
    text: Callable[[float], str],
    best: Callable[[list[float]], float] = min,
) -> str:
    figure = text(entry.figure(measure, best))
    low, high = map(text, entry.spread(measure))
    return f"{figure} ({low} to {high})" if entry.solver == SEEDPLAN and low != high else figure


def proof_seconds(result: Result) -> float:
    return result.proof_seconds


def bound_of(result: Result) -> float:
    return -math.inf if result.bound is None else result.bound


def remarks(contest: Contest, entry: Entry) -> Iterator[str]:
    for result in entry.results:
        said = [] if result.outcome in (Outcome.OPTIMAL, Outcome.LIMIT) else [result.outcome.value]
        if result.outcome is Outcome.OVERRAN:
            said = [f"overran to {rounded(result.seconds)} s"]
        if result.note:
            said.append(result.note)
        bound = result.bound
        if bound is not None and bound > contest.best_known and not agrees(bound, contest.best_known):
            said.append("its bound is above a known plan")
        if said:
            yield f"{result.run.formulation or f'seed {result.run.seed}'}: {', '.join(said)}"


def contest_section(contest: Contest) -> str:
    rows = [
        [
            entry.solver,
            f"{entry.limit:g}",
            shown(entry, penalty_of, amount),
            entry.best_result.run.formulation if entry.best_result.penalty is not None else "",
            shown(entry, bound_of, amount, max),
            shown(entry, proof_seconds, rounded),
            shown(entry, lambda result: 100 * contest.integral(result), rounded),
            rounded(max(result.peak_mb or -math.inf for result in entry.results)),
            "; ".join(remarks(contest, entry)),
        ]
        for entry in contest.entries
    ]
    header = ["Solver", "Limit, s", "Penalty", "From", "Bound", "Proof, s", "Primal integral, %", "Peak MB", "Remarks"]
    heading = f"### {contest.title}, threads: {contest.threads}\n\nBest known penalty: {amount(contest.best_known)}."
    return f"{heading}\n\n{markdown_table(header, rows)}"


def reach_row(contest: Contest, ours: Entry) -> list[str]:
    goal = min(entry.figure(penalty_of) for entry in contest.peers)

    def seconds(result: Result) -> float:
        return seconds_to_reach(result.penalties, goal)

    rival = min(contest.peers, key=lambda entry: entry.figure(seconds))
    found, median = rival.figure(seconds), ours.figure(seconds)
    return [
        contest.title,
        f"{amount(goal)} ({rival.solver})" if math.isfinite(goal) else "no peer has a plan",
        rounded(found),
        shown(ours, seconds, rounded),
        rounded(found / median) if math.isfinite(median) else NONE,
    ]


def reach_section(contests: list[Contest]) -> str:
    rows = [reach_row(contest, ours) for contest in contests if contest.peers for ours in contest.ours]
    header = ["Case", "Best peer's penalty", "Found at, s", "seedplan reaches it in, s", "Times sooner"]
    return f"## Time to the best peer's plan\n\n{markdown_table(header, rows)}" if rows else ""


def bound_row(contest: Contest, ours: Entry) -> list[str]:
    rival = max(contest.peers, key=lambda entry: entry.figure(bound_of, max))
    goal, peer_limit = rival.figure(bound_of, max), max(entry.limit for entry in contest.peers)

    def gap(entries: list[Entry], seconds: float) -> str:
        return f"{100 * min(entry.figure(lambda result: proven_gap(result, seconds)) for entry in entries):.1f}"

    equal_time = min(ours.limit, peer_limit)
    return [
        contest.title,
        f"{amount(goal)} ({rival.solver})",
        shown(ours, lambda result: seconds_to_prove(result.bounds, goal), rounded),
        f"{equal_time:g}",
        gap([ours], equal_time),
        gap(contest.peers, equal_time),
        gap(contest.peers, math.inf),
    ]


def bound_section(contests: list[Contest]) -> str:
    rows = [bound_row(contest, ours) for contest in contests if contest.peers for ours in contest.ours]
    header = ["Case", "Best peer's bound", "seedplan passes it in, s", "Equal time, s"]
    header += ["seedplan's gap then, %", "Best peer's gap then, %", "Best peer's final gap, %"]
    return f"## Bounds and proven gaps\n\n{markdown_table(header, rows)}" if rows else ""


def proof_row(contest: Contest, ours: Entry) -> tuple[list[str], float | None]:
    """Also gives how many times faster seedplan is. A peer without a proof counts with its limit."""
    proved = [entry for entry in contest.peers if math.isfinite(entry.figure(proof_seconds))]
    ran = [entry for entry in contest.peers if any(result.seconds for result in entry.results)]
    theirs, name = max((entry.limit for entry in ran), default=math.nan), NONE
    if proved:
        theirs, solver = min((entry.figure(proof_seconds), entry.solver) for entry in proved)
        name = f"{rounded(theirs)} ({solver})"
    median = ours.figure(proof_seconds)
    ratio = theirs / median if ran and math.isfinite(median) and theirs > 0 else None
    faster = NONE if ratio is None else f"{'' if proved else OVER}{rounded(ratio)}"
    return [contest.title, name, shown(ours, proof_seconds, rounded), faster], ratio


def proof_section(contests: list[Contest]) -> str:
    rows: list[list[str]] = []
    for model in sorted({contest.model for contest in contests}):
        pairs = [
            proof_row(contest, ours)
            for contest in contests
            if contest.model == model and any(math.isfinite(e.spread(proof_seconds)[0]) for e in contest.entries)
            for ours in contest.ours
        ]
        rows += [row for row, _ in pairs]
        ratios = [ratio for _, ratio in pairs if ratio is not None]
        if len(ratios) == len(pairs) > 1:
            over = OVER if any(row[-1].startswith(OVER) for row, _ in pairs) else ""
            rows.append([f"Geometric mean, model {model}", "", "", over + rounded(statistics.geometric_mean(ratios))])
    header = ["Case", "Fastest peer, s", "seedplan, s", "Times faster"]
    return f"## Time to proof\n\n{markdown_table(header, rows)}" if rows else ""


def scaling_section(results: list[Result]) -> str:
    rows = []
    for title, by_threads in scaling_of(results).items():
        alone = next(iter(by_threads.values())).figure(proof_seconds)
        for threads, entry in by_threads.items():
            median = entry.figure(proof_seconds)
            speedup = rounded(alone / median) if math.isfinite(median) else NONE
            rows.append([title, str(threads), shown(entry, proof_seconds, rounded), speedup])
    return f"## Thread scaling\n\n{markdown_table(['Case', 'Threads', 'Proof, s', 'Speed-up'], rows)}" if rows else ""


def setup_section(results: list[Result]) -> str:
    groups = grouped(results, lambda result: (result.run.solver, result.version or "absent", result.machine))
    rows = [[*key, len(group)] for key, group in sorted(groups.items())]
    return f"## Versions and hardware\n\n{markdown_table(['Solver', 'Version', 'Machine', 'Runs'], rows)}"


def results_csv(results: list[Result]) -> str:
    rows = []
    for result in results:
        figures = {name: value for name, value in vars(result).items() if name not in ("run", "penalties", "bounds")}
        rows.append({**asdict(result.run), **figures, "outcome": result.outcome.value})
    return csv_table(list(rows[0]), [list(row.values()) for row in rows])


def curves_csv(results: list[Result]) -> str:
    rows = [
        [result.run.name, kind, at, value]
        for result in results
        for kind, curve in (("penalty", result.penalties), ("bound", result.bounds))
        for at, value in curve
    ]
    return csv_table(["run", "kind", "seconds", "value"], rows)


def write_report(store: Store, results: list[Result], plots: list[str]) -> str:
    """Returns the summary tables."""
    contests = contests_of(results)
    tables = [reach_section(contests), bound_section(contests), proof_section(contests), scaling_section(results)]
    summary = "\n".join(filter(None, tables))
    sections = [
        f"# seedplan against general solvers\n\n{METHOD}",
        summary,
        "## All solvers\n",
        *map(contest_section, contests),
        setup_section(results),
        "## Plots\n" if plots else "",
        *(f"![{name.removesuffix('.svg')}](<{name}>)\n" for name in plots),
    ]
    write_whole(store.root / "results.csv", results_csv(results))
    write_whole(store.root / "curves.csv", curves_csv(results))
    write_whole(store.root / "report.md", "\n".join(filter(None, sections)))
    return summary or "\n".join(map(contest_section, contests))
