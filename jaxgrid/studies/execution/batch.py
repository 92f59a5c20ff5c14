"""Run the rows of a long study in chunks, here or on a cluster, leaving out those already stored."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
import numpy as np

from jaxgrid.engine.capacity import capacity
from jaxgrid.engine.chunks import even_width
from jaxgrid.errors import InputError, whole_number
from jaxgrid.model.measure import years_of_work
from jaxgrid.studies.execution.checkpoints import Store
from jaxgrid.studies.execution.cluster import Job, Records, connected
from jaxgrid.studies.search.optimum import Progress, checked_seed
from jaxgrid.studies.search.problems import Problems
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

MOST_ROWS = 250_000
SERIES_VALUES = 256 * HOURS_PER_YEAR  # in one chunk, were each row to work out a series of its own
FIRST_COLUMNS = ("feasible", "pv_kw", "wind_kw", "battery_kwh", "generator_kw", *DISPATCH_SETTINGS)


class Group(NamedTuple):
    """Rows that compile to the same code."""

    rows: np.ndarray  # their numbers in the study
    problems: Problems
    seeds: np.ndarray
    work: Callable[[Problems, np.ndarray], Records]  # a record for each problem and seed; it is sent to workers
    years: int  # roughly, for one row


class Execution(NamedTuple):
    """How a study runs. None of it can change a row."""

    scheduler: str | None
    chunk_size: int | None
    progress: Progress

    @classmethod
    def of(cls, scheduler: str | None, chunk_size: int | None, progress: Progress | None) -> "Execution":
        if chunk_size is not None:
            chunk_size = whole_number("chunk_size", chunk_size, 1, MOST_ROWS)
        return cls(scheduler, chunk_size, (lambda *_: None) if progress is None else progress)

    @contextmanager
    def started(self, store: Store) -> Iterator[Callable[[Sequence[Group], str], "pd.DataFrame"]]:
        """A function from the groups and a name for the stage to every row's record, in the order of their numbers."""
        with nullcontext(_run_here) if self.scheduler is None else connected(self.scheduler) as compute:
            yield partial(self._collect, compute, store)

    def _collect(self, compute: Any, store: Store, groups: Sequence[Group], stage: str) -> "pd.DataFrame":
        import pyarrow as pa

        chunks = store.chunks()
        done = np.zeros(sum(len(group.rows) for group in groups), bool)
        if store.is_unproven and chunks and self._had_prices_swapped(compute, groups, chunks[0]):
            raise store.other_study("the files of the buying and the selling price seem to have changed places")
        for chunk in chunks:
            done[chunk["row"].to_numpy()] = True
        self.progress(stage, int(done.sum()), len(done))
        for rows, records in compute(job for group in groups for job in _jobs(group, done, self.chunk_size)):
            numbered = [{"row": row} | record for row, record in zip(rows.tolist(), records, strict=False)]
            chunks.append(pa.Table.from_pylist(numbered))
            store.add(chunks[-1])
            done[rows] = True
            self.progress(stage, int(done.sum()), len(done))
        table = pa.concat_tables(chunks, promote_options="permissive")
        _, first = np.unique(table["row"].to_numpy(), return_index=True)
        return _with_inverters(table.take(first).drop_columns("row").to_pandas(), groups)

    def _had_prices_swapped(self, compute: Any, groups: Sequence[Group], chunk: "pa.Table") -> bool:
        """Whether those rows are nearer to what the prices give when swapped. A correction may have moved them too."""
        stored = dict(zip(chunk["row"].to_pylist(), chunk["asc"].to_pylist(), strict=True))
        others = ~np.isin(np.arange(sum(len(group.rows) for group in groups)), list(stored))

        def distance(tried: Iterable[Group]) -> float:
            done = compute(job for group in tried for job in _jobs(group, others, self.chunk_size))
            pairs = (pair for rows, records in done for pair in zip(rows.tolist(), records, strict=False))
            return sum(abs(record["asc"] - stored[row]) for row, record in pairs)

        return distance(map(_with_prices_swapped, groups)) < distance(groups)


def checked_seeds(seeds: int | Iterable[int]) -> list[int]:
    """A count means the seeds from 0 up."""
    if isinstance(seeds, Integral | str) or not isinstance(seeds, Iterable):
        return list(range(whole_number("seeds", seeds, 1, MOST_ROWS)))
    listed = [checked_seed(seed) for seed, _ in zip(seeds, range(MOST_ROWS + 1), strict=False)]
    if not 0 < len(listed) == len(set(listed)) <= MOST_ROWS:
        raise InputError(f"seeds: give a count, or a list of 1 to {MOST_ROWS:,} seeds with none repeated.")
    return listed


def _with_inverters(rows: "pd.DataFrame", groups: Sequence[Group]) -> "pd.DataFrame":
    """Rows stored in format version 1 have no inverter's size. Each of them paid for one as large as the peak load."""
    column = rows.pop("inverter_kw").to_numpy(float, copy=True) if "inverter_kw" in rows else np.full(len(rows), np.nan)
    for group in groups:
        for place in np.flatnonzero(np.isnan(column[group.rows])).tolist():
            column[group.rows[place]] = group.problems.at(place).system.load.peak_kw
    rows.insert(sum(name in FIRST_COLUMNS for name in rows), "inverter_kw", column)
    return rows


def _with_prices_swapped(group: Group) -> Group:
    problem = group.problems.common
    grid: Any = problem.system.grid
    grid = replace(grid, price_per_kwh=grid.sell_price_per_kwh, sell_price_per_kwh=grid.price_per_kwh)
    swapped = problem._replace(system=problem.system._replace(grid=grid))
    return group._replace(problems=group.problems._replace(common=swapped))


def _jobs(group: Group, done: np.ndarray, chunk_size: int | None) -> Iterator[Job]:
    """Chunks of one width, the last filled with repeats, so that one compilation serves all, resumed or not."""
    count = len(group.rows)
    width = min(chunk_size, count) if chunk_size else even_width(count, _widest(group))
    left = np.flatnonzero(~done[group.rows])
    for start in range(0, len(left), width):
        places = left[start : start + width]
        padded = np.resize(places, width)
        yield Job(group.rows[places], partial(group.work, group.problems.take(padded), group.seeds[padded]))


def _widest(group: Group) -> int:
    system = group.problems.common.system
    rows = int(capacity().chunk_rows / (group.years * years_of_work(system))) * jax.local_device_count()
    if group.problems.differing:
        rows = min(rows, capacity().own_series * SERIES_VALUES // len(system.series.load_kw))
    return max(rows, 1)


def _run_here(jobs: Iterable[Job]) -> Iterator[tuple[np.ndarray, Records]]:
    return ((job.rows, job.compute()) for job in jobs)
