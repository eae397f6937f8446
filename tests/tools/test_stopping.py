"""Signals, kills and full disks never cost a plan or leave half a file."""

import contextlib
import json
import os
import random
import resource
import signal
import subprocess
import time

import pytest


@contextlib.contextmanager
def running(seedplan, *arguments, **options):
    with subprocess.Popen(seedplan.line(*arguments), cwd=seedplan.folder, stdout=subprocess.DEVNULL, **options) as run:
        try:
            yield run
        finally:
            run.kill()


def wait_for(path, process):
    while not path.exists():
        assert process.poll() is None
        time.sleep(0.01)


def limit_file_size():
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, resource.getrlimit(resource.RLIMIT_FSIZE)[1]))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_best_plan_and_the_other_outputs(seedplan, cases, tmp_path, number):
    flags = ["-o", "plan.json", "--time-limit", "inf", "--trace", "trace.jsonl"]
    with running(seedplan, "solve", cases / "paper-4.json", *flags) as process:
        wait_for(tmp_path / "plan.json", process)
        saved = json.loads((tmp_path / "plan.json").read_text())
        process.send_signal(number)
        process.send_signal(number)
        assert process.wait(60) == 0
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert plan["status"] == "interrupted"
    assert 0 <= plan["bound"] <= plan["penalty"] <= saved["penalty"]
    assert plan["bound"] <= json.loads((cases / "reference.json").read_text())["paper-4"]["1"]["penalty"]
    assert (tmp_path / "trace.jsonl").exists()


def test_a_signal_while_the_input_is_read_still_gives_a_plan(seedplan, cases, tmp_path):
    os.mkfifo(tmp_path / "case.json")
    with running(seedplan, "solve", "case.json", "-o", "plan.json", "--time-limit", "inf") as process:
        with open(tmp_path / "case.json", "wb") as pipe:
            process.send_signal(signal.SIGINT)
            pipe.write((cases / "paper-4.json").read_bytes())
        assert process.wait(60) == 0
    assert json.loads((tmp_path / "plan.json").read_text())["status"] == "interrupted"


def test_a_killed_solve_leaves_a_start(seedplan, cases, tmp_path):
    case = cases / "paper-4.json"
    with running(seedplan, "solve", case, "--model", "2", "-o", "plan.json", "--time-limit", "inf") as process:
        wait_for(tmp_path / "plan.json", process)
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert (saved["model"], saved["status"]) == ("2", "interrupted")
    resumed = seedplan.solve(case, "--model", "2", "--start", "plan.json", "--time-limit", "0")
    assert resumed["penalty"] == pytest.approx(saved["penalty"])


def test_fifty_kills_leave_no_corrupt_output(seedplan, cases, tmp_path):
    # With no time to search, most of the run goes into writing, which is where a kill can do harm.
    outputs = {"plan.json": "}\n", "case.json": "}\n", "trace.jsonl": "}\n", "report.html": "</html>\n"}
    flags = ["-o", "plan.json", "--save-case", "case.json", "--trace", "trace.jsonl", "--report", "report.html"]
    arguments = ["solve", cases / "small-a.json", "--time-limit", "0", "-q", *flags]
    started = time.monotonic()
    seedplan(*arguments)
    whole_run = time.monotonic() - started
    moments = random.Random(1)
    kills = 0
    while kills < 50:
        with running(seedplan, *arguments) as process:
            time.sleep(moments.uniform(0, whole_run))
        kills += process.returncode == -signal.SIGKILL
        for name, ending in outputs.items():
            assert (tmp_path / name).read_text().endswith(ending)
        assert json.loads((tmp_path / "plan.json").read_text())["format"] == "seedplan-plan"
        assert json.loads((tmp_path / "case.json").read_text())["format"] == "seedplan-case"


def test_a_write_without_room_keeps_the_previous_plan(seedplan, cases, tmp_path):
    (tmp_path / "plan.json").write_text("previous")
    error = seedplan.refuses("solve", cases / "small-a.json", "-q", "-o", "plan.json", preexec_fn=limit_file_size)
    assert error == "seedplan: plan.json: cannot write it: File too large"
    assert (tmp_path / "plan.json").read_text() == "previous"
    assert os.listdir(tmp_path) == ["plan.json"]


def test_a_failed_save_does_not_end_the_solve(seedplan, cases):
    arguments = ["solve", cases / "paper-4.json", "-q", "-o", "plan.json", "--time-limit", "inf"]
    with running(seedplan, *arguments, stderr=subprocess.PIPE, preexec_fn=limit_file_size) as process:
        assert b"the best plan so far was not saved" in process.stderr.readline()
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, resource.getrlimit(resource.RLIMIT_FSIZE))
        process.terminate()
        assert process.wait(60) == 0
