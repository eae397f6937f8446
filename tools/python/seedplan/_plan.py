"""Plans that were solved here, and seeds from anywhere."""

from __future__ import annotations

import json
import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._calls import FilePath, Floats, Ints, call, path_of, points, whole_numbers
from ._case import Case
from ._core import InputError
from ._outputs import Outputs


class Plan(Outputs):
    """The result of solve() or replan(). Printing it gives the command's summary, and a notebook shows its report."""

    _handle: _core.Plan

    def __init__(self, handle: _core.Plan, case: Case) -> None:
        self._handle = handle
        self._case = case
        self._file: dict[str, Any] = json.loads(handle.json())

    @property
    def case(self) -> Case:
        """What it was made for, with any case settings that solve() was given."""
        return self._case

    @property
    def model(self) -> str:
        """One of "1", "2", "norm" and "clinical"."""
        return str(self._file["model"])

    @property
    def status(self) -> str:
        """Why the solve ended: "optimal", "time_limit", "work_limit", "gap_limit", "memory_limit" or "interrupted"."""
        return str(self._file["status"])

    @property
    def penalty(self) -> float:
        """What the model minimises."""
        return float(self._file["penalty"])

    @property
    def bound(self) -> float:
        """Proven: no plan has a lower penalty in the same model."""
        return float(self._file["bound"])

    @property
    def gap(self) -> float:
        """The share of the penalty, from 0 to 1, that a better plan could still remove."""
        return 1 - self.bound / self.penalty if self.penalty > self.bound else 0.0

    @property
    def xyz_mm(self) -> Floats:
        """The seeds, as an n x 3 array. After replan() they are those still to come."""
        return self._handle.placed_seeds()[0]

    @property
    def positions(self) -> Ints:
        """Each seed's index in the case's positions."""
        return self._handle.seeds()[:, 0]

    @property
    def types(self) -> Ints:
        """Each seed's index in the case's seed types."""
        return self._handle.seeds()[:, 1]

    @property
    def stats(self) -> dict[str, Any]:
        """Such as "seconds" and "nodes"."""
        return dict(self._file["stats"])

    def to_dict(self) -> dict[str, Any]:
        """The content of its plan file."""
        content: dict[str, Any] = json.loads(self._handle.json())
        return content

    def save(self, path: FilePath) -> None:
        """Writes a plan file."""
        self._handle.save(path_of(path))

    def save_solved_case(self, path: FilePath) -> None:
        """Writes the case that the penalty and bound are about: in the clinical model, its last sample of points."""
        self._handle.save_solved_case(path_of(path))

    def __str__(self) -> str:
        return self._handle.summary().rstrip()

    def __repr__(self) -> str:
        return f"<Plan of {len(self.positions)} seeds: {self.status}, penalty {self.penalty:g}, bound {self.bound:g}>"


class Implant:
    """Seeds from anywhere: to evaluate, to start from, or already in the patient."""

    _handle: _core.Implant

    def __init__(self, seeds: Seeds, types: ArrayLike | None = None) -> None:
        """From a Plan; a plan file, CSV, RT Plan or general solver's solution; or an n x 3 array of coordinates.

        With coordinates, `types` gives each seed's index in the seed types; by default all are 0.
        """
        if not isinstance(seeds, Implant | Plan | str | os.PathLike):
            xyz = points(seeds, "the seeds")
            kinds = whole_numbers(np.zeros(len(xyz)) if types is None else types, "types")
            if len(kinds) != len(xyz):
                raise InputError(f"there are {len(xyz)} seeds, but {len(kinds)} types")
            self._handle = _core.make_implant(xyz, kinds)
        elif types is not None:
            raise InputError("types go with an array of coordinates")
        elif isinstance(seeds, Implant):
            self._handle = seeds._handle
        elif isinstance(seeds, Plan):
            self._handle = _core.implant_of(seeds._handle)
        else:
            path = path_of(seeds)
            self._handle = call(lambda channel: _core.read_implant(path, channel))

    def seeds_in(self, case: Case) -> tuple[Floats, Ints]:
        """The coordinates and types of all its seeds. Some files give only indices, which need the case."""
        return self._handle.placed_seeds(case._handle)


Seeds: TypeAlias = Plan | Implant | FilePath | ArrayLike
