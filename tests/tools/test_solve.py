"""The solve command: its plan file, its progress and its refusals."""

import json
import os
import pty
import subprocess
from pathlib import Path

import pytest

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"


@pytest.mark.parametrize("model", ["1", "2"])
def test_proves_a_small_case(seedplan, cases, model):
    case = json.loads((cases / "small-a.json").read_text())
    best = json.loads((cases / "reference.json").read_text())["small-a"][model]["penalty"]
    plan = seedplan.solve(cases / "small-a.json", "--model", model, "--time-limit", "inf")
    assert (plan["format"], plan["version"], plan["model"], plan["status"]) == ("seedplan-plan", 1, model, "optimal")
    assert plan["penalty"] == pytest.approx(best, rel=1e-6)
    assert plan["bound"] == pytest.approx(best, rel=2e-6)
    assert [seed["xyz_mm"] for seed in plan["seeds"]] == [case["positions_mm"][s["position"]] for s in plan["seeds"]]
    assert plan["settings"] == {"model": model, "time-limit": "inf"}


def test_a_case_file_defaults_to_model_1_and_a_norm_implies_its_model(seedplan, cases):
    assert seedplan.solve(cases / "small-a.json")["model"] == "1"
    plan = seedplan.solve(cases / "small-a.json", "--norm", "inf")
    assert (plan["model"], plan["norm"]) == ("norm", "inf")


@pytest.mark.parametrize(
    ("flags", "status"),
    [(["--time-limit", "0"], "time_limit"), (["--work-limit", "5"], "work_limit"), (["--gap", "100%"], "gap_limit")],
)
def test_each_limit_gives_its_status(seedplan, cases, flags, status):
    plan = seedplan.solve(cases / "paper-4.json", *flags)
    assert plan["status"] == status
    assert 0 <= plan["bound"] <= plan["penalty"]


def test_progress_is_a_table_on_standard_error_and_the_trace_ends_at_the_plan(seedplan, cases, tmp_path):
    done = seedplan("solve", cases / "small-b.json", "-o", "plan.json", "--trace", "trace.jsonl", "--work-limit", "50")
    assert ["time", "nodes", "penalty", "bound", "gap", "found", "by"] in map(str.split, done.stderr.splitlines())
    assert "\r" not in done.stderr
    assert "seeds" in done.stdout
    plan = json.loads((tmp_path / "plan.json").read_text())
    trace = [json.loads(line) for line in (tmp_path / "trace.jsonl").read_text().splitlines()]
    assert (trace[0]["event"], trace[-1]["event"]) == ("incumbent", "end")
    assert (trace[-1]["penalty"], trace[-1]["bound"]) == (plan["penalty"], plan["bound"])
    for key, falls in [("seconds", False), ("penalty", True), ("bound", False)]:
        values = [line[key] for line in trace]
        assert values == sorted(values, reverse=falls), key


def test_a_terminal_gets_one_live_line(seedplan, cases, tmp_path):
    screen, terminal = pty.openpty()
    line = seedplan.line("solve", cases / "paper-4.json", "-o", tmp_path / "plan.json", "--time-limit", "inf")
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(line, stderr=terminal, stdout=subprocess.DEVNULL, env=environment) as process:
        os.close(terminal)
        shown = b""
        while shown.count(b"\r\x1b[K") < 2:
            shown += os.read(screen, 4096)
        process.terminate()
    os.close(screen)
    assert b"nodes  penalty" in shown
    assert b"found by" not in shown


def test_quiet_with_the_plan_on_standard_output(seedplan, cases):
    done = seedplan("solve", cases / "small-a.json", "-q", "-o", "/dev/stdout")
    assert json.loads(done.stdout)["status"] == "optimal"
    assert not done.stderr


def test_a_start_is_kept_even_with_no_time_and_reordered_positions(seedplan, cases, tmp_path):
    first = seedplan.solve(cases / "paper-4.json", "--work-limit", "50", output="first.json")
    case = json.loads((cases / "paper-4.json").read_text())
    case["positions_mm"].reverse()
    (tmp_path / "reversed.json").write_text(json.dumps(case))
    rows = [";".join(str(mm).replace(".", ",") for mm in seed["xyz_mm"]) for seed in first["seeds"]]
    (tmp_path / "first.csv").write_text("\r\n".join(["Seeds", "X;Y;Z", *rows]), encoding="utf-16")
    for start in ["first.json", "first.csv"]:
        assert seedplan.solve("reversed.json", "--start", start, "--time-limit", "0")["penalty"] <= first["penalty"]


