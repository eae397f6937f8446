"""Runs SCIP: alone on one thread, and as its concurrent solver on several."""

import re
from pathlib import Path
from typing import Any

import pyscipopt

from race.drivers.protocol import RELATIVE_GAP, Job

NUMBER = r"\s*(-?\d\.\d+e[+-]\d+|--)[\s*]*"
LOG_ROW = re.compile(rf"^.?\s*([\d.]+)s\|.*?\|{NUMBER}\|{NUMBER}\|", re.MULTILINE)


def replay_log(job: Job, log: Path) -> None:
    """The concurrent solver runs copies of the model without our callbacks, so its progress is only in its log."""
    for seconds, bound, penalty in LOG_ROW.findall(log.read_text()):
        if bound != "--":
            job.bound(float(bound) - 1e-6 * abs(float(bound)), float(seconds))  # The log rounds to seven digits.
        if penalty != "--":
            job.incumbent(float(penalty), float(seconds))


def main() -> None:
    job = Job()
    log = job.solution.with_name("scip.log")
    scip: Any = pyscipopt.Model()
    scip.readProblem(job.model)
    scip.setParams({"limits/time": job.seconds, "limits/gap": RELATIVE_GAP})
    scip.setLogfile(str(log))
    variables = scip.getVars()

    def save_best_plan(*_: object) -> None:
        best = scip.getBestSol()
        job.plan(scip.getSolObjVal(best), ((variable.name, best[variable]) for variable in variables))

    job.start_clock()
    if job.threads > 1:
        scip.setParams({"parallel/minnthreads": job.threads, "parallel/maxnthreads": job.threads})
        scip.solveConcurrent()
    else:
        scip.attachEventHandlerCallback(save_best_plan, [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND])
        scip.optimize()

    scip.setLogfile(None)
    replay_log(job, log)
    if scip.getNSols() > 0:
        save_best_plan()
    job.bound(scip.getDualbound())
    job.finish(optimal=scip.getStatus() in ("optimal", "gaplimit"))


if __name__ == "__main__":
    main()
