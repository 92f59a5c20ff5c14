"""What a screen is given, and how it waits for work on other threads."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from nicegui import background_tasks, context

from jaxgrid.app.work.jobs import explained
from jaxgrid.app.work.project import Project

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Page:
    project: Project
    go: Callable[[str], None]  # to a step, which is drawn anew
    width_px: int  # of the window, as the page was opened


class Latest(Generic[Answer]):
    """Work whose answer is shown. Calls that come while it runs become one more run, so a drag builds no queue.

    `prepare` notes the state as it is and returns the work. With `quiet_s`, that waits for a pause in the calls.
    """

    def __init__(
        self,
        thread: Executor,
        prepare: Callable[[], Callable[[], Answer]],
        show: Callable[[Answer], None],
        fail: Callable[[str], object],
        quiet_s: float = 0,
    ) -> None:
        self._thread, self._prepare, self._show, self._fail, self._quiet_s = thread, prepare, show, fail, quiet_s
        self._home = context.slot.parent
        self._is_due = self._is_running = False

    def __call__(self) -> None:
        self._is_due = True
        if not self._is_running:
            self._is_running = True
            background_tasks.create(self._run())

    async def _run(self) -> None:
        try:
            while self._is_due:
                self._is_due = False
                await asyncio.sleep(self._quiet_s)
                if not (self._home.is_deleted or (self._is_due and self._quiet_s)):
                    await self._run_once()
        finally:
            self._is_running = False

    async def _run_once(self) -> None:
        try:
            answer = await asyncio.wrap_future(self._thread.submit(self._prepare()))
            self._deliver(partial(self._show, answer))
        except Exception as error:  # in showing too, or the earlier answer would stand for this one
            self._deliver(partial(self._fail, explained(error)))

    def _deliver(self, draw: Callable[[], object]) -> None:
        if not self._home.is_deleted:  # the user has not gone to another step
            with self._home:
                draw()
