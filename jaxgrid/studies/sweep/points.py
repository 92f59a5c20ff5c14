"""A sweep's points: where they lie, and their scenarios in groups that compile alike."""

import math
import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import jax
import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.inputs.assemble import read_site, site_key
from jaxgrid.inputs.schema.customers import as_written
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.site import Site
from jaxgrid.scenario.overruled import overruling
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.execution.batch import MOST_ROWS
from jaxgrid.studies.search.optimum import Progress
from jaxgrid.studies.search.problems import Problem, Problems
from jaxgrid.studies.sweep.factors import CUSTOMERS, Factor, Level, base_value, design_name, full_key, value_at
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR

BASE = "base"  # in place of a factor's name, for the point where none has moved
MOST_SITE_VALUES = 2100 * HOURS_PER_YEAR  # steps, over all the different years that one sweep may hold
BLOCK = 100  # problems held whole at a time


class Point(NamedTuple):
    overrides: dict[str, Any]
    factor: str | None = None  # the one that moved, where they move one at a time


class Layout(NamedTuple):
    """kind is "grid", "ofat", "samples" or "sobol"."""

    kind: str
    factors: list[Factor]
    samples: int | None
    seed: int

    def checked(self, rows_per_point: int) -> "Layout":
        sizes = [len(factor.levels) for factor in self.factors]
        if self.samples is None:
            count = math.prod(sizes) if self.kind == "grid" else 1 + sum(sizes)
            if intervals := [factor.name for factor in self.factors if factor.is_interval]:
                raise InputError(f"vary {intervals[0]}: a range needs a count, as in LOW:HIGH:5, or else --samples N.")
        else:
            count = self.samples * (len(sizes) + 2 if self.kind == "sobol" else 1)
        if count * rows_per_point > MOST_ROWS:
            raise InputError(
                f"this sweep has {count * rows_per_point:,} rows, and one study holds {MOST_ROWS:,}. "
                "Give fewer values or seeds, or cover the ranges with --ofat or a smaller --samples."
            )
        return self

    def refuse_overruled(self, scenario: Scenario) -> None:
        every_key = [key for factor in self.factors for key in factor.keys]
        for factor in self.factors:
            for key in factor.keys:
                if cause := overruling(scenario, key, factor.keys if self.kind == "ofat" else every_key):
                    raise InputError(
                        f"vary {key}: it has no effect here, as it gives way to {cause}. Remove that, or vary "
                        "another key."
                    )

    def points(self, scenario: Scenario) -> list[Point]:
        """Percent changes are from `scenario`."""
        bases = {key: base_value(scenario, key) for factor in self.factors for key in factor.keys}

        def setting(factor: Factor, level: tuple[Level, ...]) -> dict[str, Any]:
            return {key: value_at(key, part, bases[key]) for key, part in zip(factor.keys, level, strict=True)}

        listed = [[setting(factor, level) for level in factor.levels] for factor in self.factors]
        if self.kind == "ofat":
            moved = zip(self.factors, listed, strict=True)
            return [
                Point({}, BASE),
                *(Point(overrides, factor.name) for factor, settings in moved for overrides in settings),
            ]
        rows: Any = product(*listed)
        if self.samples is not None:
            rows = (
                [setting(factor, factor.at(share)) for factor, share in zip(self.factors, shares, strict=True)]
                for shares in self._shares(self.samples).tolist()
            )
        return [Point({key: value for part in parts for key, value in part.items()}) for parts in rows]

    def _shares(self, count: int) -> np.ndarray:
        """A scrambled Sobol sequence. For indices it is A, B, and then A with each column in turn from B."""
        from scipy.stats.qmc import Sobol

        width = len(self.factors)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")  # any count will do for a sample
            shares = Sobol(width * (2 if self.kind == "sobol" else 1), rng=self.seed).random(count)
        if self.kind != "sobol":
            return shares
        a, b = np.hsplit(shares, 2)
        return np.concatenate([a, b, *(np.where(np.arange(width) == column, b, a) for column in range(width))])


