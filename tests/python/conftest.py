"""Finds the package in the build folder that holds the command."""

import os
import sys
from pathlib import Path

PROGRAM = Path(os.environ.get("SEEDPLAN", Path(__file__).resolve().parents[2] / "build" / "seedplan")).resolve()
sys.path.insert(0, str(PROGRAM.parent / "python"))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [sys.path[0], os.environ.get("PYTHONPATH")]))
