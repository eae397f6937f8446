#!/usr/bin/env python3
"""Time one proof on 1 to N threads or MPI ranks, simulate more cores, and plot speed-up, efficiency and timelines."""

import argparse
import csv
import os
from dataclasses import dataclass
from pathlib import Path

import solving
from replay import Job, read_jobs, simulated_seconds

SIMULATED_CORES = (2, 4, 8, 16, 32, 64, 128, 256)
COLOURS = {"search": "#bbbbbb", "waiting": "#ffffff", "nodes": "#0072b2", "root pairs": "#d55e00", "root LP": "#e69f00"}


@dataclass
class Run:
    workers: int
    seconds: float
    nodes: int
    jobs: list[Job]


def measure(options: argparse.Namespace, workers: int) -> Run:
    log = options.output / f"jobs-{workers}.csv"
    ranks = workers if options.ranks else 1
    flags = [
        "--time-limit",
        options.limit,
        "--threads",
        workers // ranks,
        "--jobs-log",
        log,
        *options.solve_flags.split(),
    ]
    plan = solving.solve(options.case, options.model, flags, [*options.launcher.split(), ranks] if ranks > 1 else [])
    if plan["status"] != "optimal":
        raise SystemExit(
            f"the proof did not end within {options.limit} s on {workers}, so it is no fixed piece of work"
        )
    jobs = read_jobs(log) + [job for rank in range(1, ranks) for job in read_jobs(Path(f"{log}.{rank}"))]
    return Run(workers, plan["stats"]["seconds"], plan["stats"]["nodes"], jobs)


def plot(runs: list[Run], simulated: dict[int, float], unit: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 6), layout="constrained")
    axes = figure.subplot_mosaic([["speed", "efficiency"], ["timeline", "timeline"]])
    measured = {run.workers: run.seconds for run in runs}
    for label, times, style in (("measured", measured, "o-"), ("simulation", simulated, "x--")):
        speed_ups = [runs[0].seconds / seconds for seconds in times.values()]
        axes["speed"].loglog(list(times), speed_ups, style, label=label, base=2)
        shares = [speed_up / count for count, speed_up in zip(times, speed_ups, strict=True)]
        axes["efficiency"].semilogx(list(times), shares, style, label=label, base=2)
    axes["speed"].set(xlabel=unit, ylabel="speed-up")
    axes["efficiency"].set(xlabel=unit, ylabel="efficiency", ylim=(0, None))
    axes["speed"].legend()
    for kind in sorted({job.kind for job in runs[-1].jobs}):
        for worker in range(runs[-1].workers):
            bars = [
                (job.start, job.seconds)
                for job in runs[-1].jobs
                if job.kind == kind and job.rank + job.thread == worker
            ]
            axes["timeline"].broken_barh(
                bars,
                (worker - 0.4, 0.8),
                color=COLOURS.get(kind, "#009e73"),
                linewidth=0,
                label=kind if worker == 0 else None,
                rasterized=True,
            )
    axes["timeline"].set(xlabel="seconds", ylabel=unit.removesuffix("s"), yticks=range(runs[-1].workers))
    axes["timeline"].legend(ncols=6, loc="lower center", bbox_to_anchor=(0.5, 1))
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", default="paper-7", help="a name in bench/cases, or a file")
    parser.add_argument("--model", default="2")
    parser.add_argument("--most", type=int, default=os.cpu_count(), help="the most threads or ranks")
    parser.add_argument("--ranks", action="store_true", help="use ranks of one thread each")
    parser.add_argument("--launcher", default="mpirun -n", help="comes before the number of ranks")
    parser.add_argument("--limit", type=float, default=3600, help="seconds for each run")
    parser.add_argument("--solve-flags", default="")
    parser.add_argument("-o", "--output", type=Path, default=solving.BENCH / "results" / "scaling")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    unit = "ranks" if options.ranks else "threads"

    counts = sorted({2**power for power in range(options.most.bit_length())} | {options.most})
    runs = [measure(options, workers) for workers in counts]
    simulated = {cores: simulated_seconds(runs[0].jobs, cores) for cores in SIMULATED_CORES}
    timings = [("measured", run.workers, run.seconds, run.nodes) for run in runs]
    timings += [("simulation", cores, seconds, runs[0].nodes) for cores, seconds in simulated.items()]
    rows: list[list[object]] = [["source", unit, "seconds", "nodes", "speed_up", "efficiency"]]
    for source, workers, seconds, nodes in timings:
        speed_up = runs[0].seconds / seconds
        rows.append([source, workers, f"{seconds:.2f}", nodes, f"{speed_up:.2f}", f"{speed_up / workers:.2f}"])
    with (options.output / "scaling.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    for row in rows:
        print(*(f"{cell!s:>11}" for cell in row))
    plot(runs, simulated, unit, options.output / "scaling.svg")


if __name__ == "__main__":
    main()
