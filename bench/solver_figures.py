#!/usr/bin/env python3
"""Measure the solver, print the tables of docs/solver-figures.md, and keep each run in bench/figures."""

import argparse
import json
import os
import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path

import solving
from solving import BENCH, Plan

REFERENCE = json.loads((BENCH / "cases" / "reference.json").read_text())
PAPER_CASES = [case for case in REFERENCE if case.startswith("paper")]
MODELS = ("1", "2")
PROSTATES = ("variseed-day1", "oncentra-seeds", "spot-phantom", "oncentra-ultrasound", "vitesse")

raw_runs: list[str] = []


def solve(case: str, model: str, seconds: float, *flags: str, threads: int = 2, as_given: bool = True) -> Plan:
    """`as_given` is false where the flags change the problem."""
    plan = solving.solve(case, model, ["--time-limit", seconds, "--threads", threads, *flags])
    name = Path(case).parent.name if Path(case).name == "RS.dcm" else Path(case).stem
    kept = {key: plan[key] for key in ("status", "penalty", "bound")}
    kept |= {key: plan["stats"][key] for key in ("seconds", "nodes", "work_units", "component_seconds")}
    raw_runs.append(
        json.dumps({"case": name, "model": model, "threads": threads, "limit": seconds, "flags": flags} | kept)
    )
    if as_given:
        known = REFERENCE[case][model]["penalty"]
        if plan["bound"] > known * (1 + 1e-6):
            raise SystemExit(f"{case}, Model {model}: the bound {plan['bound']} is above a known plan")
        solving.remember(case, model, plan)
        plan["excess"] = 100 * (plan["penalty"] / known - 1)
    plan["share"] = 100 * plan["bound"] / plan["penalty"]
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


def time_to_gap(plan: Plan, gap: float) -> str:
    times = [point["seconds"] for point in plan["trace"] if point["bound"] >= (1 - gap) * point["penalty"]]
    return f"{times[0]:.1f}" if times else f"{100 - plan['share']:.1f}% at {plan['stats']['seconds']:.0f}"


def plans(seconds: float) -> None:
    print_header(f"{seconds:g} s", *(case.removeprefix("paper-") for case in PAPER_CASES), "Mean", "Matched")
    for model in MODELS:
        excesses = [solve(case, model, seconds)["excess"] for case in PAPER_CASES]
        matched = sum(excess < 1e-4 for excess in excesses)
        cells = [f"{round(excess, 2) + 0:+.2f}" for excess in [*excesses, statistics.mean(excesses)]]
        print_row(f"Model {model}", *cells, f"{matched} of {len(PAPER_CASES)}")


def gaps() -> None:
    print_header("Case", "Penalty", "Seconds to 5%", "Seconds to 2.5%")
    for case in PAPER_CASES:
        plan = solve(case, "2", 120, "--gap", "2.5%")
        print_row(case, f"{plan['penalty']:,.0f}", time_to_gap(plan, 0.05), time_to_gap(plan, 0.025))


def variants() -> None:
    print_header("Problem", "Gap, %", "Seconds to it")
    runs = [("paper-4, at most 16 needles", "paper-4", "2", 0.05, ["--max-needles", "16"])]
    runs += [(f"paper-4, {q}-norm", "paper-4", "norm", 0.05, ["--norm", q]) for q in "12"]
    if data := os.environ.get("SEEDPLAN_REFERENCE_DATA"):
        runs += [(name, f"{data}/dicom/{name}/RS.dcm", "2", 0.05, []) for name in PROSTATES]
        clinic = "--target PTV --strength 0.424 --prescription 144 --template-origin=-30,45,0 --strands --mirror"
        runs += [(f"bc{n}, mirrored strands", f"{data}/clinic/bc{n}.dcm", "2", 0.1, clinic.split()) for n in "123"]
    for title, case, model, gap, flags in runs:
        plan = solve(case, model, 60, "--gap", str(gap), *flags, as_given=False)
        print_row(title, f"{100 * gap:g}", time_to_gap(plan, gap))


def proof_table(runs: list[tuple[str, str]], seconds: float) -> None:
    print_header("Case", "Model", "Penalty", "Seconds", "Nodes", "Gap, %")
    for case, model in runs:
        plan = solve(case, model, seconds)
        nodes = f"{plan['stats']['nodes']:,}"
        print_row(case, model, f"{plan['penalty']:,.6g}", proof_time(plan), nodes, f"{abs(100 - plan['share']):.2f}")


def proofs() -> None:
    second = ("small-c", "small-c-mirrored", "small-d", "small-d-mirrored", "small-e", "medium-a", "medium-b")
    proof_table([("small-c", "1"), ("small-c-mirrored", "1"), *((case, "2") for case in second)], 60)


