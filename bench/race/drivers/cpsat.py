"""Runs CP-SAT, which takes only integers.

Each row is multiplied by SCALE and rounded, so a dose is a whole number of 0.1 mGy, and a continuous variable counts
in the same unit. The objective keeps its real weights. The bound therefore holds for the rounded model only.
"""

import math
import sys
from typing import Any

from ortools.linear_solver.python import model_builder
from ortools.sat.python import cp_model

from race.drivers.protocol import RELATIVE_GAP, Job

SCALE = 10_000


def largest_values(source: Any) -> list[float]:
    """CP-SAT needs finite domains. No deviation has to exceed what the rest of one of its rows can reach."""
    limits = [variable.upper_bound for variable in source.variable]
    needed = [0.0] * len(limits)
    for row in source.constraint:
        terms = list(zip(row.var_index, row.coefficient, strict=True))
        side = row.lower_bound if math.isfinite(row.lower_bound) else row.upper_bound
        reach = abs(side) + sum(abs(a) * limits[j] for j, a in terms if math.isfinite(limits[j]))
        for j, a in terms:
            if a and not math.isfinite(limits[j]):
                needed[j] = max(needed[j], reach / abs(a) + 1)
    return [limit if math.isfinite(limit) else need for limit, need in zip(limits, needed, strict=True)]


def integer_model(source: Any) -> tuple[Any, list[Any]]:
    model: Any = cp_model.CpModel()
    units = [1 if variable.is_integer else SCALE for variable in source.variable]
    variables = [
        model.new_int_var(0, math.ceil(largest * unit), variable.name)
        for variable, largest, unit in zip(source.variable, largest_values(source), units, strict=True)
    ]
    for row in source.constraint:
        terms = list(zip(row.var_index, row.coefficient, strict=True))
        # A continuous variable gains nothing from SCALE, so a fractional coefficient on one needs more digits.
        scale = SCALE * (1000 if any(units[j] > 1 and a != round(a) for j, a in terms) else 1)
        linear = model.proto.constraints.add().linear
        linear.vars.extend(row.var_index)
        linear.coeffs.extend([round(a * scale / units[j]) for j, a in terms])
        low = round(row.lower_bound * scale) if math.isfinite(row.lower_bound) else cp_model.INT_MIN
        high = round(row.upper_bound * scale) if math.isfinite(row.upper_bound) else cp_model.INT_MAX
        linear.domain.extend([low, high])
    costs = [variable.objective_coefficient / unit for variable, unit in zip(source.variable, units, strict=True)]
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, costs))
    return model, variables


def main() -> None:
    job = Job()
    reader: Any = model_builder.Model()
    if not reader.import_from_mps_file(job.model):
        sys.exit(f"OR-Tools cannot read {job.model}")
    model, variables = integer_model(reader.export_to_proto())

    class PlanSaver(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, unused-ignore]
        def on_solution_callback(self) -> None:
            job.plan(self.objective_value, ((variable.name, self.value(variable)) for variable in variables))

    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = job.seconds
    solver.parameters.num_workers = job.threads
    solver.parameters.relative_gap_limit = RELATIVE_GAP
    solver.parameters.log_search_progress = True
    solver.best_bound_callback = job.bound
    job.start_clock()
    status = solver.solve(model, PlanSaver())
    if status == cp_model.MODEL_INVALID:
        sys.exit(model.validate())
    job.bound(solver.best_objective_bound)
    job.finish(optimal=status == cp_model.OPTIMAL)


if __name__ == "__main__":
    main()
