"""All that one tab of the browser has done. It outlives a reload of the page."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import jaxgrid
from jaxgrid.app.work import opening
from jaxgrid.app.work.draft import Draft
from jaxgrid.app.work.jobs import Job
from jaxgrid.app.work.trial import STRESS_TABLES, Sized, Trial, search

MOST_CLOSED_TABS = 8  # whose work is kept, in case they are opened again
SEARCH, STRESS = "Search", "Stress test"


class Stressed(NamedTuple):
    trial: Trial
    draft: Draft
    result: jaxgrid.StressResult

    def is_of(self, trial: Trial, draft: Draft) -> bool:
        return trial == self.trial and all(
            (draft.get(name) or {}) == (self.draft.get(name) or {}) for name in STRESS_TABLES
        )


@dataclass
class Project:
    folder: Path
    draft: Draft = field(default_factory=opening.blank)
    step: str = "start"
    section: str = "project"  # of the settings
    effort: str = "standard"
    ranks: bool = True
    job: Job[Any] | None = None
    trial: Trial | None = None
    stressed: Stressed | None = None

    @property
    def is_begun(self) -> bool:
        return self.draft.is_edited or not self.draft.is_from_blank

    @property
    def is_busy(self) -> bool:
        return self.job is not None and self.job.is_running

    def open(self, draft: Draft) -> None:
        """Begin anew."""
        if self.job:
            self.job.cancel()
        self.draft, self.section = draft, "project"
        self.job = self.trial = self.stressed = None

    def start_search(self) -> None:
        def keep(sized: Sized) -> None:
            self.trial, self.stressed = Trial.of(sized), None

        if not self.is_busy:
            self.job = Job(
                SEARCH, partial(search, self.draft.copy(), self.effort, self.ranks), keep, 7 if self.ranks else 4
            )

    def start_stress(self, trial: Trial) -> None:
        def keep(result: jaxgrid.StressResult) -> None:
            self.stressed = Stressed(trial, draft, result)

        draft = self.draft.copy()
        if not self.is_busy:
            self.job = Job(STRESS, partial(trial.stressed, draft), keep, 5)


class Projects:
    """They share one folder, in which a file's place follows from its content."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._by_tab: dict[str, Project] = {}  # from the one that was opened longest ago

    def of_tab(self, tab: str, open_tabs: Collection[str | None], earlier_tab: str = "") -> Project:
        """A tab that is a duplicate, or that the browser has put to sleep, goes on from a copy of `earlier_tab`."""
        project = self._by_tab.pop(tab, None)
        if project is None:
            earlier = self._by_tab.get(earlier_tab, Project(self._folder))
            project = replace(earlier, draft=earlier.draft.copy(), job=None)
        closed = [name for name in self._by_tab if name not in open_tabs]
        closed.sort(key=lambda name: self._by_tab[name].is_begun)  # the empty ones go first
        for name in closed[:-MOST_CLOSED_TABS]:
            self._by_tab.pop(name).open(Draft())  # which cancels its job
        self._by_tab[tab] = project
        return project
