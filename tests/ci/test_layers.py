import subprocess
import sys
from pathlib import Path

import pytest

CHECK = Path(__file__).resolve().parents[2] / ".ci" / "layers.py"


@pytest.mark.parametrize(
    ("file", "included", "allowed"),
    [
        ("solver/a.cpp", '"lp/b.hpp"', True),
        ("lp/io/a.cpp", "<coin/ClpSimplex.hpp>", True),
        ("brachy/io/a.hpp", '"solver/b.hpp"', False),
        ("lp/a.cpp", '"heuristics/b.hpp"', False),
        ("brachy/a.cpp", '"../tools/b.hpp"', False),
        ("solver/a.cpp", "<ClpSimplex.hpp>", False),
        ("brachy/case/a.cpp", '"brachy/base/b.hpp"', True),
        ("brachy/base/a.cpp", '"brachy/case/b.hpp"', False),
        ("brachy/physics/a.cpp", '"brachy/anatomy/b.hpp"', False),
        ("tools/a.cpp", '"tests/support/b.hpp"', False),
    ],
)
def test_includes_may_only_point_down(tmp_path, file, included, allowed):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(f"#include <vector>\n#include {included}\n")
    done = subprocess.run([sys.executable, CHECK, tmp_path], capture_output=True, text=True, check=False)
    assert (done.returncode == 0) == allowed
    assert allowed or done.stderr.startswith(f"{file}:2: ")


@pytest.mark.parametrize(("folder", "files", "fault"), [("lp/unknown", 1, "its place"), ("lp/io", 30, "30 source")])
def test_a_folder_has_a_place_and_is_no_heap(tmp_path, folder, files, fault):
    (tmp_path / folder).mkdir(parents=True)
    for number in range(files):
        (tmp_path / folder / f"{number}.cpp").touch()
    done = subprocess.run([sys.executable, CHECK, tmp_path], capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert fault in done.stderr
