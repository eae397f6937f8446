"""What the drivers share: their arguments, their clock, and the files that they leave."""

import json
import math
import re
import sys
import time
from collections.abc import Iterable
from pathlib import Path

# seedplan's own meaning of "optimal".
RELATIVE_GAP = 1e-6
# Solvers write infinity as a huge number.
INFINITE = 1e19


def is_seed(name: str) -> bool:
    return re.fullmatch(r"x\d+", name) is not None


class Job:
    """One run. Plans and bounds go to disk as they come, so that a solver that must be killed keeps them."""

    def __init__(self) -> None:
        self.model, solution, trace, seconds, threads = sys.argv[1:]
        self.seconds = float(seconds)
        self.threads = int(threads)
        self.solution = Path(solution)
        self._trace = Path(trace)
        self._start = time.perf_counter()
        self._bound = -math.inf

    def start_clock(self) -> None:
        """Call it once the model is loaded: starting Python and reading are not held against the solver."""
        self._start = time.perf_counter()

    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def plan(self, penalty: float, values: Iterable[tuple[str, float]]) -> None:
        self.incumbent(penalty, self.elapsed())
        lines = [f"{name} {value}\n" for name, value in values if is_seed(name)]
        scratch = self.solution.with_suffix(".part")
        scratch.write_text(f"# Objective value = {penalty}\n{''.join(lines)}")
        scratch.replace(self.solution)

    def incumbent(self, penalty: float, seconds: float) -> None:
        self._write({"seconds": seconds, "penalty": penalty})

    def bound(self, bound: float, seconds: float | None = None) -> None:
        if self._bound < bound and abs(bound) < INFINITE:
            self._bound = bound
            self._write({"seconds": self.elapsed() if seconds is None else seconds, "bound": bound})

    def finish(self, *, optimal: bool) -> None:
        self._write({"seconds": self.elapsed(), "status": "optimal" if optimal else "time_limit"})

    def _write(self, event: dict[str, object]) -> None:
        with self._trace.open("a") as trace:
            trace.write(json.dumps(event) + "\n")
