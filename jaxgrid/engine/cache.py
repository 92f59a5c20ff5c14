"""Keep compiled code between runs. Losing the cache, or being unable to write to it, only costs time.

JAX's own cache finds machine code by the traced program, so it still traces on every run, which takes longer
than a search. The traced programs are therefore kept too, beside it.
"""

import hashlib
import os
import pickle
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax
import platformdirs

_folder: Path | None = None


def enable() -> None:
    global _folder
    _code_version()  # now, before the files can change under a long run
    _folder = _own_folder(Path(os.environ.get("JAXGRID_CACHE_DIR") or platformdirs.user_cache_dir("jaxgrid")))
    if _folder and not jax.config.jax_compilation_cache_dir:  # type: ignore[attr-defined]
        jax.config.update("jax_compilation_cache_dir", str(_folder))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
        warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")


def call_traced(function: Callable[..., Any], identity: Any, *args: Any) -> Any:
    """`function(*args)` inside a jit, from the stored trace if there is one. `identity` says which function it is."""
    if _folder is None or not all(map(_is_stable, jax.tree.leaves(identity))):
        return function(*args)
    leaves, structure = jax.tree.flatten(args)
    shapes = [jax.ShapeDtypeStruct(leaf.shape, leaf.dtype) for leaf in leaves]
    names = jax.tree.map(lambda part: f"{part.__module__}.{part.__name__}" if callable(part) else part, identity)
    settings = sorted(jax.config.values.items()), jax.numpy.result_type(float), jax.local_device_count()
    key = repr((_code_version(), jax.default_backend(), settings, names, structure, shapes))
    path = _folder / f"trace-{hashlib.sha256(key.encode()).hexdigest()}"
    if (stored := _read(path)) is None:
        stored = _trace(function, structure, shapes)
        if stored[0].nr_devices > 1:  # it spreads itself, and a stored trace could not say over which devices
            return function(*args)
        _write(path, pickle.dumps((stored[0].serialize(), stored[1])))
        stored = _read(path) or stored  # the next run must hand JAX the very same program
    exported, result_structure = stored
    return result_structure.unflatten(exported.call(*leaves))


def _trace(function: Callable[..., Any], structure: Any, shapes: list[Any]) -> tuple[Any, Any]:
    found = []

    def flat(*leaves: Any) -> list[Any]:
        results, result_structure = jax.tree.flatten(function(*structure.unflatten(leaves)))
        found.append(result_structure)
        return results

    return jax.export.export(jax.jit(flat))(*shapes), found[0]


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
    digest = hashlib.sha256(repr([version(name) for name in ("jax", "jaxlib", "numpy", "optax")]).encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()


def _read(path: Path) -> tuple[Any, Any] | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if content[:32] != hashlib.sha256(content[32:]).digest():
        return None
    program, result_structure = pickle.loads(content[32:])
    return jax.export.deserialize(program), result_structure


def _write(path: Path, content: bytes) -> None:
    """With its hash in front, so that a file cut short or written twice at once reads as absent."""
    with suppress(OSError):
        path.write_bytes(hashlib.sha256(content).digest() + content)


def _own_folder(folder: Path) -> Path | None:
    """The folder, made if need be. The cache holds code, so one that others can write to is not used."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return None
    foreign = hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022)
    return None if foreign else folder
