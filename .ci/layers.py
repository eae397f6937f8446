"""Fails where an include points up or across the layers, or where a library is used outside its own folder."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

BELOW = {
    "brachy": set(),
    "heuristics": {"brachy"},
    "lp": {"brachy"},
    "solver": {"lp", "heuristics", "brachy"},
    "tools": {"solver", "lp", "heuristics", "brachy"},
}
HOME_OF_LIBRARY = {r"(coin/)?(Clp|Coin)": "lp", r"dcmtk/": "brachy", r"nlohmann/": "brachy", r"CLI/": "tools"}
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def fault_of(layer: str, included: str) -> str | None:
    folder = included.split("/")[0]
    if ".." in included.split("/"):
        return "includes go by their path from the root"
    if folder in {*BELOW, "tests", "bench"} - BELOW[layer] - {layer}:
        return f"{folder} is not below {layer}"
    for pattern, home in HOME_OF_LIBRARY.items():
        if re.match(pattern, included) and layer != home:
            return f"only {home} may use this library"
    return None


def faults(root: Path) -> Iterator[str]:
    for layer in BELOW:
        for path in sorted((root / layer).rglob("*.[ch]pp")):
            for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
                if (match := INCLUDE.match(line)) and (fault := fault_of(layer, match[1])):
                    yield f"{path.relative_to(root)}:{number}: {match[1]}: {fault}"


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1])))
    sys.exit("\n".join(found) if found else 0)
