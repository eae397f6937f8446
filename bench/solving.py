"""Runs seedplan for the benchmark scripts, and keeps the best plans and bounds that they come across."""

import json
import os
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
PROGRAM = Path(os.environ.get("SEEDPLAN", BENCH.parent / "build" / "seedplan"))
BEST_KNOWN = BENCH / "best-known.json"

Plan = dict[str, Any]


def case_path(case: str) -> str:
    return case if Path(case).suffix else str(BENCH / "cases" / f"{case}.json")


def run(command: Sequence[object]) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr.strip())
    return done.stdout


def solve(case: str, model: str, flags: Sequence[object], launcher: Sequence[object] = ()) -> Plan:
    """The plan file, with its trace under "trace"."""
    with tempfile.TemporaryDirectory() as folder:
        output, trace = Path(folder) / "plan.json", Path(folder) / "trace.jsonl"
        run([*launcher, PROGRAM, "solve", case_path(case), "--model", model, "-o", output, "--trace", trace, *flags])
        plan: Plan = json.loads(output.read_text())
        plan["trace"] = [json.loads(line) for line in trace.read_text().splitlines()]
    return plan


def best_known() -> dict[str, dict[str, Any]]:
    """By "case/model": the penalty, the bound, and the seeds as [position, type]."""
    known: dict[str, dict[str, Any]] = json.loads(BEST_KNOWN.read_text()) if BEST_KNOWN.exists() else {}
    return known


def remember(case: str, model: str, plan: Plan) -> None:
    """The plan must be of the case as it stands, without added rules."""
    known = best_known()
    entry = known.setdefault(f"{case}/{model}", {"penalty": float("inf"), "bound": 0})
    if max(plan["bound"], entry["bound"]) > min(plan["penalty"], entry["penalty"]) * (1 + 1e-6):
        raise SystemExit(f"{case}, Model {model}: a bound is above a known plan")
    if plan["penalty"] < entry["penalty"] * (1 - 1e-12):
        entry |= {"penalty": plan["penalty"], "seeds": [[seed["position"], seed["type"]] for seed in plan["seeds"]]}
    entry["bound"] = max(entry["bound"], plan["bound"])
    lines = [f" {json.dumps(key)}: {json.dumps(known[key], separators=(',', ':'))}" for key in sorted(known)]
    BEST_KNOWN.write_text("{\n" + ",\n".join(lines) + "\n}\n")
