"""Compiles each file of a compilation database on its own, as far as its syntax and types."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def compiles(entry: dict[str, str]) -> bool:
    # One of Highway's instruction sets shows a missing include as well as all of them.
    command = entry["command"] + " -fsyntax-only -DHWY_COMPILE_ONLY_STATIC"
    return subprocess.run(command, shell=True, cwd=entry["directory"], check=False).returncode == 0


if __name__ == "__main__":
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(compiles, json.loads(Path(sys.argv[1]).read_text())))
    sys.exit(0 if results and all(results) else 1)
