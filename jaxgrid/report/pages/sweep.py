"""The report of a sweep."""

import re
from functools import partial
from itertools import combinations

from jaxgrid.report.pages import inputs, labels
from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.pages.labels import QUANTITIES, quantity, varies
from jaxgrid.report.plots import sweep_figures as draw
from jaxgrid.report.plots.sweep_figures import Points
from jaxgrid.report.text.designs import chosen_settings, design_words, settings_text
from jaxgrid.report.text.finance import return_cell, tariff_cell
from jaxgrid.report.text.grammar import capitalised, listed, plural
from jaxgrid.report.text.inputs import custom_notice, weights_sentence
from jaxgrid.report.text.keys import factor_heading, factor_name
from jaxgrid.report.text.limits import LIMIT_NAMES, requirements
from jaxgrid.report.text.numbers import amount, money, sobol_cells
from jaxgrid.report.text.strategies import set_points_cells
from jaxgrid.results import FinanceSummary, SobolIndices, SweepResult, SweepRow
from jaxgrid.vocabulary.metrics import LIMITED_METRICS

MOST_ROWS = 60
MOST_FACTORS = 8  # with figures on the page; the rest can still be exported
MOST_PAIRS = 6
SEARCH_NOISE = 1e-3  # a map of a size that moves by less would show a pattern where there is none
FINANCE = ("required_tariff", "project_irr", "equity_irr")
METRICS = ("asc", "lcoe", "objective", "co2_kg", "renewable_fraction", "lpsp", "excess_ratio", *FINANCE)
ROW_METRICS = ("asc", "lcoe", "co2_kg", "renewable_fraction", "lpsp")
LAYOUTS = {
    "grid": "are every combination of the values given",
    "ofat": "move one factor at a time",
    "samples": "are a quasi-random sample",
    "sobol": "are a quasi-random sample for Sobol indices",
}


def sections(result: SweepResult) -> list[Section]:
    rows = result.rows
    best = rows.sort_values(["point", "violation", "objective"]).drop_duplicates("point").reset_index(drop=True)
    kinds = [kind for kind in result.chosen_components if kind.size_name in rows]
    points = Points(best, result.factors, result.layout, result.held is not None, kinds, result.inputs.currency)
    metrics = [name for name in METRICS if name == "asc" or (name in best and varies(best[name]))]
    if "objective" in metrics and any(best["objective"].equals(best[name]) for name in ("asc", "lcoe")):
        metrics.remove("objective")
    return [
        _answer(result, points),
        Section("What matters most", _tornadoes(points, metrics) + _sobol(result.sobol)),
        Section("Two factors together", _heat_maps(points, metrics)),
        Section("Factor by factor", _by_factor(points, metrics)),
        _rows(result),
    ]


def _answer(result: SweepResult, points: Points) -> Section:
    table, limits = points.table, requirements(result)
    met, count, seeds = int(table["feasible"].sum()), len(table), len(result.seeds)
    costs, which = points.counted(table)["asc"], ""
    if held := result.held:
        settings = settings_text(chosen_settings(result, held))
        design = design_words(result, held) + (settings and f" ({settings})")
        apart = ", apart from the sizes that were varied" * any(kind.size_key in result.base for kind in points.kinds)
        lead = f"The design was held at {design}{apart}. It meets {limits} at"
    else:
        how = (
            "" if result.options["effort"] else ", by the optimizer alone and not refined, so better designs may exist"
        )
        lead, which = f"The system was sized again at each point{how}. A design met {limits} at", "Among those, "
    lead += f" {met:,} of {plural(count, 'point')}."
    if len(costs):
        span = (
            f"runs from {amount(costs.min())} to {money(costs.max(), points.currency)}"
            if varies(costs)
            else f"is {money(costs.min(), points.currency)}"
        )
        lead += " " + capitalised(f"{which * (met < count)}the annual cost {span}.")
    varied = listed([f"the {factor_name(factor)}" for factor in points.factors])
    setup = f"The study varies {varied}. The points {LAYOUTS[points.layout]}."
    if seeds > 1:
        setup += f" Each was searched from {seeds:,} seeds; the figures show the best of them."
    if met < count and not points.held:
        setup += " Where none met the limits, the nearest design is shown and marked: it is not a recommendation."
    blocks: list[Block] = [
        Text("" if met else f"No point meets {limits}.", "alert"),
        Text(lead, "lead"),
        Text(_broken(result, points) if points.held else ""),
        Text(_strongest(points, result.sobol)),
        Text(setup),
        Text(weights_sentence(result.inputs) if "objective." not in "".join(points.factors) else ""),
        Text(custom_notice(result.inputs)),
        inputs.cautions(result),
    ]
    return Section("The answer", blocks)


