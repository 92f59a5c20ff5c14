"""The first page of a design's report, which is all that a funder may read. It must fit one printed page."""

from itertools import accumulate

from jaxgrid.report.pages import labels
from jaxgrid.report.pages.blocks import Block, Bullets, Section, Table, Text, Tile, Tiles
from jaxgrid.report.pages.diagram import plant_diagram
from jaxgrid.report.text import costs, finance
from jaxgrid.report.text.designs import design_words
from jaxgrid.report.text.grammar import plural
from jaxgrid.report.text.inputs import objective_name
from jaxgrid.report.text.limits import broken_sentence, requirements
from jaxgrid.report.text.numbers import amount, in_currency, lcoe_of, money, percent
from jaxgrid.report.text.risks import risks
from jaxgrid.results import DesignResult
from jaxgrid.vocabulary.strategies import FORESIGHT

# The room on a printed page, in lines of small type. A test prints a crowded page to check these.
PAGE_LINES, LINE_CHARACTERS = 40, 108
DIAGRAM_UNITS_A_LINE, LINES_A_ROW = 16, 1.25
MORE_RISKS = "Further risks"


def summary_section(result: DesignResult) -> tuple[Section, Bullets]:
    """The first page, and the risks that it has no room for."""
    title, opening = _title_and_opening(result)
    diagram, rows = plant_diagram(result), finance.shopping_rows(result)
    header = ["Item", "Size", in_currency("Price", result.inputs.currency)]
    opening_texts = [
        Text(broken_sentence(result, is_searched=result.search is not None), "alert"),
        Text(f"{opening} {design_words(result, result.full_design)}.", "lead"),
    ]
    money_texts = [
        Text(finance.later_sentence(result)),
        Text(finance.tariff_sentences(result)),
        Text(f"{costs.saving_sentences(result)} {costs.disagreement_sentence(result)}".strip()),
    ]
    used = max(diagram.height / DIAGRAM_UNITS_A_LINE, LINES_A_ROW * len(rows))
    used += sum(_lines(text.text) * (1.4 if text.tone else 1.1) for text in (*opening_texts, *money_texts))
    shown, rest = _split(risks(result), PAGE_LINES - used)
    blocks: list[Block] = [
        *opening_texts,
        _tiles(result),
        diagram,
        Table("What to buy", header, rows, total=True, half=True),
        *money_texts,
        Bullets("Risks", shown, "caution"),
    ]
    return Section(title, blocks, "summary"), Bullets(MORE_RISKS, rest, "caution")


def _lines(text: str) -> int:
    return -(-len(text) // LINE_CHARACTERS)


def _split(items: list[str], room_lines: float) -> tuple[list[str], list[str]]:
    totals = list(accumulate(_lines(item) for item in items))
    if not totals or totals[-1] <= room_lines:
        return items, []
    count = max(sum(total <= room_lines - 1 for total in totals), 1)
    rest = items[count:]
    return items[:count] + [f"See {MORE_RISKS}, which follows, for {len(rest)} more."] * bool(rest), rest


def _title_and_opening(result: DesignResult) -> tuple[str, str]:
    aim, limits = objective_name(result.inputs), requirements(result)
    if result.search is None:
        return "The design as given", "This design has"
    if not result.feasible:
        return f"No design met {limits}", "The nearest design, which is not a recommendation, has"
    if not result.search.refine:
        return "The optimizer's own design, not refined", f"Within {limits}, the optimizer ended on"
    if result.inputs.setting("dispatch.strategy") == FORESIGHT:
        return "For comparison, and not to be built", "With the whole year known beforehand, the best design has"
    if aim == "objective":
        return "The answer", f"The best design found within {limits} has"
    expected = "expected " if result.robust else ""
    return "The answer", f"Within {limits}, the design found with the lowest {expected}{aim} has"


def _tiles(result: DesignResult) -> Tiles:
    metrics, details, currency = result.metrics, result.details, result.inputs.currency
    years = plural(int(result.inputs.number("economics.project_years")), "year")
    tiles = [
        Tile("Cost to build", money(details.investment, currency), "paid at the start"),
        Tile("Annual cost", money(metrics.asc, currency), f"all costs, spread over {years}"),
    ]
    if (tariff := finance.needed_tariff(result)) is not None:
        tiles.append(Tile("Tariff needed", finance.tariff_money(tariff, currency), "for each kWh that is billed"))
    load = "in the worst year" if result.life else f"of {amount(details.load_kwh)} kWh a year"
    tiles.append(Tile("Load served", percent(1 - metrics.lpsp), load))
    if lcoe_of(metrics) is not None:
        lcoe = f"{labels.metric_cell(metrics, 'lcoe')} {currency}".rstrip()
        tiles += [
            Tile(
                "Renewable share", percent(metrics.renewable_fraction), load if result.life else "of the energy served"
            ),
            Tile("Cost per kWh", lcoe, "levelised cost of energy (LCOE)"),
        ]
    return Tiles(tiles)
