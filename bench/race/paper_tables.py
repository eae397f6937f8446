"""Gallagher and Lee's Tables 1, 3a, 3b and 4 for the synthetic paper cases, beside the published figures."""

import json
from dataclasses import dataclass
from typing import Any

from race.machine import describe_machine
from race.process import BenchError
from race.records import SEEDPLAN, Run
from race.runner import Runner
from race.tables import markdown_table

KINDS = ("rectum", "urethra", "contour", "uniformity")
MODELS = ("1", "2")


@dataclass(frozen=True)
class Patient:
    counts: tuple[int, int, int]  # Slices, contour points, uniformity points.
    in_bounds: tuple[tuple[int, ...], tuple[int, ...]]  # For each model, by kind.
    hospital: tuple[float, float]  # L and U.
    coverage: tuple[tuple[float, float], tuple[float, float]]  # The same for each model.


# R. J. Gallagher and E. K. Lee, "Mixed Integer Programming Optimization Models for Brachytherapy Treatment Planning"
# (1997).
PUBLISHED = (
    Patient((10, 595, 1589), ((100, 100, 46, 45), (60, 100, 58, 48)), (96.1, 46.7), ((95.3, 55.2), (92.6, 53.3))),
    Patient((8, 492, 1237), ((100, 100, 44, 42), (100, 100, 52, 52)), (93.0, 47.7), ((93.3, 57.3), (93.4, 52.9))),
    Patient((7, 399, 1104), ((100, 100, 35, 44), (100, 100, 45, 43)), (93.2, 54.5), ((87.5, 56.0), (82.8, 45.8))),
    Patient((6, 308, 800), ((100, 100, 41, 35), (100, 100, 50, 55)), (98.3, 53.6), ((98.5, 64.1), (92.9, 57.7))),
    Patient((7, 485, 1416), ((100, 100, 50, 42), (29, 100, 70, 53)), (96.0, 41.4), ((96.2, 52.6), (95.2, 50.3))),
    Patient((7, 479, 1620), ((100, 100, 33, 37), (100, 100, 35, 40)), (84.9, 49.7), ((86.1, 54.6), (80.7, 45.8))),
    Patient((9, 433, 859), ((100, 100, 48, 41), (100, 100, 56, 50)), (98.0, 52.8), ((98.8, 68.2), (91.3, 48.3))),
    Patient((6, 317, 821), ((100, 100, 46, 44), (100, 100, 51, 46)), (96.6, 54.1), ((96.6, 64.0), (91.7, 50.6))),
)
PAPER_CASES = {f"paper-{number}": patient for number, patient in enumerate(PUBLISHED, 1)}

Figures = dict[tuple[str, str], dict[str, Any]]


def beside(ours: float, published: float, decimals: int = 0) -> str:
    return f"{ours:.{decimals}f} ({published:.{decimals}f})"


def sizes_table(runner: Runner) -> str:
    rows = []
    for name, path in runner.cases.items():
        case = json.loads(path.read_text())
        points = {group["kind"]: len(group["points_mm"]) for group in case["point_groups"]}
        counts = (len(case["target_outlines"]), points["contour"], points["uniformity"])
        rows.append([name, *map(beside, counts, PAPER_CASES[name].counts), len(case["positions_mm"])])
    return markdown_table(["Case", "Slices", "Contour points", "Uniformity points", "Positions"], rows)


def in_bounds_table(figures: Figures, model: str) -> str:
    rows = []
    for name in dict.fromkeys(name for name, _ in figures):
        ours = [figures[name, model]["percent_in_bounds"][kind] for kind in KINDS]
        published = PAPER_CASES[name].in_bounds[MODELS.index(model)]
        rows.append([name, *map(beside, ours, published), figures[name, model]["seeds"]])
    return markdown_table(["Case", *(kind.capitalize() for kind in KINDS), "Seeds"], rows)


def coverage_table(figures: Figures) -> str:
    rows = []
    for name in dict.fromkeys(name for name, _ in figures):
        patient = PAPER_CASES[name]
        row = [name, *(f"({value:.1f})" for value in patient.hospital)]
        for model, published in zip(MODELS, patient.coverage, strict=True):
            grid = figures[name, model]["interest_points"]
            row += [beside(grid["L"], published[0], 1), beside(grid["U"], published[1], 1)]
        rows.append(row)
    plans = ("Hospital", "Model 1", "Model 2")
    return markdown_table(["Case", *(f"{plan} {side}" for plan in plans for side in "LU")], rows)


def paper_tables(runner: Runner, threads: int, limit: float) -> str:
    runs = [Run(SEEDPLAN, name, model, threads, limit, "", 1, "tables") for name in runner.cases for model in MODELS]
    figures: Figures = {}
    for result in runner.run_all(runs):
        run, folder = result.run, runner.store.folder(result.run)
        if result.penalty is None:
            raise BenchError(f"seedplan left no plan for {run.case}: see {folder / 'log.txt'}")
        figures[run.case, run.model] = runner.program.evaluate(runner.cases[run.case], folder / "plan.json", run.model)
    return f"""\
# The tables of Gallagher and Lee (1997)

The published figures are in brackets. The glands here are synthetic: they have the point counts of the paper's
patients, whose contours and seed strengths are not public, so the comparison is indicative only.
The paper ran Model 1 for five CPU minutes and Model 2 for one. Here: seedplan {runner.program.version},
{limit:g} s, threads: {threads}, on {describe_machine()}.

## Table 1: size

{sizes_table(runner)}
## Table 3a: points within their bounds in Model 1, %

{in_bounds_table(figures, "1")}
## Table 3b: points within their bounds in Model 2, %

{in_bounds_table(figures, "2")}
## Table 4: a fine grid with at least 100% (L) and at most 150% (U) of the prescription, %

{coverage_table(figures)}"""
