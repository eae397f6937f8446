"""The command line of bench/run."""

import argparse
import importlib.util
import math
import shlex
import signal
import sys
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import NoReturn

from race.machine import core_count
from race.paper_tables import PAPER_CASES, paper_tables
from race.peers import choose_peers
from race.process import BenchError
from race.profiles import PROFILES, Profile, scheduled_runs
from race.program import ROOT, Program, find_case
from race.records import Store, write_whole
from race.report import write_report
from race.runner import Runner
from race.sizes import make_phantom, measure_sizes, size_panels, write_size_tables
from race.studies import STUDIES, run_study

MODELS = ("1", "2", "norm-1", "norm-inf")
EXAMPLES = """\
examples:
  bench/run                     the short race
  bench/run --profile full      the paper's 300 s; repeat the command to resume
  bench/run --profile best      only the best peer of each of those cases
  bench/run --cases paper-4 --models 1 --peers highs cpsat --limit 60
  bench/run --add-peer 'gurobi=gurobi_cl Threads={threads} TimeLimit={seconds} ResultFile={solution} {model}'
  bench/run tables              the paper's Tables 1, 3a, 3b and 4
  bench/run sizes               time and memory up to ten times the usual size
"""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BenchError(message)


def positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not 0 < (value := kind(text)) < math.inf:
            raise argparse.ArgumentTypeError(f"{text} is not above 0")
        return value

    return number


def make_runner(arguments: argparse.Namespace, cases: list[Path], usual_folder: str) -> Runner:
    by_name = {path.stem: path for path in cases}
    if len(by_name) < len(set(cases)):
        raise BenchError("two cases have the same file name")
    store = Store((arguments.output or ROOT / "bench" / "results" / usual_folder).resolve())
    return Runner(Program(arguments.seedplan), store, by_name, solve_flags=shlex.split(arguments.solve_flags))


def can_plot() -> bool:
    if importlib.util.find_spec("matplotlib") is None:
        print("bench/run: no plots, because Matplotlib is not installed", file=sys.stderr)
        return False
    return True


def report(store: Store) -> None:
    results = store.results()
    if not results:
        raise BenchError(f"{store.root} holds no results")
    plots = []
    if can_plot():
        # Imported this late so that the harness is small when it starts a solver: that counts towards peak memory.
        from race.plots import write_race_plots

        plots = write_race_plots(store.root, results)
    print(write_report(store, results, plots))
    print(f"Full report: {store.root / 'report.md'}")


def chosen_profile(arguments: argparse.Namespace) -> Profile:
    chosen = {field.name: getattr(arguments, field.name, None) for field in fields(Profile)}
    given = {name: value for name, value in chosen.items() if value is not None}
    if "cases" in given:
        given.setdefault("scaling_cases", [])
    for name, value in given.items():
        if isinstance(value, list):
            given[name] = tuple(item for item in dict.fromkeys(value) if item != "none")
    return replace(PROFILES[arguments.profile], **given)


def race(arguments: argparse.Namespace) -> None:
    profile = chosen_profile(arguments)
    cases, scaling = ([find_case(name) for name in names] for names in (profile.cases, profile.scaling_cases))
    runner = make_runner(arguments, cases + scaling, arguments.profile)
    runner.peers = {peer.name: peer for peer in choose_peers(list(profile.peers), arguments.add_peer)}
    runner.grace_seconds = arguments.grace
    names = [tuple(path.stem for path in paths) for paths in (cases, scaling)]
    profile = replace(profile, cases=names[0], scaling_cases=names[1], peers=tuple(runner.peers))
    runs = list(scheduled_runs(profile, arguments.threads))
    left = [run for run in runs if runner.saved(run) is None]
    minutes = sum(run.limit for run in left) / 60
    print(f"{len(left)} of {len(runs)} runs to do; their limits add up to {minutes:.1f} minutes.", file=sys.stderr)
    if arguments.dry_run:
        print(*(run.name for run in left), sep="\n")
        return
    runner.run_all(runs)
    report(runner.store)


def tables(arguments: argparse.Namespace) -> None:
    runner = make_runner(arguments, [find_case(name) for name in arguments.cases], "tables")
    text = paper_tables(runner, arguments.threads, arguments.limit)
    write_whole(runner.store.root / "tables.md", text)
    print(text, end="")


def sizes(arguments: argparse.Namespace) -> None:
    runner = make_runner(arguments, [], "sizes")
    limits = {}
    for scale in sorted(set(arguments.scales)):
        path = make_phantom(runner.program, runner.store.root / "cases", scale)
        runner.cases[path.stem] = path
        limits[path.stem] = arguments.limit * scale / max(arguments.scales)
    rows = []
    for model in dict.fromkeys(arguments.models):
        rows += measure_sizes(runner, limits, model, arguments.threads, arguments.long_limit)
    print(write_size_tables(runner, rows, arguments.threads, arguments.long_limit), end="")
    if can_plot():
        from race.plots import write_size_plot

        write_size_plot(runner.store.root, [row.positions for row in rows[: len(runner.cases)]], size_panels(rows))


