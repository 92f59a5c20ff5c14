"""A search's answer, and the designs and prices that are tried beside it."""

import itertools
import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import jax
import numpy as np

import jaxgrid
from jaxgrid.app.work.checking import scenario_of
from jaxgrid.app.work.draft import Draft
from jaxgrid.app.work.fields import is_optional
from jaxgrid.app.work.labels import label_and_unit
from jaxgrid.errors import InputError
from jaxgrid.model.measure import years_of_work
from jaxgrid.studies.search.optimum import Progress
from jaxgrid.studies.simulate.glance import Glance, glance
from jaxgrid.studies.size.architectures import mixes_of
from jaxgrid.vocabulary.components import FIXTURES, FURTHER_GENERATORS, KINDS, SIZES
from jaxgrid.vocabulary.design import Design, value_of

STRESS_TABLES = ("outage", "uncertainty", "ageing")
SLIDER_STEPS = 200
MAP_CELLS, COARSE_CELLS = 33, 11  # at most, along each side
DEAR_YEARS = 50  # where one design is more work than this, the map is coarse
NEUTRAL = "#0B6B63"


class Lever(NamedTuple):
    """What a slider moves: a size by its name in a design, or a price by its key."""

    name: str
    label: str
    unit: str
    colour: str
    low: float
    high: float
    step: float
    start: float


class CostMap(NamedTuple):
    across: np.ndarray
    up: np.ndarray
    cost: np.ndarray  # by the place across, and then up
    is_feasible: np.ndarray


@dataclass(frozen=True, eq=False)
class Sized:
    draft: Draft  # as it was when the search began
    scenario: jaxgrid.Scenario
    result: jaxgrid.DesignResult
    unranked: str  # why the architectures that were asked for could not be ranked

    @cached_property
    def sizes(self) -> list[Lever]:
        levers = []
        for name, table in self.scenario.settings.components.items():
            kind = KINDS[name]
            size, given = value_of(self.result.design, kind.size_name), self.result.inputs.setting(kind.size_key)
            if size is not None and given:
                high = max(np.max(np.asarray(given, float)) * (1 if isinstance(given, list) else 2), size)
                step, low = table.size_step or _round_step(high), min(table.owned_size, size)
                levers.append(Lever(kind.size_name, kind.label, kind.unit, kind.colour, low, float(high), step, size))
        return levers

    @cached_property
    def prices(self) -> list[Lever]:
        inputs, tables, levers = self.result.inputs, self.scenario.settings.components, []

        def add(key: str, label: str, colour: str = NEUTRAL, least_high: float = 0) -> None:
            start, unit = inputs.optional_number(key), label_and_unit(key.rpartition(".")[2], inputs.currency)[1]
            if start is not None and (high := max(3 * start, least_high)):
                high = min(high, 0.99) if unit == "fraction" else high
                levers.append(Lever(key, label, unit, colour, min(start, 0), high, _round_step(high), start))

        generators = self.scenario.settings.generator_tables
        if any(table.fuel_price is None for table in generators.values()):
            add("economics.fuel_price", "Fuel")
        for name in generators:
            add(f"{name}.fuel_price", f"{KINDS[name].label}: fuel")
        add("grid.price_scale", "Grid prices, times", FIXTURES["grid"].colour)
        for name, table in tables.items():
            if inputs.setting(KINDS[name].size_key) != 0:
                add(f"{name}.{table.per_unit('capital_per_{}')}", KINDS[name].label, KINDS[name].colour)
        add("economics.interest_rate", "Interest rate", least_high=0.2)
        return levers

    def is_of(self, draft: Draft) -> bool:
        """Whether a search of that draft would be this one. Most searches do not depend on the stress test's keys."""
        settings = self.scenario.settings
        is_plain = not (
            settings.limits.min_survival or settings.limits.min_share_of_years or settings.economics.lifetime
        )

        def essence(each: Draft) -> Any:
            tables = {name: table for name, table in each.tables.items() if not (is_plain and name in STRESS_TABLES)}
            tables = {name: table for name, table in tables.items() if table or is_optional(name)}
            return tables, [each.files.get(name) for name in sorted(each.named_files().values())]

        return essence(draft) == essence(self.draft)


def search(draft: Draft, effort: str, ranks: bool, progress: Progress | None = None) -> Sized:
    scenario = scenario_of(draft)
    unranked = why_unranked(scenario) if ranks else ""
    result = jaxgrid.size(scenario, effort=effort, architectures=ranks and not unranked, progress=progress)
    return Sized(draft, scenario, result, unranked)


