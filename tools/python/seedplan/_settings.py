"""Keyword arguments as the command's options. The library knows the names, so none is listed here."""

import functools
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _core

Pairs = list[tuple[str, str]]

_OTHER_NAMES = {"prescription_gy": "prescription", "strength_u": "strength", "goals": "goal", "metrics": "metric"}


class Setting(NamedTuple):
    """One keyword argument. `value_name` is empty where it is True or False."""

    name: str
    value_name: str
    help: str
    group: str
    is_repeatable: bool
    is_of_the_case: bool


@functools.cache
def _known() -> dict[str, Setting]:
    listed = (Setting(row[0].replace("-", "_"), *row[1:]) for row in _core.list_settings())
    return {setting.name: setting for setting in listed}


def settings() -> dict[str, Setting]:
    """Every setting by its name, with its help."""
    return dict(_known())


def _find(name: str) -> Setting | None:
    return _known().get(_OTHER_NAMES.get(name, name).replace("-", "_"))


def _text(value: Any, is_switch: bool = False) -> str:
    if isinstance(value, bool | np.bool_):
        return ("off", "on")[bool(value)] if is_switch else ("false", "true")[bool(value)]
    if isinstance(value, float | np.floating):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, np.ndarray):
        return _text(value.tolist())
    if isinstance(value, Iterable):
        return ",".join(map(_text, value))
    return str(value)


def _texts(value: Any, setting: Setting | None) -> Iterator[str]:
    if isinstance(value, Mapping):
        yield from (f"{key}={_text(item)}" for key, item in value.items())
    elif setting and setting.is_repeatable and isinstance(value, list | tuple | range | np.ndarray):
        yield from map(_text, value)
    else:
        yield _text(value, setting is not None and "on|off" in setting.value_name)


def as_pairs(keywords: Mapping[str, Any]) -> Pairs:
    """As they would be typed. None leaves a setting out."""
    return [
        (_OTHER_NAMES.get(name, name), text)
        for name, value in keywords.items()
        if value is not None
        for text in _texts(value, _find(name))
    ]


def split(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], Pairs]:
    """Those that change the case, and the rest."""
    of_the_case = {name: value for name, value in keywords.items() if (known := _find(name)) and known.is_of_the_case}
    return of_the_case, as_pairs({name: value for name, value in keywords.items() if name not in of_the_case})
