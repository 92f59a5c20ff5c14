"""The report of optimizers against one another."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.pages.inputs import cautions
from jaxgrid.report.plots import style
from jaxgrid.report.text.designs import chosen_settings, design_words, settings_text
from jaxgrid.report.text.grammar import listed, plural
from jaxgrid.report.text.inputs import custom_notice, objective_name, objective_unit, weights_sentence
from jaxgrid.report.text.limits import requirements
from jaxgrid.report.text.numbers import amount, in_currency, percent
from jaxgrid.results import CompareResult

GAP = "Gap to best found (%)"
CURVE_POINTS = 120
LEAST_GAP = 1e-5  # smaller gaps, zero among them, are drawn here on a log axis


class Curve(NamedTuple):
    """One optimizer's progress."""

    x: dict[str, np.ndarray]  # by the axis's label
    quartiles: np.ndarray  # a row for each of the three


def sections(result: CompareResult) -> list[Section]:
    return [_answer(result), _progress(result), _outcomes(result), _tests(result)]


def _answer(result: CompareResult) -> Section:
    best, optimizers, limits = result.best, result.optimizers, requirements(result)
    rows = [
        [
            name,
            f"{figures.mean_rank:.2f}",
            _number(figures.median),
            *map(percent, (figures.median_gap, figures.success_rate, figures.feasible_share)),
        ]
        for name, figures in sorted(optimizers.items(), key=lambda item: item[1].mean_rank)
    ]
    setup = (
        f"Each optimizer ran from {plural(result.seeds, 'seed')} with a population of "
        f"{result.population:,}, at equal {result.budget} and without refinement."
    )
    if result.budget == "iterations" and len({figures.evaluations for figures in optimizers.values()}) > 1:
        setup += " Equal iterations are not equal work: see the evaluations under Where the runs ended."
    aim, unit = objective_name(result.inputs), objective_unit(result.inputs)
    median = in_currency(f"Median {aim}", unit)
    run, near = f"{best.optimizer}, seed {best.seed}", f"Within {result.success_gap:.1%}"
    found = f"The best run ({run}) reached {f'{_number(best.metrics.objective)} {unit}'.rstrip()} with"
    if not best.feasible:
        found = f"The nearest run ({run}), which does not meet {limits}, ended on"
    settings = settings_text(chosen_settings(result, best.design))
    blocks: list[Block] = [
        Text("" if best.feasible else f"No run met {limits}.", "alert"),
        Text(_verdict(result), "lead"),
        Text(setup),
        Table("", ["Optimizer", "Mean rank", median, "Median gap", near, f"Met {limits}"], rows),
        Text("Rank 1 is first on every seed. Gaps and nearness are to the best objective that any run found.", "note"),
        Text(f"{found} {design_words(result, best.design)}{settings and f' ({settings})'}."),
        Text(weights_sentence(result.inputs)),
        Text(custom_notice(result.inputs)),
        cautions(result),
    ]
    return Section("The answer", blocks)


def _verdict(result: CompareResult) -> str:
    """It claims a winner only over those that a test sets apart."""
    ranks, pairs = {name: figures.mean_rank for name, figures in result.optimizers.items()}, result.pairs
    first, *tied = (name for name, rank in ranks.items() if rank == min(ranks.values()))
    if len(ranks) == 1:
        return f"Only {first} was run, so there is nothing to rank it against."
    if not any(pair.significant for pair in pairs):
        return "These runs show no significant difference between any two of the optimizers."
    if tied:
        return f"{listed([first, *tied])} share the best mean rank."
    beaten = [pair.second if pair.first == first else pair.first for pair in pairs if pair.better == first]
    rest = [name for name in ranks if name != first and name not in beaten]
    findings = [f"significantly better than {listed(beaten)}"] * bool(beaten)
    findings += [f"not shown to be better than {listed(rest)}"] * bool(rest)
    return f"{first} has the best mean rank. It is {', but '.join(findings)}."


def _number(value: float | None) -> str:
    """Enough digits to tell close runs apart."""
    return "n/a" if value is None else f"{value:z,.0f}" if abs(value) >= 1e4 or not value else f"{value:#,.5g}"


