"""Settles a column's unit, from the scenario or from wherever the file states it."""

import re
from collections.abc import Iterator

from jaxgrid.inputs.readers.columns import UNIT_KINDS
from jaxgrid.inputs.readers.currencies import names_money
from jaxgrid.inputs.readers.units import UNITS, Unit, parse_unit, unit_in, unit_in_brackets
from jaxgrid.inputs.readers.wording import MULTIPLIER, doubts, scale_in_title
from jaxgrid.inputs.record import Format, quoted
from jaxgrid.inputs.tables.raw_table import RawTable

_RELATIVE = r"%|percent|\bp\.? ?u\b|per.unit|normali[sz]ed|fraction"
_STATES_UNIT = (
    r"(?i)\W*(?:(?:units?(?: of measure\w*)?|uom|einheit|unit[eé]|unidad)\b|(?:\w+ ){1,3}in\b)\W*?([^\s:=].*)"
)
_UNKNOWN = r"[(\[][^)\]]*(/|btu|bft|beaufort|\bk?[av]\b)|kva"


def file_unit(raw: RawTable, known: Format, name: str, column: int) -> Unit | None:
    """From the cells, the format, the heading, a column of units or of types, or the title rows."""
    kind = UNIT_KINDS[name]
    stated = parse_unit(raw.unit_suffix(column), kind) or parse_unit(known.units.get(column, ""), kind)
    if unit := stated or unit_in(raw.heading(column), kind):
        return unit
    if kind not in ("load", "output", "price") or _is_relative(raw, column):
        return None
    if unit := next(_in_other_columns(raw, kind), None):
        return unit
    if kind == "price":
        return next((unit for _, unit in _in_titles(raw, kind)), None)
    # A plant's size has a unit too, which is not that of its output.
    titles = [
        row for row in raw.preamble[:-1] if not re.search(r"\b(size|capacity|rated|nominal)\b", " ".join(row), re.I)
    ]
    text = "\n".join(" ".join(row) for row in titles)
    said = re.findall(r"(?:\b(?:units?|uom|einheit|unit[eé]|unidad|in|en)\b\W*|[(\[])([\w/]+)", text, re.IGNORECASE)
    units = {parse_unit(word, kind) for word in (*said, *(cell for row in titles for cell in row))} - {None}
    return units.pop() if len(units) == 1 else None


def _in_other_columns(raw: RawTable, kind: str) -> Iterator[Unit]:
    for cells in raw.sample:
        texts = {cell for cell in cells if cell and (kind != "price" or names_money(cell))}
        units = {parse_unit(text, kind) or unit_in_brackets(text, kind) for text in texts}
        if len(units) == 1 and (unit := units.pop()):
            yield unit


def _in_titles(raw: RawTable, kind: str) -> Iterator[tuple[str, Unit]]:
    """From rows such as "Unit: kWh" and "All prices in EUR/MWh", with the words that state it."""
    for title in raw.titles:
        said = re.fullmatch(_STATES_UNIT, title)
        if said and (kind != "price" or names_money(said[1])) and (unit := unit_in(said[1], kind)):
            yield said[1], unit


def _other_words(raw: RawTable, name: str, column: int, unit: Unit | None) -> Iterator[str]:
    """What the rest of a table says against reading a column in this unit."""
    kind = UNIT_KINDS[name]
    for title in raw.titles:
        if scale := scale_in_title(title, name, unit):
            yield scale
    for heading, cells in zip(raw.header, raw.sample, strict=False):
        if re.search(MULTIPLIER, heading, re.I) and not re.fullmatch(r"(1([.,]0*)?)?", cells[0]):
            yield f"{heading} {cells[0]}"
    if unit and kind in ("load", "price"):
        yield from (other.name for other in _in_other_columns(raw, kind) if other.factor != unit.factor)
        is_only_there = not unit_in(raw.heading(column), kind)
        for said, other in _in_titles(raw, kind):
            if other.factor != unit.factor or (is_only_there and any(doubts(said, name, unit))):
                yield said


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
    is_open = not unit and kind != "flag"
    odd = doubts(raw.heading(column), name, in_file).of_unit if is_open and is_worded else []
    if in_file and odd:
        log.warn(
            f"column {label} was read in {in_file.name}, but with {quoted(' '.join(odd))} its heading may mean "
            f"another unit. Set {key}.",
            True,
        )
    elif is_open and known.name == "table" and (said := next(_other_words(raw, name, column, in_file), None)):
        log.warn(f"it also says {quoted(said)}, which was not applied to column {label}. Set {key}.", True)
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
