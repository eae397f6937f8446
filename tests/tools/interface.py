"""What scripts can rely on in a seedplan program. Run as a script, it records that of a release:

python3 tests/tools/interface.py PROGRAM > tests/fixtures/release-X/interface.json
"""

import csv
import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

SMALL_CASE = Path(__file__).resolve().parents[2] / "bench" / "cases" / "small-a.json"
VERBS = ["evaluate", "export", "inspect", "phantom", "replan", "solve", "sources", "sweep", "tradeoff"]
BRIEFLY = "--threads 1 --deterministic --work-limit 30"
INPUTS = {
    "done.csv": "x,y,z\n0,-7.38,0\n",
    "study.json": '{"cases": "case.json", "options": {"work-limit": 5}, "vary": {"model": [1, 2]}}',
}
# Each call, in order, with the files whose form counts. "-" is standard output.
CALLS = {
    "--version": [],
    "phantom -o RS.dcm --volume 8": [],
    "phantom -o phantom.json --positions 20 --mirrored": ["phantom.json"],
    "sources --json": ["-"],
    "sources I125-6711 --json": ["-"],
    "inspect RS.dcm --json": ["-"],
    "inspect case.json --json": ["-"],
    f"solve RS.dcm {BRIEFLY} --prescription 145 --source I125-6711 --strength 0.5 --max-needles 9 -o gland.json "
    "--rtplan RP.dcm --loading-list needles.csv --dvh dvh.csv --save-case saved.json": [
        "gland.json",
        "saved.json",
        "needles.csv",
        "dvh.csv",
    ],
    "solve case.json --norm 1 --threads 1 --trace trace.jsonl -q -o plan.json": ["plan.json", "trace.jsonl"],
    "inspect RP.dcm --json": ["-"],
    "evaluate RS.dcm gland.json --robustness 2 --metric 'target D90 Gy' --metric 'target V90 cc' --json": ["-"],
    "evaluate RS.dcm RP.dcm gland.json --json": ["-"],
    "evaluate case.json plan.json --max-seeds 1 --json": ["-"],
    f"replan case.json plan.json done.csv {BRIEFLY} --max-seeds 1 -o rest.json": ["rest.json"],
    f"tradeoff RS.dcm --needles 6-7 {BRIEFLY} --csv needle-counts.csv --json": ["-", "needle-counts.csv"],
    "export case.json --model 2 --formulation tight -o model.mps": [],
    "sweep study.json -o study": ["study/results.csv"],
    "plan": [],
    "solve missing.json -o x.json": [],
    "solve case.json --no-such-flag -o x.json": [],
    "solve case.json -o missing/x.json": [],
    "solve case.json --min-seeds 5 --max-seeds 4 -o x.json": [],
    "export case.json --norm 2 -o model.lp": [],
}
# The names in these follow the solver.
FREE_FORM = {"component_seconds", "counters"}
KINDS = {bool: "truth", int: "number", float: "number", str: "text", list: "list", dict: "object"}


def keys_of(value, path=""):
    """Each key by its path, with its kind of value."""
    keys = {f"{path}: {KINDS[type(value)]}"} if path and value is not None else set()
    if isinstance(value, list):
        return keys.union(*(keys_of(item, path + "[]") for item in value if isinstance(item, dict)))
    if isinstance(value, dict) and path.rpartition(".")[2] not in FREE_FORM:
        return keys.union(*(keys_of(item, f"{path}.{key}") for key, item in value.items()))
    return keys


def form_of(name, text):
    if name.endswith(".csv"):
        return next(csv.reader(text.splitlines()))
    value = [json.loads(line) for line in text.splitlines()] if name.endswith(".jsonl") else json.loads(text)
    return sorted(keys_of(value))


def flags_of(program, verb):
    """Such as "-o VALUE", "--quiet", and "--symmetry on" for each choice."""
    text = subprocess.run([program, verb, "--help"], capture_output=True, text=True, check=True).stdout
    flags = set()
    for names, value in re.findall(r"^ {2,6}((?:-\w, *)?--[\w-]+)(?: (\S+))?", text, re.MULTILINE):
        values = value.split("|") if "|" in value else ["VALUE" if value else ""]
        flags |= {f"{name.strip()} {one}".strip() for name in names.split(",") for one in values}
    return sorted(flags)


def interface_of(program, folder):
    shutil.copy(SMALL_CASE, folder / "case.json")
    for name, text in INPUTS.items():
        (folder / name).write_text(text)
    calls = {}
    for call, files in CALLS.items():
        done = subprocess.run([program, *shlex.split(call)], cwd=folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0 or not files, done.stderr
        forms = {name: form_of(name, done.stdout if name == "-" else (folder / name).read_text()) for name in files}
        calls[call] = {"exit": done.returncode, "outputs": forms}
    return {"flags": {verb: flags_of(program, verb) for verb in VERBS}, "calls": calls}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(interface_of(Path(sys.argv[1]).resolve(), Path(scratch)), indent=1))
