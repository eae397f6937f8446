"""The sweep verb: one table, the same however it is run."""

import csv
import json
import shutil
import signal
import subprocess
import time

import pytest

# Keeps Open MPI on this machine's loopback and shared memory.
MPIRUN = (
    "mpirun -n 3 --host localhost:3 --oversubscribe --allow-run-as-root --bind-to none "
    "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo"
)


def write_study(folder, cases, vary, **options):
    study = {"cases": [str(case) for case in cases], "options": options, "vary": vary}
    (folder / "study.json").write_text(json.dumps(study))
    return "study.json"


def table(folder):
    with (folder / "results.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def without_times(folder):
    return [{name: cell for name, cell in row.items() if name != "seconds"} for row in table(folder)]


@pytest.fixture
def study(tmp_path, cases):
    vary = {"model": [1, 2], "rng-seed": [1, 2, 3]}
    return write_study(tmp_path, [cases / "small-e.json", "missing.json"], vary, deterministic=True, work_limit=40)


def wait_until(condition, process):
    while not condition():
        assert process.poll() is None
        time.sleep(0.002)


def test_each_row_is_what_solve_and_evaluate_give(seedplan, tmp_path, cases):
    case = cases / "small-a.json"
    rules = [{"name": "=free"}, {"max-needles": 2, "seed-cost": 0.5}]
    seedplan("sweep", write_study(tmp_path, [case], {"model": [1, 2], "rules": rules}), "-o", "out")
    rows = table(tmp_path / "out")
    labels = ["'=free", "max-needles 2 seed-cost 0.5"]
    assert [(row["model"], row["rules"]) for row in rows] == [(model, label) for model in "12" for label in labels]
    assert float(rows[0]["penalty"]) == 47
    assert float(rows[2]["penalty"]) == pytest.approx(5628.6722)

    row = rows[3]
    alone = seedplan.solve(case, "--model", 2, "--max-needles", 2, "--seed-cost", 0.5)
    assert (row["status"], float(row["penalty"]), row["needles"]) == ("optimal", alone["penalty"], "2")
    figures = seedplan.json("evaluate", case, f"out/{row['plan']}", "--json")
    assert float(row["L"]) == pytest.approx(figures["interest_points"]["L"], abs=0.06)
    assert float(row["target_V150"]) == pytest.approx(figures["target"]["V150"], abs=0.06)
    assert float(row["contour_in_bounds"]) == pytest.approx(figures["percent_in_bounds"]["contour"], abs=0.06)


def test_a_kill_and_a_resume_give_the_same_table(seedplan, tmp_path, study):
    assert "6 solved, 0 done before, 6 failed" in seedplan("sweep", study, "-o", "whole").stdout
    with subprocess.Popen(seedplan.line("sweep", study, "-o", "killed", "--jobs", 1, "-q"), cwd=tmp_path) as process:
        wait_until(lambda: any(tmp_path.glob("killed/rows/*.csv")), process)
        process.kill()
    done = len(list(tmp_path.glob("killed/rows/*.csv")))
    assert f"{6 - done} solved, {done} done before" in seedplan("sweep", study, "-o", "killed").stdout

    rows = without_times(tmp_path / "killed")
    assert rows == without_times(tmp_path / "whole")
    assert [row["status"] for row in rows] == ["work_limit"] * 6 + ["failed"] * 6
    assert "missing.json" in rows[-1]["message"]


def test_mpirun_gives_the_same_table(seedplan, tmp_path, study):
    if shutil.which("mpirun") is None or b"libmpi" not in seedplan.path.read_bytes():
        pytest.skip("seedplan was built without MPI")
    seedplan("sweep", study, "-o", "local")
    command = MPIRUN.split() + seedplan.line("sweep", study, "-o", "ranks")
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120, check=True)
    assert done.stdout == "ranks/results.csv: 6 solved, 0 done before, 6 failed\n"
    assert without_times(tmp_path / "ranks") == without_times(tmp_path / "local")


def test_an_interrupted_run_stays_pending(seedplan, tmp_path, cases):
    study = write_study(tmp_path, [cases / "small-a.json", cases / "paper-4.json"], {}, time_limit=600)
    with subprocess.Popen(seedplan.line("sweep", study, "-o", "out", "-q"), cwd=tmp_path) as process:
        wait_until(lambda: any(tmp_path.glob("out/rows/*.csv")), process)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 0
    assert [row["status"] for row in table(tmp_path / "out")] == ["optimal", "pending"]
    assert len(list(tmp_path.glob("out/plans/*"))) == 1


def test_an_interrupted_mpirun_keeps_its_table(seedplan, tmp_path, cases):
    if shutil.which("mpirun") is None or b"libmpi" not in seedplan.path.read_bytes():
        pytest.skip("seedplan was built without MPI")
    study = write_study(tmp_path, [cases / "small-a.json", cases / "paper-4.json"], {}, time_limit=600)
    with subprocess.Popen(MPIRUN.split() + seedplan.line("sweep", study, "-o", "out", "-q"), cwd=tmp_path) as process:
        wait_until(lambda: any(tmp_path.glob("out/rows/*.csv")), process)
        process.send_signal(signal.SIGINT)
    assert [row["status"] for row in table(tmp_path / "out")] == ["optimal", "pending"]


def test_only_new_or_changed_runs_are_solved(seedplan, tmp_path, cases):
    case = json.loads((cases / "small-a.json").read_text())
    (tmp_path / "case.json").write_text(json.dumps(case))
    seedplan("sweep", write_study(tmp_path, ["case.json"], {"model": [2]}), "-o", "out")
    study = write_study(tmp_path, ["case.json"], {"model": [1, 2]})
    assert "1 solved, 1 done before" in seedplan("sweep", study, "-o", "out").stdout
    (tmp_path / "case.json").write_text(json.dumps({**case, "prescription_gy": 145}))
    assert "2 solved, 0 done before" in seedplan("sweep", study, "-o", "out").stdout


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"vary": {"modle": [1]}}, '"model"'),
        ({"vary": {"time-limit": [1, "soon"]}}, "soon"),
        ({"vary": {"model": []}}, "lists no value"),
        ({"vary": {"seeds": [{"max-seeds": 3}]}}, "already has a column"),
        ({"vary": {name: list(range(1, 102)) for name in ("rng-seed", "max-seeds", "max-needles")}}, "limit"),
        ({"options": {"rng-seed": [1, 2]}}, '"vary"'),
        ({"cases": []}, "lists no case"),
    ],
)
def test_a_wrong_settings_file_is_refused_before_any_run(seedplan, tmp_path, settings, cause):
    (tmp_path / "study.json").write_text(json.dumps({"cases": "case.json", **settings}))
    error = seedplan.refuses("sweep", "study.json", "-o", "out")
    assert "study.json" in error
    assert cause in error
    assert not (tmp_path / "out").exists()
