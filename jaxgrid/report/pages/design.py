"""The report of one design: a page for the funder, then its limits, costs and year, and an annex on its search."""

from jaxgrid.inputs.schema.resilience import SURVIVAL_HOURS
from jaxgrid.report.pages import finance, grid, life, mixes, money, operation, site
from jaxgrid.report.pages.blocks import Block, Bullets, Section, Text
from jaxgrid.report.pages.rules import rules_section
from jaxgrid.report.pages.search import search_section
from jaxgrid.report.pages.strategies import strategies_section
from jaxgrid.report.pages.summary import summary_section
from jaxgrid.report.text import plant
from jaxgrid.report.text.inputs import weights_sentence
from jaxgrid.report.text.numbers import amount
from jaxgrid.report.text.resilience import survival_sentence
from jaxgrid.results import DesignResult


def sections(result: DesignResult) -> list[Section]:
    summary, further_risks = summary_section(result)
    return [
        summary,
        _notes(result, further_risks),
        *([mixes.mixes_section(result)] if result.architectures else []),
        rules_section(result),
        strategies_section(result),
        money.money_section(result),
        *([finance.finance_section(result, result.finance)] if result.finance else []),
        *([life.life_section(result, result.life)] if result.life else []),
        operation.operation_section(result),
        *([grid.grid_section(result)] if result.details.grid_peak_kw else []),
        operation.weeks_section(result),
        site.site_section(result),
        *([search_section(result, result.search)] if result.search else []),
    ]


def _notes(result: DesignResult, further_risks: Bullets) -> Section:
    """What belongs with the answer, but not on its one page."""
    inputs = result.inputs
    texts = [
        plant.at_once_sentence(result),
        plant.lifetime_sentence(result),
        _survival(result),
        weights_sentence(inputs),
        f"The design's objective is {amount(result.metrics.objective)}." if inputs.custom.objective else "",
    ]
    blocks: list[Block] = [further_risks] if further_risks.items else []
    blocks += [Text(text) for text in texts if text]
    return Section("More about the answer", blocks)


def _survival(result: DesignResult) -> str:
    inputs, survival = result.inputs, result.metrics.survival
    if survival is None:
        return ""
    return survival_sentence(
        str(inputs.setting("outage.lose")).split("+"),
        inputs.optional_number("outage.tank_litres"),
        inputs.number("outage.critical_share"),
        int(inputs.optional_number("limits.survival_hours") or SURVIVAL_HOURS),
        survival,
    )
