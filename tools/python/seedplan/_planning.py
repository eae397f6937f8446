"""Solving, with a callback and Ctrl-C."""

import threading
from collections.abc import Callable, Iterable
from concurrent import futures
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _core
from ._calls import Ints, Result, pass_on_warnings, whole_numbers
from ._case import Case
from ._plan import Implant, Plan, Seeds
from ._settings import as_pairs, split

_POLL_SECONDS = 0.02


@dataclass(frozen=True, eq=False)
class Progress:
    """A moment of a solve. `positions` and `types` are the best plan so far, as indices in the case's lists."""

    seconds: float
    nodes: int
    penalty: float
    bound: float
    positions: Ints = field(repr=False)
    types: Ints = field(repr=False)


Callback = Callable[[Progress], object]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `plan` is the best one by then, with a valid bound."""

    def __init__(self, plan: Plan) -> None:
        super().__init__("the best plan so far is this exception's .plan")
        self.plan = plan


def solve(
    case: Case,
    model: int | str | None = None,
    *,
    start: Seeds | list[Plan | Implant] | None = None,
    callback: Callback | None = None,
    stop: threading.Event | None = None,
    **settings: Any,
) -> Plan:
    """Finds the best plan that it can within the limits, with a proven bound, as `seedplan solve` does.

    Args:
        model: 1, 2, "norm" or "clinical". By default clinical for contours, and 1 for a case with its own points.
        start: Seeds to start from, or a list of Plans and Implants.
        callback: Gets each better plan, and about ten reports a second, on the calling thread. To stop, return True.
        stop: Setting it from another thread ends the solve with its best plan.
        settings: Such as time_limit=3, threads=1, deterministic=True, work_limit=2000, or any setting of the case.

    Raises:
        InputError, InfeasibleError, and on Ctrl-C Interrupted, a KeyboardInterrupt that holds the best plan.
    """
    of_the_case, pairs = split({"model": model, **settings})
    case = case.with_settings(**of_the_case)
    starts = [implant._handle for implant in _starts(start)]
    return _watch(lambda channel: Plan(_core.optimise(case._handle, starts, pairs, channel), case), callback, stop)


def replan(
    case: Case,
    old_plan: Seeds,
    implanted: Seeds,
    *,
    callback: Callback | None = None,
    stop: threading.Event | None = None,
    **settings: Any,
) -> Plan:
    """Plans the rest of an implant, as `seedplan replan` does. `implanted` is every seed in place so far.

    Settings that are not given carry over from the case, and else from the old plan. The rest is as in solve().
    """
    old, done, pairs = Implant(old_plan)._handle, Implant(implanted)._handle, as_pairs(settings)
    return _watch(lambda channel: Plan(_core.replan(case._handle, old, done, pairs, channel), case), callback, stop)


def tradeoff(case: Case, needles: Iterable[int], **settings: Any) -> dict[int, Plan]:
    """The best plan at each of the rising needle limits. The time limit is for each. Impossible ones are left out."""
    of_the_case, pairs = split(settings)
    case = case.with_settings(**of_the_case)
    limits = whole_numbers(list(needles), "needles")
    plans = _watch(lambda channel: _core.tradeoff(case._handle, limits, pairs, channel), None, None)
    return {limit: Plan(handle, case) for limit, handle in plans}


def _starts(start: Any) -> list[Implant]:
    if isinstance(start, list | tuple) and not any(isinstance(one, list | tuple | np.ndarray) for one in start):
        return [Implant(one) for one in start]
    return [] if start is None else [Implant(start)]


def _watch(work: Callable[[_core.Channel], Result], callback: Callback | None, stop: threading.Event | None) -> Result:
    """The work goes to another thread, so that this one is free for signals and the callback."""
    channel = _core.Channel()
    with futures.ThreadPoolExecutor(1, thread_name_prefix="seedplan") as pool:
        outcome = None
        try:
            outcome = pool.submit(work, channel)
            is_done = False
            while not is_done:
                is_done = bool(futures.wait([outcome], _POLL_SECONDS).done)
                pass_on_warnings(channel)
                if _wants_to_stop(channel, callback) or (stop and stop.is_set()):
                    channel.stop()
            return outcome.result()
        except KeyboardInterrupt:
            channel.stop()
            if outcome and not outcome.exception() and isinstance(best := outcome.result(), Plan):
                raise Interrupted(best) from None
            raise
        finally:
            channel.stop()


def _wants_to_stop(channel: _core.Channel, callback: Callback | None) -> bool:
    for seconds, nodes, penalty, bound, seeds in channel.take_progress():
        answer = callback(Progress(seconds, nodes, penalty, bound, seeds[:, 0], seeds[:, 1])) if callback else None
        if answer is True or answer is np.True_:
            return True
    return False
