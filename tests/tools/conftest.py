"""Fixtures for the tests that run the seedplan command."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


class Command:
    """Runs seedplan in the test's own folder."""

    def __init__(self, folder):
        self.path = Path(os.environ.get("SEEDPLAN", ROOT / "build" / "seedplan")).resolve()
        self.folder = folder

    def line(self, *arguments):
        return [str(self.path), *map(str, arguments)]

    def __call__(self, *arguments, status=0, **options):
        """Returns the finished process, having checked its exit status."""
        done = subprocess.run(
            self.line(*arguments), cwd=self.folder, capture_output=True, text=True, timeout=300, check=False, **options
        )
        assert done.returncode == status, done.stderr
        return done

    def json(self, *arguments):
        """Returns what it prints on standard output, parsed."""
        return json.loads(self(*arguments).stdout)

    def refuses(self, *arguments, status=2, **options):
        """Returns the error, having checked that it is one line and that nothing but warnings came before it."""
        done = self(*arguments, status=status, **options)
        lines = [line for line in done.stderr.splitlines() if not line.startswith("seedplan: warning: ")]
        assert len(lines) == 1, done.stderr
        assert not done.stdout
        return lines[0]

    def solve(self, case, *arguments, output="plan.json"):
        """Returns the plan file, parsed."""
        self("solve", case, "-o", output, *arguments)
        return json.loads((self.folder / output).read_text())


@pytest.fixture
def seedplan(tmp_path):
    return Command(tmp_path)


@pytest.fixture(scope="session")
def cases():
    """The folder of the synthetic benchmark cases."""
    return ROOT / "bench" / "cases"


@pytest.fixture(scope="session")
def reference_data():
    """The folder with the optional dicom/ and tg43/ data. Tests that ask for it are skipped without it."""
    folder = os.environ.get("SEEDPLAN_REFERENCE_DATA", "")
    if not folder or not Path(folder).is_dir():
        pytest.skip("SEEDPLAN_REFERENCE_DATA does not name a folder")
    return Path(folder).resolve()