def grouped(scenario: Scenario, points: list[Point], progress: Progress) -> list[tuple[np.ndarray, Problems]]:
    """The numbers and problems of the points that share their series and their structure. Each point is checked."""
    numbers: dict[Hashable, list[int]] = defaultdict(list)
    blocks: dict[Hashable, list[Problems]] = defaultdict(list)
    waiting: dict[Hashable, list[Problem]] = defaultdict(list)
    for number, changed in enumerate(_scenarios(scenario, points)):
        if number % BLOCK == 0 and len(points) > 10 * BLOCK:
            progress("Checking the points", number, len(points))
        problem = Problem.of(changed)
        leaves, structure = jax.tree.flatten(problem)
        key: Hashable = (
            site_key(changed.settings),
            changed.site.other_heights and changed.site.other_heights.used_m,  # another hub may take another column
            structure,
            *(leaf.shape for leaf in leaves if isinstance(leaf, np.ndarray)),
        )
        numbers[key].append(number)
        waiting[key].append(problem)
        if len(waiting[key]) == BLOCK:
            blocks[key].append(Problems.of(waiting.pop(key)))
    for key, rest in waiting.items():
        blocks[key].append(Problems.of(rest))
    return [(np.array(numbers[key]), _joined(blocks[key])) for key in numbers]


def check_ends(scenario: Scenario, factors: list[Factor]) -> None:
    """Each factor's least and greatest level. Sizes are left out, as they may hang on a design yet to be found."""
    others = [factor for factor in factors if not any(map(design_name, factor.keys))]
    ends = [Factor(factor.keys, [min(factor.levels), max(factor.levels)]) for factor in others]
    list(_scenarios(scenario, Layout("ofat", ends, None, 0).points(scenario)))


def _scenarios(scenario: Scenario, points: list[Point]) -> Iterator[Scenario]:
    """As `with_overrides` gives them, except that each different site is read once, in whatever order they come."""
    sites = {site_key(scenario.settings): _sharing(scenario.site, scenario.site)}

    def site_for(settings: Settings) -> Site:
        if (key := site_key(settings)) not in sites:
            _check_room(len(sites), scenario.site)
            sites[key] = _sharing(read_site(settings, scenario.recipe.series), scenario.site)
        return sites[key]

    if (wind := scenario.settings.wind) and wind.power_curve:  # else its file would be read at every point
        scenario = scenario.changed({"wind.power_curve": wind.power_curve}, site_for)
    if customers := scenario.settings.load.customers:  # each kind as a table, in which any one figure can be set
        scenario = scenario.changed({CUSTOMERS: as_written(customers)}, site_for)
    for point in points:
        try:
            yield scenario.changed({full_key(key): value for key, value in point.overrides.items()}, site_for)
        except InputError as error:
            where = ", ".join(f"{key} = {value}" for key, value in point.overrides.items())
            raise InputError(f"at {where}: {error}") from None


def _check_room(count: int, site: Site) -> None:
    if count * HOURS_PER_YEAR * 60 // site.step_minutes > MOST_SITE_VALUES:
        raise InputError(
            f"the sweep needs over {count:,} different years of input. Give the keys that change the series, "
            "such as pv.tilt, fewer values, as in 0:60:13."
        )


def _sharing(site: Site, base: Site) -> Site:
    """The site, holding no copy of what `base` has, and aligning its other years only once."""
    arrays = {name: value for name, value in vars(base).items() if isinstance(value, np.ndarray)}
    same: Any = {name: value for name, value in arrays.items() if np.array_equal(value, getattr(site, name))}
    return replace(site, real_years=cache(site.real_years), **same)


def _joined(blocks: list[Problems]) -> Problems:
    """As `Problems.of` over all their problems."""
    firsts = [jax.tree.leaves(block.common) for block in blocks]
    differing = set(Problems.of([block.common for block in blocks]).differing).union(
        *(block.differing for block in blocks)
    )
    values = {
        number: np.concatenate(
            [
                block.differing.get(number, np.repeat([leaves[number]], block.size, 0))
                for block, leaves in zip(blocks, firsts, strict=True)
            ]
        )
        for number in sorted(differing)
    }
    return Problems(blocks[0].common, values, sum(block.size for block in blocks))
