"""What a run is and what it found, and the folder in which results are kept."""

import json
import math
from dataclasses import asdict, dataclass, field
from enum import Enum
from pathlib import Path

SEEDPLAN = "seedplan"

# Pairs of seconds and value, in rising time, each better than the one before.
Curve = list[tuple[float, float]]


class Outcome(str, Enum):
    OPTIMAL = "optimal"
    LIMIT = "time limit"
    OVERRAN = "overran"
    CRASHED = "crashed"
    ABSENT = "absent"


@dataclass(frozen=True)
class Run:
    solver: str
    case: str
    model: str
    threads: int
    limit: float
    formulation: str = ""  # Only for a peer.
    seed: int = 0  # Only for seedplan.
    experiment: str = "race"

    @property
    def name(self) -> str:
        variant = self.formulation or f"seed{self.seed}"
        return f"{self.experiment}_{self.case}_m{self.model}_{self.solver}_{variant}_{self.threads}t_{self.limit:g}s"


@dataclass
class Result:
    run: Run
    outcome: Outcome
    version: str = ""
    case_digest: str = ""
    machine: str = ""
    penalty: float | None = None  # Rescored from the seeds.
    claimed_penalty: float | None = None
    bound: float | None = None
    seconds: float | None = None  # On the clock that the curves use.
    process_seconds: float | None = None
    peak_mb: float | None = None
    note: str = ""
    penalties: Curve = field(default_factory=list)
    bounds: Curve = field(default_factory=list)

    @property
    def proof_seconds(self) -> float:
        return self.seconds if self.outcome is Outcome.OPTIMAL and self.seconds is not None else math.inf


def write_whole(path: Path, text: str) -> None:
    scratch = path.with_name(path.name + ".part")
    scratch.write_text(text, encoding="utf-8")
    scratch.replace(path)


def read_result(path: Path) -> Result:
    saved = json.loads(path.read_text(encoding="utf-8"))
    curves = {name: [tuple(point) for point in saved[name]] for name in ("penalties", "bounds")}
    return Result(**{**saved, **curves, "run": Run(**saved["run"]), "outcome": Outcome(saved["outcome"])})


class Store:
    """A folder for each run, with its log, its plan and, once it is over, result.json."""

    def __init__(self, root: Path) -> None:
        self.root = root

    def folder(self, run: Run) -> Path:
        return self.root / "runs" / run.name

    def load(self, run: Run) -> Result | None:
        path = self.folder(run) / "result.json"
        return read_result(path) if path.is_file() else None

    def save(self, result: Result) -> None:
        write_whole(self.folder(result.run) / "result.json", json.dumps(asdict(result)) + "\n")

    def results(self) -> list[Result]:
        return [read_result(path) for path in sorted(self.root.glob("runs/*/result.json"))]
