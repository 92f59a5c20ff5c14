"""What the terminal says of each study's result. The commands import this only once they have a result."""

from jaxgrid.cli import terminal
from jaxgrid.cli.descriptions import compare, design, pareto, stress, sweep
from jaxgrid.report.text.inputs import custom_notice, defaults_notice, synthetic_notice
from jaxgrid.results import CompareResult, DesignResult, ParetoResult, Result, StressResult, SweepResult


def describe(result: Result) -> None:
    """The answer, under a heading that names the scenario and marks synthetic data."""
    inputs = result.inputs
    terminal.say(f"\n{inputs.name}")
    terminal.paragraphs(synthetic_notice(inputs), custom_notice(inputs))
    match result:
        case DesignResult():
            design.describe(result)
        case CompareResult():
            compare.describe(result)
        case SweepResult():
            sweep.describe(result)
        case ParetoResult():
            pareto.describe(result)
        case StressResult():
            stress.describe(result)
    if notice := defaults_notice(inputs):
        terminal.say()
        terminal.paragraph(notice)
