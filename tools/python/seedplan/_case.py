"""Cases from files, arrays and masks."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._calls import FilePath, Floats, call, floats, path_of, points
from ._core import InputError
from ._settings import as_pairs


@dataclass(frozen=True, eq=False)
class PointGroup:
    """Points with bounds on their dose, as multiples of the prescription.

    `kind` is "contour", "uniformity", "urethra", "rectum", "organ" or "boost", and picks the default weights. Each
    bound and weight is one number, or one for each point. `aim` is for the norm model.
    """

    kind: str
    points_mm: ArrayLike
    lower: ArrayLike = ()
    upper: ArrayLike = ()
    aim: ArrayLike = ()
    lower_weight: ArrayLike = ()
    upper_weight: ArrayLike = ()
    name: str = ""


@dataclass(frozen=True, eq=False)
class DoseTable:
    """One seed's total dose at rising radii."""

    radius_mm: ArrayLike
    dose_gy: ArrayLike
    name: str = ""


@dataclass(frozen=True, eq=False)
class Structure:
    """An organ as a case holds it. Each outline is an n x 3 array; one inside another is a hole."""

    name: str
    volume_cc: float
    is_surrogate: bool
    outlines_mm: list[Floats] = field(repr=False)


class Case:
    """What is to be planned: the anatomy, the seed positions, the dose and the rules. It never changes."""

    def __init__(self, path: FilePath, **settings: Any) -> None:
        """Reads a case file, an RT Structure Set, a NIfTI mask or a folder, as the command does.

        The settings are those of the case, such as prescription_gy=145, source="I125-6711", strength_u=0.5,
        target="CTV", max_needles=22, surrogate_organs=True or goals=["target V100 >= 98"].
        """
        self._handle = call(lambda channel: _core.load_case(path_of(path), as_pairs(settings), channel))

    @classmethod
    def _of(cls, handle: _core.Case) -> Case:
        case = cls.__new__(cls)
        case._handle = handle
        return case

    @classmethod
    def phantom(cls, volume_cc: float = 35, rng_seed: int = 1, **settings: Any) -> Case:
        """A synthetic prostate with its urethra and rectum. `rng_seed` picks its shape."""
        if rng_seed < 0:
            raise InputError("rng_seed must be 0 or more")
        return cls._of(call(lambda channel: _core.make_phantom(volume_cc, rng_seed, as_pairs(settings), channel)))

    @classmethod
    def from_mask(cls, mask: ArrayLike | Mapping[str, ArrayLike], affine: ArrayLike, **settings: Any) -> Case:
        """From a volume of labels, or from a volume for each organ, as in {"prostate": a, "urethra": b}.

        `affine` is the 4 x 4 matrix from voxel indices to mm right, anterior and superior, as nibabel gives it. Of
        several labels, choose with target=1 or target="1+2", urethra=3 and rectum=4.
        """
        matrix = floats(affine, "the affine")
        if matrix.shape != (4, 4) or not np.allclose(matrix[3], [0, 0, 0, 1]):
            raise InputError("the affine must be a 4 x 4 matrix whose last row is 0, 0, 0, 1")
        named = mask if isinstance(mask, Mapping) else {"": mask}
        volumes = [(name, _voxels(values)) for name, values in named.items()]
        if len({voxels.shape for _, voxels in volumes}) > 1:
            raise InputError("the masks share one affine, so they must have one shape")
        rows = matrix[:3].tolist()
        return cls._of(call(lambda channel: _core.make_mask_case(volumes, rows, as_pairs(settings), channel)))

    @classmethod
    def from_contours(cls, contours: Mapping[str, Iterable[ArrayLike]], name: str = "", **settings: Any) -> Case:
        """From outlines by structure: "target", and perhaps "urethra", "rectum" and others.

        Each outline is an n x 3 array in a plane of constant z. Positions and points are laid out as for DICOM.
        """
        return cls.from_points((), (), contours=contours, name=name, **settings)

    @classmethod
    def from_points(
        cls,
        positions_mm: ArrayLike,
        point_groups: Sequence[PointGroup],
        *,
        dose_tables: Sequence[DoseTable] = (),
        contours: Mapping[str, Iterable[ArrayLike]] | None = None,
        name: str = "",
        **settings: Any,
    ) -> Case:
        """From the positions that seeds may take, and the points at which dose is asked for. Needles run along z.

        It needs prescription_gy, and either dose tables or source and strength_u. Contours serve only evaluation.
        """
        positions = points(positions_mm, "positions_mm")
        groups = [_group_fields(group) for group in point_groups]
        tables = [(one.name, floats(one.radius_mm, "radius_mm"), floats(one.dose_gy, "dose_gy")) for one in dose_tables]
        structures = [(title, [_outline(one, title) for one in drawn]) for title, drawn in (contours or {}).items()]
        pairs = as_pairs(settings)
        return cls._of(
            call(lambda channel: _core.make_case(name, positions, groups, tables, structures, pairs, channel))
        )

    def with_settings(self, **settings: Any) -> Case:
        """The same input with further settings, without reading it again. Goals add up; other values are replaced."""
        return self._of(call(lambda channel: self._handle.changed(as_pairs(settings), channel))) if settings else self

    @property
    def name(self) -> str:
        """From its file."""
        return self._handle.name()

    @property
    def prescription_gy(self) -> float:
        """As given or assumed."""
        return self._handle.prescription_gy()

    @property
    def positions_mm(self) -> Floats:
        """Where seeds may go, as an n x 3 array."""
        return self._handle.positions()

    @property
    def seed_types(self) -> list[str]:
        """The names of the kinds of seed, which a plan's types index."""
        return self._handle.seed_types()

    @property
    def structures(self) -> dict[str, Structure]:
        """The "target", "urethra" and "rectum" that it has, and any other ROI that a setting names."""
        return {row[0]: Structure(*row[1:]) for row in self._handle.contours()}

    @property
    def notes(self) -> list[str]:
        """Which ROIs were taken, and what was assumed."""
        return self._handle.notes()

    def save(self, path: FilePath) -> None:
        """Writes a case file."""
        self._handle.save(path_of(path))

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {self.prescription_gy:g} Gy, {len(self.positions_mm)} positions>"


def inspect(path: FilePath) -> dict[str, Any]:
    """What a file holds, as from `seedplan inspect --json`."""
    listing: dict[str, Any] = json.loads(call(lambda channel: _core.inspect(path_of(path), channel)))
    return listing


def sources() -> list[str]:
    """The names of the built-in sources."""
    return _core.source_names()


def _voxels(values: ArrayLike) -> NDArray[Any]:
    array = np.asarray(values)
    if array.ndim != 3 or array.dtype.kind not in "biuf":
        raise InputError(f"a mask must be numbers along three axes, not {array.dtype} of the shape {array.shape}")
    return array


def _outline(vertices: ArrayLike, structure: str) -> Floats:
    outline = points(vertices, f"an outline of {structure}")
    if len(outline) > 0 and np.ptp(outline[:, 2]) > 0.01:
        raise InputError(f"an outline of {structure} does not lie in a plane of constant z")
    return outline


def _group_fields(group: PointGroup) -> dict[str, Any]:
    numbers = {
        key: floats(getattr(group, key), key) for key in ("lower", "upper", "aim", "lower_weight", "upper_weight")
    }
    return {"kind": group.kind, "name": group.name, "points": points(group.points_mm, "points_mm"), **numbers}