def studies(arguments: argparse.Namespace) -> None:
    program = Program(arguments.seedplan)
    folder = arguments.output or ROOT / "bench" / "results" / "studies"
    for name in arguments.only:
        print(run_study(program, STUDIES[name], folder, arguments.threads), flush=True)


def add_race_options(parser: argparse.ArgumentParser) -> None:
    add, seconds = parser.add_argument, positive(float)
    add("--profile", choices=PROFILES, default="short", help="sets what the next options leave open (default: short)")
    add("--cases", nargs="+", metavar="CASE", help="names in bench/cases, or files; drops the profile's thread scaling")
    add("--models", nargs="+", choices=MODELS)
    add("--peers", nargs="+", metavar="PEER", help="cbc, highs, scip, scip-serial, cpsat, or none")
    add("--formulations", nargs="+", choices=("textbook", "tight"))
    add("--limit", type=seconds, metavar="SECONDS", help="wall time of each run")
    add("--seedplan-limit", type=seconds, metavar="SECONDS", help="another limit for seedplan alone")
    add("--seeds", type=int, metavar="N", help="seedplan's random seeds (default: 5); 0 runs only the peers")
    add("--scaling-cases", nargs="+", metavar="CASE", help="cases to prove on 1 to all threads, or none")
    add("--scaling-limit", type=seconds, metavar="SECONDS", help="the limit of those proofs (default: 120)")
    add(
        "--add-peer",
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="another solver; the command may use {model}, {solution}, {seconds}, {threads} and {trace}",
    )
    add(
        "--grace",
        type=seconds,
        default=Runner.grace_seconds,
        metavar="SECONDS",
        help="a run is stopped this long after 110%% of its limit (default: %(default)g)",
    )
    add("--dry-run", action="store_true", help="list the runs that are still to do")


def make_parser() -> Parser:
    shared = Parser(add_help=False)
    shared.add_argument("-o", "--output", type=Path, metavar="FOLDER", help="default: a folder in bench/results")
    shared.add_argument("--seedplan", type=Path, default=ROOT / "build" / "seedplan", metavar="PROGRAM")
    shared.add_argument("--threads", type=positive(int), default=core_count(), metavar="N", help="default: all cores")
    solving = Parser(add_help=False, parents=[shared])
    solving.add_argument("--solve-flags", default="", metavar="FLAGS", help="such as --solve-flags='--symmetry off'")

    parser = Parser(prog="bench/run", epilog=EXAMPLES, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)

    command = commands.add_parser("race", parents=[solving], help="race the general solvers (the default)")
    add_race_options(command)
    command.set_defaults(action=race)

    command = commands.add_parser("report", help="write the tables and plots of a race, also of an unfinished one")
    command.add_argument("folder", type=Path)
    command.set_defaults(action=lambda arguments: report(Store(arguments.folder)))

    command = commands.add_parser("tables", parents=[solving], help="the paper's tables beside the published figures")
    command.add_argument("--cases", nargs="+", choices=PAPER_CASES, default=list(PAPER_CASES))
    command.add_argument("--limit", type=positive(float), default=10, metavar="SECONDS", help="default: 10")
    command.set_defaults(action=tables)

    command = commands.add_parser("sizes", parents=[solving], help="time and memory on phantoms of growing size")
    command.add_argument("--scales", nargs="+", type=positive(float), default=[1, 2, 5, 10], help="default: 1 2 5 10")
    command.add_argument("--models", nargs="+", choices=MODELS, default=["1", "2"])
    command.add_argument(
        "--limit",
        type=positive(float),
        default=30,
        metavar="SECONDS",
        help="for the largest size, and in proportion for the others (default: 30)",
    )
    command.add_argument(
        "--long-limit",
        type=positive(float),
        default=300,
        metavar="SECONDS",
        help="of a second run at the largest size (default: 300)",
    )
    command.set_defaults(action=sizes)

    command = commands.add_parser("studies", parents=[shared], help="the sweeps of weights, seed types and models")
    command.add_argument("--only", nargs="+", choices=STUDIES, default=list(STUDIES))
    command.set_defaults(action=studies)
    return parser


def main(words: list[str]) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help")):
        words = ["race", *words]
    try:
        arguments = make_parser().parse_args(words)
        arguments.action(arguments)
    except (BenchError, OSError) as error:
        print(f"bench/run: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nbench/run: interrupted; the same command resumes", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
