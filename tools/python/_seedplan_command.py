"""Starts the seedplan command. It stands outside the package, so that the command does not wait for NumPy to load."""

import os
import signal
import sys

_PACKAGE = os.path.join(os.path.dirname(os.path.abspath(__file__)), "seedplan")
PROGRAM = os.path.join(_PACKAGE, "seedplan")


def use_own_dicom_dictionary() -> None:
    """Points DCMTK to the dictionary that came with the package, unless the user has chosen one."""
    dictionary = os.path.join(_PACKAGE, "dicom.dic")
    if os.path.exists(dictionary):
        os.environ.setdefault("DCMDICTPATH", dictionary)


def main() -> None:
    use_own_dicom_dictionary()
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    os.execv(PROGRAM, ["seedplan", *sys.argv[1:]])
