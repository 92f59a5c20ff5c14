"""The report of a front of cost, CO2 and reliability."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from jaxgrid.report.pages import labels
from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.pages.inputs import cautions
from jaxgrid.report.pages.labels import quantity, varies
from jaxgrid.report.plots import style
from jaxgrid.report.text.grammar import plural
from jaxgrid.report.text.inputs import custom_notice, weights_sentence
from jaxgrid.report.text.limits import broken_sentence, front_titles, requirements
from jaxgrid.report.text.numbers import amount, money, percent
from jaxgrid.results import FrontRow, ParetoResult
from jaxgrid.vocabulary.components import Kind

MARKS = {"cheapest": ("Cheapest", "s"), "knee": ("Knee", "D"), "weighted": ("Best objective", "^")}
METRICS = ("asc", "lcoe", "co2_kg", "lpsp", "renewable_fraction")
MOST_ROWS = 15


def sections(result: ParetoResult) -> list[Section]:
    if nearest := result.nearest:
        blocks: list[Block] = [
            Text(broken_sentence(nearest, is_searched=True), "alert"),
            Text("There is no front. The nearest design is shown; it is not a recommendation.", "lead"),
            labels.size_tiles(result, nearest.design),
            Text(custom_notice(result.inputs)),
            cautions(result),
        ]
        return [Section(f"No design met {requirements(result)}", blocks)]
    return [_answer(result), _front(result), _designs(result)]


def _answer(result: ParetoResult) -> Section:
    rows, marked = result.records, _choices(result)
    scope = (
        "The front is the set of designs that no other design beat on annual cost, CO₂ and unmet load at once. "
        f"It has {plural(len(rows), 'design')}."
    )
    if beyond := sum(not row.within_limits for row in rows):
        scope += (
            f" To show what reliability costs, {beyond:,} of them meet the scenario's limit on unmet load only once it "
            f"is eased from {percent(result.own_max_lpsp)} to {percent(result.max_lpsp)}."
        )
    if share := result.inputs.optional_number("limits.min_share_of_years"):
        scope += f" The limits must hold in {percent(share)} of years, but the figures are those of the scenario's own."
    note = "The knee is the compromise: the design where the front bends furthest toward the best of every aim."
    blocks: list[Block] = [
        Text("" if marked else "No design on the front meets the scenario's limit on unmet load.", "alert"),
        Text(_trade(dict(marked), result.inputs.currency), "lead"),
        Text(scope),
        _table(result, "Choices within the limits", "", marked),
        Text(note if marked else "", "note"),
        Text(weights_sentence(result.inputs)),
        Text(custom_notice(result.inputs)),
        cautions(result),
    ]
    return Section("The answer", blocks)


def _choices(result: ParetoResult) -> list[tuple[str, FrontRow]]:
    """The cheapest, the other marked designs, and the cleanest if it emits less than the cheapest."""
    rows = result.records
    choices = [(label, rows[getattr(result, mark)]) for mark, (label, _) in _marks(result).items()]
    cleanest = min((row for row in rows if row.within_limits), key=lambda row: row.metrics.co2_kg, default=None)
    if cleanest and cleanest.metrics.co2_kg < choices[0][1].metrics.co2_kg:
        choices.append(("Cleanest", cleanest))
    return choices


def _trade(choices: dict[str, FrontRow], currency: str) -> str:
    if not choices:
        return ""
    cheapest = choices["Cheapest"].metrics
    text = (
        f"Within the limits, the cheapest design found costs {money(cheapest.asc, currency)} a year and emits "
        f"{amount(cheapest.co2_kg / 1000)} tonnes of CO₂."
    )
    if "Cleanest" not in choices:
        return f"{text} None emits less."
    cleanest = choices["Cleanest"].metrics
    price = 1000 * (cleanest.asc - cheapest.asc) / (cheapest.co2_kg - cleanest.co2_kg)
    return (
        f"{text} The cleanest emits {amount(cleanest.co2_kg / 1000)} tonnes and costs {money(cleanest.asc, currency)}, "
        f"which is {money(price, currency)} for each tonne avoided."
    )


def _table(result: ParetoResult, title: str, heading: str, rows: list[tuple[str, FrontRow]]) -> Table:
    metrics = labels.with_custom_objective(result, METRICS)
    headings, designs = labels.design_columns(result, [row.design for _, row in rows])
    cells = [
        [label, *(labels.metric_cell(row.metrics, name) for name in metrics), *design]
        for (label, row), design in zip(rows, designs, strict=True)
    ]
    return Table(
        title, [heading, *(quantity(name, result.inputs.currency).heading for name in metrics), *headings], cells
    )


def _front(result: ParetoResult) -> Section:
    rows = result.rows
    caption, draw = "Lower and further left is better.", partial(_scatter, rows, result.inputs.currency, _marks(result))
    charts = [
        Chart("front", "Cost against CO₂", caption, partial(draw, "co2_kg", "lpsp")),
        Chart("front-lpsp", "Cost against unmet load", caption, partial(draw, "lpsp", "co2_kg")),
    ]
    if rows["within_limits"].any():
        draw = partial(_sizes, rows[rows["within_limits"]], result.chosen_components, result.inputs.currency)
        charts.append(Chart("front-sizes", "Sizes along the front", "Of the designs within the limits.", draw))
    return Section("The front", charts)


def _scatter(
    rows: pd.DataFrame, currency: str, marks: dict[str, tuple[str, str]], across: str, shade: str, axes: Axes
) -> None:
    x, y, colours = (_scaled(rows, name, currency) for name in (across, "asc", shade))
    within, look = rows["within_limits"], {"s": 13, "linewidths": 0.4, "edgecolors": "black"}
    look |= {"cmap": "cividis", "vmin": colours.min(), "vmax": colours.max() if varies(colours) else colours.min() + 1}
    for chosen, marker, label in ((~within, "X", "Breaks a limit"), (within, "o", "Meets the limits")):
        if chosen.any():
            marks_look: style.Look = look | ({} if marker == "o" else {"linewidths": 0, "s": 18})
            drawn = axes.scatter(x[chosen], y[chosen], c=colours[chosen], marker=marker, **marks_look)
            axes.plot([], [], marker, color=style.MUTED, ms=4.5, mew=0, label=label)
    if varies(colours):
        axes.figure.colorbar(drawn, label=colours.name, pad=0.02)
    for mark, (label, marker) in marks.items():
        axes.plot(x[rows[mark]], y[rows[mark]], marker, ms=7, mfc="none", mec=style.FAULT, mew=1.1, label=label)
    axes.set(xlabel=x.name, ylabel=y.name)
    style.legend(axes)


def _scaled(rows: pd.DataFrame, name: str, currency: str) -> pd.Series:
    """The column in its axis's unit, named by its label."""
    scale, label = quantity(name, currency).scaled(rows[name])
    return (rows[name] * scale).rename(label)


def _sizes(rows: pd.DataFrame, kinds: list[Kind], currency: str, axes: Axes) -> None:
    x = _scaled(rows, "asc", currency)
    style.size_lines(axes, {kind: (x, rows[kind.size_name]) for kind in kinds}, linestyle="")
    axes.set_xlabel(x.name)


def _designs(result: ParetoResult) -> Section:
    blocks: list[Block] = [Text("Sizes are rounded here. rows.csv has every design, with every digit.", "note")]
    numbered = [(str(number), row) for number, row in enumerate(result.records, 1)]
    for title, is_within in zip(front_titles(result), (True, False), strict=True):
        rows = [(number, row) for number, row in numbered if row.within_limits == is_within]
        title += f": {MOST_ROWS} of {len(rows):,}" * (len(rows) > MOST_ROWS)
        blocks.append(_table(result, title, "Row", labels.evenly_chosen(rows, MOST_ROWS)))
    return Section("The designs", blocks)


def _marks(result: ParetoResult) -> dict[str, tuple[str, str]]:
    """Those that the front has. The best objective is left out where it is just the cheapest."""
    repeated = "weighted" if result.weighted == result.cheapest else None
    return {mark: look for mark, look in MARKS.items() if getattr(result, mark) is not None and mark != repeated}
