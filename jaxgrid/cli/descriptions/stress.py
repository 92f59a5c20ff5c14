"""What `stress` says."""

from jaxgrid.cli import terminal
from jaxgrid.report.text import resilience
from jaxgrid.report.text.designs import design_phrase
from jaxgrid.report.text.limits import broken_keys
from jaxgrid.results import StressResult


def describe(result: StressResult) -> None:
    found = "Best design" if result.feasible else "Nearest design"
    terminal.say()
    terminal.paragraph(f"{found if result.sized else 'Design'}: {design_phrase(result, result.full_design)}.")
    if not result.feasible:
        terminal.paragraph(f"It breaks {broken_keys(result)}.")
    if outage := result.outage:
        terminal.table(resilience.outage_title(outage), resilience.survival_rows(outage))
        terminal.paragraph(f"  {resilience.outage_sentence(outage)}")
    if years := result.years:
        terminal.table(resilience.years_title(years), resilience.percentile_rows(years, result.inputs.currency), "<<<<")
        title = "Share of those years that meet the limits, with new equipment and no load growth"
        terminal.table(title, resilience.chance_rows(years), "<<")
    if life := result.life:
        title = f"The project's {life.years} years, {resilience.ageing_words(result.inputs)}"
        terminal.table(title, resilience.life_rows(life, result), "<<")
