"""Finds the table in a file: its delimiter, its header, and where its rows start and end."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np

from jaxgrid.inputs.readers.units import is_unit
from jaxgrid.inputs.record import Log, counted, quoted
from jaxgrid.inputs.tables.cells import bare, decimal_mark, is_missing, is_number, parse_numbers
from jaxgrid.inputs.tables.headers import guessed_header, is_heights, sam_header, stated_header
from jaxgrid.inputs.tables.lines import MAX_TITLE_ROWS, cells_of, find_delimiter, is_blank, is_comment, splitter, spread
from jaxgrid.inputs.time.dates import is_clock, is_date


class Layout(NamedTuple):
    """What the scenario says of a table."""

    header_row: int | None = None  # counted from 1, and 0 where there is none
    column_names: tuple[str, ...] | None = None
    is_of_outages: bool = False  # which may be given as True and False, or by their dates alone

    def renamed(self, header: list[str], width: int, log: Log) -> list[str]:
        names = self.column_names or ()
        if len(names) > max(width, len(header)):
            raise log.error(
                f"it has {counted(width, 'column')}, and {log.table}.column_names has {len(names)} names. Give one "
                "for each column, from the left."
            )
        return [name or own for name, own in zip_longest(names, header, fillvalue="")]


UNSTATED = Layout()


@dataclass
class RawTable:
    """Lines `start` to `end` are data."""

    log: Log
    lines: list[str]
    delimiter: str
    header: list[str]
    preamble: list[list[str]]
    start: int
    end: int
    decimal: str | None = None  # as the scenario sets it
    typed: bool = False  # from a workbook or JSON, where a number is a number and its mark is "."
    file_rows: np.ndarray | None = None  # where the lines were made anew, the row of the file that each is from

    @cached_property
    def sample(self) -> list[tuple[str, ...]]:
        """Per column, cells from all through the file."""
        return _sample_columns(self.lines[self.start : self.end], self.delimiter)

    @cached_property
    def kinds(self) -> list[str]:
        """Per column: "number", "date", "clock", "text", or "" where it is empty."""
        kinds = [_kind_of_column(cells) for cells in self.sample]
        return kinds + [""] * (len(self.header) - len(kinds))

    @cached_property
    def titles(self) -> list[str]:
        """The start of each row above the header."""
        return [" ".join(filter(None, row))[:300] for row in self.preamble[:-1]]

    def heading(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def label(self, column: int) -> str:
        """A column as messages name it."""
        return quoted(self.heading(column)) if self.heading(column) else str(column + 1)

    def top(self, column: int, count: int = 50) -> list[str]:
        rows = (cells_of(line, self.delimiter) for line in self.lines[self.start : self.end][: 2 * count])
        return [row[column] for row in rows if len(row) > column and any(row)][:count]

    def take(self, columns: Sequence[int], keep_blank: bool = False) -> tuple[np.ndarray, dict[int, list[str]]]:
        """The line numbers of the data, and these columns' cells. Comments and repeated headers are left out."""
        split, width, last = splitter(self.delimiter), max(len(self.header), len(self.kinds)), max(columns)
        taken: dict[int, list[str]] = {column: [] for column in columns}
        appends = [(column, cells.append) for column, cells in taken.items()]
        kept = np.ones(self.end - self.start, dtype=bool)
        above = {line for line in self.lines[: self.start] if not is_blank(line)}
        for index, line in enumerate(islice(self.lines, self.start, self.end)):
            if (not line[:1].isdigit() and (is_comment(line) or (not keep_blank and is_blank(line)))) or (
                line in above and not is_number(line.strip())
            ):
                kept[index] = False
                continue
            row = split(line)
            if len(row) <= last:
                row += [""] * (last + 1 - len(row))
            elif len(row) > width and is_number(row[width].strip()):
                raise self.log.error(
                    f"it has {len(row)} cells, and the table has {counted(width, 'column')}. "
                    "Look for a stray delimiter or a decimal comma.",
                    self.start + index + 1,
                )
            for column, append in appends:
                append(row[column])
        if not kept.any():
            raise self.log.error("it holds no rows of data. Check that this is the right file.")
        places = np.flatnonzero(kept) + self.start
        return places + 1 if self.file_rows is None else self.file_rows[places], taken

    def unit_suffix(self, column: int) -> str:
        """The unit that a column's cells end in, as in 12.5 kW."""
        suffixes = Counter(_unit_suffix(cell) for cell in self.sample[column]) if column < len(self.sample) else None
        return suffixes.most_common(1)[0][0] if suffixes else ""

    def numbers(self, column: int, cells: list[str], rows: np.ndarray) -> np.ndarray:
        if suffix := self.unit_suffix(column):
            cells = [bare(cell).removesuffix(suffix) for cell in cells]
        return parse_numbers(
            cells, rows, self.label(column), self.log, delimiter=self.delimiter, key=self.decimal, hint=self._mark
        )

    @cached_property
    def _mark(self) -> str | None:
        numeric = (cells for cells, kind in zip(self.sample, self.kinds, strict=False) if kind == "number")
        return decimal_mark(cell for cells in numeric for cell in cells) or ("." if self.typed else None)


