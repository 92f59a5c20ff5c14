"""The best design under each dispatch strategy, and the cost that none can go below."""

from jaxgrid.report.pages.blocks import Block, Section, Table, Text
from jaxgrid.report.text.strategies import bound_sentence, strategy_rows, strategy_sentences
from jaxgrid.results import DesignResult


def strategies_section(result: DesignResult) -> Section:
    blocks: list[Block] = []
    if result.strategies:
        header, *rows = strategy_rows(result)
        blocks += [Text("Each row is the best design found for one way of running the plant."), Table("", header, rows)]
    blocks += [Text(text) for text in (*strategy_sentences(result), bound_sentence(result)) if text]
    return Section("What better dispatch could save", blocks)
