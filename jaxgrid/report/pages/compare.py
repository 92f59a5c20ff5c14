"""The report of optimizers against one another."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from jaxgrid.report.pages import inputs
from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.pages.labels import design_words, listed, plural
from jaxgrid.report.plots import style
from jaxgrid.report.text.formatting import amount, percent
from jaxgrid.results.base import Result

GAP = "Gap to best found (%)"
CURVE_POINTS = 120
LEAST_GAP = 1e-5  # smaller gaps, zero among them, are drawn here on a log axis


def sections(result: Result) -> list[Section]:
    return [_answer(result), _progress(result), _outcomes(result), _tests(result.summary)]


def _answer(result: Result) -> Section:
    summary, best = result.summary, result.summary["best"]
    figures, near = summary["optimizers"], f"Within {summary['success_gap']:.1%}"
    rows = [
        [
            name,
            f"{own['mean_rank']:.2f}",
            _number(own["median"]),
            *(percent(own[key]) for key in ("median_gap", "success_rate", "feasible_share")),
        ]
        for name, own in sorted(figures.items(), key=lambda item: item[1]["mean_rank"])
    ]
    setup = (
        f"Each optimizer ran from {plural(summary['seeds'], 'seed')} with a population of "
        f"{summary['population']:,}, at equal {summary['budget']} and without refinement."
    )
    if summary["budget"] == "iterations" and len({own["evaluations"] for own in figures.values()}) > 1:
        setup += " Equal iterations are not equal work: see the evaluations under Where the runs ended."
    run = f"{best['optimizer']}, seed {best['seed']}"
    found = f"The best run ({run}) reached {_number(best['metrics']['objective'])} with"
    if not best["feasible"]:
        found = f"The nearest run ({run}), which breaks the limits, ended on"
    blocks: list[Block] = [
        Text("" if best["feasible"] else "No run met the limits.", "alert"),
        Text(_verdict(summary), "lead"),
        Text(setup),
        Table("", ["Optimizer", "Mean rank", "Median objective", "Median gap", near, "Met the limits"], rows),
        Text("Rank 1 is first on every seed. Gaps and nearness are to the best objective that any run found.", "note"),
        Text(f"{found} {design_words(best['design'])}."),
        Text(inputs.weights_sentence(result.scenario["settings"])),
        inputs.cautions(result),
    ]
    return Section("The answer", blocks)


def _verdict(summary: dict[str, Any]) -> str:
    """It claims a winner only over those that a test sets apart."""
    ranks = {name: own["mean_rank"] for name, own in summary["optimizers"].items()}
    first, *tied = (name for name, rank in ranks.items() if rank == min(ranks.values()))
    if len(ranks) == 1:
        return f"Only {first} was run, so there is nothing to rank it against."
    if not any(pair["significant"] for pair in summary["pairs"]):
        return "These runs show no significant difference between any two of the optimizers."
    if tied:
        return f"{listed([first, *tied])} share the best mean rank."
    beaten = [
        pair["second" if pair["first"] == first else "first"] for pair in summary["pairs"] if pair["better"] == first
    ]
    rest = [name for name in ranks if name != first and name not in beaten]
    findings = [f"significantly better than {listed(beaten)}"] * bool(beaten)
    findings += [f"not shown to be better than {listed(rest)}"] * bool(rest)
    return f"{first} has the best mean rank. It is {', but '.join(findings)}."


def _number(value: float | None) -> str:
    """Enough digits to tell close runs apart."""
    return "n/a" if value is None else f"{value:,.0f}" if abs(value) >= 1e4 or not value else f"{value:#,.5g}"


def _progress(result: Result) -> Section:
    summary, table = result.summary, result.table("convergence")
    feasible, best = summary["best"]["feasible"], summary["best"]["metrics"]["objective"]
    curves = {
        name: _quartiles(table[table["optimizer"] == name], own["iterations"], feasible)
        for name, own in summary["optimizers"].items()
    }
    caption = "The median of the runs' best so far, in a band from the first quartile to the third."
    if feasible:
        caption += " A line begins once half its runs meet the limits."
    draw = partial(_convergence, curves, "Objective" if feasible else "Violation of the limits")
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


def _quartiles(own: Any, iterations: int, feasible: bool) -> dict[str, np.ndarray]:
    """A run that has yet to meet the limits counts as worse than any that has."""
    runs = own["seed"].nunique()
    values = own["objective" if feasible else "violation"].fillna(np.inf).to_numpy(float).reshape(runs, -1)
    ends = np.linspace(0, values.shape[1] - 1, CURVE_POINTS), np.geomspace(1, values.shape[1], CURVE_POINTS) - 1
    kept = np.unique(np.round(ends).astype(int))
    ordered = np.sort(values[:, kept], axis=0)
    low, high = np.quantile(ordered, [0.25, 0.75], axis=0, method="inverted_cdf")
    middle = (ordered[(runs - 1) // 2] + ordered[runs // 2]) / 2
    return {
        "Designs evaluated": own["evaluations"].to_numpy()[kept],
        "Iteration": kept + (values.shape[1] == iterations),  # a first population is iteration 0
        "y": np.array([low, middle, high]),
    }


def _convergence(curves: dict[str, Any], quantity: str, across: str, best: float | None, axes: Axes) -> None:
    values = [own["y"] if best is None else 100 * np.maximum(own["y"] / best - 1, LEAST_GAP) for own in curves.values()]
    finite = np.concatenate([own[np.isfinite(own)] for own in values])
    divisor, unit = style.in_bulk(finite) if best is None else (1, "")
    top = finite.max() if len(finite) else 1
    for index, (name, (low, middle, high)) in enumerate(zip(curves, values, strict=True)):
        x, look = curves[name][across], style.series_style(index)
        axes.fill_between(x, low / divisor, high.clip(max=top) / divisor, color=look["color"], alpha=0.16)
        axes.plot(x, middle / divisor, label=style.literal(name), **look)
        axes.plot(x[-1], middle[-1] / divisor, "o", ms=2.5, color=look["color"])
    if len(finite) and finite.min() > 0 and (best is not None or top > 2 * finite.min()):
        axes.set_yscale("log")
    style.whole_ticks(axes.xaxis)
    axes.set(xlabel=across, ylabel=f"{quantity}{unit}" if best is None else GAP)
    axes.set_xlim(left=0)
    style.legend(axes)


def _outcomes(result: Result) -> Section:
    summary, runs = result.summary, result.table("runs")
    figures = summary["optimizers"]
    blocks: list[Block] = []
    gaps, boxes = bool(runs["gap"].notna().any()), partial(_distribution, runs, list(figures))
    caption = "Of the runs that met the limits: the median, the quartiles and the whole range."
    if summary["best"]["feasible"]:
        blocks.append(Chart("distribution", "Final objective", caption, partial(boxes, "objective"), not gaps))
    if gaps:
        blocks.append(Chart("distribution-gap", "Final gap", caption, partial(boxes, "gap")))
        caption = "Higher and further left is better. A line stops short of 100% where runs broke the limits."
        blocks.append(Chart("success", "Runs within a gap", caption, partial(_success, runs, list(figures))))
    spread = [
        [
            name,
            *(_number(own[key]) for key in ("best", "median")),
            "n/a" if own["median_low"] is None else f"{_number(own['median_low'])} to {_number(own['median_high'])}",
            *(_number(own[key]) for key in ("mean", "std", "worst")),
        ]
        for name, own in figures.items()
    ]
    work = [
        [name, f"{own['evaluations']:,}", f"{own['iterations']:,}", amount(own["seconds_per_run"])]
        for name, own in figures.items()
    ]
    header = ["Optimizer", "Best", "Median", "Its 95% interval", "Mean", "Std. deviation", "Worst"]
    blocks += [
        Table("The objective of the runs that met the limits", header, spread),
        Table("The work of one run", ["Optimizer", "Evaluations", "Iterations", "Seconds"], work, half=True),
        Text("Runs are computed together, so the seconds are each one's share, without compiling.", "note"),
    ]
    return Section("Where the runs ended", blocks)


def _distribution(runs: Any, names: list[str], column: str, axes: Axes) -> None:
    met, labels = runs[runs["feasible"]], []
    if column == "gap":
        every = 100 * met["gap"].clip(lower=LEAST_GAP)
        axes.set(xscale="log", xlabel=GAP)
    else:
        divisor, unit = style.in_bulk(met["objective"])
        every = met["objective"] / divisor
        axes.set_xlabel(f"Objective{unit}")
    for index, name in enumerate(names):
        own = runs[runs["optimizer"] == name]
        values, colour = every[met["optimizer"] == name], style.series_style(index)["color"]
        labels.append(
            style.literal(name, 16) + ("" if len(values) == len(own) else f"\n{len(values)} of {len(own)} runs")
        )
        if len(values):
            least, low, middle, high, most = np.quantile(values, [0, 0.25, 0.5, 0.75, 1])
            axes.plot([least, most], [index, index], "|-", color=colour, lw=0.8, ms=5)
            axes.barh(index, high - low, 0.5, low, color=colour, alpha=0.55)
            axes.plot(middle, index, "|", color="black", ms=11, mew=1.3)
    axes.use_sticky_edges = False
    style.named_rows(axes, labels)


def _success(runs: Any, names: list[str], axes: Axes) -> None:
    gaps = np.geomspace(LEAST_GAP, 1.2 * max(runs["gap"].max(), 0.01), 2 * CURVE_POINTS)
    for index, name in enumerate(names):
        own = np.sort(runs["gap"][runs["optimizer"] == name].fillna(np.inf))
        shares = np.searchsorted(own, gaps, "right") / len(own)
        axes.step(100 * gaps, 100 * shares, where="post", label=style.literal(name), **style.series_style(index))
    axes.set(xscale="log", xlabel=GAP, ylabel="Runs within it (%)", ylim=(-2, 102))
    style.legend(axes)


def _tests(summary: dict[str, Any]) -> Section:
    ranks = {name: own["mean_rank"] for name, own in summary["optimizers"].items()}
    rows = [
        [
            f"{pair['first']}, {pair['second']}",
            f"{pair['a12']:.2f}",
            f"{pair['p_holm']:.2g}",
            pair["better"] or "not shown",
        ]
        for pair in summary["pairs"]
    ]
    friedman = ""
    if test := summary["friedman"]:
        finding = "that the optimizers differ" if test["significant"] else "no significant difference among them"
        friedman = f"Friedman's test finds {finding} (p = {test['p_value']:.2g})."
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
