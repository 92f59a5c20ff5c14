"""What runs on a Dask worker before jaxgrid is known to be there.

It is sent as source text, which any Python can read; another Python's bytecode would crash the worker. So it must
need only the standard library until the versions have been compared.
"""

import platform
from importlib import metadata

Versions = dict[str, str]  # by name, without those that are not installed

# How many parts of each version must agree. JAX and optax decide the rows, and the others what can be unpickled.
PARTS = {"Python": 2, "jaxgrid": None, "jax": None, "jaxlib": None, "optax": None, "numpy": 2, "cloudpickle": 2}


def versions() -> Versions:
    found = {"Python": platform.python_version()}
    for name in ("jax", "jaxlib", "optax", "numpy", "cloudpickle"):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    try:
        from jaxgrid import __version__  # an editable install's metadata may be out of date
    except ImportError:
        return found
    return found | {"jaxgrid": __version__}


def differing(wanted: Versions, found: Versions) -> list[str]:
    return [
        name
        for name, parts in PARTS.items()
        if wanted.get(name, "").split(".")[:parts] != found.get(name, "").split(".")[:parts]
    ]


def answer(wanted: Versions, payload: bytes | None) -> tuple[Versions, object]:
    """This worker's versions and, if they are those wanted, the job's records."""
    found = versions()
    if payload is None or differing(wanted, found):
        return found, None
    from jaxgrid.studies.execution.cluster import compute_sent

    return found, compute_sent(payload)
