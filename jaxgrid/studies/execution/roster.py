"""Keep track of which of a Dask cluster's workers are able to work."""

import logging
from time import monotonic
from typing import TYPE_CHECKING, Any

from jaxgrid.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

WorkerInfo = dict[str, Any]  # as the scheduler gives it

# Dask's default limit is one thread's share of the memory, but one thread here drives every core.
WORKER_FLAGS = "--nthreads 1 --memory-limit 0.9"
LEAST_MEMORY_MIB = 400  # to load JAX and compile
PAUSED_S = 5  # for an idle worker to free some memory and go on
DESERTED_S = 60  # for a worker to come back once none can work
RESUME = "With --out, the same command goes on from the chunks already stored."
BUSY_STATES = ("executing", "long-running", "cancelled", "resumed")

log = logging.getLogger("jaxgrid")


class Roster:
    """Dask pauses a worker that nears its memory limit, and waits for it without end. JAX may never free enough."""

    def __init__(self, client: "Client", address: str) -> None:
        self.threads = 0  # of the workers that are not stuck
        self.stuck: list[str] = []
        self._client, self._address = client, address
        self._paused_s: dict[str, float] = {}
        self._staffed_s = monotonic()
        self._warned: set[str] = set()

    def update(self) -> None:
        """Ask the scheduler. Raises `InputError` if a worker is too small, or none has been able to work for long."""
        workers, now_s = self._workers(), monotonic()
        for name, info in workers.items():
            self._require_memory(name, info)
        self._paused_s = {name: self._paused_s.get(name, now_s) for name in workers if _is_held_up(workers[name])}
        self.stuck = [name for name, since_s in self._paused_s.items() if now_s - since_s >= PAUSED_S]
        self.threads = sum(info["nthreads"] for name, info in workers.items() if name not in self.stuck)
        for name in sorted(set(self.stuck) - self._warned):
            log.warning("Warning: %s. Its chunks go to any other worker.", _pause(name, workers[name]))
            self._warned.add(name)
        if self.threads:
            self._staffed_s = now_s
        elif now_s - self._staffed_s > DESERTED_S:
            if not self.stuck:
                raise InputError(f"scheduler: every worker of {self._address} has gone. Start some again. {RESUME}")
            raise InputError(
                f"scheduler: {_pause(self.stuck[0], workers[self.stuck[0]])}, and no other can work. Start them again "
                f"with more memory, as in {worker_command(self._address)}, or give a smaller --chunk-size. {RESUME}"
            )

    def _workers(self) -> dict[str, WorkerInfo]:
        present = self._client.nthreads()  # this raises on a lost connection, which scheduler_info hides
        workers = self._client.scheduler_info(n_workers=-1).get("workers", {})
        return {name: info for name, info in workers.items() if name in present}

    def _require_memory(self, name: str, info: WorkerInfo) -> None:
        if 0 < (limit_mib := _mib(info["memory_limit"])) < LEAST_MEMORY_MIB:
            raise InputError(
                f"scheduler: the worker at {name} has a memory limit of {limit_mib:,.0f} MiB, which is too little to "
                f"run JAX. Start it again with more, as in {worker_command(self._address)}."
            )


def worker_command(address: str) -> str:
    return f"`dask worker {address} {WORKER_FLAGS}`"


def _is_held_up(info: WorkerInfo) -> bool:
    """A paused worker still ends the chunk in hand, which may free its memory."""
    counts = info["metrics"].get("task_counts", {})
    return info["status"] == "paused" and not any(counts.get(state) for state in BUSY_STATES)


def _pause(name: str, info: WorkerInfo) -> str:
    used_mib, limit_mib = _mib(info["metrics"].get("memory")), _mib(info["memory_limit"])
    return f"Dask has paused the worker at {name}, which uses {used_mib:,.0f} MiB of its limit of {limit_mib:,.0f} MiB"


def _mib(size_bytes: int | None) -> float:
    return (size_bytes or 0) / 2**20
