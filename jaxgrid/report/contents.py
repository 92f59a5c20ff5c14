"""The sections of each study's report."""

from jaxgrid.report import words
from jaxgrid.report.blocks import Bullets, Section, Table, Text
from jaxgrid.studies.result import Result


def contents(result: Result) -> list[Section]:
    summary = result.summary
    sections = []
    if "diesel_only" in summary and "design" in summary:
        broken = "" if summary["feasible"] else f"This design breaks {words.broken_limits(summary)}."
        answer = [Text(broken, "alert"), Text(words.design_phrase(summary["design"]), "lead")]
        sections.append(Section("The design", [*answer, Text(words.diesel_sentence(summary))]))
    site = Table("The site", (), words.site_rows(result.scenario["site"]), "<><")
    return [*sections, Section("Inputs", [Bullets("Warnings", summary["warnings"], "caution"), site])]
