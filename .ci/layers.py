"""Fails where an include points up or across the folders, a library is used outside its home, or a folder is a heap."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

# From the bottom up. A folder may include itself and those on earlier lines; folders on one line do not see each other.
ORDER = {
    "brachy": ["base", "anatomy physics", "case", "problem", "evaluation", "io/text", "io", "io/dicom", "io/masks"],
    "heuristics": ["dose", "moves", "."],
    "lp": ["model", "linear io", "pairs/kernels", "pairs/model", "pairs/proof", "pairs/iteration", "pairs"],
    "solver": [
        "include/seedplan",
        "runtime",
        "tree/nodes",
        "tree/enumeration",
        "tree/bounds",
        "tree/branching",
        "tree",
        "search sharing",
        "search/heuristics",
        ".",
        "planning",
        "api/settings",
        "api/figures",
        "api/input api/report",
        "api",
        "api/v1",
    ],
    "tools": ["cli", "verbs sweep python", "."],
}
BELOW = {
    "brachy": set(),
    "heuristics": {"brachy"},
    "lp": {"brachy"},
    "solver": {"lp", "heuristics", "brachy"},
    "tools": {"solver", "lp", "heuristics", "brachy"},
}
HOME_OF_LIBRARY = {
    r"(coin/)?(Clp|Coin)": "lp",
    r"dcmtk/": "brachy",
    r"nlohmann/": "brachy",
    r"CLI/": "tools",
    r"nifti|zlib": "brachy",
    r"pybind11/": "tools",
}
MOST_FILES_IN_A_FOLDER = 26
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def folder_of(file: Path) -> str:
    return Path(*file.parts[1:]).parent.as_posix()


def rank_of(file: Path) -> int | None:
    lines = ORDER[file.parts[0]]
    return next((rank for rank, line in enumerate(lines) if folder_of(file) in line.split()), None)


def fault_of(file: Path, included: Path) -> str | None:
    layer, other = file.parts[0], included.parts[0]
    if ".." in included.parts:
        return "includes go by their path from the root"
    if other in {*BELOW, "tests", "bench"} - BELOW[layer] - {layer}:
        return f"{other} is not below {layer}"
    if other == layer and included.parent != file.parent:
        below, above = rank_of(included), rank_of(file)
        if below is None or above is None or below >= above:
            return f"{included.parent} is not below {file.parent}"
    for pattern, home in HOME_OF_LIBRARY.items():
        if re.match(pattern, included.as_posix()) and layer != home:
            return f"only {home} may use this library"
    return None


def faults(root: Path) -> Iterator[str]:
    files = [path.relative_to(root) for layer in BELOW for path in sorted((root / layer).rglob("*.[ch]pp"))]
    for file in files:
        for number, line in enumerate((root / file).read_text(encoding="utf-8").splitlines(), 1):
            if (match := INCLUDE.match(line)) and (fault := fault_of(file, Path(match[1]))):
                yield f"{file}:{number}: {match[1]}: {fault}"
    for folder, count in Counter(file.parent for file in files).items():
        if rank_of(folder / "file") is None:
            yield f"{folder}: give this folder its place in ORDER"
        if count > MOST_FILES_IN_A_FOLDER:
            yield f"{folder}: {count} source files are more than one screen lists"


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1])))
    sys.exit("\n".join(found) if found else 0)
