"""Exported models have seedplan's own optimum in other solvers, and their solutions read back."""

import json
import random
import shutil
import subprocess

import pytest

MODELS = {
    "1": ["--model", "1"],
    "2": ["--model", "2"],
    "norm-1": ["--model", "norm", "--norm", "1"],
    "norm-inf": ["--model", "norm", "--norm", "inf"],
}
# Each of these changes the optimum of the tiny case.
VARIANTS = {
    "plain": {},
    "max-needles": {"rules": {"max_needles": 1}},
    "max-seeds": {"rules": {"max_seeds": 2}},
    "min-seeds": {"rules": {"min_seeds": 9}},
    "seeds-per-needle": {"rules": {"min_seeds_per_needle": 3}},
    "back-to-back": {"rules": {"no_back_to_back": True}},
    "costs": {"rules": {"needle_cost": 1.5, "seed_cost": 0.25}},
    "blocked": {"rules": {"blocked_positions": [0, 1, 2, 4, 6, 8]}},
    "strands": {"rules": {"strand_pitch_mm": 10}},
    "short-strands": {"rules": {"strand_pitch_mm": 5, "min_seeds_per_needle": 2}},
    "mirror": {"rules": {"mirror_x_mm": 5}},
    "needle-load": {"rules": {"max_seeds_per_needle": 1}},
    "needle-distance": {"rules": {"min_needle_distance_mm": 10.5}},
    "implanted": {"implanted": [{"xyz_mm": [4, 3, 6]}, {"xyz_mm": [8, 1, 2]}]},
}


def tiny_case(folder, **changes):
    """Three needles of three positions, two seed types, and bounds and weights of every form."""
    rng = random.Random(5)

    def group(kind, count, **settings):
        points = [[round(rng.uniform(-4, 12), 2) for _ in range(3)] for _ in range(count)]
        return {"kind": kind, "points_mm": points, **settings}

    case = {
        "name": "tiny",
        "prescription_gy": 100,
        "seed_types": [{"dose_table": {"radius_mm": [2, 30], "dose_gy": [dose, dose / 300]}} for dose in (260, 400)],
        "positions_mm": [[x, y, z] for x, y in ((0, 0), (10, 0), (5, 10)) for z in (0, 5, 10)],
        "point_groups": [
            group("uniformity", 7, lower=1, upper=1.5),
            group("contour", 4, lower=[0.8, 0.9, 1, 1.1], upper=1.3, lower_weight=2, upper_weight=0.5),
            group("urethra", 1, lower=0.9, upper=1.1, weight=3),
            group("rectum", 2, upper=0.78, weight=1),
        ],
        **changes,
    }
    (folder / "case.json").write_text(json.dumps(case))
    return "case.json"


def run_solver(folder, *command):
    if shutil.which(command[0]) is None:
        pytest.skip(f"{command[0]} is not installed")
    subprocess.run(command, cwd=folder, capture_output=True, timeout=120, check=True)
    return (folder / "peer.sol").read_text()


def cbc_optimum(folder, model_file):
    heading = run_solver(folder, "cbc", model_file, "-cuts", "off", "-solve", "-solu", "peer.sol").splitlines()[0]
    assert heading.startswith("Optimal")
    return float(heading.split()[-1])


def optimum(seedplan, case, flags):
    plan = seedplan.solve(case, *flags, "--threads", 1, "--time-limit", 120)
    assert plan["status"] == "optimal"
    return pytest.approx(plan["penalty"], rel=1e-6)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_cbc_finds_the_same_optimum(seedplan, tmp_path, model, variant):
    case = tiny_case(tmp_path, **VARIANTS[variant])
    best = optimum(seedplan, case, MODELS[model])
    for formulation in ("textbook", "tight"):
        seedplan("export", case, *MODELS[model], "--formulation", formulation, "-o", "model.mps")
        assert cbc_optimum(tmp_path, "model.mps") == best
    figures = seedplan.json("evaluate", case, "peer.sol", *MODELS[model], "--json")
    assert figures["penalty"] == best
    assert "broken_rule" not in figures


def test_every_variant_matters(seedplan, tmp_path):
    penalties = [seedplan.solve(tiny_case(tmp_path, **v), "--model", 2)["penalty"] for v in VARIANTS.values()]
    assert penalties[0] not in penalties[1:]


@pytest.mark.parametrize("model", ["1", "2"])
@pytest.mark.parametrize(("name", "reader"), [("m.mps", "--freemps"), ("m.lp", "--lp"), ("m.mod", "--math")])
def test_glpk_reads_every_format(seedplan, tmp_path, model, name, reader):
    hostile = "end;\nENDATA\r\n\\ End é " + "x" * 500
    case = tiny_case(tmp_path, name=hostile, rules={"max_needles": 2, "blocked_positions": [1], "seed_cost": 0.1})
    best = optimum(seedplan, case, MODELS[model])
    seedplan("export", case, *MODELS[model], "-o", name)
    solution = run_solver(tmp_path, "glpsol", reader, name, "-o", "peer.sol")
    assert float(solution.split("penalty = ")[1].split()[0]) == best
    assert seedplan.json("evaluate", case, "peer.sol", *MODELS[model], "--json")["penalty"] == best


def test_a_solution_is_kept_as_a_start(seedplan, tmp_path):
    case = tiny_case(tmp_path)
    seedplan("export", case, "--model", 2, "--format", "lp", "-o", "model.txt")
    (tmp_path / "model.txt").rename(tmp_path / "model.lp")
    best = cbc_optimum(tmp_path, "model.lp")
    plan = seedplan.solve(case, "--model", 2, "--start", "peer.sol", "--time-limit", 1e-6)
    assert plan["penalty"] == pytest.approx(best)


def test_wrong_calls_write_nothing(seedplan, tmp_path):
    case = tiny_case(tmp_path)
    assert "linear" in seedplan.refuses("export", case, "--model", "norm", "--norm", 2, "-o", "model.mps")
    assert "--format" in seedplan.refuses("export", case, "--model", 1, "-o", "model.txt")
    assert [path.name for path in tmp_path.iterdir()] == [case]
