"""Runs the sweeps in bench/studies on phantoms, and averages each setting over them."""

import csv
import re
import statistics
from collections import defaultdict
from pathlib import Path

from race.process import BenchError
from race.program import ROOT, Program
from race.tables import amount, markdown_table

STUDIES = {path.stem: path for path in sorted((ROOT / "bench" / "studies").glob("*.json"))}
FIGURES = ("seeds", "needles", "L", "U", "target_V100", "target_V150", "urethra_D10", "rectum_D2cc")


def mean_table(results: Path) -> str:
    with results.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    columns = list(rows[0])
    axes = columns[1 : columns.index("status")]
    groups = defaultdict(list)
    for row in rows:
        if not row["penalty"]:
            raise BenchError(f"{results}: a run of {row['case']} is {row['status']} {row['message']}")
        groups[tuple(row[axis] for axis in axes)].append(row)

    def mean(group: list[dict[str, str]], column: str) -> float:
        return statistics.fmean(float(row[column]) for row in group)

    lines = [
        [*labels, amount(mean(group, "penalty")), *(f"{mean(group, figure):.1f}" for figure in FIGURES)]
        for labels, group in groups.items()
    ]
    titles = [name.removeprefix("target_").replace("_", " ") for name in (*axes, "penalty", *FIGURES)]
    return markdown_table([title[0].upper() + title[1:] for title in titles], lines)


def run_study(program: Program, settings: Path, folder: Path, jobs: int) -> str:
    """A study names its cases phantom-VOLUMEcc.dcm. The volume is also the seed of the gland's shape."""
    folder.mkdir(parents=True, exist_ok=True)
    text = settings.read_text(encoding="utf-8")
    for name, volume in re.findall(r"(phantom-(\d+)cc\.dcm)", text):
        program.call("phantom", "--volume", volume, "--rng-seed", volume, "-o", folder / name)
    (folder / settings.name).write_text(text, encoding="utf-8")
    # A sweep resumes across builds of one version, and a study should not.
    output = folder / f"{settings.stem}-{program.build}"
    program.call("sweep", folder / settings.name, "--jobs", jobs, "-o", output)
    return f"## {settings.stem}\n\n{mean_table(output / 'results.csv')}"
