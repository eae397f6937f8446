"""Runs clang-tidy on every source file of a configured build folder.

Nearly all of clang-tidy's time goes into library headers, so files with the same flags are checked as one
translation unit. Files that do not compile together, because they share a private name, are checked apart.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMPILE_ERROR = re.compile(r"^(\S+?):\d+:\d+: error: .*\[clang-diagnostic-error\]$", re.MULTILINE)

Flags = tuple[str, ...]


def units(build: Path) -> list[tuple[Flags, list[str]]]:
    files_of: dict[Flags, list[str]] = defaultdict(list)
    alone = []
    for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
        words = shlex.split(entry["command"])
        flags = tuple(word for word in words[1 : words.index("-o")] if not word.startswith(("-W", "-O")))
        # A macro would change the files after it, or come too late for a header before it.
        if "#define" in Path(entry["file"]).read_text(encoding="utf-8"):
            alone.append((flags, [entry["file"]]))
        else:
            files_of[flags].append(entry["file"])
    return sorted([*files_of.items(), *alone], key=lambda unit: -len(unit[1]))


def findings(flags: Flags, files: list[str]) -> str:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", encoding="utf-8") as combined:
        combined.writelines(f'#include "{file}"\n' for file in files)
        combined.flush()
        command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", combined.name, "--", *flags]
        done = subprocess.run([*command, "-w", "-ferror-limit=0"], capture_output=True, text=True, check=False)
    if done.returncode == 0:
        return ""
    broken = set(COMPILE_ERROR.findall(done.stdout))
    if not broken or len(files) == 1:
        return done.stdout + done.stderr
    apart = [file for file in files if file in broken]
    if len(apart) in (0, len(files)):
        apart = files[::2]
    return findings(flags, [file for file in files if file not in apart]) + findings(flags, apart)


def main() -> None:
    work = units(Path(sys.argv[1]))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        report = "".join(pool.map(lambda unit: findings(*unit), work))
    print(f"clang-tidy checked {sum(len(files) for _, files in work)} files")
    sys.exit(report or 0)


if __name__ == "__main__":
    main()
