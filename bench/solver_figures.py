#!/usr/bin/env python3
"""Measure the solver on the benchmark cases with two threads, and print the tables of docs/solver-figures.md."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
PROGRAM = Path(os.environ.get("SEEDPLAN", BENCH.parent / "build" / "seedplan"))
REFERENCE = json.loads((BENCH / "cases" / "reference.json").read_text())
MODELS = ("1", "2")

Plan = dict[str, Any]


def solve(case: str, model: str, seconds: float, *flags: str, threads: int = 2) -> Plan:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "plan.json"
        command = [str(PROGRAM), "solve", str(BENCH / "cases" / f"{case}.json"), "-o", str(output), "--model", model]
        command += ["--time-limit", str(seconds), "--threads", str(threads), *flags]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise SystemExit(done.stderr.strip())
        plan: Plan = json.loads(output.read_text())
    known = REFERENCE[case][model]["penalty"]
    if plan["bound"] > known * (1 + 1e-6):
        raise SystemExit(f"{case}, Model {model}: the bound {plan['bound']} is above a known plan")
    plan["excess"] = 100 * (plan["penalty"] / known - 1)
    plan["bound_share"] = 100 * plan["bound"] / known
    return plan


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|" + "---|" * len(cells))


def proof_time(plan: Plan) -> str:
    seconds = plan["stats"]["seconds"]
    return f"{seconds:.2f}" if plan["status"] == "optimal" else f"over {seconds:.0f}"


def plans(seconds: float) -> None:
    cases = [case for case in REFERENCE if case.startswith("paper")]
    print_header(f"{seconds:g} s", *(case.removeprefix("paper-") for case in cases), "Mean", "Matched")
    for model in MODELS:
        excesses = [solve(case, model, seconds)["excess"] for case in cases]
        matched = sum(excess < 1e-4 for excess in excesses)
        cells = [f"{round(excess, 2) + 0:+.2f}" for excess in [*excesses, statistics.mean(excesses)]]
        print_row(f"Model {model}", *cells, f"{matched} of {len(cases)}")


def bounds() -> None:
    print_header("Case", "Model", "Penalty", "Bound", "% of the reference plan")
    for case in ("paper-4", "paper-1"):
        for model in MODELS:
            plan = solve(case, model, 25)
            print_row(case, model, f"{plan['penalty']:,.0f}", f"{plan['bound']:,.0f}", f"{plan['bound_share']:.1f}")


def proofs() -> None:
    print_header("Case", "Model", "Optimum", "Seconds", "Nodes")
    runs = [(case, "1") for case in ("small-c", "small-c-mirrored")]
    runs += [(case, "2") for case in ("small-c", "small-c-mirrored", "small-d", "small-d-mirrored")]
    for case, model in runs:
        plan = solve(case, model, 55)
        print_row(case, model, f"{plan['penalty']:,.6g}", proof_time(plan), f"{plan['stats']['nodes']:,}")


def symmetry() -> None:
    print_header("Case", "Model", "Nodes, on", "Nodes, off", "Ratio")
    for size, model in [(size, "1") for size in "abc"] + [(size, "2") for size in "abcd"]:
        case = f"small-{size}-mirrored"
        on, off = (solve(case, model, 55, "--symmetry", choice)["stats"]["nodes"] for choice in ("on", "off"))
        print_row(case, model, f"{on:,}", f"{off:,}", f"{off / on:.2f}")


def scaling() -> None:
    print_header("Case", "Model", "1 thread, s", "2 threads, s", "Speed-up", "Busy, s", "Critical path, s", "Lock, s")
    for case, model in (("small-e", "2"), ("small-d", "1")):
        one, two = (solve(case, model, 200, threads=threads) for threads in (1, 2))
        stats = two["stats"]
        busy = sum(thread["busy_seconds"] for thread in stats["threads"])
        waiting = sum(thread["lock_wait_seconds"] for thread in stats["threads"])
        path = stats["counters"]["critical_path_seconds"]
        speed_up = one["stats"]["seconds"] / stats["seconds"]
        figures = (f"{value:.3g}" for value in (speed_up, busy, path, waiting))
        print_row(case, model, proof_time(one), proof_time(two), *figures)


def ablation() -> None:
    print_header("Flags", "small-c/1, s", "small-d/2, s", "small-d/2, nodes", "paper-4/1 bound", "paper-4/2 bound")
    variants = ["", "--cuts off", "--lp clp", "--lp off", "--clipped-bound off", "--enumeration off"]
    variants += ["--reduced-cost-fixing off", "--branching fractional", "--branching pseudocost"]
    variants += ["--branching reliability", "--branching reliability --region-branching off", "--heuristics off"]
    for variant in variants:
        flags = variant.split()
        first, second = solve("small-c", "1", 3, *flags), solve("small-d", "2", 3, *flags)
        shares = [f"{solve('paper-4', model, 3, *flags)['bound_share']:.0f}%" for model in MODELS]
        nodes = f"{second['stats']['nodes']:,}"
        print_row(f"`{variant}`" if variant else "default", proof_time(first), proof_time(second), nodes, *shares)


TABLES: dict[str, Callable[[], None]] = {
    "plans-1s": lambda: plans(1),
    "plans-10s": lambda: plans(10),
    "bounds": bounds,
    "proofs": proofs,
    "symmetry": symmetry,
    "scaling": scaling,
    "ablation": ablation,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", choices=list(TABLES))
    for name in parser.parse_args().tables:
        TABLES[name]()