def _progress(result: CompareResult) -> Section:
    table, feasible, best = result.table("convergence"), result.best.feasible, result.best.metrics.objective
    curves = {
        name: _curve(table[table["optimizer"] == name], figures.iterations, feasible)
        for name, figures in result.optimizers.items()
    }
    caption = "The median of the runs' best so far, in a band from the first quartile to the third."
    if feasible:
        caption += " A line begins once half its runs meet the limits."
    quantity = ("Objective", objective_unit(result.inputs)) if feasible else ("Violation of the limits", "")
    draw = partial(_convergence, curves, *quantity)
    charts = [
        Chart("convergence", "Against evaluations", caption, partial(draw, "Designs evaluated", None)),
        Chart("convergence-iterations", "Against iterations", "", partial(draw, "Iteration", None), False),
    ]
    if feasible and best > 0:
        caption = f"The same on a scale that shows the end. Gaps below {100 * LEAST_GAP:g}% are drawn at that level."
        charts.append(
            Chart("convergence-gap", "Gap to the best found", caption, partial(draw, "Designs evaluated", best))
        )
    return Section("Convergence", charts)


def _curve(batches: pd.DataFrame, iterations: int, feasible: bool) -> Curve:
    """A run that has yet to meet the limits counts as worse than any that has."""
    runs = batches["seed"].nunique()
    values = batches["objective" if feasible else "violation"].fillna(np.inf).to_numpy(float).reshape(runs, -1)
    ends = np.linspace(0, values.shape[1] - 1, CURVE_POINTS), np.geomspace(1, values.shape[1], CURVE_POINTS) - 1
    kept = np.unique(np.round(ends).astype(int))
    ordered = np.sort(values[:, kept], axis=0)
    low, high = np.quantile(ordered, [0.25, 0.75], axis=0, method="inverted_cdf")
    middle = (ordered[(runs - 1) // 2] + ordered[runs // 2]) / 2
    x = {
        "Designs evaluated": batches["evaluations"].to_numpy()[kept],
        "Iteration": kept + (values.shape[1] == iterations),  # a first population is iteration 0
    }
    return Curve(x, np.array([low, middle, high]))


def _convergence(
    curves: dict[str, Curve], quantity: str, currency: str, across: str, best: float | None, axes: Axes
) -> None:
    values = [curve.quartiles for curve in curves.values()]
    if best is not None:
        values = [100 * np.maximum(quartiles / best - 1, LEAST_GAP) for quartiles in values]
    finite = np.concatenate([quartiles[np.isfinite(quartiles)] for quartiles in values])
    divisor, unit = style.in_bulk(finite, currency) if best is None else (1, "")
    top = finite.max() if len(finite) else 1
    for index, (name, (low, middle, high)) in enumerate(zip(curves, values, strict=True)):
        x, look = curves[name].x[across], style.series_style(index)
        axes.fill_between(x, low / divisor, high.clip(max=top) / divisor, color=look["color"], alpha=0.16)
        axes.plot(x, middle / divisor, label=style.literal(name), **look)
        axes.plot(x[-1], middle[-1] / divisor, "o", ms=2.5, color=look["color"])
    if len(finite) and finite.min() > 0 and (best is not None or top > 2 * finite.min()):
        axes.set_yscale("log")
    style.whole_ticks(axes.xaxis)
    axes.set(xlabel=across, ylabel=f"{quantity}{unit}" if best is None else GAP)
    axes.set_xlim(left=0)
    style.legend(axes)


def _outcomes(result: CompareResult) -> Section:
    runs, optimizers = result.runs, result.optimizers
    blocks: list[Block] = []
    unit = objective_unit(result.inputs)
    gaps, boxes = bool(runs["gap"].notna().any()), partial(_distribution, runs, list(optimizers), unit)
    caption = "Of the runs that met the limits: the median, the quartiles and the whole range."
    if result.best.feasible:
        blocks.append(Chart("distribution", "Final objective", caption, partial(boxes, "objective"), not gaps))
    if gaps:
        blocks.append(Chart("distribution-gap", "Final gap", caption, partial(boxes, "gap")))
        caption = "Higher and further left is better. A line stops short of 100% where runs broke the limits."
        blocks.append(Chart("success", "Runs within a gap", caption, partial(_success, runs, list(optimizers))))
    spread = [
        [
            name,
            *map(_number, (figures.best, figures.median)),
            "n/a" if figures.median_low is None else f"{_number(figures.median_low)} to {_number(figures.median_high)}",
            *map(_number, (figures.mean, figures.std, figures.worst)),
        ]
        for name, figures in optimizers.items()
    ]
    work = [
        [name, f"{figures.evaluations:,}", f"{figures.iterations:,}", amount(figures.seconds_per_run)]
        for name, figures in optimizers.items()
    ]
    header = ["Optimizer", "Best", "Median", "Its 95% interval", "Mean", "Std. deviation", "Worst"]
    title = in_currency(f"The {objective_name(result.inputs)} of the runs that met the limits", unit)
    blocks += [
        Table(title, header, spread),
        Table("The work of one run", ["Optimizer", "Evaluations", "Iterations", "Seconds"], work, half=True),
        Text("Runs are computed together, so the seconds are each one's share, without compiling.", "note"),
    ]
    return Section("Where the runs ended", blocks)


def _distribution(runs: pd.DataFrame, names: list[str], currency: str, column: str, axes: Axes) -> None:
    met, labels = runs[runs["feasible"]], []
    if column == "gap":
        every = 100 * met["gap"].clip(lower=LEAST_GAP)
        axes.set(xscale="log", xlabel=GAP)
    else:
        divisor, unit = style.in_bulk(met["objective"], currency)
        every = met["objective"] / divisor
        axes.set_xlabel(f"Objective{unit}")
    for index, name in enumerate(names):
        count = (runs["optimizer"] == name).sum()
        values, colour = every[met["optimizer"] == name], style.series_style(index)["color"]
        labels.append(style.literal(name, 16) + ("" if len(values) == count else f"\n{len(values)} of {count} runs"))
        if len(values):
            least, low, middle, high, most = np.quantile(values, [0, 0.25, 0.5, 0.75, 1])
            axes.plot([least, most], [index, index], "|-", color=colour, lw=0.8, ms=5)
            axes.barh(index, high - low, 0.5, low, color=colour, alpha=0.55)
            axes.plot(middle, index, "|", color="black", ms=11, mew=1.3)
    axes.use_sticky_edges = False
    style.named_rows(axes, labels)


def _success(runs: pd.DataFrame, names: list[str], axes: Axes) -> None:
    gaps = np.geomspace(LEAST_GAP, 1.2 * max(runs["gap"].max(), 0.01), 2 * CURVE_POINTS)
    for index, name in enumerate(names):
        run_gaps = np.sort(runs["gap"][runs["optimizer"] == name].fillna(np.inf))
        shares = np.searchsorted(run_gaps, gaps, "right") / len(run_gaps)
        axes.step(100 * gaps, 100 * shares, where="post", label=style.literal(name), **style.series_style(index))
    axes.set(xscale="log", xlabel=GAP, ylabel="Runs within it (%)", ylim=(-2, 102))
    style.legend(axes)


def _tests(result: CompareResult) -> Section:
    ranks = {name: figures.mean_rank for name, figures in result.optimizers.items()}
    rows = [
        [f"{pair.first}, {pair.second}", f"{pair.a12:.2f}", f"{pair.p_holm:.2g}", pair.better or "not shown"]
        for pair in result.pairs
    ]
    friedman = ""
    if test := result.friedman:
        finding = "that the optimizers differ" if test.significant else "no significant difference among them"
        friedman = f"Friedman's test finds {finding} (p = {test.p_value:.2g})."
    note = (
        "Each pair has a two-sided Mann-Whitney test at the 5% level, with p corrected by Holm's method. A12 is the "
        "chance that a run of the first beats a run of the second. Runs that break the limits rank last."
    )
    blocks: list[Block] = [
        Text(friedman),
        Chart("ranks", "Mean rank", "Lower is better.", partial(_ranks, ranks)),
        Table("Pair by pair", ["Pair", "A12", "p", "Better"], rows, "<>><", half=True),
        Text(note if rows else "", "note"),
    ]
    return Section("Ranks and tests", blocks)


def _ranks(ranks: dict[str, float], axes: Axes) -> None:
    order = sorted(ranks, key=ranks.__getitem__)
    colours = [style.series_style(list(ranks).index(name))["color"] for name in order]
    bars = axes.barh(range(len(order)), [ranks[name] for name in order], 0.6, color=colours)
    axes.bar_label(bars, fmt="%.2f", padding=2, fontsize=7.5)
    axes.set(xlim=(0, 1.14 * len(order)), xticks=range(len(order) + 1), xlabel="Mean rank (1 is best)")
    style.named_rows(axes, [style.literal(name, 16) for name in order])
