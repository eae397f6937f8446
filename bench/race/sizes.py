"""How time and memory grow with the size of the case."""

import json
import math
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path

from race.analysis import penalty_of, seconds_to_reach
from race.machine import describe_machine
from race.program import Program
from race.records import SEEDPLAN, Result, Run, write_whole
from race.runner import Runner
from race.tables import amount, csv_table, markdown_table, rounded

NEAR = 1.05
# The size of the paper's largest case, which is scale 1.
USUAL_POSITIONS = 400
USUAL_POINTS = 2200


@dataclass(frozen=True)
class SizeRow:
    model: str
    positions: int
    points: int
    limit: float
    first_plan_seconds: float
    near_best_seconds: float
    penalty: float
    peak_mb: float
    long_penalty: float | None
    long_peak_mb: float | None


def make_phantom(program: Program, folder: Path, scale: float) -> Path:
    path = folder / f"phantom-x{scale:g}.json"
    folder.mkdir(parents=True, exist_ok=True)
    program.call(
        "phantom", "--positions", round(scale * USUAL_POSITIONS), "--points", round(scale * USUAL_POINTS), "-o", path
    )
    return path


def size_row(case: Path, result: Result, long: Result | None) -> SizeRow:
    content = json.loads(case.read_text())
    best = min(penalty_of(result), penalty_of(long or result))
    return SizeRow(
        model=result.run.model,
        positions=len(content["positions_mm"]),
        points=sum(len(group["points_mm"]) for group in content["point_groups"]),
        limit=result.run.limit,
        first_plan_seconds=seconds_to_reach(result.penalties, math.inf),
        near_best_seconds=seconds_to_reach(result.penalties, NEAR * best),
        penalty=penalty_of(result),
        peak_mb=result.peak_mb or math.nan,
        long_penalty=long.penalty if long else None,
        long_peak_mb=long.peak_mb if long else None,
    )


def measure_sizes(
    runner: Runner, limits: dict[str, float], model: str, threads: int, long_limit: float
) -> list[SizeRow]:
    """The last case runs twice, because a search that knows its limit spends the start of a long one differently."""
    runs = [Run(SEEDPLAN, case, model, threads, limit, seed=1, experiment="sizes") for case, limit in limits.items()]
    *results, long = runner.run_all([*runs, replace(runs[-1], limit=long_limit)])
    return [size_row(runner.cases[each.run.case], each, long if each is results[-1] else None) for each in results]


def write_size_tables(runner: Runner, rows: list[SizeRow], threads: int, long_limit: float) -> str:
    header = ["Model", "Positions", "Points", "Limit, s", "First plan, s", "Within 5% of the best, s", "Penalty"]
    header += ["Peak MB", f"Penalty at {long_limit:g} s", f"Peak MB at {long_limit:g} s"]
    forms = (amount, amount, amount, rounded, rounded, amount, rounded, amount, rounded)
    cells = [[row.model, *(form(value) for form, value in zip(forms, astuple(row)[1:], strict=True))] for row in rows]
    text = (
        f"# Growth with size\n\nseedplan {runner.program.version}, threads: {threads}, on {describe_machine()}.\n"
        f"Times count from the start of the process.\n\n{markdown_table(header, cells)}"
    )
    write_whole(runner.store.root / "sizes.md", text)
    write_whole(runner.store.root / "sizes.csv", csv_table([f.name for f in fields(SizeRow)], map(astuple, rows)))
    return text


def size_panels(rows: list[SizeRow]) -> dict[str, dict[str, list[float]]]:
    measures = {
        "Seconds to the first plan": "first_plan_seconds",
        "Seconds to within 5% of the best": "near_best_seconds",
        "Peak memory, MB": "peak_mb",
    }
    models = dict.fromkeys(row.model for row in rows)
    return {
        label: {f"model {model}": [getattr(row, name) for row in rows if row.model == model] for model in models}
        for label, name in measures.items()
    }
