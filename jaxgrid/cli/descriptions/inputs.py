"""What `check` says of a scenario."""

from jaxgrid.cli import terminal
from jaxgrid.report.text.inputs import defaults_notice, site_rows, source_rows, synthetic_notice
from jaxgrid.results import Inputs


def describe(inputs: Inputs) -> None:
    terminal.say(inputs.name)
    terminal.paragraphs(synthetic_notice(inputs))
    for source in inputs.sources:
        terminal.table(source.role.capitalize(), source_rows(source), "<<")
    terminal.table("The year", site_rows(inputs.site), "<><")
    for line in filter(None, [*(f"Note: {note}" for note in inputs.notes), defaults_notice(inputs)]):
        terminal.say()
        terminal.paragraph(line)
