"""Uploaded files. Whatever a file is called, it lands in the folder given, and an archive is never unpacked to disk."""

import hashlib
import io
import re
import threading
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jaxgrid.errors import InputError

MOST_BYTES = 200_000_000
MOST_MEMBERS = 50
MOST_LETTERS = 60  # of up to four bytes each, within the 255 that a name may have
DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # no file may be called so on Windows

Upload = tuple[str, bytes]

_uploads: Counter[Path] = Counter()  # of each file, those not discarded: another tab may have given the same one
_counting = threading.Lock()


def plain_name(path: str) -> str:
    """The last part of a path of any system, in letters that are safe on all of them."""
    name = re.sub(r"[^\w .,()+-]", "_", re.split(r"[/\\]", path)[-1])[-MOST_LETTERS:].strip(" .")
    return f"_{name}" if DEVICES.match(name) else name or "file"


def stored(folder: Path, name: str, content: bytes) -> Path:
    """Each content has its own place, so a new file never changes what an earlier result was made from."""
    path = folder / hashlib.sha256(content).hexdigest()[:16] / plain_name(name)
    with _counting:
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        _uploads[path] += 1
    return path


def discard(paths: Iterable[Path]) -> None:
    """Take back one upload of each. A file goes with the last of its uploads."""
    with _counting:
        for path in paths:
            _uploads[path] -= 1
            if _uploads[path] <= 0:
                del _uploads[path]
                with suppress(OSError):  # the same content may be there under another name
                    path.unlink()
                    path.parent.rmdir()


@contextmanager
def on_trial(folder: Path, uploads: Iterable[Upload]) -> Iterator[list[Path]]:
    """Store them, and discard them again if anything within raises."""
    paths: list[Path] = []
    try:
        for upload in uploads:
            paths.append(stored(folder, *upload))
        yield paths
    except BaseException:
        discard(paths)
        raise


def is_scenario(name: str) -> bool:
    return name.lower().endswith(".toml")


def unbundled(name: str, content: bytes) -> list[Upload]:
    """The files of a zip archive that holds a scenario. Any other file is itself, and is left to the readers."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return [(name, content)]
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [each for each in archive.infolist() if not re.search(r"/$|^__MACOSX/", each.filename)]
            if not any(is_scenario(member.filename) for member in members):
                return [(name, content)]
            if len(members) > MOST_MEMBERS or sum(member.file_size for member in members) > MOST_BYTES:
                raise InputError(
                    f"{plain_name(name)} holds over {MOST_MEMBERS} files or over {MOST_BYTES // 10**6} MB. "
                    "Keep only the scenario and the files that it names."
                )
            # The size that an archive states may be false, so no more than that is read.
            return [(member.filename, archive.open(member).read(member.file_size)) for member in members]
    except InputError:
        raise
    except Exception:  # each method of compression has errors of its own
        raise InputError(f"{plain_name(name)} is damaged, or locked by a password. Make the archive again.") from None


def zipped(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()
