"""Many cases and settings into one table, through the command."""

import csv
import json
import os
import subprocess
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from _seedplan_command import PROGRAM

from ._calls import FilePath
from ._core import InputError
from ._settings import as_pairs

_TEXT_COLUMNS = {"case", "status", "plan", "message", "surrogates", "report"}


def sweep(
    cases: FilePath | Iterable[FilePath],
    folder: FilePath,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    jobs: int | None = None,
    quiet: bool = False,
    **settings: Any,
) -> list[dict[str, Any]]:
    """Runs `seedplan sweep`: every case with every combination in `vary`, on all cores. A repeated call resumes.

    Args:
        cases: Files, folders or wildcards.
        folder: Gets results.csv, the cohort's page index.html, and each plan with its report.
        vary: The values to try for each setting, as in {"strength": [0.4, 0.5]}.
        jobs: The runs at once.
        quiet: Shows no progress.
        settings: Those of solve(), and metrics=["target V90"] for further columns.

    Returns:
        The table's rows, with numbers as floats and None for an empty cell. pandas.DataFrame takes them as they are.
    """
    paths = [cases] if isinstance(cases, str | os.PathLike) else cases
    axes = {name: [_variant(name, value) for value in values] for name, values in (vary or {}).items()}
    study = {"options": _options(settings), "vary": axes}
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "study.json")
        file.write_text(json.dumps(study), encoding="utf-8")
        flags = [f"--output={os.fsdecode(folder)}", *([f"--jobs={jobs}"] if jobs is not None else [])]
        _run([PROGRAM, "sweep", *flags, "--", str(file), *map(os.fsdecode, paths)], quiet, f"{file}: ")
    with Path(folder, "results.csv").open(newline="", encoding="utf-8") as table:
        return [{name: _cell(name, text) for name, text in row.items()} for row in csv.DictReader(table)]


def _options(settings: Mapping[str, Any]) -> dict[str, list[str]]:
    options: dict[str, list[str]] = {}
    for name, text in as_pairs(settings):
        options.setdefault(name, []).append(text)
    return options


def _variant(name: str, value: Any) -> dict[str, Any]:
    options = _options({name: value})
    return {"name": " ".join(text for texts in options.values() for text in texts), **options}


def _run(command: list[str], quiet: bool, own_file: str) -> None:
    last = ""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            for last in process.stderr or ():
                if not quiet and last.startswith("["):
                    print(last, end="", flush=True)
        except BaseException:
            process.terminate()  # It saves its table first.
            process.communicate()
            raise
    if process.returncode != 0:
        cause = last.strip().removeprefix("seedplan: ").removeprefix(own_file)
        raise InputError(cause) if process.returncode == 2 else RuntimeError(f"the sweep failed: {cause}")


def _cell(name: str, text: str) -> str | float | None:
    try:
        return (text or None) if name in _TEXT_COLUMNS else float(text)
    except ValueError:
        return text or None
