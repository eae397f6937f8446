"""bench/run from end to end, with the real seedplan and a mock peer."""

import csv
import json
import os
import shlex
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from race.__main__ import main
from race.program import ROOT, Program
from race.studies import run_study

SEEDPLAN = os.environ.get("SEEDPLAN", str(ROOT / "build" / "seedplan"))
SMALL_RACE = ("--cases", "small-a", "--models", "2", "--limit", "60", "--seeds", "2")


def bench(folder, *words):
    return main([*words, "--seedplan", SEEDPLAN, "--threads", "2", "-o", str(folder)])


def mock(name, behaviour, seeds):
    command = [sys.executable, str(Path(__file__).with_name("mock_peer.py")), behaviour]
    return "--add-peer", f"{name}={shlex.join(command)} {{model}} {{solution}} {{trace}} {' '.join(map(str, seeds))}"


def rows_of(folder, solver):
    with (folder / "results.csv").open(newline="") as file:
        return [row for row in csv.DictReader(file) if row["solver"] == solver]


@pytest.fixture
def no_plots(monkeypatch):
    monkeypatch.setattr("race.__main__.can_plot", lambda: False)


@pytest.mark.usefixtures("no_plots")
def test_peers_are_rescored_and_their_faults_shown(tmp_path):
    assert bench(tmp_path, *SMALL_RACE, "--peers", "none") == 0
    plan = json.loads(next(tmp_path.glob("runs/*/plan.json")).read_text())
    best = [seed["position"] for seed in plan["seeds"]]
    peers = [*mock("honest", "honest", best), *mock("liar", "lie", best[1:]), *mock("crasher", "crash", best)]
    assert bench(tmp_path, *SMALL_RACE, "--peers", "none", *peers, "--add-peer", "gone=nowhere {model} {solution}") == 0

    assert [row["outcome"] for row in rows_of(tmp_path, "seedplan")] == ["optimal"] * 2
    textbook, tight = rows_of(tmp_path, "honest")
    assert float(textbook["penalty"]) > float(tight["penalty"]) == pytest.approx(5628.6722)
    liar = rows_of(tmp_path, "liar")[0]
    assert (liar["outcome"], liar["penalty"]) == ("time limit", textbook["penalty"])
    report = (tmp_path / "report.md").read_text()
    assert "| honest | 60 | 5,629 | tight | 12 | none |" in report
    for remark in ("claimed a penalty of 1", "crashed, exit 1: out of memory", "tight: absent"):
        assert remark in report


@pytest.mark.usefixtures("no_plots")
def test_a_peer_that_hangs_is_stopped_and_keeps_its_plan(tmp_path):
    flags = ["--limit", "0.1", "--grace", "1.5", "--seeds", "0", "--formulations", "tight", "--peers", "none"]
    assert bench(tmp_path, *SMALL_RACE, *flags, *mock("slow", "hang", [0, 6])) == 0
    (row,) = rows_of(tmp_path, "slow")
    assert row["outcome"] == "overran"
    assert float(row["penalty"]) > 5629


@pytest.mark.usefixtures("no_plots")
def test_a_race_resumes_and_repeats_only_what_changed(tmp_path, capsys):
    race = [*SMALL_RACE, "--peers", "none", *mock("peer", "honest", [0, 6])]
    bench(tmp_path, *race)
    unfinished = next(tmp_path.glob("runs/*_tight_*"))
    (unfinished / "result.json").unlink()
    capsys.readouterr()
    bench(tmp_path, *race, "--dry-run")
    assert capsys.readouterr().out.split() == [unfinished.name]
    bench(tmp_path, *race)
    assert capsys.readouterr().err.count("(done before)") == 3
    bench(tmp_path, *race, "--solve-flags=--symmetry off", "--dry-run")
    assert [name.split("_")[3] for name in capsys.readouterr().out.split()] == ["seedplan"] * 2


def test_cbc_is_raced_and_every_plot_is_drawn(tmp_path):
    pytest.importorskip("matplotlib")
    if shutil.which("cbc") is None:
        pytest.skip("cbc is not installed")
    assert bench(tmp_path, *SMALL_RACE, "--peers", "cbc", "--formulations", "tight", "--scaling-cases", "small-a") == 0
    (cbc,) = rows_of(tmp_path, "cbc")
    assert cbc["outcome"] == "optimal"
    assert float(cbc["bound"]) == pytest.approx(5628.6722)
    for name in ("progress_small-a_m2_2t", "primal-integral", "time-to-proof", "thread-scaling"):
        assert "".join(ElementTree.parse(tmp_path / f"{name}.svg").getroot().itertext()).strip()
        assert f"{name}.svg" in (tmp_path / "report.md").read_text()


def test_the_papers_tables(tmp_path, capsys):
    assert bench(tmp_path, "tables", "--cases", "paper-4", "--limit", "0.3") == 0
    text = capsys.readouterr().out
    assert "synthetic" in text
    assert "| paper-4 | 6 (6) | 308 (308) | 800 (800) |" in text
    assert "| paper-4 | (98.3) | (53.6) |" in text


@pytest.mark.usefixtures("no_plots")
def test_sizes_grow_with_the_scale(tmp_path):
    flags = ["--scales", "0.2", "0.4", "--models", "2", "--limit", "0.1", "--long-limit", "0.2"]
    assert bench(tmp_path, "sizes", *flags) == 0
    with (tmp_path / "sizes.csv").open(newline="") as file:
        small, large = csv.DictReader(file)
    for count in ("positions", "points"):
        assert int(large[count]) / int(small[count]) == pytest.approx(2, rel=0.25)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--cases", "paper-9"], "paper-9"),
        (["--peers", "gurobi"], "--add-peer"),
        (["--add-peer", "mine=solver {model}"], "{solution}"),
        (["--limit", "-1"], "--limit"),
    ],
)
def test_a_wrong_call_gets_one_line(tmp_path, capsys, words, cause):
    assert bench(tmp_path, *words) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_a_study_averages_each_setting_over_its_phantoms(tmp_path):
    options = {"prescription": 145, "source": "I125-6711", "strength": 0.5, "model": 2, "work-limit": 5}
    study = {"cases": ["phantom-3cc.dcm", "phantom-5cc.dcm"], "options": options, "vary": {"max-seeds": [2, 3]}}
    (tmp_path / "few.json").write_text(json.dumps(study))
    lines = run_study(Program(Path(SEEDPLAN)), tmp_path / "few.json", tmp_path / "out", 2).splitlines()
    assert [(cells[1], cells[3]) for line in lines[-2:] if (cells := line.split("|"))] == [
        (" 2 ", " 2.0 "),
        (" 3 ", " 3.0 "),
    ]
