"""Settles a column's unit, from the scenario or from wherever the file states it."""

import re

from jaxgrid.inputs.readers.columns import UNIT_KINDS
from jaxgrid.inputs.readers.units import UNITS, Unit, parse_unit, unit_in, unit_in_brackets
from jaxgrid.inputs.readers.wording import doubts, scale_in_title
from jaxgrid.inputs.record import Format, quoted
from jaxgrid.inputs.tables.raw_table import RawTable

_RELATIVE = r"%|percent|\bp\.? ?u\b|per.unit|normali[sz]ed|fraction"
_UNKNOWN = r"[(\[][^)\]]*(/|btu|bft|beaufort|\bk?[av]\b)|kva"


def file_unit(raw: RawTable, known: Format, name: str, column: int) -> Unit | None:
    """From the cells, the format, the heading, a column of units or of types, or the title rows."""
    kind = UNIT_KINDS[name]
    stated = parse_unit(raw.unit_suffix(column), kind) or parse_unit(known.units.get(column, ""), kind)
    if unit := stated or unit_in(raw.heading(column), kind):
        return unit
    if kind not in ("load", "output") or _is_relative(raw, column):
        return None
    for cells in raw.sample:
        units = {parse_unit(cell, kind) or unit_in_brackets(cell, kind) for cell in set(cells) if cell}
        if len(units) == 1 and (unit := units.pop()):
            return unit
    # A plant's size has a unit too, which is not that of its output.
    titles = [
        row for row in raw.preamble[:-1] if not re.search(r"\b(size|capacity|rated|nominal)\b", " ".join(row), re.I)
    ]
    text = "\n".join(" ".join(row) for row in titles)
    said = re.findall(r"(?:\b(?:units?|uom|einheit|unit[eé]|unidad|in|en)\b\W*|[(\[])([\w/]+)", text, re.IGNORECASE)
    units = {parse_unit(word, kind) for word in (*said, *(cell for row in titles for cell in row))} - {None}
    return units.pop() if len(units) == 1 else None


def settled_unit(
    raw: RawTable, known: Format, name: str, column: int, given: str | None, key: str, is_worded: bool
) -> Unit | None:
    """The scenario's, else the file's. None where neither states one, and that has been said.

    `is_worded` means that the heading is free text, and not a publisher's or a time of day.
    """
    log, label, kind = raw.log, raw.label(column), UNIT_KINDS[name]
    unit, in_file = parse_unit(given or "", kind), file_unit(raw, known, name, column)
    if unit and in_file and unit != in_file and name != "dhi_w_m2":
        log.warn(f"column {label} is in {in_file.name} by the file's word, but was read in {unit.name} ({key}).", True)
    odd = doubts(raw.heading(column), name, in_file).of_unit if is_worded and not unit and kind != "flag" else []
    if in_file and odd:
        log.warn(
            f"column {label} was read in {in_file.name}, but with {quoted(' '.join(odd))} its heading may mean "
            f"another unit. Set {key}.",
            True,
        )
    elif known.name == "table" and not unit and kind != "flag":
        scales = (scale_in_title(" ".join(row), name, in_file) for row in raw.preamble[:-1] if any(row))
        if scale := next(filter(None, scales), None):
            log.warn(f"a title row says {quoted(scale)}, which was not applied to column {label}. Set {key}.", True)
    if unit or in_file or kind == "flag":
        return unit or in_file
    usual, words = UNITS[kind][0].name, f"{raw.heading(column)} ({known.units.get(column)})"
    assumed = f"column {label} states no unit, so {usual} was assumed ({key})."
    if kind == "load" and _is_relative(raw, column):
        log.warn(f"column {label} gives only the load's shape. Set load.peak_kw or load.annual_kwh for its size.", True)
    elif odd or re.search(_UNKNOWN, words, re.IGNORECASE) or (kind != "output" and unit_in_brackets(words, "load")):
        log.warn(f"column {label} seems to be in a unit that is not known, and was read in {usual}. Set {key}.", True)
    elif kind == "wind":
        log.wind_guesses.append(f"{log.name}: {assumed}")
    elif kind != "load":  # their size shows a wrong unit. A load's does not, and plausibility.py warns of it.
        log.note(assumed)
    return None


def _is_relative(raw: RawTable, column: int) -> bool:
    return re.search(_RELATIVE, f"{raw.heading(column)} {raw.unit_suffix(column)}", re.IGNORECASE) is not None
