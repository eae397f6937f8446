"""Reads what a solver says of its own run, from a trace or from its log."""

import json
import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from race.records import Curve

NUMBER = r"(-?\d[\d.]*(?:[eE][+-]?\d+)?)"


@dataclass
class Claims:
    penalties: Curve = field(default_factory=list)
    bounds: Curve = field(default_factory=list)
    optimal: bool = False
    seconds: float | None = None  # When it ended, by its own clock.


def improvements(points: Curve, sign: int) -> Curve:
    """Those that are lower (sign 1) or higher (sign -1) than all before them. Huge numbers stand for none."""
    curve: Curve = []
    for seconds, value in sorted(points):
        if abs(value) < 1e19 and (not curve or sign * value < sign * curve[-1][1]):
            curve.append((seconds, value))
    return curve


def read_trace(path: Path) -> Claims:
    """JSON Lines with "seconds" and any of "penalty", "bound" and, at the end, "status"."""
    claims = Claims()
    for line in path.read_text(errors="replace").splitlines():
        try:
            event = json.loads(line)
            seconds = float(event["seconds"])
            for key, curve in (("penalty", claims.penalties), ("bound", claims.bounds)):
                if event.get(key) is not None:
                    curve.append((seconds, float(event[key])))
        except (ValueError, KeyError, TypeError):
            continue  # A killed solver may leave half a line.
        if "status" in event:
            claims.optimal, claims.seconds = event["status"] == "optimal", seconds
    return claims


def read_cbc_log(log: str) -> Claims:
    def timed(pattern: str) -> Curve:
        return [(float(seconds), float(value)) for value, seconds in re.findall(pattern, log)]

    claims = Claims(
        penalties=timed(rf"Integer solution of {NUMBER} found .*\({NUMBER} seconds\)"),
        bounds=timed(rf"Continuous objective value is {NUMBER} - {NUMBER} seconds")
        + timed(rf"best possible {NUMBER}\)?.* \({NUMBER} seconds\)"),
        optimal="Result - Optimal solution found" in log,
    )
    if end := re.search(rf"Time \(Wallclock seconds\): +{NUMBER}", log):
        claims.seconds = float(end[1])
        if bound := re.search(rf"{'Objective value' if claims.optimal else 'Lower bound'}: +{NUMBER}", log):
            claims.bounds.append((claims.seconds, float(bound[1])))
    return claims


def read_other_log(log: str, seconds: float) -> Claims:
    """The last bound and the verdict, in the words that Gurobi, CPLEX and GLPK use."""
    bounds = re.findall(rf"best bound\W+?{NUMBER}", log, re.IGNORECASE)
    verdict = re.search(r"^(Optimal solution found|MIP - Integer optimal|INTEGER OPTIMAL SOLUTION)", log, re.MULTILINE)
    bound = float(bounds[-1]) if bounds else math.inf
    return Claims(bounds=[(seconds, bound)], optimal=verdict is not None)
