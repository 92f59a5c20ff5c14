"""Keep the cache folder sound and small. JAX neither replaces a damaged entry nor prunes those of other kinds."""

import os
import re
from contextlib import suppress
from importlib import import_module
from pathlib import Path

MOST_BYTES = 500 * 10**6
ENTRY = re.compile(r"(?P<code>.+-[0-9a-f]{64}-cache)|(program|trace)-[0-9a-f]{64}")  # no other file is touched
STAMP = ".checked"
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


def tidy(folder: Path) -> None:
    """Delete machine code that has been damaged since the last check, and what was used longest ago past the bound."""
    with suppress(OSError):
        stamp = folder / STAMP
        checked_ns = stamp.stat().st_mtime_ns if stamp.exists() else 0
        stamp.touch()
        total_bytes = 0
        for _, path, status, is_code in sorted(_entries(folder), reverse=True):
            with suppress(OSError):  # another run may be tidying too
                is_new = is_code and max(status.st_mtime_ns, status.st_ctime_ns) >= checked_ns
                if total_bytes + status.st_size > MOST_BYTES or (is_new and not _is_whole(path.read_bytes())):
                    path.unlink()
                else:
                    total_bytes += status.st_size


def _entries(folder: Path) -> list[tuple[float, Path, os.stat_result, bool]]:
    """Each one's last use, path and status, and whether it is machine code."""
    found = []
    for path in folder.iterdir():
        if name := ENTRY.fullmatch(path.name):
            with suppress(OSError):
                status = path.stat()
                found.append((max(status.st_atime, status.st_mtime), path, status, bool(name["code"])))
    return found


def _is_whole(content: bytes) -> bool:
    """JAX compresses with zstd where Python has it, and else with zlib. Either notices a file cut short."""
    for name in ("compression.zstd", "zstandard") if content.startswith(ZSTD_MAGIC) else ("zlib",):
        with suppress(Exception):  # a missing module, or the error type of one that may be missing
            return bool(import_module(name).decompress(content))
    return False
