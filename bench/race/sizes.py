"""How time and memory grow with the size of the case."""

import json
import math
from dataclasses import astuple, dataclass, fields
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
    first_plan_seconds: float
    near_best_seconds: float
    penalty: float
    long_penalty: float
    peak_mb: float
    long_peak_mb: float


def make_phantom(program: Program, folder: Path, scale: float) -> Path:
    path = folder / f"phantom-x{scale:g}.json"
    folder.mkdir(parents=True, exist_ok=True)
    program.call(
        "phantom", "--positions", round(scale * USUAL_POSITIONS), "--points", round(scale * USUAL_POINTS), "-o", path
    )
    return path


def size_row(case: Path, short: Result, long: Result) -> SizeRow:
    content = json.loads(case.read_text())
    best = min(penalty_of(short), penalty_of(long))
    return SizeRow(
        model=short.run.model,
        positions=len(content["positions_mm"]),
        points=sum(len(group["points_mm"]) for group in content["point_groups"]),
        first_plan_seconds=seconds_to_reach(short.penalties, math.inf),
        near_best_seconds=seconds_to_reach(short.penalties, NEAR * best),
        penalty=penalty_of(short),
        long_penalty=penalty_of(long),
        peak_mb=short.peak_mb or math.nan,
        long_peak_mb=long.peak_mb or math.nan,
    )


def measure_sizes(runner: Runner, models: list[str], threads: int, limits: tuple[float, float]) -> list[SizeRow]:
    """Two runs each, because a search that knows its limit spends the first seconds of a long one differently."""
    runs = [
        Run(SEEDPLAN, case, model, threads, limit, seed=1, experiment="sizes")
        for model in models
        for case in runner.cases
        for limit in limits
    ]
    results = runner.run_all(runs)
    return [size_row(runner.cases[a.run.case], a, b) for a, b in zip(results[::2], results[1::2], strict=True)]


def write_size_tables(runner: Runner, rows: list[SizeRow], threads: int, limits: tuple[float, float]) -> str:
    header = ["Model", "Positions", "Points", "First plan, s", "Within 5% of the best, s"]
    header += [f"{figure} at {limit:g} s" for figure in ("Penalty", "Peak MB") for limit in limits]
    forms = (amount, amount, rounded, rounded, amount, amount, rounded, rounded)
    cells = [[row.model, *(form(value) for form, value in zip(forms, astuple(row)[1:], strict=True))] for row in rows]
    text = (
        f"# Growth with size\n\nseedplan {runner.program.version}, threads: {threads}, on {describe_machine()}.\n"
        f"Times are those of the {limits[0]:g} s run, from the start of its process.\n\n{markdown_table(header, cells)}"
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
