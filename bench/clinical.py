#!/usr/bin/env python3
"""Measure Model 1 and the clinical model on structure sets, also against a clinic's plans, and print Markdown tables.

Without inputs it uses five phantoms.
"""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

PROGRAM = Path(os.environ.get("SEEDPLAN", Path(__file__).resolve().parents[1] / "build" / "seedplan"))
DOSE = ["--prescription", "145", "--source", "I125-6711", "--strength", "0.5"]
PHANTOM_VOLUMES_CC = [25, 32, 40, 55, 70]
MEASURES = ["target V100", "target V150", "urethra D10", "rectum D2cc"]
# The holes of the clinic's template, its prescription, and the strength that is assumed for its seeds.
CLINIC_SETTINGS = [
    "--target",
    "PTV",
    "--template-origin=-30,45,0",
    "--prescription",
    "144",
    "--source",
    "I125-6711",
    "--strength",
    "0.424",
]
CLINIC_TRIALS = 100

Document = dict[str, Any]


def seedplan(*arguments: object) -> str:
    done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr.strip())
    return done.stdout


def evaluate(contours: Path, plan: Path, *flags: str) -> Document:
    figures: Document = json.loads(seedplan("evaluate", contours, plan, "--json", *flags))
    return figures


def print_row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def print_header(*names: str) -> None:
    print_row(*names)
    print("|" + "---|" * len(names))


def plan_and_evaluate(contours: Path, flags: list[str], judged: list[str], folder: Path) -> Document:
    plan = folder / "plan.json"
    seedplan("solve", contours, *flags, "-o", plan)
    stats = json.loads(plan.read_text())["stats"]
    return {
        **evaluate(contours, plan, *judged),
        "plan": "seedplan",
        "seconds": stats["seconds"],
        "work_units": stats["work_units"],
    }


def model_1(inputs: list[Path], flags: list[str], folder: Path) -> Iterator[Document]:
    print_header("Gland", "cc", "Seeds", "Needles", "L", "U")
    for contours in inputs:
        figures = plan_and_evaluate(contours, ["--model", "1", *DOSE, *flags], [], folder)
        grid = figures["interest_points"]
        print_row(
            contours.stem, figures["target"]["volume_cc"], figures["seeds"], figures["needles"], grid["L"], grid["U"]
        )
        yield {"case": contours.stem, **figures}


def clinical(inputs: list[Path], flags: list[str], folder: Path) -> Iterator[Document]:
    print_header("Gland", "Seeds", "Needles", *MEASURES, "V100 displaced", "Goals missed")
    for contours in inputs:
        figures = plan_and_evaluate(contours, [*DOSE, *flags], [], folder)
        doses = [*(planned(figures, measure) for measure in MEASURES), float(figures["displaced"]["V100"])]
        missed = sum(not goal["met"] for goal in figures["goals"])
        print_row(contours.stem, figures["seeds"], figures["needles"], *doses, missed)
        yield {"case": contours.stem, **figures}


def planned(figures: Document, measure: str) -> float:
    structure, metric = measure.split()
    return float(figures[structure][metric])


def against_clinic(inputs: list[Path], flags: list[str], folder: Path) -> Iterator[Document]:
    """Each X.dcm has the clinic's seeds beside it, in X-human.csv. Both plans meet the same displacements."""
    print_header("Case", "Plan", "Needles", "Seeds", *(f"{measure}, displaced" for measure in MEASURES))
    judged = ["--robustness", str(CLINIC_TRIALS), "--goal", "target V150 <= 55"]
    for contours in inputs:
        seeds = contours.with_name(f"{contours.stem}-human.csv")
        theirs = {**evaluate(contours, seeds, *CLINIC_SETTINGS, *judged), "plan": "clinic"}
        limits = ["--max-needles", str(theirs["needles"]), "--max-seeds", str(theirs["seeds"])]
        ours = plan_and_evaluate(contours, [*CLINIC_SETTINGS, "--preset", "stranded", *limits, *flags], judged, folder)
        for figures in (theirs, ours):
            spread = figures["robustness"]["spread"]
            doses = [f"{planned(figures, measure):.1f}, {spread[measure]['mean']:.1f}" for measure in MEASURES]
            print_row(contours.stem, figures["plan"], figures["needles"], figures["seeds"], *doses)
            yield {"case": contours.stem, **figures}


STUDIES = {"model-1": model_1, "clinical": clinical, "clinic": against_clinic}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Any other flags go to seedplan solve.", allow_abbrev=False
    )
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("inputs", nargs="*", type=Path, help="structure sets, or folders that hold one")
    parser.add_argument("--time-limit", default="10", help="seconds for each plan (default: 10)")
    parser.add_argument("--work-limit", help="in place of the time limit")
    parser.add_argument("--raw", type=Path, help="add each plan's figures to this file, as JSON Lines")
    arguments, other_flags = parser.parse_known_args()
    if arguments.study == "clinic" and not arguments.inputs:
        parser.error("the clinic study needs structure sets with a clinic's plans")
    flags = ["--threads", "2", "--time-limit", arguments.time_limit, *other_flags]
    if arguments.work_limit:
        flags = ["--deterministic", "--work-limit", arguments.work_limit, *other_flags]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        inputs = list(arguments.inputs)
        for seed, volume in enumerate([] if inputs else PHANTOM_VOLUMES_CC, start=1):
            inputs.append(folder / f"phantom-{volume}cc.dcm")
            seedplan("phantom", "--volume", volume, "--rng-seed", seed, "-o", inputs[-1])
        results = list(STUDIES[arguments.study](inputs, flags, folder))
    if arguments.raw:
        with arguments.raw.open("a") as raw:
            raw.writelines(json.dumps({"study": arguments.study, "flags": flags, **one}) + "\n" for one in results)


if __name__ == "__main__":
    main()
