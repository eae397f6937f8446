"""An input past a limit is refused by name, within little memory."""

import json
import os
import resource

import pytest

ADDRESS_SPACE_BYTES = 400 << 20
# AddressSanitizer reserves terabytes of address space.
SANITIZED = "SEEDPLAN_SANITIZED" in os.environ


def little_memory():
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE_BYTES, ADDRESS_SPACE_BYTES))


def grid(count):
    return [[i % 50, i // 50 % 50, i // 2500] for i in range(count)]


def sized(positions, points):
    return {
        "positions_mm": grid(positions),
        "point_groups": [{"kind": "contour", "lower": 1, "points_mm": grid(points)}],
    }


def solve_with(seedplan, cases, changes):
    case = json.loads((cases / "small-a.json").read_text())
    (seedplan.folder / "case.json").write_text(json.dumps({**case, **changes}))
    return seedplan.refuses("solve", "case.json", "-o", "plan.json", "-q", preexec_fn=little_memory)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (lambda: sized(50_001, 1), "positions_mm: 50001 entries are more than the limit of 50000"),
        (lambda: sized(1, 250_001), "points_mm: 250001 entries are more than the limit of 250000"),
        (lambda: sized(25_000, 20_001), "500025000 doses (points x positions x seed types) are more than the limit"),
        (lambda: {"comment": [0] * 2_000_000}, "more values than the limit of 2000000"),
        (lambda: {"comment": json.loads("[" * 32 + "]" * 32)}, "nested deeper than the limit of 32"),
    ],
    ids=["positions", "points", "matrix", "values", "nesting"],
)
def test_a_case_past_a_limit(seedplan, cases, changes, cause):
    assert cause in solve_with(seedplan, cases, changes())


def test_a_huge_file_is_not_read(seedplan, tmp_path):
    with open(tmp_path / "case.json", "wb") as file:
        file.truncate(1 << 30)
    error = seedplan.refuses("solve", "case.json", "-o", "plan.json", preexec_fn=little_memory)
    assert "larger than the limit of 32 MiB" in error


@pytest.mark.skipif(SANITIZED, reason="the address space cannot be limited under AddressSanitizer")
def test_a_case_within_the_limits_that_does_not_fit_in_memory(seedplan, cases):
    assert "memory" in solve_with(seedplan, cases, sized(10_000, 20_000))


@pytest.mark.skipif(SANITIZED, reason="the address space cannot be limited under AddressSanitizer")
def test_more_threads_than_fit_in_memory(seedplan, cases):
    flags = ["-o", "plan.json", "-q", "--threads", "1024"]
    assert "memory" in seedplan.refuses("solve", cases / "paper-4.json", *flags, preexec_fn=little_memory)
