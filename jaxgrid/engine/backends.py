"""Which form of the time loop runs: the device's kernel, or the plain scan."""

import os
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any, NamedTuple

import jax
import numpy as np

from jaxgrid.engine import cpu, gpu, scan
from jaxgrid.engine.layout import Backend, Batch, Folded, Packing
from jaxgrid.errors import InputError, suggest

VARIABLE = "JAXGRID_TIME_LOOP"
CHOICES = ("auto", "kernel", "scan", "interpreted")
TRIAL_STEPS = 3 * gpu.UNROLL + 1
TRIAL_TOLERANCE = 1e-4
TRIAL_SHARE = 0.98  # of the lanes must agree: another rounding may tip a rare one over a threshold

_configured: str | None = None
_scoped = jax.make_user_context(None)  # JAX's own caches tell its values apart
_has_fallen_back = False


class Setting(NamedTuple):
    """What a loop is being compiled for."""

    platform: str  # "cpu", "cuda" or "other"
    batched: bool
    exported: bool  # by `jax.export`, to outlive this JAX, which a Triton kernel may not
    partitioned: bool  # over devices by XLA and not by `shard_map`, which the CPU's kernel does not survive


def choose(choice: str | None) -> None:
    """For the whole process. None changes nothing."""
    global _configured
    _configured = _configured if choice is None else _checked("time_loop", choice)
    chosen()  # refuses a misspelt variable now, rather than in the middle of a study


@contextmanager
def choosing(choice: str) -> Iterator[None]:
    """For the length of a `with`."""
    with _scoped(choice):
        yield


def chosen() -> str:
    return _scoped.value or _configured or _checked(VARIABLE, os.environ.get(VARIABLE) or "auto")


def in_use() -> str:
    """What has run on the default device so far: "kernel", "scan" or "interpreted"."""
    if chosen() != "auto":
        return chosen()
    has_kernel = jax.default_backend() == "cpu" or _card() is not None
    return "kernel" if has_kernel and not _has_fallen_back else "scan"


def backend_for(setting: Setting, choice: str) -> Backend:
    if choice == "interpreted":
        return partial(gpu.fold_in_blocks, interpret=True)
    if setting.platform == "cpu":
        if choice == "scan" or setting.partitioned:
            return scan.fold_batch
        return cpu.fold_in_tiles if setting.batched else cpu.fold_one
    if choice == "kernel":
        if setting.platform != "cuda":
            raise InputError('time_loop: there is a kernel only for CPUs and NVIDIA GPUs. Choose "auto" or "scan".')
        return gpu.fold_in_blocks
    return _kernel_if_sound if setting.platform == "cuda" and choice == "auto" and not setting.exported else _wide_scan


def _checked(name: str, choice: Any) -> str:
    if choice not in CHOICES:
        raise InputError(f"{name}: {choice!r} is not a form of the time loop. {suggest(str(choice), CHOICES)}")
    return choice


def _wide_scan(packing: Packing, batch: Batch) -> Folded:
    return scan.fold_batch(packing, batch, scan.ACCELERATOR_UNROLL)


def _kernel_if_sound(packing: Packing, batch: Batch) -> Folded:
    global _has_fallen_back
    fault = _fault(*_miniature(packing, batch))
    if fault and not _has_fallen_back:
        _has_fallen_back = True
        warnings.warn(
            f"The GPU kernel {fault}. The plain scan runs in its place: the results are sound, but it is slower. "
            f"The kernel needs an NVIDIA card of the Ampere generation or newer. {VARIABLE}=scan skips this check.",
            stacklevel=1,
        )
    return (_wide_scan if fault else gpu.fold_in_blocks)(packing, batch)


def _miniature(packing: Packing, batch: Batch) -> tuple[Packing, Batch]:
    """A small loop that takes every path of the kernel that this one does, as shapes."""
    loop = packing.loop
    lanes = gpu.FULL_CARD if gpu.rows_a_thread(batch) > 1 else min(batch.lanes, gpu.THREADS + 1)

    def small(array: Any, *middle: int, by_lane: bool) -> jax.ShapeDtypeStruct | None:
        if array is None:
            return None
        shape = (min(len(array), 2), *middle, array.shape[1 + len(middle)], *[lanes] * by_lane)
        return jax.ShapeDtypeStruct(shape, array.dtype)

    return packing._replace(loop=loop._replace(warm_up=min(loop.warm_up, gpu.UNROLL + 1))), Batch(
        small(batch.shared, by_lane=False),
        small(batch.by_lane, by_lane=True),
        small(batch.state, by_lane=True),
        small(batch.shared_series, TRIAL_STEPS, by_lane=False),
        small(batch.lane_series, TRIAL_STEPS, by_lane=True),
    )


@lru_cache(maxsize=256)
def _fault(packing: Packing, shapes: Batch) -> str | None:
    """What is wrong with the kernel for this loop, if anything. A thread of its own is outside the caller's trace."""
    with ThreadPoolExecutor(1) as thread:
        trial = thread.submit(_agrees, packing, shapes)
    try:
        return None if trial.result() else "gave other results than the scan"
    except Exception as error:  # the ways in which a compiler or a driver can fail are not listed anywhere
        return f"failed ({type(error).__name__}: {str(error).strip().partition(chr(10))[0][:200]})"


def _agrees(packing: Packing, shapes: Batch) -> bool:
    with jax.enable_x64(shapes.state.dtype == np.float64):
        kernel = jax.jit(partial(gpu.fold_in_blocks, packing))
        if (card := _card()) is None:  # compiling for another machine, so lowering is all that can be tried
            kernel.trace(shapes).lower(lowering_platforms=("cuda",))
            return True
        rng = np.random.default_rng(0)
        batch = jax.device_put(jax.tree.map(lambda array: rng.random(array.shape).astype(array.dtype), shapes), card)
        results = kernel(batch), jax.jit(partial(scan.fold_batch, packing))(batch)
        found, expected = (
            np.concatenate(
                [np.reshape(array, (shapes.groups, -1, shapes.lanes)) for array in jax.tree.leaves(result)], 1
            )
            for result in results
        )
    close = np.isclose(found, expected, TRIAL_TOLERANCE, TRIAL_TOLERANCE, equal_nan=True)
    return bool(close.all(1).mean() >= TRIAL_SHARE)


def _card() -> Any:
    try:
        return jax.local_devices(backend="cuda")[0]
    except RuntimeError:
        return None