def _broken(result: SweepResult, points: Points) -> str:
    """Which limits a held design breaks, and how often."""
    failed, counts = points.table[~points.table["feasible"]], []
    for key, metric in LIMITED_METRICS.items():
        limit = failed.get(f"limits.{key}", result.inputs.optional_number(f"limits.{key}"))
        is_mean = key == "max_co2_kg" and result.inputs.setting("economics.lifetime")  # but the worst year is limited
        if limit is not None and metric in failed and not is_mean:
            past = (failed[metric] - limit) * (-1 if key.startswith("min_") else 1)
            if count := int((past > 1e-12).sum()):
                counts.append(f"the limit on {LIMIT_NAMES[key]} at {plural(count, 'point')}")
    return f"It breaks {listed(counts)}." if counts else ""


def _strongest(points: Points, sobol: list[SobolIndices]) -> str:
    if len(points.factors) < 2:
        return ""
    if indices := [record for record in sobol if record.metric == "asc"]:
        top = max(indices, key=lambda record: record.total_order or 0)
        return (
            f"Over the ranges given, the {factor_name(top.factor)} moves the annual cost most: it has a part in about "
            f"{min(top.total_order or 0, 1):z.0%} of the variance."
        )
    if points.layout != "ofat":
        return ""
    costs = {factor: points.counted(points.along(factor))["asc"] for factor in points.factors}
    factor = max(costs, key=lambda name: costs[name].max() - costs[name].min() if len(costs[name]) else 0)
    if not (len(costs[factor]) and varies(costs[factor])):
        return ""
    return (
        f"Over the values given, the {factor_name(factor)} moves the annual cost most: from "
        f"{amount(costs[factor].min())} to {money(costs[factor].max(), points.currency)}."
    )


def _name(*parts: str) -> str:
    """Fit for a file's name."""
    return re.sub(r"[^\w.-]", "+", "-".join(parts))


def _second(points: Points, metrics: list[str]) -> str | None:
    """The metric that the page shows beside the cost."""
    wanted = ("lpsp", "renewable_fraction") if points.held else ("renewable_fraction", "lpsp")
    return next((name for name in wanted if name in metrics), None)


def _tornadoes(points: Points, metrics: list[str]) -> list[Block]:
    if points.layout != "ofat":
        return []
    caption = "Each factor at its lowest and its highest value, from the line of the scenario as it stands."
    return [
        Chart(
            f"tornado-{name}",
            QUANTITIES[name].name,
            caption,
            partial(draw.tornado, points, name),
            name in {"asc", "lcoe", "required_tariff", _second(points, metrics)},
        )
        for name in metrics
    ]


def _sobol(records: list[SobolIndices]) -> list[Block]:
    if not records:
        return []
    note = (
        "The first-order index is the share of the variance that a factor explains alone. The total index adds what it "
        "explains together with others. Both are estimates, with 95% intervals, and may stray outside 0 to 1."
    )
    by_metric = {record.metric: [other for other in records if other.metric == record.metric] for record in records}
    charts = [
        Chart(
            f"sobol-{name}",
            QUANTITIES[name].name,
            "",
            partial(draw.sobol, indices, name),
            name != "objective",
        )
        for name, indices in by_metric.items()
    ]
    rows = [
        [QUANTITIES[record.metric].name, capitalised(factor_name(record.factor)), *sobol_cells(record)]
        for record in records
    ]
    return [Text(note, "note"), *charts, Table("Sobol indices", ["Of", "Factor", "First order", "Total"], rows, "<<")]


