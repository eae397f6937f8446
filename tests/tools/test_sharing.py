"""Proofs that outlive a process: checkpoints, MPI ranks and the log of jobs."""

import csv
import json
import os
import shutil
import subprocess
import time

import pytest

SMALL_D = 11801.1344
needs_mpi = pytest.mark.skipif(
    not shutil.which("mpirun") or "SEEDPLAN_SANITIZED" in os.environ, reason="needs mpirun and a build with MPI"
)


def mpirun(seedplan, ranks, *arguments):
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader", "-n", str(ranks)]
    done = subprocess.run(
        launcher + seedplan.line(*arguments),
        cwd=seedplan.folder,
        capture_output=True,
        text=True,
        timeout=200,
        check=False,
    )
    if "built without MPI" in done.stderr:
        pytest.skip("this build has no MPI")
    return done


def test_a_proof_survives_a_kill(seedplan, cases):
    flags = ["--model", "2", "--checkpoint", "proof.txt"]
    checkpoint = seedplan.folder / "proof.txt"
    slow = seedplan.line("solve", cases / "small-c.json", "-o", "plan.json", "--time-limit", "200", *flags)
    slow += ["--pairs", "off", "--clipped-bound", "off", "--lp", "off"]
    with subprocess.Popen(slow, cwd=seedplan.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (checkpoint.exists() and "\nnode " in checkpoint.read_text()):
            time.sleep(0.02)
        process.kill()
    assert process.returncode < 0
    done = seedplan("solve", cases / "small-c.json", "-o", "plan.json", "--time-limit", "inf", *flags)
    assert "resuming" in done.stderr
    plan = json.loads((seedplan.folder / "plan.json").read_text())
    assert (plan["status"], plan["penalty"]) == ("optimal", pytest.approx(9558.2986))


def test_a_checkpoint_of_another_problem_is_refused_by_name(seedplan, cases):
    seedplan.solve(cases / "small-a.json", "--checkpoint", "proof.txt")
    error = seedplan.refuses("solve", cases / "small-b.json", "-o", "other.json", "--checkpoint", "proof.txt")
    assert "proof.txt" in error
    assert "another problem" in error
    assert not (seedplan.folder / "other.json").exists()


def test_the_clinical_model_takes_no_checkpoint(seedplan):
    seedplan("phantom", "-o", "gland.dcm")
    done = seedplan("solve", "gland.dcm", "-o", "plan.json", "--checkpoint", "proof.txt", status=2)
    assert "no one proof" in done.stderr


def test_the_log_of_jobs_is_a_tree_in_order_of_time(seedplan, cases):
    plan = seedplan.solve(cases / "small-c.json", "--model", "2", "--time-limit", "inf", "--jobs-log", "jobs.csv")
    with (seedplan.folder / "jobs.csv").open() as file:
        jobs = {int(job["number"]): job for job in csv.DictReader(file) if job["kind"] != "search"}
    assert sum(int(job["nodes"]) for job in jobs.values()) == plan["stats"]["nodes"]
    assert len(jobs) > 5
    for job in jobs.values():
        if before := jobs.get(int(job["after"])):
            assert float(before["start_seconds"]) + float(before["seconds"]) <= float(job["start_seconds"]) + 1e-5


@needs_mpi
def test_three_ranks_share_one_proof(seedplan, cases):
    flags = ["--model", "2", "--time-limit", "inf", "--threads", "1", "--pairs", "off", "--branching", "fractional"]
    done = mpirun(seedplan, 3, "solve", cases / "small-d.json", "-o", "plan.json", "--checkpoint", "proof.txt", *flags)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("found by") == 1
    plan = json.loads((seedplan.folder / "plan.json").read_text())
    assert (plan["status"], plan["penalty"]) == ("optimal", pytest.approx(SMALL_D))
    nodes = [rank["nodes"] for rank in plan["stats"]["ranks"]]
    assert len(nodes) == 3
    assert min(nodes) > 0
    assert sum(nodes) == plan["stats"]["nodes"]
    again = seedplan.solve(cases / "small-d.json", "--model", "2", "--time-limit", "0", "--checkpoint", "proof.txt")
    assert again["status"] == "optimal"


@needs_mpi
def test_ranks_cannot_be_deterministic(seedplan, cases):
    done = mpirun(seedplan, 2, "solve", cases / "small-a.json", "-o", "plan.json", "--deterministic")
    assert done.returncode == 2
    assert "cannot be deterministic" in done.stderr
