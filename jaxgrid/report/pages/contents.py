"""Which sections each study's report has."""

from string import ascii_uppercase

from jaxgrid.errors import InputError
from jaxgrid.report.pages import compare, design, pareto, stress, sweep
from jaxgrid.report.pages.blocks import Section
from jaxgrid.report.pages.inputs import inputs_section, settings_section
from jaxgrid.results import CompareResult, DesignResult, ParetoResult, Result, StressResult, SweepResult

SUBJECTS = {
    "size": "Microgrid sizing",
    "simulate": "Microgrid simulation",
    "compare": "Optimizer comparison",
    "sweep": "Sensitivity study",
    "pareto": "Cost, CO₂ and reliability",
    "stress": "Resilience study",
}


def subject(result: Result) -> str:
    return SUBJECTS[result.study]


def contents(result: Result) -> list[Section]:
    sections = [*_findings(result), inputs_section(result), settings_section(result)]
    annexes = [section for section in sections if section.place == "annex"]
    return [
        *(section for section in sections if section.blocks and section.place != "annex"),
        *(
            section._replace(title=f"Annex {letter}: {section.title}")
            for letter, section in zip(ascii_uppercase, annexes, strict=False)
        ),
    ]


def _findings(result: Result) -> list[Section]:
    match result:
        case DesignResult():
            return design.sections(result)
        case CompareResult():
            return compare.sections(result)
        case SweepResult():
            return sweep.sections(result)
        case ParetoResult():
            return pareto.sections(result)
        case StressResult():
            return stress.sections(result)
    raise InputError(f"result: got {type(result).__name__}. Give what a study or jaxgrid.load_result returns.")
