"""Turns results into the figures that are compared."""

import json
import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from race.program import CASES, file_digest
from race.records import SEEDPLAN, Curve, Result

Key = TypeVar("Key")

RELATIVE_TOLERANCE = 1e-6


def grouped(results: Iterable[Result], key: Callable[[Result], Key]) -> dict[Key, list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[key(result)].append(result)
    return groups


def seconds_to_reach(penalties: Curve, goal: float) -> float:
    return next((at for at, penalty in penalties if penalty <= goal * (1 + RELATIVE_TOLERANCE)), math.inf)


def seconds_to_prove(bounds: Curve, goal: float) -> float:
    return next((at for at, bound in bounds if bound >= goal * (1 - RELATIVE_TOLERANCE)), math.inf)


def proven_gap(result: Result, seconds: float) -> float:
    """Between the solver's own plan and bound at that time, as a share of the plan; 1 while it lacks either."""
    penalty = min((value for at, value in result.penalties if at <= seconds), default=math.inf)
    bound = max((value for at, value in result.bounds if at <= seconds), default=0.0)
    return max(0.0, 1 - max(bound, 0.0) / penalty) if penalty > 0 else 0.0


def primal_integral(penalties: Curve, best: float, limit: float) -> float:
    """Berthold's (2013) measure as a mean over the limit: the gap to the best known plan, 1 while there is no plan."""
    total, gap, since = 0.0, 1.0, 0.0
    for at, penalty in penalties:
        if at >= limit:
            break
        total += gap * (at - since)
        gap, since = ((penalty - best) / penalty if penalty > best else 0.0), at
    return (total + gap * (limit - since)) / limit


def reference_penalty(result: Result) -> float:
    """From bench/cases/reference.json, unless the case only shares its name with one there."""
    case = CASES / f"{result.run.case}.json"
    if not case.is_file() or file_digest(case) != result.case_digest:
        return math.inf
    known = json.loads((CASES / "reference.json").read_text())
    return float(known.get(result.run.case, {}).get(result.run.model, {}).get("penalty", math.inf))


def penalty_of(result: Result) -> float:
    return math.inf if result.penalty is None else result.penalty


@dataclass(frozen=True)
class Entry:
    """One solver in one contest: seedplan's runs with each random seed, or a peer's with each formulation."""

    solver: str
    limit: float
    results: list[Result]

    def figure(self, measure: Callable[[Result], float], best: Callable[[list[float]], float] = min) -> float:
        """seedplan gets its median, and a peer the better of its formulations, for each figure on its own."""
        values = [measure(result) for result in self.results]
        return statistics.median(values) if self.solver == SEEDPLAN else best(values)

    def spread(self, measure: Callable[[Result], float]) -> tuple[float, float]:
        values = [measure(result) for result in self.results]
        return min(values), max(values)

    @property
    def best_result(self) -> Result:
        return min(self.results, key=lambda result: (penalty_of(result), result.proof_seconds))


@dataclass(frozen=True)
class Contest:
    """All the runs on one case and model with one number of threads."""

    case: str
    model: str
    threads: int
    entries: list[Entry]
    best_known: float

    @property
    def title(self) -> str:
        return f"{self.case}, model {self.model}"

    @property
    def ours(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.solver == SEEDPLAN]

    @property
    def peers(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.solver != SEEDPLAN]

    def integral(self, result: Result) -> float:
        """Over the longest limit of the contest, so that all its entries are measured alike."""
        return primal_integral(result.penalties, self.best_known, max(entry.limit for entry in self.entries))


def contests_of(results: Iterable[Result]) -> list[Contest]:
    raced = (result for result in results if result.run.experiment == "race")
    contests = []
    for (case, model, threads), runs in sorted(
        grouped(raced, lambda r: (r.run.case, r.run.model, r.run.threads)).items()
    ):
        by_solver = grouped(runs, lambda r: (r.run.solver != SEEDPLAN, r.run.solver, r.run.limit))
        entries = [Entry(solver, limit, group) for (_, solver, limit), group in sorted(by_solver.items())]
        contests.append(Contest(case, model, threads, entries, min(reference_penalty(runs[0]), *map(penalty_of, runs))))
    return contests


def scaling_of(results: Iterable[Result]) -> dict[str, dict[int, Entry]]:
    """For each case and model, seedplan's runs by number of threads."""
    scaled = (result for result in results if result.run.experiment == "scaling")
    return {
        title: {
            threads: Entry(SEEDPLAN, group[0].run.limit, group)
            for threads, group in sorted(grouped(runs, lambda r: r.run.threads).items())
        }
        for title, runs in grouped(scaled, lambda r: f"{r.run.case}, model {r.run.model}").items()
    }
