"""Work on other threads, so that the page always answers."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from time import monotonic
from typing import Generic, Literal, TypeVar

from jaxgrid.engine.compiling import watched
from jaxgrid.errors import InputError
from jaxgrid.studies.search.optimum import Progress

Answer = TypeVar("Answer")

# One thread each. A study uses every core and Matplotlib is not safe on two threads, and a slider waits for neither.
STUDIES, READING, SLIDERS, MAPS, DRAWING = (
    ThreadPoolExecutor(1, f"jaxgrid-{name}") for name in ("studies", "reading", "sliders", "maps", "drawing")
)


class Cancelled(BaseException):
    """Like `KeyboardInterrupt`, it must pass any handler of ordinary errors."""


class Job(Generic[Answer]):
    """A study under way. `keep` is given its answer, unless it fails or is cancelled."""

    def __init__(
        self, title: str, work: Callable[[Progress], Answer], keep: Callable[[Answer], None], usual_stages: int = 1
    ) -> None:
        self.title, self.began_s, self._usual_stages = title, monotonic(), usual_stages
        self.state: Literal["running", "done", "failed", "cancelled"] = "running"
        self.stages: list[str] = []  # it is empty while the job waits for another
        self.error = ""
        self._ending = threading.Lock()
        self.future = STUDIES.submit(self._run, work, keep)

    @property
    def is_running(self) -> bool:
        return self.state == "running"

    @property
    def share(self) -> float:
        """Of its stages, which are not equally long."""
        return len(self.stages) / (max(self._usual_stages, len(self.stages)) + 1)

    def cancel(self) -> None:
        """It counts as stopped at once. Its thread stops before the next slice of work."""
        with self._ending:
            if self.is_running:
                self.state = "cancelled"

    def _run(self, work: Callable[[Progress], Answer], keep: Callable[[Answer], None]) -> None:
        try:
            self._report("Preparing the model")
            with watched(self._stop_if_cancelled):
                answer = work(self._report)
        except Cancelled:
            return
        except Exception as error:
            self.error = explained(error)
        with self._ending:
            if self.is_running:
                if not self.error:
                    keep(answer)
                self.state = "failed" if self.error else "done"

    def _report(self, stage: str, *_counts: int) -> None:
        self._stop_if_cancelled()
        if self.stages[-1:] != [stage]:
            self.stages.append(stage)

    def _stop_if_cancelled(self) -> None:
        if not self.is_running:
            raise Cancelled


def explained(error: Exception) -> str:
    """For the page. A fault of jaxgrid's own goes to the terminal too, with its traceback."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError) or "RESOURCE_EXHAUSTED" in str(error):
        return "This needs more memory than there is. Ask for less effort, fewer years or a longer time step."
    logging.getLogger("jaxgrid").error("The app met an error.", exc_info=error)
    return f"jaxgrid met an error of its own ({type(error).__name__}: {str(error)[:200]}). Your work is kept."
