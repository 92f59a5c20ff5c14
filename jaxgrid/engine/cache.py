"""Keep compiled code between runs. Losing the cache, or being unable to write to it, only costs time.

JAX's own cache finds machine code by the traced program, so it still traces on every run, which takes longer
than a search. Whole programs are therefore kept too, beside it, and found by their name and their arguments' shapes.
"""

import hashlib
import os
import pickle
import sys
import warnings
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from time import monotonic
from typing import Any

import jax
import platformdirs

from jaxgrid.engine.machine import processor
from jaxgrid.engine.upkeep import tidy

TIDY_EVERY_S = 60

_folder: Path | None = None
_tidied_s = 0.0


def enable() -> None:
    global _folder
    _code_version()  # now, before the files can change under a long run
    _folder = _own_folder(Path(os.environ.get("JAXGRID_CACHE_DIR") or platformdirs.user_cache_dir("jaxgrid")))
    if _folder and not jax.config.jax_compilation_cache_dir:  # type: ignore[attr-defined]
        jax.config.update("jax_compilation_cache_dir", str(_folder))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
        warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")
    keep_tidy(every_s=0)


def keep_tidy(every_s: float = TIDY_EVERY_S) -> None:
    """Heal and prune the folder, unless that was done less than so long ago."""
    global _tidied_s
    if _folder and monotonic() - _tidied_s >= every_s:
        _tidied_s = monotonic()
        tidy(_folder)


def jax_settings() -> tuple[tuple[str, Any], ...]:
    """Those that could change a program."""
    return tuple(item for item in jax.config.values.items() if _may_matter(item[0]))


@cache
def _may_matter(setting: str) -> bool:
    return {"log", "logging", "explain", "traceback", "cache"}.isdisjoint(setting.split("_"))


def path_for(identity: Any, signature: Any) -> Path | None:
    """Where a CPU program is kept, if it can be. `identity` names its functions; `signature` is all else about it."""
    if _folder is None or not all(map(_is_stable, jax.tree.leaves(identity))):
        return None
    names = jax.tree.map(lambda part: f"{part.__module__}.{part.__name__}" if callable(part) else part, identity)
    settings = sorted(jax_settings()), os.environ.get("XLA_FLAGS"), jax.local_device_count()
    # Machines that share a home folder must not share machine code.
    key = repr((_code_version(), processor(), settings, names, signature))
    return _folder / f"program-{hashlib.sha256(key.encode()).hexdigest()}"


def read(path: Path) -> Any:
    """What `write` stored, or None."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)  # so that it is among the last to be pruned
    return pickle.loads(content[32:]) if content[:32] == hashlib.sha256(content[32:]).digest() else None


def write(path: Path, value: Any) -> None:
    """With its hash in front, so that a file cut short or written twice at once reads as absent."""
    content = pickle.dumps(value)
    with suppress(OSError):
        path.write_bytes(hashlib.sha256(content).digest() + content)


def forget_code(name: str) -> None:
    """Delete what JAX's own cache has kept of the jitted function of that name."""
    folder = jax.config.jax_compilation_cache_dir  # type: ignore[attr-defined]
    with suppress(OSError):
        for path in Path(folder).glob(f"jit_{name}-*") if folder else ():
            path.unlink()


def _is_stable(part: Any) -> bool:
    """Whether it means the same in the next process. A user's function may have been edited by then."""
    if callable(part):
        module = getattr(part, "__module__", None) or ""
        return (
            module.startswith("jaxgrid.") and getattr(sys.modules[module], getattr(part, "__name__", ""), None) is part
        )
    return isinstance(part, bool | int | float | str)


@cache
def _code_version() -> str:
    digest = hashlib.sha256(repr([sys.version, *map(version, ("jax", "jaxlib", "numpy", "optax"))]).encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()


def _own_folder(folder: Path) -> Path | None:
    """The folder, made if need be. The cache holds code, so one that others can write to is not used."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return None
    foreign = hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022)
    return None if foreign else folder