def long_runs() -> None:
    proof_table([(case, model) for model in ("2", "1") for case in PAPER_CASES], 120)


def model_1() -> None:
    whole = solve("small-d", "1", 200)
    quarter = whole["stats"]["seconds"] / 4
    print_header("Case", "Flags", "Seconds", "Penalty", "Bound", "Bound, %")
    runs = [("small-d", "", quarters * quarter) for quarters in (3.6, 2, 1)]
    runs += [("small-d", "--passes off", quarter), ("paper-4", "", 25), ("paper-1", "", 25)]
    print_row("small-d", "", proof_time(whole), whole["penalty"], whole["bound"], f"{whole['share']:.1f}")
    for case, flags, seconds in runs:
        plan = solve(case, "1", round(seconds, 2), *flags.split())
        print_row(case, flags, f"{seconds:.1f}", plan["penalty"], plan["bound"], f"{plan['share']:.1f}")


def roundings() -> None:
    print_header("Only", "Model", "First plan, s", "Its excess, %", "Best plan, s", "Its excess, %")
    runs = [(names, model, ["--lp", "clp"]) for names in ("rounding,diving",) for model in MODELS]
    for names, model, flags in [*runs, ("pair-rounding", "2", [])]:
        plan = solve("paper-4", model, 5, "--only-heuristics", names, *flags)
        found = [point for point in plan["trace"] if point.get("found_by", "rules") not in ("rules", "tree")]
        known = REFERENCE["paper-4"][model]["penalty"]
        cells = [
            f"{value:.2f}"
            for point in (found[0], found[-1])
            for value in (point["seconds"], 100 * (point["penalty"] / known - 1))
        ]
        print_row(" ".join([names, *flags]), model, *cells)


def symmetry() -> None:
    print_header("Case", "Model", "Nodes, on", "Nodes, off", "Ratio")
    for size, model in [(size, "1") for size in "abc"] + [(size, "2") for size in "abce"]:
        case = f"small-{size}-mirrored"
        on, off = (solve(case, model, 55, "--symmetry", choice)["stats"]["nodes"] for choice in ("on", "off"))
        print_row(case, model, f"{on:,}", f"{off:,}", f"{off / on:.2f}")


def root_scaling() -> None:
    print_header("Threads", "Seconds to 2.5%", "Speed-up", "Seconds in pair steps", "Speed-up of a step")
    runs = [solve("paper-1", "2", 60, "--gap", "2.5%", threads=threads)["stats"] for threads in (1, 2)]
    steps = [stats["component_seconds"]["pairs"] / stats["counters"]["pair_steps"] for stats in runs]
    for threads, (stats, step) in enumerate(zip(runs, steps, strict=True), start=1):
        figures = (stats["seconds"], runs[0]["seconds"] / stats["seconds"], stats["component_seconds"]["pairs"])
        print_row(threads, *(f"{figure:.2f}" for figure in (*figures, steps[0] / step)))


def ablation() -> None:
    print_header("Flags", "small-c/1, s", "small-e/2, s", "small-e/2, nodes", "paper-4/1 bound", "paper-4/2 bound")
    flags = ["", "--pairs off", "--cuts off", "--clipped-bound off", "--enumeration off", "--reduced-cost-fixing off"]
    for variant in [*flags, "--branching fractional", "--branching reliability", "--region-branching off"]:
        words = variant.split()
        first, second = solve("small-c", "1", 2, *words), solve("small-e", "2", 2, *words)
        shares = [f"{solve('paper-4', model, 2, *words)['share']:.0f}%" for model in MODELS]
        nodes = f"{second['stats']['nodes']:,}"
        print_row(f"`{variant}`" if variant else "default", proof_time(first), proof_time(second), nodes, *shares)


TABLES: dict[str, Callable[[], None]] = {
    "plans-1s": lambda: plans(1),
    "plans-10s": lambda: plans(10),
    "gaps": gaps,
    "variants": variants,
    "proofs": proofs,
    **{case: partial(proof_table, [(case, "2")], 3600) for case in PAPER_CASES},
    "long-runs": long_runs,
    "model-1": model_1,
    "roundings": roundings,
    "symmetry": symmetry,
    "root-scaling": root_scaling,
    "ablation": ablation,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", choices=list(TABLES))
    for table in parser.parse_args().tables:
        raw_runs.clear()
        TABLES[table]()
        (BENCH / "figures").mkdir(exist_ok=True)
        (BENCH / "figures" / f"{table}.jsonl").write_text("\n".join(raw_runs) + "\n")
