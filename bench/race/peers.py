"""The general solvers, each as a command template."""

import importlib.metadata
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from race.process import BenchError
from race.records import SEEDPLAN

PLACEHOLDERS = ("model", "solution", "trace", "seconds", "threads")
USUAL_PEERS = ("cbc", "highs", "scip", "cpsat")


@dataclass(frozen=True)
class Peer:
    name: str
    template: tuple[str, ...]
    version: str | None  # None where it is not installed.

    def command(self, model: Path, solution: Path, trace: Path, seconds: float, threads: int) -> list[str]:
        values = dict(zip(PLACEHOLDERS, (model, solution, trace, f"{seconds:g}", threads), strict=True))
        pattern = re.compile(r"\{(" + "|".join(PLACEHOLDERS) + r")\}")
        return [pattern.sub(lambda match: str(values[match[1]]), word) for word in self.template]


def cbc() -> Peer:
    version = None
    if shutil.which("cbc"):
        banner = subprocess.run(["cbc", "-quit"], capture_output=True, text=True, check=False).stdout
        found = re.search(r"Version: (\S+)", banner)
        version = found[1] if found else "unknown"
    template = "cbc {model} -timeMode elapsed -sec {seconds} -threads {threads} -ratioGap 1e-6 -solve -solu {solution}"
    return Peer("cbc", tuple(template.split()), version)


def python_peer(name: str, driver: str, package: str, threads: str = "{threads}") -> Peer:
    try:
        version = f"{package} {importlib.metadata.version(package)}"
    except importlib.metadata.PackageNotFoundError:
        version = None
    template = (
        sys.executable,
        "-m",
        f"race.drivers.{driver}",
        "{model}",
        "{solution}",
        "{trace}",
        "{seconds}",
        threads,
    )
    return Peer(name, template, version)


def template_peer(definition: str) -> Peer:
    """From NAME=COMMAND, as --add-peer takes it."""
    name, _, command = definition.partition("=")
    try:
        template = tuple(shlex.split(command))
    except ValueError as error:
        raise BenchError(f"--add-peer {name}: {error}") from error
    if not re.fullmatch(r"\w[\w.-]*", name) or name == SEEDPLAN or not template:
        raise BenchError(f"--add-peer takes NAME=COMMAND, such as 'mine=solver {{model}} {{solution}}': {definition}")
    for needed in ("{model}", "{solution}"):
        if needed not in command:
            raise BenchError(f"--add-peer {name}: the command lacks {needed}")
    return Peer(name, template, shlex.join(template) if shutil.which(template[0]) else None)


def choose_peers(names: list[str], definitions: list[str]) -> list[Peer]:
    known: dict[str, Callable[[], Peer]] = {
        "cbc": cbc,
        "highs": lambda: python_peer("highs", "highs", "highspy"),
        "scip": lambda: python_peer("scip", "scip", "pyscipopt"),
        # SCIP's concurrent solver is often slower to a proof than SCIP on one thread.
        "scip-serial": lambda: python_peer("scip-serial", "scip", "pyscipopt", threads="1"),
        "cpsat": lambda: python_peer("cpsat", "cpsat", "ortools"),
    }
    added = {peer.name: peer for peer in map(template_peer, definitions)}
    for name in names:
        if name not in known and name not in added:
            raise BenchError(f"unknown peer {name}: choose from {', '.join(known)} or none, or use --add-peer")
    return [known[name]() for name in names if name not in added] + list(added.values())
