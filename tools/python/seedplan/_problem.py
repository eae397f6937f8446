"""The optimisation problem itself, for other solvers."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._calls import FilePath, Floats, Ints, floats, path_of, whole_numbers
from ._case import Case
from ._core import InputError
from ._plan import Implant, Plan
from ._settings import split


class Problem:
    """A case in one model, as read-only arrays that share the library's memory.

    A plan is a vector x with a 0 or 1 for each column, and its dose at the points is `dose_gy @ x`.

    Attributes:
        dose_gy: Points x columns, in Fortran order.
        lower_gy, upper_gy, lower_weight, upper_weight: For each point. A side without a bound has the weight 0.
        points_mm: The points, n x 3.
        point_groups: Each point's index in `group_names`.
        xyz_mm, positions, types, needles: For each column: where it is, its indices in the case, and its needle.
        conflicts: The pairs of columns that cannot both be used, n x 2.
        max_needles, min_seeds, max_seeds, needle_cost, seed_cost: The rules. broken_rule() checks these and all others.
    """

    def __init__(self, case: Case, model: int | str | None = None, **settings: Any) -> None:
        """Computes the dose matrix. Of the clinical model, which solve() refines in rounds, this is the first round."""
        of_the_case, pairs = split({"model": model, **settings})
        self.case = case.with_settings(**of_the_case)
        self._handle = _core.open_model(self.case._handle, pairs)
        arrays = self._handle.arrays()
        self.points_mm: Floats = arrays["points_mm"]
        self.dose_gy: Floats = arrays["dose_gy"].reshape(-1, len(self.points_mm)).T
        self.lower_gy: Floats = arrays["lower_gy"]
        self.upper_gy: Floats = arrays["upper_gy"]
        self.lower_weight: Floats = arrays["lower_weight"]
        self.upper_weight: Floats = arrays["upper_weight"]
        self.group_names: list[str] = arrays["group_names"]
        self.point_groups: Ints = arrays["point_groups"]
        self.xyz_mm: Floats = arrays["xyz_mm"]
        self.positions: Ints = arrays["columns"][:, 0]
        self.types: Ints = arrays["columns"][:, 1]
        self.needles: Ints = arrays["needles"]
        self.conflicts: Ints = arrays["conflicts"]
        self.max_needles: int = arrays["max_needles"]
        self.min_seeds: int = arrays["min_seeds"]
        self.max_seeds: int = arrays["max_seeds"]
        self.needle_cost: float = arrays["needle_cost"]
        self.seed_cost: float = arrays["seed_cost"]

    def penalty(self, x: ArrayLike) -> float:
        """As solve() counts it, with the needle and seed costs. It does not check the rules."""
        return self._handle.penalty(self._columns(x))

    def broken_rule(self, x: ArrayLike) -> str | None:
        """The first implant rule that x breaks, in words."""
        return self._handle.broken_rule(self._columns(x))

    def implant(self, x: ArrayLike) -> Implant:
        """The seeds of x, for evaluate() or as a start for solve()."""
        columns = self._columns(x)
        return Implant(self.xyz_mm[columns], self.types[columns])

    def vector(self, plan: Plan) -> Floats:
        """The x of a plan for the same case."""
        x = np.zeros(len(self.types))
        for xyz, kind in zip(plan.xyz_mm, plan.types, strict=True):
            is_it = (self.types == kind) & (np.abs(self.xyz_mm - xyz).max(axis=1) < 1e-3)
            if not is_it.any():
                raise InputError("the plan has a seed that is no column of this problem")
            x[is_it.argmax()] = 1
        return x

    def _columns(self, x: ArrayLike) -> list[int]:
        values = floats(x, "x")
        is_used = values > 0.5
        # A solver's integers are whole only within its tolerance.
        if values.shape != self.types.shape or not (np.abs(values - is_used) <= 1e-4).all():
            raise InputError(f"x must have a 0 or a 1 for each of the {len(self.types)} columns")
        return whole_numbers(np.flatnonzero(is_used), "x")

    def __repr__(self) -> str:
        return f"<Problem of {len(self.points_mm)} points and {len(self.types)} columns>"


def export(case: Case, path: FilePath, model: int | str | None = None, **settings: Any) -> None:
    """Writes a model for a general solver, as `seedplan export` does. It takes formulation="textbook" or "tight"."""
    of_the_case, pairs = split({"model": model, **settings})
    _core.export_model(case.with_settings(**of_the_case)._handle, path_of(path), pairs)
