"""Turns a workbook's sheet into lines of cells joined by tabs."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING, Any

from jaxgrid.errors import InputError, suggest
from jaxgrid.inputs.record import Log, quoted
from jaxgrid.inputs.tables.lines import check_rows
from jaxgrid.inputs.tables.text import check_size

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet as Sheet

# A gap takes no room in the file, but does here. The limit is so many, and so many more for each filled cell.
MOST_GAPS = 5_000_000
GAPS_PER_CELL = 20


def workbook_lines(data: bytes, sheet: str | int | None, log: Log) -> list[str]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), f"{log.name}, unpacked,")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not touch the values
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = _lines_by_title(_pages(book.worksheets, sheet, log), log)
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise
        raise log.error(
            "it is a zip archive, but not an .xlsx workbook that can be read. Unpack it, or save it again as .xlsx "
            "or CSV."
        ) from None
    sizes = {title: sum(map(bool, lines)) for title, lines in pages.items()}
    large = [title for title, size in sizes.items() if size >= min(365, max(sizes.values()))]
    if len(large) != 1:
        names = ", ".join(map(quoted, large))
        raise log.error(f"the data could be on any of the sheets {names}. Name one in {log.table}.sheet.")
    if len(pages) > 1:
        log.note(f"sheet {quoted(large[0])} was read, as the others are too short ({log.table}.sheet).")
    return pages[large[0]]


def _pages(pages: list["Sheet"], sheet: str | int | None, log: Log) -> list["Sheet"]:
    if sheet is None:
        return [page for page in pages if page.sheet_state == "visible"] or pages
    named = [page for page in pages if page.title.strip().casefold() == str(sheet).strip().casefold()]
    if chosen := named or (pages[sheet - 1 : sheet] if isinstance(sheet, int) else []):
        return chosen
    hint = suggest(str(sheet), [page.title for page in pages])
    raise log.error(f"it has no sheet {quoted(sheet)} ({log.table}.sheet). {hint}")


def _lines_by_title(pages: list["Sheet"], log: Log) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    gaps_left = MOST_GAPS
    for page in pages:
        lines = found[page.title] = []
        for row in _rows(page):
            gaps = row.count(None)
            gaps_left += GAPS_PER_CELL * (len(row) - gaps) - (gaps if row else 1)
            if gaps_left < 0:
                raise log.error(
                    f"the cells of sheet {quoted(page.title)} lie too far apart, with millions of empty ones between "
                    "them. Delete those far to the right of the table or below it, or copy it to a new workbook.",
                    len(lines) + 1,
                )
            lines.append("\t".join(map(cell_text, row)).rstrip("\t") if row else "")
            check_rows(len(lines), log)
        while lines and not lines[-1]:
            lines.pop()
    return found


def _rows(page: "Sheet") -> Iterator[tuple[object, ...]]:
    """Each as far as its last value. openpyxl would pad it to its last styled cell, which may be the 16,384th."""
    page.reset_dimensions()  # some programs store a wrong extent
    if padded := getattr(page, "_get_row", None):  # it is private; without it the rows are the same, but slower

        def trimmed(cells: list[dict[str, Any]], *bounds: object, **options: object) -> tuple[object, ...]:
            filled = [cell for cell in cells if cell["value"] is not None and str(cell["value"]).strip()]
            return padded(filled, *bounds, **options)

        page._get_row = trimmed
    return page.iter_rows(values_only=True)


def cell_text(value: object) -> str:
    if isinstance(value, datetime):  # stored as a fraction of a day, so a hair off the second
        return f"{value + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else " ".join(str(value).replace('"', "").split())
