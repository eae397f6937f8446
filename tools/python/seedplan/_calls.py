"""What every call into the library needs: checked arrays, and its warnings as Python's."""

import os
import sys
import warnings
from collections.abc import Callable
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import InputError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
FilePath: TypeAlias = str | os.PathLike[str]
Result = TypeVar("Result")


class InputWarning(UserWarning):
    """A doubt about an input that does not stop the work."""


def pass_on_warnings(channel: _core.Channel) -> None:
    """Each is laid at the user's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for doubt in channel.take_warnings():
        warnings.warn(doubt, InputWarning, stacklevel=level)


def call(work: Callable[[_core.Channel], Result]) -> Result:
    channel = _core.Channel()
    try:
        return work(channel)
    finally:
        pass_on_warnings(channel)


def path_of(path: FilePath | None) -> bytes:
    encoded = b"" if path is None else os.fsencode(path)
    if b"\0" in encoded:
        raise InputError("a path has a null character")
    return encoded


def floats(values: ArrayLike, what: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be an array of numbers") from error


def points(values: ArrayLike, what: str) -> Floats:
    array = floats(values, what)
    if array.size == 0:
        return array.reshape(0, 3)
    if array.ndim != 2 or array.shape[1] != 3:
        raise InputError(f"{what} must have the shape (n, 3), not {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{what} has a coordinate that is not a finite number")
    return array


def whole_numbers(values: ArrayLike, what: str) -> list[int]:
    array = floats(values, what)
    if array.ndim != 1 or not ((array == np.round(array)) & (np.abs(array) < 2**31)).all():
        raise InputError(f"{what} must be a list of whole numbers")
    return [int(value) for value in array]
