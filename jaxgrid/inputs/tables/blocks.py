"""Makes one table out of blocks that each have their own caption and header, such as one for each day and direction."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from jaxgrid.inputs.record import counted
from jaxgrid.inputs.tables.cells import is_number
from jaxgrid.inputs.tables.lines import cells_of, is_blank, is_comment
from jaxgrid.inputs.tables.raw_table import RawTable
from jaxgrid.inputs.time.dates import is_date

_FEWEST_BLOCKS = 10  # with fewer, a line of text among the data is more likely damage
_MOST_SERIES = 10


def unstacked(raw: RawTable) -> RawTable | None:
    """With a column for each kind of block. None unless the blocks are of a time and one number."""
    if raw.kinds[:1] != ["date"] or raw.kinds.count("number") != 1 or {"date", "clock"} & set(raw.kinds[1:]):
        return None
    at = raw.kinds.index("number")
    texts = {
        index: cells
        for index in range(raw.start, raw.end)
        if not (line := raw.lines[index]).lstrip('"')[:1].isdigit() and not is_blank(line) and not is_comment(line)
        if not any(map(is_number, cells := cells_of(line, raw.delimiter))) and not is_date(cells[0])
    }
    if len(texts) < _FEWEST_BLOCKS:
        return None
    above = raw.preamble[-2] if len(raw.preamble) > 1 else [""]
    has_captions = any(not any(cells[1:]) for cells in texts.values())
    kind = (_undated(above[0]) if has_captions else "", raw.heading(at))
    columns: dict[tuple[str, str], dict[tuple[str, int], str]] = {}
    rows: dict[tuple[str, int], int] = {}
    seen: Counter[tuple[tuple[str, str], str]] = Counter()
    for index in range(raw.start, raw.end):
        if index in texts:
            cells = texts[index]
            kind = (kind[0], cells[at]) if len(cells) > at and cells[at] else (_undated(cells[0]), kind[1])
        elif not is_blank(line := raw.lines[index]) and not is_comment(line):
            cells = cells_of(line, raw.delimiter) + [""] * at
            place = (cells[0], seen[kind, cells[0]])  # an hour comes twice when the clocks go back
            seen[kind, cells[0]] += 1
            columns.setdefault(kind, {})[place] = cells[at]
            rows.setdefault(place, index + 1)
        if len(columns) > _MOST_SERIES:
            return None
    shared = set.intersection(*(set(caption.split()) for caption, _ in columns))
    header = [raw.heading(0)]
    header += [" ".join([*(word for word in caption.split() if word not in shared), name]) for caption, name in columns]
    lines = [
        raw.delimiter.join(f'"{cell}"' for cell in (place[0], *(found.get(place, "") for found in columns.values())))
        for place in rows
    ]
    raw.log.note(f"its blocks were joined into one table, with {counted(len(columns), 'column')} of values.")
    return replace(raw, lines=lines, header=header, start=0, end=len(lines), file_rows=np.array(list(rows.values())))


def _undated(caption: str) -> str:
    """What a caption says besides its day."""
    days = r"\b(mon|tues|wednes|thurs|fri|satur|sun)day\b|\b(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*"
    return " ".join(re.findall(r"[^\W\d_]{2,}", re.sub(days, " ", caption, flags=re.IGNORECASE)))
