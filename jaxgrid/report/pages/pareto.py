"""The report of a front of cost, CO2 and reliability."""

from functools import partial
from typing import Any

from matplotlib.axes import Axes

from jaxgrid.report.pages import inputs, labels
from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.pages.labels import QUANTITIES, varies
from jaxgrid.report.plots import style
from jaxgrid.report.text.formatting import SIZE_NAMES, amount, percent
from jaxgrid.results.base import Result

MARKS = {"cheapest": ("Cheapest", "s"), "knee": ("Knee", "D"), "weighted": ("Best objective", "^")}
METRICS = ("asc", "co2_kg", "lpsp", "renewable_fraction")
MOST_ROWS = 15


def sections(result: Result) -> list[Section]:
    summary = result.summary
    if not summary["feasible"]:
        nearest = summary["nearest"]
        blocks: list[Block] = [
            Text(labels.broken_sentence(nearest, True), "alert"),
            Text("There is no front. The nearest design is shown; it is not a recommendation.", "lead"),
            labels.size_tiles(nearest["design"], {}),
            inputs.cautions(result),
        ]
        return [Section("No design met the limits", blocks)]
    return [_answer(result), _front(result), _designs(summary["rows"])]


def _answer(result: Result) -> Section:
    summary, rows = result.summary, result.summary["rows"]
    marked = [(label, rows[summary[mark]]) for mark, (label, _) in _marks(summary).items()]
    scope = (
        f"The front has {labels.plural(len(rows), 'design')}: none was beaten on annual cost, CO₂ and unmet "
        "load at once."
    )
    if beyond := sum(not row["within_limits"] for row in rows):
        scope += (
            f" Of them, {beyond:,} leave more load unmet than the scenario's limit of "
            f"{percent(summary['own_max_lpsp'])}, up to {percent(summary['max_lpsp'])}, to show what reliability costs."
        )
    note = "The knee is the compromise: the design where the front bends furthest toward the best of every aim."
    blocks: list[Block] = [
        Text("" if marked else "No design on the front meets the scenario's limit on unmet load.", "alert"),
        Text(_trade([row["metrics"] for row in rows if row["within_limits"]]), "lead"),
        Text(scope),
        _table("Choices within the limits", "", marked),
        Text(note if marked else "", "note"),
        Text(inputs.weights_sentence(result.scenario["settings"])),
        inputs.cautions(result),
    ]
    return Section("The answer", blocks)


def _trade(within: list[dict[str, Any]]) -> str:
    if not within:
        return ""
    cheapest, cleanest = within[0], min(within, key=lambda metrics: metrics["co2_kg"])
    text = (
        f"Within the limits, the cheapest design found costs {amount(cheapest['asc'])} a year and emits "
        f"{amount(cheapest['co2_kg'] / 1000)} tonnes of CO₂."
    )
    if cleanest is cheapest:
        return f"{text} None emits less."
    price = 1000 * (cleanest["asc"] - cheapest["asc"]) / (cheapest["co2_kg"] - cleanest["co2_kg"])
    return (
        f"{text} The cleanest emits {amount(cleanest['co2_kg'] / 1000)} tonnes and costs {amount(cleanest['asc'])}, "
        f"which is {amount(price)} for each tonne avoided."
    )


def _table(title: str, heading: str, rows: list[tuple[str, dict[str, Any]]]) -> Table:
    sizes = [name for name in SIZE_NAMES if any(row["design"][name] for _, row in rows)]
    cells = [
        [
            label,
            *(labels.metric_cell(row["metrics"], name) for name in METRICS),
            *(amount(row["design"][name]) for name in sizes),
        ]
        for label, row in rows
    ]
    return Table(title, [heading, *(QUANTITIES[name].heading for name in (*METRICS, *sizes))], cells)


def _front(result: Result) -> Section:
    rows = result.table("rows")
    caption, draw = "Lower and further left is better.", partial(_scatter, rows, _marks(result.summary))
    charts = [
        Chart("front", "Cost against CO₂", caption, partial(draw, "co2_kg", "lpsp")),
        Chart("front-lpsp", "Cost against unmet load", caption, partial(draw, "lpsp", "co2_kg")),
    ]
    if rows["within_limits"].any():
        draw = partial(_sizes, rows[rows["within_limits"]])
        charts.append(Chart("front-sizes", "Sizes along the front", "Of the designs within the limits.", draw))
    return Section("The front", charts)


def _scatter(rows: Any, marks: dict[str, tuple[str, str]], across: str, shade: str, axes: Axes) -> None:
    x, y, colours = (_scaled(rows, name) for name in (across, "asc", shade))
    within, look = rows["within_limits"], {"s": 13, "linewidths": 0.4, "edgecolors": "black"}
    look |= {"cmap": "cividis", "vmin": colours.min(), "vmax": colours.max() if varies(colours) else colours.min() + 1}
    for chosen, marker, label in ((~within, "X", "Breaks a limit"), (within, "o", "Meets the limits")):
        if chosen.any():
            own: dict[str, Any] = look | ({} if marker == "o" else {"linewidths": 0, "s": 18})
            drawn = axes.scatter(x[chosen], y[chosen], c=colours[chosen], marker=marker, **own)
            axes.plot([], [], marker, color=style.MUTED, ms=4.5, mew=0, label=label)
    if varies(colours):
        axes.figure.colorbar(drawn, label=colours.name, pad=0.02)
    for mark, (label, marker) in marks.items():
        axes.plot(x[rows[mark]], y[rows[mark]], marker, ms=7, mfc="none", mec=style.FAULT, mew=1.1, label=label)
    axes.set(xlabel=x.name, ylabel=y.name)
    style.legend(axes)


def _scaled(rows: Any, name: str) -> Any:
    """The column in its axis's unit, named by its label."""
    scale, label = QUANTITIES[name].scaled(rows[name])
    return (rows[name] * scale).rename(label)


def _sizes(rows: Any, axes: Axes) -> None:
    x = _scaled(rows, "asc")
    style.size_lines(axes, {name: (x, rows[name]) for name in SIZE_NAMES}, linestyle="")
    axes.set_xlabel(x.name)


def _designs(rows: list[dict[str, Any]]) -> Section:
    blocks: list[Block] = [Text("Sizes are rounded here. rows.csv has every design, with every digit.", "note")]
    for within, title in ((True, "Within the limits"), (False, "With more unmet load than the scenario allows")):
        own = [(str(number + 1), row) for number, row in enumerate(rows) if row["within_limits"] == within]
        title += f": {MOST_ROWS} of {len(own):,}" * (len(own) > MOST_ROWS)
        blocks.append(_table(title, "Row", labels.spread(own, MOST_ROWS)))
    return Section("The designs", blocks)


def _marks(summary: dict[str, Any]) -> dict[str, tuple[str, str]]:
    """Those that the front has. The best objective is left out where it is just the cheapest."""
    repeated = "weighted" if summary["weighted"] == summary["cheapest"] else None
    return {mark: look for mark, look in MARKS.items() if summary[mark] is not None and mark != repeated}
