"""Write into a result folder without harming what is there."""

import json
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jaxgrid.errors import InputError
from jaxgrid.vocabulary.nesting import MOST_DEPTH, nesting_fault

if TYPE_CHECKING:
    import pandas as pd

Writer = Callable[[Path], Any]

MANIFEST = "result.json"
STUDY = "study.json"  # of one that runs in chunks
REPORT = "report.html"
WORKBOOK = "statement.xlsx"
SIGNATURE = b'<meta name="generator" content="jaxgrid '  # near the top of every report
CHUNKS = "chunks"
CHUNK_NAME = re.compile(r"\d{9}-[0-9a-f]{16}\.parquet")
MANIFEST_PARTS = {"format_version": int, "versions": dict, "options": dict, "tables": list, "kept": dict}
LOCK = ".jaxgrid.lock"
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class FileError(OSError):
    """It names the file as the user knows it, and not its draft."""


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Make the folder and hold it against other runs. A failure to write becomes an `InputError`."""
    from filelock import FileLock, Timeout

    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.resolve() / LOCK, timeout=0, is_singleton=True):
            yield
    except Timeout:
        raise InputError(f"{folder}: another run is using this folder. Wait for it, or choose another.") from None
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{folder}: a file is in the way of this folder. Choose another name.") from None
    except OSError as error:
        if isinstance(error, ConnectionError | TimeoutError):
            raise
        cause = error.strerror or error
        if isinstance(error, FileError):
            raise InputError(
                f"{error.filename}: cannot write here ({cause}). Close this file if another program has it open, or "
                "else mend that. Then run again, or choose another folder."
            ) from None
        raise InputError(
            f"{folder}: cannot write here ({cause}). Mend that and run again, or choose another."
        ) from None


def refuse_existing(folder: Path, names: list[str]) -> None:
    taken = [name for name in names if os.path.lexists(folder / name)]
    if taken:
        raise InputError(
            f"{folder}: it already holds {taken[0]}. Choose another folder, or replace it with --force "
            "(overwrite=True in Python)."
        )


def parse_manifest(path: Path) -> dict[str, Any]:
    """A result.json or study.json that is safe to walk. Otherwise an `OSError` or a `ValueError` gives the cause."""
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
    except RecursionError:
        raise ValueError(f"it is nested more than {MOST_DEPTH} deep") from None
    if fault := nesting_fault(manifest):
        raise ValueError(fault)
    if not isinstance(manifest, dict) or "format_version" not in manifest:
        raise ValueError("it has no format_version")
    for part, kind in MANIFEST_PARTS.items():
        if part in manifest and not isinstance(manifest[part], kind):
            raise ValueError(f"its {part} is of the wrong type")
    return manifest


def read_manifest(path: Path) -> dict[str, Any]:
    """Empty unless it is there and sound."""
    try:
        return parse_manifest(path) if path.is_file() else {}
    except (OSError, ValueError):
        return {}


def table_files(tables: Iterable[str]) -> list[str]:
    return [f"{table}.{kind}" for table in tables for kind in ("parquet", "csv")]


def is_report(path: Path) -> bool:
    """Whether jaxgrid wrote this file."""
    try:
        if not path.is_file():  # a pipe would never answer
            return False
        with path.open("rb") as file:
            return SIGNATURE in file.read(512)
    except OSError:
        return False


def result_paths(folder: Path) -> list[Path]:
    """What jaxgrid wrote of the result here. The manifest is first, so deleting in order never leaves it alone."""
    manifest = read_manifest(folder / MANIFEST)
    if "jaxgrid" not in manifest.get("versions", {}):  # other programs write a result.json too
        return []
    names = [MANIFEST, *table_files(manifest.get("tables", []))]
    if manifest.get("study") == "compare":
        names.append("summary.tex")
    if "statement" in manifest.get("tables", []):
        names.append(WORKBOOK)
    if is_report(folder / REPORT):
        names.append(REPORT)
    return _plain_files(folder / name for name in names if Path(name).name == name)


def study_paths(folder: Path) -> list[Path]:
    """What jaxgrid wrote of the chunked study here.

    Its tables are among `result_paths` once it has finished. Until then, a file with such a name is the user's.
    """
    manifests = [folder / STUDY] if "jaxgrid" in read_manifest(folder / STUDY) else []
    return _plain_files([*manifests, *chunk_paths(folder)])


def chunk_paths(folder: Path) -> list[Path]:
    return sorted(path for path in (folder / CHUNKS).glob("*.parquet") if CHUNK_NAME.fullmatch(path.name))


def _plain_files(paths: Iterable[Path]) -> list[Path]:
    """jaxgrid makes no links, and no folder with a file's name."""
    return [path for path in paths if path.is_file() and not path.is_symlink()]


def write_files(folder: Path, writers: Mapping[str, Writer], stale: Iterable[Path] = ()) -> None:
    """Write every file and delete those that are `stale`, or else change nothing. None is ever seen half written.

    The last file vouches for the rest: it is absent while they change, even if the process is killed.
    """
    drafts = {folder / name: _hidden(folder / name, "part") for name in writers}
    try:
        for (path, draft), write in zip(drafts.items(), writers.values(), strict=True):
            with _naming(path):
                write(draft)
                with draft.open("rb+") as file:
                    os.fsync(file.fileno())
        _put_in_place(drafts, [path for path in stale if path not in (*drafts, *drafts.values())])
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _put_in_place(drafts: Mapping[Path, Path], stale: list[Path]) -> None:
    """A rename can fail, as it does on Windows while a spreadsheet has the file open. Then each step is undone."""
    leaving = [*list(drafts)[-1:], *stale] if len(drafts) + len(stale) > 1 else []
    backups = {path: _hidden(path, "old") for path in (*leaving, *drafts) if leaving and _is_entry(path)}
    undo: list[Callable[[], object]] = []
    try:
        for path in filter(backups.__contains__, dict.fromkeys(leaving)):
            with _naming(path):
                path.replace(backups[path])
            undo.append(partial(backups[path].replace, path))
        for path, draft in drafts.items():
            with _naming(path):
                if is_replaced := path in backups and path not in leaving:
                    shutil.copy2(path, backups[path], follow_symlinks=False)
                draft.replace(path)
            undo.append(partial(backups[path].replace, path) if is_replaced else path.unlink)
    except BaseException:
        with suppress(OSError):  # if undoing fails too, the last file stays away and the backups stay here
            while undo:
                undo[-1]()
                undo.pop()
        raise
    else:
        undo.clear()
    finally:
        for backup in () if undo else backups.values():
            with suppress(OSError):
                backup.unlink()


def _hidden(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.{ending}")


def _is_entry(path: Path) -> bool:
    return path.is_symlink() or path.is_file()


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(error.errno, error.strerror or str(error), str(path)) from error


def write_page(draw: Callable[[], str], folder: Path, *, overwrite: bool) -> Path:
    """Write what `draw` gives as the folder's report, and return its path."""
    with locked_folder(folder):
        if not overwrite:
            refuse_existing(folder, [REPORT])
        write_files(folder, {REPORT: text_writer(draw())})
    return folder / REPORT


def text_writer(text: str) -> Writer:
    return lambda path: path.write_text(text, encoding="utf-8", errors="backslashreplace")


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    """A CSV in which no text can be taken for a formula by a spreadsheet."""
    texts = table.select_dtypes(exclude=["number", "bool", "datetime"])
    safe = table.assign(**{name: texts[name].map(_inert) for name in texts})
    safe.rename(columns=_inert).to_csv(path, index=False, lineterminator="\n")


def _inert(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value
