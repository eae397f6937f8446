#!/usr/bin/env python3
"""Measure how much coverage replanning regains and how many needles it keeps, and print a Markdown table.

A random half of a plan's needles goes in, displaced; the rest is replanned. Without inputs it uses phantoms.
"""

import argparse
import csv
import json
import os
import random
import shlex
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

PROGRAM = Path(os.environ.get("SEEDPLAN", Path(__file__).resolve().parents[1] / "build" / "seedplan"))
PHANTOM_VOLUMES_CC = [25, 40, 60]
DISPLACEMENT_SD_MM = 3
STYLES = {"loose": ["--max-needles", "22"], "stranded": ["--preset", "stranded"]}
COLUMNS = {
    "planned_v100": "V100 planned",
    "unchanged_v100": "Unchanged",
    "replanned_v100": "Replanned",
    "unchanged_v150": "V150 unchanged",
    "replanned_v150": "Replanned",
    "unchanged_urethra_d10": "Urethra D10 unchanged",
    "replanned_urethra_d10": "Replanned",
}

Document = dict[str, Any]


def seedplan(*arguments: object) -> str:
    done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr.strip())
    return done.stdout


def figures(contours: Path, plan: Path, prefix: str) -> dict[str, float]:
    found = json.loads(seedplan("evaluate", contours, plan, "--json"))
    return {
        f"{prefix}_v100": found["target"]["V100"],
        f"{prefix}_v150": found["target"]["V150"],
        f"{prefix}_urethra_d10": found["urethra"]["D10"],
    }


def needles_of(seeds: list[Document]) -> list[list[Document]]:
    needles = defaultdict(list)
    for seed in sorted(seeds, key=lambda seed: seed["xyz_mm"]):
        needles[tuple(seed["xyz_mm"][:2])].append({"type": seed["type"], "xyz_mm": seed["xyz_mm"]})
    return list(needles.values())


def half_implanted(plan: Document, trial: int) -> tuple[list[Document], list[Document]]:
    """The displaced seeds of a random half of the needles, and the other seeds. Even trials move whole needles."""
    rng = random.Random(trial)
    needles = needles_of(plan["seeds"])
    rng.shuffle(needles)
    implanted = []
    for needle in needles[: len(needles) // 2]:
        shift: list[float] = []
        for seed in needle:
            if trial % 2 == 1 or not shift:
                shift = [rng.gauss(0, DISPLACEMENT_SD_MM) for _ in range(3)]
            implanted.append(seed | {"xyz_mm": [a + b for a, b in zip(seed["xyz_mm"], shift, strict=True)]})
    rng.shuffle(implanted)
    return implanted, [seed for needle in needles[len(needles) // 2 :] for seed in needle]


def run_trial(contours: Path, old: Path, trial: int, flags: list[str]) -> dict[str, float]:
    """A needle counts as kept where one that was truly still to come has the same hole, depth and seeds."""
    placed, unchanged, new = (old.with_name(f"{name}.json") for name in ("placed", "unchanged", "new"))
    plan = json.loads(old.read_text())
    implanted, pending = half_implanted(plan, trial)
    placed.write_text(json.dumps(plan | {"seeds": implanted}))
    unchanged.write_text(json.dumps(plan | {"seeds": pending, "implanted": implanted}))
    start = time.perf_counter()
    seedplan("replan", contours, old, placed, *flags, "-o", new)
    seconds = time.perf_counter() - start
    before, after = needles_of(pending), needles_of(json.loads(new.read_text())["seeds"])
    counts = {"needles_before": len(before), "needles_after": len(after), "kept": sum(n in after for n in before)}
    return counts | figures(contours, unchanged, "unchanged") | figures(contours, new, "replanned") | {"s": seconds}


def summary(name: str, rows: list[Document]) -> str:
    def mean(key: str) -> float:
        return statistics.fmean(row[key] for row in rows)

    regained = (mean("replanned_v100") - mean("unchanged_v100")) / (mean("planned_v100") - mean("unchanged_v100"))
    cells = [f"{100 * mean('kept') / mean('needles_before'):.0f}", f"{100 * regained:.0f}"]
    cells += [f"{mean(key):.1f}" for key in COLUMNS] + [f"{max(row['s'] for row in rows):.2f}"]
    return f"| {name} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="*", type=Path, help="structure sets, or folders that hold one")
    parser.add_argument("--styles", nargs="+", choices=STYLES, default=list(STYLES))
    parser.add_argument("--trials", type=int, default=10, help="for each gland and style (default: 10)")
    parser.add_argument("--plan-flags", default="--threads 2 --time-limit 3", help="for each first plan")
    parser.add_argument("--replan-flags", default="--threads 2", help="such as '--threads 2 --whole-needles'")
    parser.add_argument("--csv", type=Path, help="gets a row for each trial")
    arguments = parser.parse_args()
    header = ["Plan", "Needles kept, %", "Loss regained, %", *COLUMNS.values(), "Longest, s"]
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    rows: list[Document] = []
    with tempfile.TemporaryDirectory() as folder:
        old, inputs = Path(folder, "old.json"), list(arguments.inputs)
        for seed, volume in enumerate([] if inputs else PHANTOM_VOLUMES_CC, start=1):
            inputs.append(Path(folder, f"phantom-{volume}cc.dcm"))
            seedplan("phantom", "--volume", volume, "--rng-seed", seed, "-o", inputs[-1])
        for style in arguments.styles:
            for number, contours in enumerate(inputs):
                seedplan("solve", contours, *STYLES[style], *shlex.split(arguments.plan_flags), "-o", old)
                planned = figures(contours, old, "planned")
                for trial in range(100 * number, 100 * number + arguments.trials):
                    result = planned | run_trial(contours, old, trial, shlex.split(arguments.replan_flags))
                    rounded = {key: round(value, 2) for key, value in result.items()}
                    rows.append({"gland": contours.stem, "style": style, "trial": trial} | rounded)
                print(summary(f"{contours.stem}, {style}", rows[-arguments.trials :]), flush=True)
            print(summary(f"All {style}", [row for row in rows if row["style"] == style]), flush=True)
    if arguments.csv:
        with arguments.csv.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    main()
