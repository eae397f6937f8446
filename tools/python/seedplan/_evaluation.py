"""Dose-volume figures, histograms and dose at any points."""

import json
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._calls import Floats, call, floats
from ._case import Case
from ._core import InputError
from ._outputs import Outputs
from ._plan import Implant, Seeds
from ._settings import as_pairs


class Dvh(NamedTuple):
    """A cumulative histogram: the percentage of the volume that gets at least each dose."""

    dose_gy: Floats
    volume_percent: Floats


class Evaluation(Outputs):
    """The result of evaluate(). Printing it gives the command's tables, and a notebook shows its report."""

    _handle: _core.Evaluation

    def __init__(self, handle: _core.Evaluation) -> None:
        self._handle = handle
        figures = self.to_dict()
        self._figures: dict[str, Any] = figures["plans"][0] if "plans" in figures else figures

    @property
    def seeds(self) -> int:
        """With any that are already implanted."""
        return int(self._figures["seeds"])

    @property
    def needles(self) -> int:
        """Of the seeds that are not yet implanted."""
        return int(self._figures["needles"])

    @property
    def penalty(self) -> float | None:
        """In the plan's own model or the one asked for. None without one, or for seeds off the case's positions."""
        return self._figures.get("penalty")

    @property
    def goals(self) -> list[dict[str, Any]]:
        """For each goal, its text as "goal", its "value", and whether it is "met"."""
        return [dict(goal) for goal in self._figures.get("goals", [])]

    def measure(self, figure: str) -> float | None:
        """Such as "target V100", "urethra D10" or "Bladder D2cc Gy": in percent, unless a unit is named.

        None where the case lacks the target, urethra or rectum that is asked for.
        """
        return self._handle.measure(figure)

    def dvh(self, structure: str = "target", dose_gy: ArrayLike | None = None) -> Dvh:
        """A structure's histogram at these doses; by default at every percent of the prescription up to 300."""
        usual = np.arange(301) * self._figures["prescription_gy"] / 100
        doses = floats(usual if dose_gy is None else dose_gy, "dose_gy")
        return Dvh(doses, self._handle.dvh_percent(structure, doses.ravel()).reshape(doses.shape))

    def dose_gy(self, points_mm: ArrayLike) -> Floats:
        """The total dose at any points. The last axis holds x, y and z, and the result has the shape of the others."""
        xyz = floats(points_mm, "points_mm")
        if xyz.shape[-1:] != (3,):
            raise InputError(f"points_mm must have the shape (..., 3), not {xyz.shape}")
        return self._handle.dose_gy(xyz.reshape(-1, 3)).reshape(xyz.shape[:-1])

    def to_dict(self) -> dict[str, Any]:
        """All figures, as from `seedplan evaluate --json`."""
        figures: dict[str, Any] = json.loads(self._handle.json())
        return figures

    def __str__(self) -> str:
        return self._handle.text().rstrip()

    def __repr__(self) -> str:
        return f"<Evaluation of {self.seeds} seeds in {self.needles} needles>"


def evaluate(case: Case, plan: Seeds, **settings: Any) -> Evaluation:
    """Judges a Plan, an Implant, a file of seeds or an n x 3 array, as `seedplan evaluate` does.

    The settings are such as model=2, goals=["target D90 >= 100"], metrics=["target V90"] or robustness=200.
    """
    seeds = Implant(plan)._handle
    return Evaluation(call(lambda channel: _core.evaluate(case._handle, seeds, as_pairs(settings), channel)))


def compare(case: Case, first: Seeds, second: Seeds, **settings: Any) -> Evaluation:
    """Two plans side by side in the tables, the report and to_dict(). Single figures are those of the first."""
    one, other = Implant(first)._handle, Implant(second)._handle
    return Evaluation(call(lambda channel: _core.compare(case._handle, one, other, as_pairs(settings), channel)))
