"""Send chunks to a Dask cluster. Each carries its own inputs, so the workers need no shared disk."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from itertools import islice
from time import monotonic, sleep
from typing import TYPE_CHECKING, Any, NamedTuple, cast
from uuid import uuid4

import jax
import numpy as np

from jaxgrid.engine.runtime import configure
from jaxgrid.errors import InputError
from jaxgrid.studies.execution import worker
from jaxgrid.studies.execution.roster import RESUME, Roster, worker_command
from jaxgrid.studies.execution.worker import Versions, differing, versions

if TYPE_CHECKING:
    from distributed import Client, Future
    from distributed.client import VersionsDict

Records = list[dict[str, Any]]
Task = Callable[[], tuple[Versions, Records]]

CONNECT_S = 4  # for the scheduler to answer, and again for a first worker to appear
FETCH_S = 60  # for a finished chunk to arrive
POLL_S = 0.1
ROSTER_S = 1  # between looks at the workers, whose list is long on a large cluster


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
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mismatched versions")  # those that matter get an error of their own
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
    try:
        compute, x64 = cloudpickle.loads(payload)
    except ModuleNotFoundError as error:
        raise InputError(f"scheduler: a worker cannot import {error.name}. Install it on every worker.") from None
    with jax.enable_x64(x64):
        return compute()


@cache
def _prepare_worker() -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "JAX is already running")  # its owner has set it up
        configure()


def _task(wanted: Versions, payload: bytes | None = None) -> Task:
    """`worker.answer` as text and built-ins alone, so that any Python can receive it, with or without jaxgrid."""
    names = {"source": inspect.getsource(worker), "scope": {}, "wanted": wanted, "payload": payload}
    return partial(eval, "exec(source, scope) or scope['answer'](wanted, payload)", names)


def _check_workers(client: "Client", address: str) -> None:
    deadline_s, wanted = monotonic() + CONNECT_S, versions()
    with _watched(address):
        while not client.nthreads():
            if monotonic() > deadline_s:
                raise InputError(f"scheduler: {address} has no workers. Start some with {worker_command(address)}.")
            sleep(POLL_S)
        Roster(client, address).update()
        for name, (found, _) in client.run(_task(wanted), on_error="ignore").items():
            _require_versions(wanted, found, f"the worker at {name}")
        _require_one_dask(cast("VersionsDict", client.get_versions()))  # a coroutine only for an asynchronous client


def _require_versions(wanted: Versions, found: Versions, whose: str) -> None:
    if names := differing(wanted, found):
        theirs = ", ".join(f"{name} {found[name]}" if name in found else f"no {name}" for name in names)
        ours = ", ".join(f"{name} {wanted[name]}" if name in wanted else f"no {name}" for name in names)
        raise InputError(f"scheduler: {whose} has {theirs}. Install {ours} on every worker, as on this machine.")


def _require_one_dask(report: "VersionsDict") -> None:
    """Dask pickles its own classes around each task, and they change between its releases."""
    wanted = report["client"]["packages"]["distributed"]
    nodes = {f"the worker at {name}": node for name, node in report["workers"].items()}
    for whose, node in ({"the scheduler": report["scheduler"]} | nodes).items():
        if (found := node["packages"]["distributed"]) != wanted:
            raise InputError(
                f"scheduler: {whose} has distributed {found}. Install distributed {wanted} there, as on this machine."
            )


def _run(client: "Client", address: str, jobs: Iterable[Job]) -> Iterator[tuple[np.ndarray, Records]]:
    """Only a few jobs a worker are out at once, which bounds memory. Dask reruns those of a worker that dies."""
    import cloudpickle

    jobs, wanted, x64 = iter(jobs), versions(), jax.numpy.result_type(float) == np.float64
    running: dict[Future, tuple[np.ndarray, Task]] = {}
    roster, next_look_s = Roster(client, address), monotonic()

    def submit(rows: np.ndarray, task: Task) -> None:
        running[client.submit(task, key=f"jaxgrid-{uuid4().hex}")] = rows, task

    with _watched(address):
        while True:
            if monotonic() >= next_look_s:
                roster.update()
                for future in _held_by(client, roster.stuck, running):
                    future.cancel()
                    submit(*running.pop(future))
                next_look_s = monotonic() + ROSTER_S
            for job in islice(jobs, max(2 * roster.threads + 1 - len(running), 0)):
                submit(job.rows, _task(wanted, cloudpickle.dumps((job.compute, x64))))
            if not running:
                return
            if not (ended := [future for future in running if future.done()]):
                sleep(POLL_S)
            for future in ended:
                try:
                    found, records = future.result(FETCH_S)
                except TimeoutError:  # its worker died holding the answer
                    break
                _require_versions(wanted, found, "a worker that joined late")
                yield running.pop(future)[0], records


def _held_by(client: "Client", workers: list[str], futures: Iterable["Future"]) -> list["Future"]:
    """Dask gives a paused worker no new task, but may leave it those that it has."""
    if not workers:
        return []
    held = client.processing()
    keys = {key for name in workers for key in held.get(name, ())}
    return [future for future in futures if future.key in keys]


@contextmanager
def _watched(address: str) -> Iterator[None]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    try:
        yield
    except KilledWorker:
        raise InputError(
            f"scheduler: one chunk killed several workers of {address}, which most often means too little memory. "
            f"Give a smaller --chunk-size, or start them with more, as in {worker_command(address)}. {RESUME}"
        ) from None
    except (OSError, CancelledError):
        raise InputError(f"scheduler: the connection to {address} was lost. {RESUME}") from None
