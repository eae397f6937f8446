"""Runs HiGHS."""

import sys
from typing import Any

import highspy

from race.drivers.protocol import RELATIVE_GAP, Job


def main() -> None:
    job = Job()
    highs: Any = highspy.Highs()
    options = {"time_limit": job.seconds, "threads": job.threads, "mip_rel_gap": RELATIVE_GAP}
    for name, value in {**options, "parallel": "on" if job.threads > 1 else "off"}.items():
        highs.setOptionValue(name, value)
    if highs.readModel(job.model) == highspy.HighsStatus.kError:
        sys.exit(f"HiGHS cannot read {job.model}")
    names = highs.getLp().col_names_

    def on_plan(event: Any) -> None:
        job.plan(event.data_out.objective_function_value, zip(names, event.data_out.mip_solution, strict=True))

    highs.cbMipImprovingSolution.subscribe(on_plan)
    highs.cbMipLogging.subscribe(lambda event: job.bound(event.data_out.mip_dual_bound))
    highs.setOptionValue("mip_min_logging_interval", 0.5)
    job.start_clock()
    highs.run()

    info = highs.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        job.plan(info.objective_function_value, zip(names, highs.getSolution().col_value, strict=True))
    job.bound(info.mip_dual_bound)
    job.finish(optimal=highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


if __name__ == "__main__":
    main()
