"""Takes the one table out of a .gz, a .zip or a .tar."""

import gzip
import io
import tarfile
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO

from jaxgrid.errors import InputError
from jaxgrid.inputs.record import Log, quoted
from jaxgrid.inputs.tables import text
from jaxgrid.inputs.tables.lines import MAX_LINE, check_rows

GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_TABLES = {".csv", ".tsv", ".txt", ".dat", ".epw", ".tm2", ".srw", ".json", ".xlsx", ".xls", ".ods", ".parquet"}
_PIECE_BYTES = 1 << 20
_ABOUT = ("readme", "read me", "read_me", "licen", "metadata")


def unpacked(data: bytes, log: Log) -> bytes:
    """Anything else, a workbook included, is given back as it is."""
    try:
        if data.startswith(GZIP):
            data = _within_limits(lambda: gzip.GzipFile(fileobj=io.BytesIO(data)), log)
        elif data.startswith(ZIP):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                member = archive.getinfo(_only_table(archive.namelist(), log))
                _check_size(member.file_size, log)
                return _within_limits(lambda: archive.open(member), log)
        if data[257:262] == b"ustar":
            with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tape:
                name = _only_table([entry.name for entry in tape if entry.isfile()], log)
                return _within_limits(lambda: tape.extractfile(name) or io.BytesIO(), log)
    except InputError:
        raise
    except Exception:  # each method of compression has errors of its own
        raise log.error(
            "it is an archive or a workbook that is damaged, cut short or locked by a password. Download it again, "
            "or save the table as .xlsx or CSV."
        ) from None
    return data


def _within_limits(opened: Callable[[], gzip.GzipFile | IO[bytes]], log: Log) -> bytes:
    """The size that an archive states may be false, so its bytes are first counted, a piece at a time."""
    size = rows = 0
    with opened() as member:
        is_json = member.read(100).lstrip().startswith(b"{")
        member.seek(0)
        while piece := member.read(_PIECE_BYTES):
            size, rows = size + len(piece), rows + max(piece.count(b"\n"), piece.count(b"\r"))
            _check_size(size, log)
            check_rows(rows, log)
    if size > 50 * _PIECE_BYTES and size > MAX_LINE * (rows + 1) and not is_json:
        raise log.error(f"unpacked, it has rows of over {MAX_LINE:,} characters, so it is no table. Check the file.")
    with opened() as member:
        return member.read(size)


def _check_size(size: int, log: Log) -> None:
    if size > text.MAX_BYTES:
        raise log.error(
            f"unpacked, it is over {text.MAX_BYTES / 1e6:,.0f} MB, which is the limit. Keep only the years and "
            "columns that you need."
        )


def _only_table(members: list[str], log: Log) -> str:
    paths = {name: PurePosixPath(name.lower()) for name in members if not name.endswith("/")}
    paths = {name: path for name, path in paths.items() if path.name[:1] != "." and "__macosx" not in path.parts}
    tables = [name for name, path in paths.items() if path.suffix in _TABLES and not path.name.startswith(_ABOUT)]
    names = tables or list(paths)
    if len(names) != 1:
        held = ", ".join(map(quoted, names[:6])) + ", ..." * (len(names) > 6) or "no file"
        raise log.error(f"it is an archive that holds {held}. Unpack it, and name the one file with the data.")
    if len(paths) > 1:
        log.note(f"{quoted(names[0])} was read, as the only table in the archive.")
    return names[0]
