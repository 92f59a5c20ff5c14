"""Send chunks to a Dask cluster. Each carries its own inputs, so the workers need no shared disk."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from itertools import islice
from time import monotonic, sleep
from typing import Any, NamedTuple

import jax
import numpy as np

from jaxgrid import __version__
from jaxgrid.engine.runtime import configure
from jaxgrid.errors import InputError

Records = list[dict[str, Any]]

CONNECT_S = 4  # for the scheduler to answer, and again for a first worker to appear
DESERTED_S = 60  # for a worker to come back once all have gone
POLL_S = 0.1
RESUME = "With --out, the same command goes on from the chunks already stored."


class Job(NamedTuple):
    rows: np.ndarray
    compute: Callable[[], Records]


@contextmanager
def connected(address: str) -> Iterator[Callable[[Iterable[Job]], Iterator[tuple[np.ndarray, Records]]]]:
    """A function that runs jobs on the scheduler's workers and yields each one's records as it ends."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "scheduler: Dask is not installed. In a clone, add the cluster extra: pip install '.[cluster]'."
        ) from None
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler: {address!r} is not an address. Give one such as tcp://HOST:8786.")
    try:
        client = distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"scheduler: cannot reach {address} ({error}). Start `dask scheduler` and give the address that it prints."
        ) from None
    try:
        _check_workers(client, address)
        yield partial(_run, client, address)
    finally:
        with suppress(OSError):
            client.close()


def compute_sent(payload: bytes) -> Records:
    """A job, on a worker."""
    import cloudpickle

    _prepare_worker()
    compute, x64 = cloudpickle.loads(payload)
    with jax.enable_x64(x64):
        return compute()


@cache
def _prepare_worker() -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "JAX is already running")  # its owner has set it up
        configure()


def _remote_task() -> Callable[..., Any]:
    """A local function is sent as code, so neither the scheduler nor a worker needs jaxgrid to receive it."""

    def task(wanted: str, payload: bytes | None = None) -> tuple[str | None, Any]:
        try:
            from jaxgrid import __version__ as found
        except ImportError:
            return None, None
        if found != wanted or payload is None:
            return found, None
        from jaxgrid.studies.execution.cluster import compute_sent

        return found, compute_sent(payload)

    return task


def _check_workers(client: Any, address: str) -> None:
    deadline_s = monotonic() + CONNECT_S
    with _watched(address):
        while not client.nthreads():
            if monotonic() > deadline_s:
                raise InputError(f"scheduler: {address} has no workers. Start some with `dask worker {address}`.")
            sleep(POLL_S)
        for worker, (version, _) in client.run(_remote_task(), __version__, on_error="ignore").items():
            _require_version(version, f"the worker at {worker}")


def _require_version(version: str | None, worker: str) -> None:
    if version != __version__:
        found = "no jaxgrid" if version is None else f"jaxgrid {version}"
        raise InputError(f"scheduler: {worker} has {found}. Install jaxgrid {__version__} on every worker.")


def _run(client: Any, address: str, jobs: Iterable[Job]) -> Iterator[tuple[np.ndarray, Records]]:
    """Only a few jobs a worker are out at once, which bounds memory. Dask reruns those of a worker that dies."""
    import cloudpickle

    jobs, task, x64 = iter(jobs), _remote_task(), jax.numpy.result_type(float) == np.float64
    running: dict[Any, np.ndarray] = {}
    staffed_s = monotonic()
    with _watched(address):
        while True:
            if threads := sum(client.nthreads().values()):
                staffed_s = monotonic()
            elif monotonic() - staffed_s > DESERTED_S:
                raise InputError(f"scheduler: every worker of {address} has gone. Start some again. {RESUME}")
            for job in islice(jobs, max(2 * threads + 1 - len(running), 0)):
                payload = cloudpickle.dumps((job.compute, x64))
                running[client.submit(task, __version__, payload, pure=False)] = job.rows
            if not running:
                return
            if not (ended := [future for future in running if future.done()]):
                sleep(POLL_S)
            for future in ended:
                try:
                    version, records = future.result(DESERTED_S)
                except TimeoutError:  # its worker died holding the answer
                    break
                _require_version(version, "a worker that joined late")
                yield running.pop(future), records


@contextmanager
def _watched(address: str) -> Iterator[None]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    try:
        yield
    except KilledWorker:
        raise InputError(
            f"scheduler: one chunk killed several workers of {address}, which most often means too little memory. "
            f"Give a smaller --chunk-size. {RESUME}"
        ) from None
    except (OSError, CancelledError):
        raise InputError(f"scheduler: the connection to {address} was lost. {RESUME}") from None
