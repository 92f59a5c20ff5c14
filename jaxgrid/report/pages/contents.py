"""Which sections each study's report has."""

from jaxgrid.report.pages import compare, design, pareto, stress, sweep
from jaxgrid.report.pages.blocks import Section
from jaxgrid.report.pages.inputs import inputs_section
from jaxgrid.results.base import Result

REPORTS = {
    "size": ("Microgrid sizing", design.sections),
    "simulate": ("Microgrid simulation", design.sections),
    "compare": ("Optimizer comparison", compare.sections),
    "sweep": ("Sensitivity study", sweep.sections),
    "pareto": ("Cost, CO₂ and reliability", pareto.sections),
    "stress": ("Resilience study", stress.sections),
}


def subject(result: Result) -> str:
    return REPORTS[result.study][0]


def contents(result: Result) -> list[Section]:
    return [*REPORTS[result.study][1](result), inputs_section(result)]
