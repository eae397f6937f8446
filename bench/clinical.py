#!/usr/bin/env python3
"""Measure Model 1, the clinical model and replanning on structure sets, and print Markdown tables.

Without inputs it uses five phantoms.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

PROGRAM = Path(os.environ.get("SEEDPLAN", Path(__file__).resolve().parents[1] / "build" / "seedplan"))
DOSE = ["--prescription", "145", "--source", "I125-6711", "--strength", "0.5"]
PHANTOM_VOLUMES_CC = [25, 32, 40, 55, 70]
DISPLACEMENT_SD_MM = 3
MAX_NEEDLES = 22

Document = dict[str, Any]


def seedplan(*arguments: object) -> str:
    done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr.strip())
    return done.stdout


def evaluate(contours: Path, plan: Path) -> Document:
    figures: Document = json.loads(seedplan("evaluate", contours, plan, "--json"))
    return figures


def print_row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def print_header(*names: str) -> None:
    print_row(*names)
    print("|" + "---|" * len(names))


def plan_clinically(contours: Path, plan: Path, limits: list[str]) -> Document:
    seedplan("solve", contours, *DOSE, "--max-needles", MAX_NEEDLES, *limits, "-o", plan)
    return evaluate(contours, plan)


def model_1(inputs: list[Path], limits: list[str], folder: Path) -> None:
    print_header("Gland", "cc", "Seeds", "Needles", "L", "U")
    for contours in inputs:
        seedplan("solve", contours, "--model", 1, *DOSE, *limits, "-o", folder / "plan.json")
        figures = evaluate(contours, folder / "plan.json")
        grid = figures["interest_points"]
        print_row(
            contours.stem, figures["target"]["volume_cc"], figures["seeds"], figures["needles"], grid["L"], grid["U"]
        )


def clinical(inputs: list[Path], limits: list[str], folder: Path) -> None:
    print_header("Gland", "Seeds", "Needles", "V100", "V150", "Urethra D10", "Rectum D2cc")
    for contours in inputs:
        figures = plan_clinically(contours, folder / "plan.json", limits)
        doses = [
            figures["target"]["V100"],
            figures["target"]["V150"],
            figures["urethra"]["D10"],
            figures["rectum"]["D2cc"],
        ]
        print_row(contours.stem, figures["seeds"], figures["needles"], *map(float, doses))


def half_implanted(plan: Document, by_needle: bool, rng: random.Random) -> tuple[list[Document], list[Document]]:
    """The displaced seeds of a random half of the needles, and the other seeds."""
    needles = defaultdict(list)
    for seed in plan["seeds"]:
        needles[tuple(seed["xyz_mm"][:2])].append(seed)
    order = rng.sample(list(needles.values()), len(needles))
    implanted = []
    for needle in order[: len(order) // 2]:
        shift: list[float] = []
        for seed in needle:
            if not (by_needle and shift):
                shift = [rng.gauss(0, DISPLACEMENT_SD_MM) for _ in range(3)]
            implanted.append(
                {"type": seed["type"], "xyz_mm": [a + b for a, b in zip(seed["xyz_mm"], shift, strict=True)]}
            )
    return implanted, [seed for needle in order[len(order) // 2 :] for seed in needle]


def replan(inputs: list[Path], limits: list[str], replan_limits: list[str], folder: Path, trials: int) -> None:
    print_header("Gland", "Planned V100", "Displaced", "Replanned", "Regained, %", "V150", "Urethra D10", "Longest, s")
    old, placed, unchanged, new = (folder / f"{name}.json" for name in ("old", "placed", "unchanged", "new"))
    for contours in inputs:
        planned = plan_clinically(contours, old, limits)["target"]["V100"]
        plan = json.loads(old.read_text())
        needles_left = MAX_NEEDLES - len({tuple(seed["xyz_mm"][:2]) for seed in plan["seeds"]}) // 2
        results = []
        for trial in range(trials):
            implanted, pending = half_implanted(plan, trial % 2 == 0, random.Random(trial))
            placed.write_text(json.dumps(plan | {"seeds": implanted}))
            unchanged.write_text(json.dumps(plan | {"seeds": pending, "implanted": implanted}))
            start = time.perf_counter()
            seedplan("replan", contours, old, placed, "--max-needles", needles_left, *replan_limits, "-o", new)
            seconds = time.perf_counter() - start
            before, after = evaluate(contours, unchanged)["target"], evaluate(contours, new)
            results.append(
                (before["V100"], after["target"]["V100"], after["target"]["V150"], after["urethra"]["D10"], seconds)
            )
        displaced, replanned, hot, urethra, _ = map(statistics.fmean, zip(*results, strict=True))
        regained = 100 * (replanned - displaced) / (planned - displaced)
        longest = max(result[-1] for result in results)
        print_row(contours.stem, float(planned), displaced, replanned, regained, hot, urethra, f"{longest:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["model-1", "clinical", "replan"])
    parser.add_argument("inputs", nargs="*", type=Path, help="structure sets, or folders that hold one")
    parser.add_argument("--time-limit", default="10", help="seconds for each first plan (default: 10)")
    parser.add_argument("--trials", type=int, default=20, help="replanning trials for each gland (default: 20)")
    parser.add_argument("--work-limit", type=float, help="in place of the time limit; each replan gets 15%% of it")
    arguments = parser.parse_args()
    limits, replan_limits = ["--threads", "2", "--time-limit", arguments.time_limit], ["--threads", "2"]
    if arguments.work_limit:
        limits = ["--deterministic", "--work-limit", str(arguments.work_limit)]
        replan_limits = ["--deterministic", "--work-limit", str(0.15 * arguments.work_limit)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        inputs = list(arguments.inputs)
        for seed, volume in enumerate([] if inputs else PHANTOM_VOLUMES_CC, start=1):
            inputs.append(folder / f"phantom-{volume}cc.dcm")
            seedplan("phantom", "--volume", volume, "--rng-seed", seed, "-o", inputs[-1])
        if arguments.study == "replan":
            replan(inputs, limits, replan_limits, folder, arguments.trials)
        else:
            (model_1 if arguments.study == "model-1" else clinical)(inputs, limits, folder)


if __name__ == "__main__":
    main()
