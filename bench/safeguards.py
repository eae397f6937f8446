#!/usr/bin/env python3
"""Measure how soon seedplan stops on a signal, how soon it refuses an oversized input, and its peak memory."""

import argparse
import json
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

BENCH = Path(__file__).resolve().parent
PROGRAM = Path(os.environ.get("SEEDPLAN", BENCH.parent / "build" / "seedplan")).resolve()
PAPER_1 = BENCH / "cases" / "paper-1.json"
DOSE = ["--prescription", "145", "--source", "I125-6711", "--strength", "0.5"]


def start(folder: Path, *arguments: object) -> subprocess.Popen[bytes]:
    command = [str(PROGRAM), *map(str, arguments)]
    return subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def finish(process: subprocess.Popen[bytes]) -> None:
    if process.wait() != 0:
        raise SystemExit(f"exit {process.returncode}: {process.args!r}")


def print_table(header: list[str], rows: list[list[str]]) -> None:
    print("|", " | ".join(header), "|\n|" + "---|" * len(header))
    for row in rows:
        print("|", " | ".join(row), "|")


def seconds_after_signal(folder: Path, arguments: list[object], moment: float) -> tuple[float, float]:
    """Until the plan is written, and until the process has ended."""
    plan = folder / "plan.json"
    process = start(folder, "solve", *arguments, "-o", plan, "--time-limit", "60")
    time.sleep(moment)
    sent = time.time()
    process.send_signal(signal.SIGINT)
    finish(process)
    return plan.stat().st_mtime - sent, time.time() - sent


def signals(folder: Path) -> None:
    finish(start(folder, "phantom", "--positions", 4000, "--points", 22000, "-o", "large.json"))
    finish(start(folder, "phantom", "--positions", 1000, "--points", 5500, "-o", "medium.json"))
    finish(start(folder, "phantom", "--volume", 70, "-o", "gland.dcm"))
    outputs = ["--report", "report.html", "--rtplan", "rp.dcm", "--rtdose", "rd.dcm"]
    runs: dict[str, list[object]] = {
        "`paper-1`, Model 1": [PAPER_1],
        "`paper-1`, Model 2, Clp without heuristics": [PAPER_1, "--model", 2, "--lp", "clp", "--heuristics", "off"],
        "2.5 times the size, Model 2 without heuristics": ["medium.json", "--model", 2, "--heuristics", "off"],
        "Ten times the size, Model 1": ["large.json"],
        "The same, Model 2 without heuristics": ["large.json", "--model", 2, "--heuristics", "off"],
        "A 70 cc structure set, clinical model, with report and DICOM": ["gland.dcm", *DOSE, *outputs],
    }
    rows = []
    for name, arguments in runs.items():
        delays = [seconds_after_signal(folder, arguments, moment) for moment in (0.1, 0.3, 0.7, 1.5, 3, 6)]
        rows.append([name, *(f"{max(column):.2f}" for column in zip(*delays, strict=True))])
    print_table(["Solve", "Plan written, s", "Process ended, s"], rows)


def refusals(folder: Path) -> None:
    def grid(count: int) -> list[list[float]]:
        return [[i % 50 + 0.123456, i // 50 % 50 + 0.123456, i // 2500 + 0.123456] for i in range(count)]

    def sized(positions: int, points: int) -> dict[str, object]:
        group = {"kind": "contour", "lower": 1, "points_mm": grid(points)}
        return {"positions_mm": grid(positions), "point_groups": [group]}

    changes: dict[str, dict[str, object]] = {
        "file size": {"name": "x" * (33 << 20)},
        "values, in a list": {"comment": [0.123456789] * 2_000_000},
        "values, in an object": {"comment": dict.fromkeys(map(str, range(2_000_000)), 0)},
        "positions": sized(50_001, 1),
        "points": sized(1, 250_001),
        "matrix size": sized(50_000, 250_000),
    }
    rows = []
    for name, change in changes.items():
        (folder / "case.json").write_text(json.dumps({**json.loads(PAPER_1.read_text()), **change}))
        began = time.monotonic()
        command = [str(PROGRAM), "solve", "case.json", "-o", "plan.json"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if "limit of" not in done.stderr:
            raise SystemExit(f"{name}: not refused for a limit: {done.stderr}")
        rows.append([name, f"{time.monotonic() - began:.2f}"])
    print_table(["Limit passed", "Refused after, s"], rows)


def memory(folder: Path) -> None:
    rows = []
    for model, limit in [(1, None), (2, None), (2, 150)]:
        flags = ["--time-limit", 60, "--threads", 2, *(["--memory-limit", limit] if limit else [])]
        process = start(folder, "solve", PAPER_1, "--model", model, "-o", "plan.json", *flags)
        peak_mb = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
        plan = json.loads((folder / "plan.json").read_text())
        gap = 1 - plan["bound"] / plan["penalty"]
        rows.append([str(model), str(limit or "default"), f"{peak_mb:.0f}", f"{100 * gap:.1f}"])
    print_table(["Model", "`--memory-limit`, MB", "Peak, MB", "Gap, %"], rows)


def main() -> None:
    tables: dict[str, Callable[[Path], None]] = {"signals": signals, "refusals": refusals, "memory": memory}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    measure = tables[parser.parse_args().table]
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder))


if __name__ == "__main__":
    main()