def _heat_maps(points: Points, metrics: list[str]) -> list[Block]:
    moving = [factor for factor in points.factors if points.layout == "grid" and len(points.levels(factor)[1]) > 1]
    alone = len(moving) == 2
    caption = "" if alone else "The median over the other factors, hatched where any of its points breaks a limit."
    sizes = [] if points.held else [kind.size_name for kind in points.kinds]
    sizes = [name for name in sizes if varies(points.table[name], SEARCH_NOISE)]
    shown = {"asc", "lcoe", "required_tariff", _second(points, metrics), *sizes} if alone else {"asc"}
    return [
        Chart(
            _name("map", name, *pair),
            quantity(name, "").name,
            caption,
            partial(draw.heat_map, points, pair, name),
            name in shown and number < MOST_PAIRS,
        )
        for number, pair in enumerate(combinations(moving, 2))
        for name in ([*metrics, *sizes] if alone else ["asc"])
    ]


def _by_factor(points: Points, metrics: list[str]) -> list[Block]:
    blocks: list[Block] = []
    for number, factor in enumerate(points.factors):
        wanted = {"asc", "lcoe", *FINANCE, *[_second(points, metrics)] * points.held}
        shown = wanted if number < MOST_FACTORS else set()
        for name in metrics:
            title, lines = (
                f"{QUANTITIES[name].name} by {factor_name(factor)}",
                partial(draw.lines, points, factor, name),
            )
            moves = len(points.factors) == 1 or varies(points.along(factor)[name])
            blocks.append(Chart(_name(name, factor), title, "", lines, name in shown and moves))
        if not points.held and points.along(factor)["feasible"].any():
            sizes, caption = (
                partial(draw.sizes, points, factor),
                "Of the designs that meet the limits; the median, where a value has several.",
            )
            blocks.append(Chart(_name("sizes", factor), f"Sizes by {factor_name(factor)}", caption, sizes, bool(shown)))
    return blocks


def _rows(result: SweepResult) -> Section:
    records, count = result.records, len(result.records)
    places = labels.evenly_chosen(range(count), MOST_ROWS)
    rows = [records[place] for place in places]
    factors, is_seeded, is_ofat = result.factors, len(result.seeds) > 1, result.layout == "ofat"
    names = {factor: factor_heading(factor, result.inputs.currency) for factor in factors}
    metrics = labels.with_custom_objective(result, ROW_METRICS)
    headings, designs = labels.design_columns(result, [row.design for row in rows])
    table = result.rows
    funders = [name for name in FINANCE if name in table and (name == FINANCE[0] or table[name].notna().any())]
    if result.held:
        headings, designs = [], [[] for _ in rows]
    on_edge = table["on_edge"][places].tolist()

    def values(row: SweepRow, factor: str) -> str:
        given = (row.settings[key] for key in factor.split("/") if key in row.settings)
        return "/".join(f"{value:z.6g}" if isinstance(value, float) else inputs.setting(value) for value in given)

    def cells(row: SweepRow, is_on_edge: bool) -> list[str]:
        moved = [values(row, factor) for factor in factors]
        if row.factor:
            moved = [names.get(row.factor, "Nothing changed"), values(row, row.factor)]
        return [
            *moved,
            *([str(row.seed)] if is_seeded else []),
            ("met" if row.feasible else "BROKEN") + "†" * is_on_edge,
            *(labels.metric_cell(row.metrics, name) for name in metrics),
            *(funders_cells(row.finance) if row.finance else []),
        ]

    def funders_cells(finance: FinanceSummary) -> list[str]:
        return [tariff_cell(finance.required_tariff), *(return_cell(getattr(finance, name)) for name in funders[1:])]

    header = [*(["Factor", "Value"] if is_ofat else names.values()), *["Seed"] * is_seeded, "Limits"]
    header += [*(quantity(name, result.inputs.currency).heading for name in (*metrics, *funders)), *headings]
    rest = f"These are {MOST_ROWS} of the {count:,} rows; rows.csv has them all." * (count > MOST_ROWS)
    edge = "In a row marked †, a size ended at the top of the range that was searched." * any(on_edge)
    body = [cells(row, is_on_edge) + design for row, is_on_edge, design in zip(rows, on_edge, designs, strict=True)]
    if costs := set_points_cells(result):
        header.append("Annual cost with set points")
        body = [[*line, costs[place]] for line, place in zip(body, places, strict=True)]
    return Section(
        "The points", [Text(f"{rest} {edge}".strip(), "note"), Table("", header, body, "<" if is_ofat else "")]
    )
