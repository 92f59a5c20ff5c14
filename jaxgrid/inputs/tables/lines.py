"""From text to lines and cells: which lines count, and what delimits their cells."""

import csv
import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

from jaxgrid.inputs.readers.units import is_unit
from jaxgrid.inputs.record import Log
from jaxgrid.inputs.tables.cells import bare, is_number

MAX_ROWS = 10_000_000
MAX_LINE = 100_000
MAX_TITLE_ROWS = 500
_SAMPLE = 100


def split_lines(text: str, log: Log) -> list[str]:
    check_rows(text.count("\n"), log)
    lines = text.split("\n")
    if len(longest := max(lines, key=len)) > MAX_LINE:
        raise log.error(
            f"it is {len(longest):,} characters long, and the limit is {MAX_LINE:,}. Give each time its own row.",
            lines.index(longest) + 1,
        )
    if '"' in text:  # a quoted cell may hold line breaks; the lines it takes in are left empty to keep the numbering
        odd = [index for index, line in enumerate(lines) if line.count('"') % 2]
        for first, last in zip(odd[::2], odd[1::2], strict=False):
            if last - first <= 5 and re.search(r'(^|[,;\t|])"[^"]*$', lines[first].replace('""', "")):
                lines[first : last + 1] = [" ".join(lines[first : last + 1]), *["#"] * (last - first)]
    return lines


def check_rows(count: int, log: Log) -> None:
    if count > MAX_ROWS:
        raise log.error(f"it has more than {MAX_ROWS:,} rows, which is the limit. Keep only the years that you need.")


def is_counter(cells: Sequence[str]) -> bool:
    """Whether the cells number the rows, or the hours of each day."""
    if len(cells) < 3 or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    return all(int(b) == int(a) + 1 or int(b) <= 1 < 22 < int(a) for a, b in pairwise(cells))


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"\u00a0')


def is_comment(line: str) -> bool:
    return line == "#" or line.startswith(("# ", "##"))


def splitter(delimiter: str) -> Callable[[str], list[str]]:
    if delimiter == " ":  # a time of day stays with its date
        return partial(re.findall, r'"[^"]*"|\S+(?: \d\d?:\d\d\S*)?(?: [APap][Mm]\b)?')

    def split(line: str) -> list[str]:
        if '"' not in line:
            return line.split(delimiter)
        return next(csv.reader([line[:MAX_LINE]], delimiter=delimiter, skipinitialspace=True))

    return split


def cells_of(line: str, delimiter: str) -> list[str]:
    return [bare(cell) for cell in splitter(delimiter)(line)]


def spread(lines: list[str]) -> list[str]:
    return lines[:: len(lines) // _SAMPLE | 1]


def find_delimiter(lines: list[str], body: list[str], decimal: str | None, delimited: bool) -> str:
    sample = spread(body)
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in sample]
    for delimiter in "\t;|,":
        if sum(delimiter in line for line in unquoted) > 0.6 * len(sample):
            if delimiter == "," and not delimited and _is_one_number(lines, body, sample, decimal):
                break
            return delimiter
    single = sum(is_number(bare(line)) and "  " not in line.strip() for line in sample) > len(sample) / 2
    spaced = sum(" " in line.strip() for line in sample) > len(sample) / 2
    if single and spaced:  # 1 234,5 is one number, and 1 12.5 is two
        single = sum(bool(re.fullmatch(r"\S{1,4}( \d{3})*([.,]\d+)?", bare(line))) for line in sample) > 0.9 * len(
            sample
        )
        single &= not is_counter([line.split()[0] for line in body[:20]])
    return " " if spaced and (delimited or not single) else "\x1f"  # a character that no line holds: one column


def _is_one_number(lines: list[str], body: list[str], sample: list[str], decimal: str | None) -> bool:
    """Whether lines like 12,5 are one column with a decimal comma or a thousands mark."""
    pattern = r"-?[\d. \u00a0\u202f]+(,\d+)?|-?\d{1,3}(,\d{3})+(\.\d+)?"
    if sum(bool(re.fullmatch(pattern, line.strip())) for line in sample) < 0.9 * len(sample):
        return False
    if decimal == "," or sum("," not in line for line in sample) > 2:
        return True
    if is_counter([line.split(",")[0].strip() for line in body[:20]]):
        return False
    titles = [line for line in lines[:MAX_TITLE_ROWS] if line.strip() and not is_number(line.strip())]
    names = cells_of(titles[-1], ",") if titles else []
    return len(names) < 2 or (is_unit(names[1]) and not is_unit(names[0]))