def why_unranked(scenario: jaxgrid.Scenario) -> str:
    try:
        mixes_of(scenario)
    except InputError as error:
        return str(error).partition(": ")[2].partition(". ")[0]
    return ""


@dataclass(frozen=True)
class Trial:
    """One position of the sliders."""

    sized: Sized
    design: Design
    prices: dict[str, float] = field(default_factory=dict)  # by key, those that have been moved

    @classmethod
    def of(cls, sized: Sized, design: Design | None = None) -> "Trial":
        """`design` is an architecture's. It is spelt out, so what the search left to the scenario is unset again."""
        found = sized.result.design
        unset: dict[str, Any] = {each.name: None for each in fields(found) if getattr(found, each.name) is None}
        return cls(sized, replace(design or found, **unset))

    @property
    def is_moved(self) -> bool:
        return bool(self.prices) or self.design != self.sized.result.design

    def position(self, lever: Lever) -> float:
        return value_of(self.design, lever.name) if lever.name in SIZES else self.prices.get(lever.name, lever.start)

    def moved(self, lever: Lever, value: float) -> "Trial":
        if lever.name in SIZES:
            return replace(self, design=resized(self.design, lever.name, value))
        others = {key: price for key, price in self.prices.items() if key != lever.name}
        return replace(self, prices=others | ({} if value == lever.start else {lever.name: value}))

    def scenario(self) -> jaxgrid.Scenario:
        return self.sized.scenario.with_overrides(self.prices) if self.prices else self.sized.scenario

    def result(self) -> jaxgrid.DesignResult:
        return jaxgrid.simulate(self.scenario(), self.design) if self.is_moved else self.sized.result

    def glance(self) -> Glance:
        """The part of `result` that follows the sliders."""
        return glance(self.scenario(), self.design) if self.is_moved else Glance.of(self.sized.result)

    def priced_draft(self) -> Draft:
        draft = self.sized.draft.copy()
        for key, price in self.prices.items():
            draft.set(key, price)
        return draft

    def stressed(self, latest: Draft, progress: Progress | None = None) -> jaxgrid.StressResult:
        """With the stress test's own keys as they stand in `latest`."""
        draft = self.priced_draft()
        for name in STRESS_TABLES:
            draft.set(name, latest.get(name))
        return jaxgrid.stress(scenario_of(draft), self.design, progress=progress)

    def cost_map(self, across: Lever, up: Lever) -> CostMap:
        """The annual cost over two sizes, with all else as it stands."""
        scenario = self.scenario()
        cells = COARSE_CELLS if years_of_work(scenario.system) > DEAR_YEARS else MAP_CELLS
        axes = _ticks(across, self.position(across), cells), _ticks(up, self.position(up), cells)
        design, grids = self.design, np.meshgrid(*axes, indexing="ij")
        for lever, grid in zip((across, up), grids, strict=True):  # every map is as large a batch, and compiles once
            design = resized(design, lever.name, np.resize(grid, cells**2))
        with jax.enable_x64(True):  # the best design lies on a limit, where float32 could judge it otherwise
            metrics = jaxgrid.evaluate(scenario, design)
        cost, violation = (np.resize(each, grids[0].shape) for each in (metrics.asc, metrics.violation))
        return CostMap(*axes, cost, violation == 0)


def resized(design: Design, size_name: str, size: Any) -> Design:
    """By `replace`, which keeps every other field, whatever it is."""
    name = SIZES[size_name].name
    if name.startswith(FURTHER_GENERATORS):
        return replace(design, generators_kw={**(design.generators_kw or {}), name.partition(".")[2]: size})
    return replace(design, **{size_name: size})


def _ticks(lever: Lever, position: float, most: int) -> np.ndarray:
    """Sizes spread evenly over the slider's range, but for the one nearest its position, which is moved there."""
    steps = math.floor((lever.high - lever.low) / lever.step + 1e-9)
    strides = (digit * 10**power for power in itertools.count() for digit in (1, 2, 5))
    stride = next(stride for stride in strides if steps // stride < most)
    ticks = np.round(lever.low + lever.step * np.arange(0, steps + 1, stride, dtype=float), 9)
    ticks[np.abs(ticks - position).argmin()] = position
    return ticks


def _round_step(high: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(high / SLIDER_STEPS))
    return max(step for digit in (1, 2, 5) if (step := float(f"{digit}e{power}")) <= high / SLIDER_STEPS * 1.001)
