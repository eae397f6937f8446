"""Carries out runs, one at a time, and judges what they leave."""

import json
import shlex
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from race.claims import Claims, improvements, read_cbc_log, read_other_log, read_trace
from race.machine import describe_machine
from race.peers import Peer
from race.process import BenchError, Finished, last_line, run_measured
from race.program import Program, file_digest, model_flags
from race.records import SEEDPLAN, Outcome, Result, Run, Store

# A claim stands where it is this close to the rescored penalty. It leaves room for CP-SAT's rounding.
CLAIM_TOLERANCE = 1e-4


def agrees(claimed: float, rescored: float) -> bool:
    return abs(claimed - rescored) <= CLAIM_TOLERANCE * max(1.0, abs(rescored))


def outcome_of(run: Run, finished: Finished, seconds: float, *, proved: bool) -> Outcome:
    if finished.exit_code != 0 and not finished.stopped:
        return Outcome.CRASHED
    if finished.stopped or seconds > 1.05 * run.limit + 0.5:
        return Outcome.OVERRAN
    return Outcome.OPTIMAL if proved else Outcome.LIMIT


def judged(result: Result, claims: Claims, finished: Finished) -> Result:
    """Adds the solver's claims to a result that holds the rescored penalty, as far as that penalty bears them out."""
    seconds = finished.seconds if claims.seconds is None else claims.seconds
    claimed, bounds = improvements(claims.penalties, 1), improvements(claims.bounds, -1)
    penalty, note = result.penalty, result.note
    proved = claims.optimal and penalty is not None and (not bounds or agrees(bounds[-1][1], penalty))
    penalties = []
    if penalty is not None:
        # The plan dates from the first claim that was as good, or else from the last one.
        worse = [point for point in claimed if point[1] > penalty and not agrees(point[1], penalty)]
        found = claimed[min(len(worse), len(claimed) - 1)][0] if claimed else seconds
        penalties = [*(point for point in worse if point[0] < found), (found, penalty)]
        if claimed and claimed[-1][1] < penalty and not agrees(claimed[-1][1], penalty):
            note = f"claimed a penalty of {claimed[-1][1]:g}"
        if proved and not bounds:
            bounds = [(seconds, penalty)]
    return replace(
        result,
        outcome=outcome_of(result.run, finished, seconds, proved=proved),
        claimed_penalty=claimed[-1][1] if claimed else None,
        bound=bounds[-1][1] if bounds else None,
        seconds=seconds,
        process_seconds=finished.seconds,
        peak_mb=finished.peak_mb,
        note=note,
        penalties=penalties,
        bounds=bounds,
    )


@dataclass
class Runner:
    program: Program
    store: Store
    cases: dict[str, Path]
    peers: dict[str, Peer] = field(default_factory=dict)
    solve_flags: Sequence[str] = ()
    # Time past the limit, beyond a tenth of it, before a process is stopped. A peer reads its model in this time.
    grace_seconds: float = 30.0

    def run_all(self, runs: Sequence[Run]) -> list[Result]:
        results = []
        try:
            for index, run in enumerate(runs, 1):
                print(f"[{index}/{len(runs)}] {run.name}: ", end="", file=sys.stderr, flush=True)
                saved = self.saved(run)
                result = saved or self.perform(run)
                found = "no plan" if result.penalty is None else f"penalty {result.penalty:.8g}"
                print(f"{result.outcome.value}, {found}{' (done before)' if saved else ''}", file=sys.stderr)
                results.append(result)
        finally:
            shutil.rmtree(self.store.root / "models", ignore_errors=True)
        return results

    def saved(self, run: Run) -> Result | None:
        """An earlier result counts while the solver, its flags and the case are the same."""
        result, blank = self.store.load(run), self._blank(run)
        if result is None or result.outcome is Outcome.ABSENT:
            return None
        # Hours of results are not thrown away because their solver has since been removed.
        same_solver = result.version == blank.version or not blank.version
        return result if same_solver and result.case_digest == blank.case_digest else None

    def perform(self, run: Run) -> Result:
        folder = self.store.folder(run)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        result = self._blank(run)
        if result.version:
            plan = folder / ("plan.json" if run.solver == SEEDPLAN else "plan.sol")
            launch = self._run_seedplan if run.solver == SEEDPLAN else self._run_peer
            finished, claims = launch(run, plan, folder / "trace.jsonl", folder / "log.txt")
            result = judged(self._rescored(result, plan), claims, finished)
            if result.outcome is Outcome.CRASHED:
                said = last_line((folder / "log.txt").read_text(errors="replace"))
                result.note = f"exit {finished.exit_code}: {said}"
        self.store.save(result)
        return result

    def _blank(self, run: Run) -> Result:
        if run.solver == SEEDPLAN:
            version = " ".join([self.program.version, *map(shlex.quote, self.solve_flags)])
        else:
            version = self.peers[run.solver].version or ""
        return Result(run, Outcome.ABSENT, version, file_digest(self.cases[run.case]), describe_machine())

    def _deadline(self, run: Run) -> float:
        return 1.1 * run.limit + self.grace_seconds

    def _run_seedplan(self, run: Run, plan: Path, trace: Path, log: Path) -> tuple[Finished, Claims]:
        startup = self.program.startup_seconds
        command = [self.program.path, "solve", self.cases[run.case], *model_flags(run.model), "-o", plan]
        flags = ["--time-limit", run.limit, "--threads", run.threads, "--rng-seed", run.seed, "--trace", trace]
        finished = run_measured([*map(str, command + flags), *self.solve_flags], log, self._deadline(run))
        if finished.exit_code != 0:
            return finished, Claims()
        traced, saved = read_trace(trace), json.loads(plan.read_text())
        end = saved["stats"]["seconds"]
        return finished, Claims(
            penalties=[(at + startup, value) for at, value in [*traced.penalties, (end, saved["penalty"])]],
            bounds=[(at + startup, value) for at, value in [*traced.bounds, (end, saved["bound"])]],
            optimal=saved["status"] == "optimal",
            seconds=end + startup,
        )

    def _run_peer(self, run: Run, plan: Path, trace: Path, log: Path) -> tuple[Finished, Claims]:
        command = self.peers[run.solver].command(self._exported(run), plan, trace, run.limit, run.threads)
        finished = run_measured(command, log, self._deadline(run))
        if trace.is_file():
            return finished, read_trace(trace)
        text = log.read_text(errors="replace")
        return finished, read_cbc_log(text) if "CBC MILP Solver" in text else read_other_log(text, finished.seconds)

    def _exported(self, run: Run) -> Path:
        path = self.store.root / "models" / f"{run.case}_m{run.model}_{run.formulation}.mps"
        if not path.is_file():
            path.parent.mkdir(exist_ok=True)
            flags = [*model_flags(run.model), "--formulation", run.formulation]
            self.program.call("export", self.cases[run.case], *flags, "-o", path)
        return path

    def _rescored(self, result: Result, plan: Path) -> Result:
        if not plan.is_file():
            return result
        try:
            figures = self.program.evaluate(self.cases[result.run.case], plan, result.run.model)
        except BenchError as error:
            return replace(result, note=str(error).split(f"{plan}: ")[-1])
        if broken := figures.get("broken_rule"):
            return replace(result, note=f"its plan breaks a rule: {broken}")
        return replace(result, penalty=figures["penalty"])
