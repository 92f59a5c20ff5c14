"""What this machine has: its cores, its kind of processor and its memory."""

import os
import platform
import re
from functools import cache
from itertools import takewhile
from pathlib import Path

SMALL_BYTES = 2**26  # not worth asking about
MARGIN_BYTES = 2**28  # for the stacks and heaps of threads that have yet to start


def core_count() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def processor() -> list[str]:
    """Its model and instruction sets, or the machine's name where those cannot be read."""
    try:
        with Path("/proc/cpuinfo").open() as lines:
            first = list(takewhile(str.strip, lines))
    except OSError:
        first = []
    return [line for line in first if line.startswith(("model name", "flags", "Features"))] or [platform.node()]


def require_room(needed_bytes: int) -> None:
    """Refuse a program that cannot fit. If one CPU device of several runs out of memory, the others wait for ever."""
    if needed_bytes > SMALL_BYTES and (room_bytes := _room_bytes()) is not None and needed_bytes > room_bytes:
        raise MemoryError(f"this needs {needed_bytes / 1e9:.1f} GB, and there is room for {room_bytes / 1e9:.1f} GB")


def _room_bytes() -> int | None:
    """The machine's memory and swap, or what `ulimit -v` leaves if that is less. Only Linux tells."""
    try:
        totals = re.findall(r"^(?:Mem|Swap)Total: +(\d+) kB", Path("/proc/meminfo").read_text(), re.MULTILINE)
        mapped_bytes = int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return None
    import resource

    machine_bytes, limit_bytes = 1024 * sum(map(int, totals)), resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit_bytes == resource.RLIM_INFINITY:
        return machine_bytes
    return min(machine_bytes, max(limit_bytes - mapped_bytes - MARGIN_BYTES, 0))
