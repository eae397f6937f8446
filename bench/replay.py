"""Replays the jobs of a recorded proof on any number of simulated cores."""

import csv
import heapq
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Job:
    rank: int
    thread: int
    kind: str
    number: int
    after: int
    start: float
    seconds: float


def read_jobs(path: Path) -> list[Job]:
    with path.open(newline="") as file:
        return [
            Job(
                int(row["rank"]),
                int(row["thread"]),
                row["kind"],
                int(row["number"]),
                int(row["after"]),
                float(row["start_seconds"]),
                float(row["seconds"]),
            )
            for row in csv.DictReader(file)
        ]


def simulated_seconds(jobs: list[Job], cores: int) -> float:
    """The time of a one-thread run's jobs on more cores.

    A job of the proof starts once the one that it came from has ended, in the recorded order, and uses one core.
    The search before the proof is shared evenly; later search fills any idle core. The tree stays the same.
    """
    proof = [job for job in jobs if job.number > 0]
    first = min(job.start for job in proof)
    setup = min(job.start for job in jobs)
    children = defaultdict(list)
    for job in proof:
        children[job.after].append(job)
    now = setup + (first - setup) / cores
    ready = [(job.number, job.seconds) for job in children[0]]
    running: list[tuple[float, int]] = []
    while ready or running:
        while ready and len(running) < cores:
            number, seconds = heapq.heappop(ready)
            heapq.heappush(running, (now + seconds, number))
        now, ended = heapq.heappop(running)
        for job in children[ended]:
            heapq.heappush(ready, (job.number, job.seconds))
    return max(now, setup + sum(job.seconds for job in jobs) / cores)
