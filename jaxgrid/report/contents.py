"""Which sections each study's report has."""

from jaxgrid.report import design
from jaxgrid.report.blocks import Section
from jaxgrid.report.inputs import inputs_section
from jaxgrid.studies.result import Result

REPORTS = {
    "size": ("Microgrid sizing", design.sections),
    "simulate": ("Microgrid simulation", design.sections),
}


def subject(result: Result) -> str:
    return REPORTS.get(result.study, (result.study,))[0]


def contents(result: Result) -> list[Section]:
    return [*(REPORTS[result.study][1](result) if result.study in REPORTS else []), inputs_section(result)]
