"""The calls that the harness makes to the seedplan command."""

import hashlib
import json
import os
import resource
import statistics
import subprocess
import time
from functools import cached_property
from pathlib import Path
from typing import Any

from race.process import BenchError, last_line

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "bench" / "cases"


def file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:10]


def find_case(name: str) -> Path:
    """A case of bench/cases by its name, or any case file by its path."""
    for path in (CASES / f"{name}.json", Path(name)):
        if path.is_file():
            return path.resolve()
    raise BenchError(f"{name} is neither a case in {CASES} nor a file")


class Program:
    def __init__(self, path: Path) -> None:
        if not (path.is_file() and os.access(path, os.X_OK)):
            raise BenchError(f"{path} is not built: run tools/demo, or name the program with --seedplan")
        self.path = path.resolve()

    def call(self, *arguments: object) -> str:
        done = subprocess.run([self.path, *map(str, arguments)], capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise BenchError(last_line(done.stderr) or f"seedplan {arguments[0]} ended with {done.returncode}")
        return done.stdout

    def evaluate(self, case: Path, plan: Path, model: str) -> dict[str, Any]:
        figures: dict[str, Any] = json.loads(self.call("evaluate", case, plan, *model_flags(model), "--json"))
        return figures

    @cached_property
    def build(self) -> str:
        return file_digest(self.path)

    @cached_property
    def version(self) -> str:
        """Differs between builds, so that results of an older one are not taken for current."""
        return f"{self.call('--version').split()[-1]} (build {self.build})"

    @cached_property
    def startup_seconds(self) -> float:
        """The waiting while the program loads. It is added to seedplan's times, which count only the processor's."""

        def processor_seconds() -> float:
            usage = resource.getrusage(resource.RUSAGE_CHILDREN)
            return usage.ru_utime + usage.ru_stime

        waits = []
        for _ in range(5):
            start = time.perf_counter() - processor_seconds()
            self.call("--version")
            waits.append(time.perf_counter() - processor_seconds() - start)
        return max(0.0, statistics.median(waits))


def model_flags(model: str) -> list[str]:
    """The harness names the norm models norm-1 and norm-inf."""
    kind, _, exponent = model.partition("-")
    return ["--model", kind, *(["--norm", exponent] if exponent else [])]
