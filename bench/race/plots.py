"""Draws the results as SVG. This is the only module that needs Matplotlib."""

import io
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from race.analysis import Contest, Entry, contests_of, scaling_of
from race.records import SEEDPLAN, Curve, Result, write_whole

# Okabe and Ito's colours, which stay apart with colour blindness. The first is seedplan's.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
EARLIEST_SECONDS = 0.005

Colours = dict[str, str]


def save(figure: Figure, path: Path) -> str:
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": SEEDPLAN}):
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    write_whole(path, text.getvalue())
    return path.name


def plain(text: str) -> str:
    """Matplotlib reads text between dollar signs as a formula."""
    return text.replace("$", r"\$")


def label_plainly(axis: Any, steps: tuple[float, ...] = (1,)) -> None:
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def tidy(axes: Any, x_label: str, y_label: str) -> None:
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)


def draw_steps(axes: Any, curve: Curve, end: float, **style: object) -> None:
    if curve:
        times = [max(at, EARLIEST_SECONDS) for at, _ in curve]
        values = [value for _, value in curve]
        axes.step(
            [*times, max(end, times[-1])], [*values, values[-1]], where="post", marker="o", markevery=[-1], **style
        )


def progress_plot(contest: Contest, colours: Colours) -> Figure:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    plans, bounds = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    for entry in contest.entries:
        ours = entry.solver == SEEDPLAN
        style = {"color": colours[entry.solver], "linewidth": 1.0 if ours else 1.6, "markersize": 3}
        for result in entry.results if ours else [entry.best_result]:
            draw_steps(plans, result.penalties, result.seconds or 0, **style)
        for result in entry.results if ours else [max(entry.results, key=lambda result: result.bound or 0)]:
            draw_steps(bounds, result.bounds, result.seconds or 0, **style)
    for solver in dict.fromkeys(entry.solver for entry in contest.entries):
        bounds.plot([], [], color=colours[solver], label=solver)
    longest = max(result.seconds or entry.limit for entry in contest.entries for result in entry.results)
    for axes, label in ((plans, "Penalty of the best plan"), (bounds, "Proven bound")):
        if math.isfinite(contest.best_known):
            axes.axhline(contest.best_known, color="grey", linestyle=":", label="best known")
        axes.set(xscale="log", xlim=(EARLIEST_SECONDS, 1.3 * max(longest, 0.1)))
        label_plainly(axes.xaxis)
        tidy(axes, "Seconds", label)
    if 0 < contest.best_known < math.inf:
        # The first plans can be thousands of times worse, which would flatten the rest.
        last = [result.penalty for entry in contest.entries if (result := entry.best_result).penalty is not None]
        plans.set(yscale="log", ylim=(0.9 * contest.best_known, 2 * max([*last, contest.best_known])))
        label_plainly(plans.yaxis, (1, 2, 3, 5, 7) if plans.get_ylim()[1] < 30 * contest.best_known else (1, 3))
    bounds.set_ylim(bottom=0)
    bounds.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    figure.suptitle(plain(f"{contest.title}, threads: {contest.threads}"))
    return figure


def dot_plot(
    contests: list[Contest], colours: Colours, measure: Callable[[Contest, Result], float], label: str
) -> Figure:
    """A row for each contest, with a dot for each solver that has a figure, and seedplan's spread as a line."""
    figure = Figure(figsize=(8, 1.3 + 0.5 * len(contests)), layout="constrained")
    axes = figure.add_subplot()
    markers = dict(zip(colours, "osD^vP" * len(colours), strict=False))
    for row, contest in enumerate(contests):

        def value_of(result: Result, contest: Contest = contest) -> float:
            return measure(contest, result)

        for place, entry in enumerate(contest.entries):
            height = row + 0.5 * ((place + 0.5) / len(contest.entries) - 0.5)
            axes.plot(entry.figure(value_of), height, markers[entry.solver], color=colours[entry.solver])
            if entry.solver == SEEDPLAN:
                axes.plot(entry.spread(value_of), [height] * 2, color=colours[SEEDPLAN])
    for solver, colour in colours.items():
        axes.plot([], [], markers[solver], color=colour, label=solver)
    axes.set_yticks(range(len(contests)), [plain(contest.title) for contest in contests])
    axes.set(xscale="log", ylim=(len(contests) - 0.5, -0.5))
    low, high = axes.get_xlim()
    axes.set_xlim(low / 1.5, high * 1.5)
    label_plainly(axes.xaxis, (1, 2, 5) if high < 100 * low else (1,))
    tidy(axes, label, "")
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def scaling_plot(scaling: dict[str, dict[int, Entry]]) -> Figure:
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.add_subplot()
    for index, (title, by_threads) in enumerate(scaling.items()):
        times = [entry.figure(lambda result: result.proof_seconds) for entry in by_threads.values()]
        speedups = [times[0] / time if math.isfinite(time) else math.nan for time in times]
        axes.plot(list(by_threads), speedups, "o-", color=COLOURS[index % len(COLOURS)], label=plain(title))
    counts = sorted({threads for by_threads in scaling.values() for threads in by_threads})
    axes.plot(counts, counts, ":", color="grey", label="linear")
    axes.set_xticks(counts)
    axes.set_ylim(bottom=0)
    tidy(axes, "Threads", "Speed-up of the proof")
    axes.legend(frameon=False)
    return figure


def write_race_plots(folder: Path, results: list[Result]) -> list[str]:
    """Returns the names of the files."""
    solvers = dict.fromkeys([SEEDPLAN, *sorted(result.run.solver for result in results if result.version)])
    colours = {solver: COLOURS[index % len(COLOURS)] for index, solver in enumerate(solvers)}
    contests = contests_of(result for result in results if result.version)
    proved = [c for c in contests if any(math.isfinite(r.proof_seconds) for e in c.entries for r in e.results)]
    figures = {f"progress_{c.case}_m{c.model}_{c.threads}t": progress_plot(c, colours) for c in contests}
    if contests:
        label = "Primal integral: mean gap to the best known plan, %"
        figures["primal-integral"] = dot_plot(contests, colours, lambda c, result: 100 * c.integral(result), label)
    if proved:
        label = "Seconds to proof (no mark: no proof within the limit)"
        figures["time-to-proof"] = dot_plot(proved, colours, lambda _, result: result.proof_seconds, label)
    if scaling := scaling_of(results):
        figures["thread-scaling"] = scaling_plot(scaling)
    return [save(figure, folder / f"{name}.svg") for name, figure in figures.items()]


def write_size_plot(folder: Path, positions: list[int], panels: dict[str, dict[str, list[float]]]) -> None:
    """A panel for each measure, with a line for each model."""
    figure = Figure(figsize=(4.5 * len(panels), 3.6), layout="constrained")
    for place, (label, lines) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, len(panels), place)
        for (name, values), colour in zip(lines.items(), COLOURS, strict=False):
            axes.plot(positions, values, "o-", color=colour, label=name)
        axes.set_ylim(bottom=0)
        tidy(axes, "Positions", label)
        axes.legend(frameon=False)
    save(figure, folder / "sizes.svg")
