"""Plans prostate seed implants with a parallel branch-and-bound. Research software, not a medical device.

    case = seedplan.Case("RS.dcm", prescription_gy=145, source="I125-6711", strength_u=0.5)
    plan = seedplan.solve(case, time_limit=3)
    seedplan.evaluate(case, plan).measure("target V100")

Every option of the command is a keyword argument, with "_" for "-"; settings() lists them. Lengths are in mm, and
coordinates are the patient's, as in DICOM: x to the left, y posterior and z superior.
"""

import os as _os

import _seedplan_command

from . import _core
from ._calls import InputWarning
from ._case import Case, DoseTable, PointGroup, Structure, inspect, sources
from ._core import InfeasibleError, InputError
from ._evaluation import Dvh, Evaluation, compare, evaluate
from ._plan import Implant, Plan
from ._planning import Interrupted, Progress, replan, solve, tradeoff
from ._problem import Problem, export
from ._settings import Setting, settings
from ._sweep import sweep

__version__: str = _core.version
__all__ = [
    "Case",
    "DoseTable",
    "Dvh",
    "Evaluation",
    "Implant",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Plan",
    "PointGroup",
    "Problem",
    "Progress",
    "Setting",
    "Structure",
    "compare",
    "evaluate",
    "export",
    "inspect",
    "replan",
    "settings",
    "solve",
    "sources",
    "sweep",
    "tradeoff",
]

InputError.__doc__ = "The call or an input is wrong. The message is one line that names the cause."
InfeasibleError.__doc__ = "No plan meets the hard constraints. The message names those that conflict."
InputError.__module__ = InfeasibleError.__module__ = __name__

if not _os.path.exists(_core.system_dicom_dictionary):
    _seedplan_command.use_own_dicom_dictionary()
