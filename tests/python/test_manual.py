"""Runs the examples of docs/python.md, one after another as a reader would."""

import re
from pathlib import Path

import matplotlib
import nibabel
import numpy as np

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "python.md"


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    Path("masks").mkdir()
    for number, radius in enumerate([14, 16]):
        gland = ((np.indices((41, 41, 41)) - 20) ** 2).sum(axis=0) <= radius**2
        nibabel.Nifti1Image(gland.astype(np.uint8), np.eye(4)).to_filename(f"masks/{number + 1}.nii.gz")

    names = {}
    for example in re.findall(r"^```python\n(.*?)^```", MANUAL.read_text(), re.DOTALL | re.MULTILINE):
        exec(re.sub(r"time_limit=\d+", "deterministic=True, work_limit=40", example), names)
    assert [round(row["target_volume_cc"]) for row in names["rows"]] == [12, 17]
    assert Path("cohort.png").stat().st_size > 0
    assert names["problem"].penalty(names["x"]) >= names["better"].penalty > 0
