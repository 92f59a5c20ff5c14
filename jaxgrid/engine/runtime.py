"""Process-wide JAX settings, changed only on request."""

import os
import warnings

import jax
import jaxlib

from jaxgrid.engine import backends, cpu
from jaxgrid.engine.cache import enable as enable_cache
from jaxgrid.engine.machine import core_count
from jaxgrid.errors import InputError, suggest

# The CPU stays beside an accelerator, for the work on single designs.
PLATFORMS = {"cpu": "cpu", "gpu": "cuda,cpu", "cuda": "cuda,cpu", "tpu": "tpu,cpu"}


def configure(
    *, device: str | None = None, cores: int | None = None, cache: bool = True, time_loop: str | None = None
) -> None:
    """Use every CPU core and keep compiled code between runs. Call it before any JAX computation.

    With jaxlib 0.10.2, it also turns off a faulty optimisation of matrix products, through `XLA_FLAGS`.

    Args:
        device: "cpu", "gpu" or "tpu". By default JAX chooses.
        cores: How many CPU cores to use. By default it is `JAX_NUM_CPU_DEVICES`, or else all that are available.
        cache: Keep compiled code in `JAXGRID_CACHE_DIR`, or else in the user's cache folder.
        time_loop: "kernel" or "scan" forces that form of the time loop. By default it is `JAXGRID_TIME_LOOP`, or else
            "auto", which takes the kernel wherever it passes its check.

    Example:
        >>> jaxgrid.configure()
    """
    if device is not None and device not in PLATFORMS:
        raise InputError(f"device: {device!r} is not a kind of device. {suggest(device, ['cpu', 'gpu', 'tpu'])}")
    if cores is not None and cores < 1:
        raise InputError(f"cores: {cores} is too few. Give 1 or more.")
    backends.choose(time_loop)
    _avoid_faulty_fusions()
    if device:
        jax.config.update("jax_platforms", PLATFORMS[device])
    _set_cores(cores)
    if cache:
        enable_cache()
    if device:
        _require(device)


def _avoid_faulty_fusions() -> None:
    """For the programs that users compile themselves. Only in that release: a flag that XLA lacks ends the process."""
    flags = os.environ.get("XLA_FLAGS", "")
    is_file = flags.strip()[:1] not in ("", "-")  # XLA then reads its flags from there
    if jaxlib.__version__ == "0.10.2" and cpu.FAULTY_FUSIONS not in flags and not is_file:
        os.environ["XLA_FLAGS"] = f"{flags} --{cpu.FAULTY_FUSIONS}=".strip()


def _set_cores(cores: int | None) -> None:
    chosen = jax.config.jax_num_cpu_devices > 0  # type: ignore[attr-defined]
    if cores is None and (chosen or "xla_force_host_platform_device_count" in os.environ.get("XLA_FLAGS", "")):
        return
    try:
        jax.config.update("jax_num_cpu_devices", cores or core_count())  # one CPU device uses one core
    except RuntimeError:
        warnings.warn("JAX is already running, so its cores are fixed. Call jaxgrid.configure() first.", stacklevel=3)


def _require(device: str) -> None:
    try:
        found = jax.default_backend()
    except (RuntimeError, AssertionError):
        found = None
    if found != ("gpu" if device == "cuda" else device):
        raise InputError(
            f"device: JAX finds no {device} here. For an NVIDIA GPU install jaxgrid with its cuda extra; "
            "otherwise leave the device unset."
        )
