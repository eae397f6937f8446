#!/usr/bin/env python3
"""Recount each plan of bench/best-known.json from its seeds, and print the plans with their bounds."""

import json
import math
import sys
import tempfile
from pathlib import Path

from solving import PROGRAM, best_known, case_path, run


def recounted(case: str, model: str, seeds: list[list[int]]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder) / "plan.json"
        plan.write_text(json.dumps({"seeds": [{"position": position, "type": kind} for position, kind in seeds]}))
        figures = json.loads(run([PROGRAM, "evaluate", case_path(case), plan, "--model", model, "--json"]))
    return float(figures["penalty"])


def main(prefix: str) -> None:
    print("| Case | Model | Penalty | Bound | Gap, % |\n|---|---|---|---|---|")
    for key, entry in best_known().items():
        if not key.startswith(prefix):
            continue
        case, model = key.split("/")
        penalty = recounted(case, model, entry["seeds"])
        if not math.isclose(penalty, entry["penalty"], rel_tol=1e-9) or entry["bound"] > penalty * (1 + 1e-9):
            raise SystemExit(
                f"{key}: its seeds give {penalty}, against {entry['penalty']} and a bound of {entry['bound']}"
            )
        gap = max(0, 100 - 100 * entry["bound"] / penalty)
        print(f"| {case} | {model} | {penalty:,.1f} | {entry['bound']:,.1f} | {gap:.2f} |")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "")
