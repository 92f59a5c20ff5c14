"""Draw a report's figures in other processes, which load Matplotlib while this one loads JAX and searches.

They only save time. If they are absent or fail, the report is drawn here.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import chain, zip_longest
from typing import TYPE_CHECKING

from jaxgrid.cli.process import YOUNG_OBJECTS, children
from jaxgrid.engine.machine import core_count

if TYPE_CHECKING:
    from jaxgrid.results.base import Result

MOST_HELPERS = 4

Drawer = Callable[["Result"], Callable[[], str | None]]
"""Begins to draw a result. What it returns waits for the page, and gives None if that could not be drawn."""


@contextmanager
def helpers(wanted: bool) -> Iterator[Drawer | None]:
    count, drawer = min(core_count(), MOST_HELPERS), None
    with ThreadPoolExecutor(count) as threads, ExitStack() as processes:
        if wanted and count > 1 and not _is_jax_loaded():
            with suppress(OSError):
                drawer = partial(_begin, [_start(share, count, processes) for share in range(count)], threads)
        yield drawer


def _is_jax_loaded() -> bool:
    """If it is, there is no wait to put to use."""
    return "jax" in sys.modules


def _start(share: int, shares: int, processes: ExitStack) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", __name__, str(share), str(shares)]  # -P: import nothing of the user's folder
    helper = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    children.append(helper)
    processes.enter_context(helper)
    processes.callback(helper.kill)
    return helper


def _begin(
    started: list[subprocess.Popen[bytes]], threads: ThreadPoolExecutor, result: "Result"
) -> Callable[[], str | None]:
    sent = pickle.dumps(result)  # whole, so that a helper gets it in its own class

    def ask(helper: subprocess.Popen[bytes]) -> tuple[list[str], dict[int, str]]:
        return pickle.loads(helper.communicate(sent)[0])

    return partial(_page, [threads.submit(ask, helper) for helper in started])


def _page(replies: list[Future[tuple[list[str], dict[int, str]]]]) -> str | None:
    if any(reply.exception() for reply in replies):
        return None
    images = sorted(chain.from_iterable(reply.result()[1].items() for reply in replies))
    texts = replies[0].result()[0]
    return "".join(chain.from_iterable(zip_longest(texts, (image for _, image in images), fillvalue="")))


def _serve(share: int, shares: int) -> None:
    """A helper. It ends by itself if the command goes, since its input then closes."""
    gc.set_threshold(YOUNG_OBJECTS)
    if hasattr(os, "nice"):
        os.nice(5)  # the search comes first
    import pandas  # noqa: F401

    from jaxgrid.report.page import render_share

    pickle.dump(render_share(pickle.load(sys.stdin.buffer), share, shares), sys.stdout.buffer)
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    _serve(*map(int, sys.argv[1:]))
