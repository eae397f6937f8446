"""Describes the hardware, for the record."""

import os
import platform
import re
from pathlib import Path


def core_count() -> int:
    return len(os.sched_getaffinity(0))


def describe_machine() -> str:
    cpu = Path("/proc/cpuinfo").read_text()
    name = re.search(r"^model name\s*: (.*)", cpu, re.MULTILINE)
    known = {"avx512f": "AVX-512", "avx2": "AVX2", "sse4_2": "SSE4", "asimd": "NEON"}
    vectors = next((title for flag, title in known.items() if flag in cpu.split()), "no vector unit")
    memory_gib = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{name[1] if name else platform.machine()}, {core_count()} cores, {vectors}, {memory_gib:.0f} GiB, "
        f"{platform.system()} {platform.release().split('-')[0]}"
    )
