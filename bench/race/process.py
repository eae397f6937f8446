"""Runs one solver process with a deadline, and measures it."""

import contextlib
import os
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

# After an interrupt a solver has this long to write its plan.
SECONDS_TO_WRITE = 5.0


class BenchError(Exception):
    """The call is wrong or the harness cannot go on. The message is one line."""


@dataclass(frozen=True)
class Finished:
    seconds: float
    exit_code: int
    peak_mb: float
    stopped: bool


def run_measured(command: Sequence[str], log: Path, deadline_seconds: float) -> Finished:
    """At the deadline the process is interrupted, and soon after killed. None of its children outlives it."""
    start = time.perf_counter()
    with log.open("w") as output:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.STDOUT, start_new_session=True
        )
    stopped = threading.Event()

    def send(number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, number)

    def stop(number: int) -> None:
        stopped.set()
        send(number)

    timers = [
        threading.Timer(deadline_seconds, stop, [signal.SIGINT]),
        threading.Timer(deadline_seconds + SECONDS_TO_WRITE, stop, [signal.SIGKILL]),
    ]
    try:
        for timer in timers:
            timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
    finally:
        for timer in timers:
            timer.cancel()
        send(signal.SIGKILL)
    return Finished(seconds, process.returncode, usage.ru_maxrss / 1024, stopped.is_set())


def last_line(text: str) -> str:
    lines = text.strip().splitlines()
    return lines[-1].strip() if lines else ""