def find_table(
    lines: list[str],
    log: Log,
    decimal: str | None = None,
    typed: bool = False,
    delimited: bool = False,
    layout: Layout = UNSTATED,
) -> RawTable:
    """The lines of a typed file are joined by tabs."""
    skipped = layout.header_row or 0
    if skipped and not any(not is_blank(line) for line in lines[skipped:]):
        raise log.error(f"it has no rows after row {skipped}. Correct {log.table}.header_row.")
    delimited = delimited or len(layout.column_names or ()) > 1
    body = [line for line in lines[skipped:] if line and not is_blank(line) and not is_comment(line)]
    if not body:
        raise log.error("it is empty. Check that this is the right file.")
    body = body[min((len(body) + 1) // 3, MAX_TITLE_ROWS) :]
    delimiter = "\t" if typed else find_delimiter(lines, body, decimal, delimited)
    kinds = [_kind_of_column(cells) for cells in _sample_columns(body, delimiter)]
    if "number" not in kinds and not (layout.is_of_outages and "date" in kinds):
        raise log.error(
            f"it holds no column of numbers; a row reads {quoted(body[len(body) // 2])}. Save it as a table with "
            "plain numbers, and their unit in the heading."
        )
    head = [cells_of(line, delimiter) for line in lines[: MAX_TITLE_ROWS + 4]]
    start = next((index for index in range(skipped, len(head)) if _starts_data(head, index, kinds)), None)
    if start is None:
        raise log.error(f"no table starts in its first {MAX_TITLE_ROWS} rows. Remove what stands above the header.")
    end = next(
        index + 1 for index in range(len(lines) - 1, -1, -1) if _is_data(cells_of(lines[index], delimiter), kinds)
    )
    if fixed := sam_header(head) if layout.header_row is None else stated_header(head, skipped, start, log):
        start = fixed.rows
    else:
        start -= _damaged_first_row(head[:start], kinds)
    above = [row for row in head[:start] if any(row) and row != ["#"]]
    header = [name[:200] for name in (fixed.names if fixed else guessed_header(above))]
    header = layout.renamed(header, len(kinds), log)
    named = sum(map(bool, header))
    if delimiter == "," and named > 1 and kinds[len(header) : len(header) + 1] == ["number"] and not _is_epw(above):
        raise log.error(
            f"its rows have more cells than the {len(header)} of its header, as when a comma is both the delimiter "
            "and the decimal mark. Save it with semicolons between the columns, or name every column"
            f"{f' in {log.table}.column_names' if log.table else ''}.",
            start + 1,
        )
    return RawTable(log, lines, delimiter, header, above, start, end, decimal, typed)


def _is_epw(above: list[list[str]]) -> bool:
    return bool(above) and above[-1][0].upper() == "DATA PERIODS"


def _sample_columns(lines: list[str], delimiter: str) -> list[tuple[str, ...]]:
    rows = [cells_of(line, delimiter) for line in spread([line for line in lines if line])]
    rows = [row for row in rows if any(row)]
    width = sorted(map(len, rows))[len(rows) * 3 // 4] if rows else 0
    return list(zip_longest(*rows, fillvalue=""))[:width]


def _kind(cell: str) -> str:
    if is_missing(cell):
        return ""
    if is_number(cell):
        return "date" if len(cell) > 5 and cell.count(".") != 1 and is_date(cell) else "number"
    if _unit_suffix(cell):
        return "number"
    return "date" if is_date(cell) else "clock" if is_clock(cell) else "text"


def _unit_suffix(cell: str) -> str:
    match = re.fullmatch(r"[-+]?\d[\d.,]{0,20}( ?(?:°|[^\W\d])[^\s]{0,7})", cell)
    return match[1] if match and is_unit(match[1]) else ""


def _kind_of_column(cells: Sequence[str]) -> str:
    kinds = Counter(filter(None, map(_kind, cells)))
    return kinds.most_common(1)[0][0] if kinds else ""


def _is_data(row: list[str], kinds: list[str]) -> bool:
    key = kinds.index("date" if "date" in kinds else "number")
    if len(row) <= key or not row[key]:
        return False
    if kinds[key] == "date":
        return is_date(row[key])
    found = [_kind(cell) for cell, kind in zip(row, kinds, strict=False) if kind == "number"]
    first = found[0] == "number" or (not found[0] and ("number" in found or len(kinds) == 1))
    return first and found.count("number") >= found.count("text") and row[0].lower()[:5] != "total"


def _starts_data(head: list[list[str]], index: int, kinds: list[str]) -> bool:
    """Numbers among the title rows are told from data by the header that follows them."""
    if not _is_data(head[index], kinds):
        return False
    following = [row for row in head[index + 1 : index + 4] if sum(map(bool, row)) > 1]
    return not any(all(_kind(cell) in ("text", "") for cell in row) for row in following)


def _damaged_first_row(above: list[list[str]], kinds: list[str]) -> bool:
    """Whether the row over the data is a part of it, with a bad first cell, and so must not pass for the header."""
    if len(kinds) == 1:
        return bool(above and re.fullmatch(r"[-+]?inf(inity)?|#\S+[!?]", above[-1][0], re.IGNORECASE))
    if len(above) < 2 or is_heights(above[-1]):
        return False
    if [_kind(cell) for cell in above[-1][1 : len(kinds)]] != kinds[1:] or "number" not in kinds[1:]:
        return False
    return len(above[-2]) >= len(kinds) and all(_kind(cell) == "text" for cell in above[-2][1 : len(kinds)])