def test_a_saved_case_gives_the_plan_its_penalty_again(seedplan):
    seedplan("phantom", "-o", "RS.dcm")
    plan = seedplan.solve("RS.dcm", "--work-limit", "50", "--save-case", "case.json", "--rtplan", "RP.dcm")
    assert plan["model"] == "clinical"
    for start in ["plan.json", "RP.dcm"]:
        again = seedplan.solve("case.json", "--start", start, "--time-limit", "0", output="again.json")
        assert again["seeds"] == plan["seeds"]
        assert again["penalty"] == pytest.approx(plan["penalty"])


def test_the_search_can_be_checked_against_a_known_plan(seedplan, cases, tmp_path):
    best = seedplan.solve(cases / "small-a.json", output="best.json")
    checked = seedplan.solve(cases / "small-a.json", "--check-against", "best.json", "--heuristics", "off")
    assert checked["penalty"] == best["penalty"]
    (tmp_path / "stray.csv").write_text("x,y,z\n0.5,-7,0\n")
    error = seedplan.refuses("solve", cases / "small-a.json", "-o", "plan.json", "--check-against", "stray.csv")
    assert "fits the case exactly" in error


def test_version_1_files_still_work(seedplan):
    plan = seedplan.solve(FIXTURES / "case-v1.json", "--model", "2", "--start", FIXTURES / "plan-v1.json")
    assert plan["status"] == "optimal"
    assert plan["penalty"] <= 214


def test_conflicting_rules_are_exit_3(seedplan, cases, tmp_path):
    case = json.loads((cases / "small-a.json").read_text())
    (tmp_path / "case.json").write_text(json.dumps({**case, "rules": {"min_seeds": 5, "max_needles": 1}}))
    error = seedplan.refuses("solve", "case.json", "-o", "plan.json", status=3)
    assert "5 seeds conflicts with the limit of 1 needle" in error
    assert not (tmp_path / "plan.json").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "a command is needed"),
        ("slove", 'did you mean "solve"?'),
        ("solve case.json", "--output is required"),
        ("solve case.json -o", "--output needs a value"),
        ("solve -o plan.json", "INPUT is required"),
        ("solve none.json -o plan.json", "none.json: cannot read it: No such file"),
        ("solve broken.json -o plan.json", "broken.json: not valid JSON at line 1"),
        ("solve case.json --ouptut plan.json", "did you mean --output?"),
        ("solve case.json extra -o plan.json", 'unexpected argument "extra"'),
        ("solve case.json -o plan.json --model 3", '--model: unknown model "3"; use 1, 2, norm or clinical'),
        ("solve case.json -o plan.json --model 2 --norm 2", "--norm goes only with --model norm"),
        ("solve case.json -o plan.json --norm 0.5", "--norm: expected a number of at least 1"),
        ("solve case.json -o plan.json --time-limit -1", "--time-limit: expected a number of at least 0"),
        ("solve case.json -o plan.json --time-limit nan", "--time-limit: expected a number"),
        ("solve case.json -o plan.json --time-limit 0,5", "with a decimal point"),
        ("solve case.json -o plan.json --threads 1.5", "--threads: expected a whole number from 0 to 1024"),
        ("solve case.json -o plan.json --gap 5", "such as 5%"),
        ("solve case.json -o plan.json --memory-limit 2T", "such as 2G"),
        ("solve case.json -o plan.json --symmetry maybe", "use on or off"),
        ("solve case.json -o plan.json --start case.json", 'its format is "seedplan-case"'),
        ("solve case.json -o ./case.json", "--output would overwrite INPUT"),
        ("solve case.json -o plan.json --trace plan.json", "--trace would overwrite --output"),
        ("solve case.json -o none/plan.json", "none/plan.json: cannot write it: No such file"),
        ("solve case.json -o plan.json --report .", ".: cannot write it: Is a directory"),
    ],
)
def test_a_wrong_call_is_one_line_and_writes_nothing(seedplan, cases, tmp_path, arguments, cause):
    (tmp_path / "case.json").write_bytes((cases / "small-a.json").read_bytes())
    (tmp_path / "broken.json").write_text('{"format": ')
    assert cause in seedplan.refuses(*arguments.split())
    assert sorted(os.listdir(tmp_path)) == ["broken.json", "case.json"]


def test_every_command_has_help_with_examples(seedplan):
    listing = seedplan("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    commands = [line.split()[0] for line in listing.splitlines()]
    assert {"solve", "evaluate", "inspect", "export"} <= set(commands)
    for command in commands:
        assert f"Examples:\n  seedplan {command}" in seedplan(command, "--help").stdout
