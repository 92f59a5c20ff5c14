"""A scenario as a pytree. Fields are named after the scenario keys.

Every number is a leaf, so a new value compiles nothing. A feature that is off is None, so it is never traced.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from jax import Array

from jaxgrid.model.components.base import Component, Source
from jaxgrid.model.components.battery import Battery
from jaxgrid.model.components.flexible_load import FlexibleLoad
from jaxgrid.model.components.generator import Generator
from jaxgrid.model.components.grid import Grid
from jaxgrid.model.components.inverter import Inverter
from jaxgrid.model.goal import Goal
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.strategies import FORESIGHT

if TYPE_CHECKING:
    from jaxgrid.model.strategies.base import NamedController

SMOOTHING: Any = 0.2  # of the peak load, and of a life; ramps a tenth as wide gave gradients of the wrong sign


class Series(NamedTuple):
    """One year of each input, as read."""

    load_kw: Array
    panel_w_m2: Array | None = None
    temperature_c: Array | None = None
    wind_m_s: Array | None = None
    pv_output: Array | None = None
    wind_output: Array | None = None
    load_forecast_kw: Array | None = None
    pv_forecast: Array | None = None
    wind_forecast: Array | None = None


class Load(NamedTuple):
    factor: Array  # on the series
    peak_kw: Array
    scale: Array  # which is part of both


class Dispatch(NamedTuple):
    """For designs that do not carry their own. None is load following."""

    reserve_soc: Array | None
    stop_soc: Array | None
    charge_fraction: Array | None


class GridDispatch(NamedTuple):
    """For designs that do not carry their own. With all None, the battery stores surplus and serves the load."""

    discharge_above_price: Array | None = None
    charge_below_price: Array | None = None
    shave_to_kw: Array | None = None
    shave_follow_share: Array | None = None
    backup_soc: Array | None = None
    generator_above_price: Array | None = None
    generator_above_kw: Array | None = None
    generator_follow_share: Array | None = None


class Forecast(NamedTuple):
    """What look-ahead knows beside the past."""

    is_perfect: Array | None  # 1 where it is
    is_announced_up: Array | None  # at each step, the grid apart from the outages that come without warning


class OperatingReserve(NamedTuple):
    load_share: Array
    pv_share: Array
    wind_share: Array

    def share_of(self, source: str) -> Array | float:
        return getattr(self, f"{source}_share", 0.0)


class Economics(NamedTuple):
    project_years: Array
    interest_rate: Array
    fuel_price: Array
    co2_price_per_tonne: Array
    fixed_capital: Array
    sinking_fund: Array  # 1 or 0
    salvage: Array  # 1 or 0
    fuel_escalation: Array | None = None
    fixed_om_per_year: Array | None = None
    unmet_cost_per_kwh: Array | None = None


class Finance(NamedTuple):
    """No design depends on these. They travel with the system so that each row of a study has its own."""

    grant: float
    billed_share: float
    tariff_per_kwh: float | None
    loan_share: float
    loan_rate: float
    loan_years: float
    tax_rate: float
    inflation: float
    nominal_loan_rate: float | None  # in place of `loan_rate`, which is real


class Ageing(NamedTuple):
    years: np.ndarray  # 0, 1, 2... for as long as the project lasts
    load_growth: Array
    pv_degradation: Array
    calendar_fade: Array
    cycle_fade: Array
    depth_exponent: Array
    end_of_life: Array
    doubt: Array  # the share by which a batch's estimate of the battery's use may be off


class Objective(NamedTuple):
    cost_weight: Array
    co2_weight: Array
    penalty: Array
    lcoe: Array  # 1 or 0


class Limits(NamedTuple):
    max_lpsp: Array
    min_renewable_fraction: Array
    max_excess_ratio: Array
    max_capacity_shortage: Array | None  # with an operating reserve, None is `max_lpsp`
    max_co2_kg: Array | None
    min_survival: Array | None = None
    min_share_of_years: Array | None = None


class Outage(NamedTuple):
    steps: Array  # 0, 1, 2... for as long as it lasts
    left: dict[str, Array]  # by component, the share of it that is left
    lost_units: Array  # of the generator, 1 or 0, which its share above allows for
    critical_share: Array
    tank_litres: Array | None


class Sampling(NamedTuple):
    block_days: Array
    window_days: Array
    irradiance_spread: Array
    wind_spread: Array
    load_spread: Array
    load_noise: Array
    fuel_price_spread: Array


class Years(NamedTuple):
    source: Sampling | Series  # the series have a row for each real year
    seed: Array
    availability: Array | None  # of each generator unit; None is 1
    repair_hours: Array
    assured_share: np.ndarray  # of years, what a design can claim if it fails in 0, 1, 2... of the sizing years
    timetables: dict[str, dict[str, Array]] | None = None  # by component or fixture and field, a row for each real year


class System(NamedTuple):
    series: Series
    load: Load
    components: tuple[Component, ...]  # the core ones are always here, with default keys if the scenario has none
    dispatch: Dispatch
    operating_reserve: OperatingReserve | None
    economics: Economics
    objective: Objective
    limits: Limits
    smoothing: Array | None = None  # width of the ramps that stand in for on/off steps, for gradients
    outage: Outage | None = None  # the one that `limits.min_survival` is about
    years: Years | None = None  # those that `limits.min_share_of_years` is about
    strategy: "NamedController | None" = None  # in place of `dispatch`
    goal: Goal | None = None
    grid: Grid | None = None
    flexible_load: FlexibleLoad | None = None
    grid_dispatch: GridDispatch = GridDispatch()
    generator_first: Array | None = None  # 1 where it is on
    ageing: Ageing | None = None  # with it, a design is measured over all the project's years
    load_growth: Array | None = None  # in one of those years, its load over the first year's
    finance: Finance | None = None
    forecast: Forecast | None = None

    def component(self, name: str) -> Any:
        return next(component for component in self.components if component.name == name)

    @property
    def battery(self) -> Battery:
        return self.component("battery")

    @property
    def generator(self) -> Generator:
        return self.component("generator")

    @property
    def inverter(self) -> Inverter:
        return self.component("inverter")

    @property
    def generators(self) -> list[Generator]:
        return [component for component in self.components if isinstance(component, Generator)]

    @property
    def fixtures(self) -> list[Grid | FlexibleLoad]:
        return [fixture for fixture in (self.grid, self.flexible_load) if fixture is not None]

    @property
    def has_foresight(self) -> bool:
        return self.strategy is not None and self.strategy.label == FORESIGHT

    @property
    def has_hydrogen(self) -> bool:
        return any(component.name == "hydrogen_tank" for component in self.components)

    @property
    def is_ac_coupled(self) -> bool:
        """Whether the AC bus has more than the generators and the load."""
        return bool(self.fixtures) or self.has_hydrogen or not all(source.is_on_dc_bus for source in self.sources)

    @property
    def peak_kw(self) -> Array:
        """Of the load, with the flexible load's store empty."""
        return self.load.peak_kw if self.flexible_load is None else self.load.peak_kw + self.flexible_load.drain_kw

    @property
    def sources(self) -> list[Source]:
        return [component for component in self.components if isinstance(component, Source)]

    @property
    def limits_in_force(self) -> dict[str, Array]:
        """By key. A limit that anything meets, such as an excess of 1, is among them."""
        limits = self.limits
        if self.operating_reserve is not None and limits.max_capacity_shortage is None:
            limits = limits._replace(max_capacity_shortage=limits.max_lpsp)
        return {key: limit for key, limit in limits._asdict().items() if limit is not None}

    @property
    def step_hours(self) -> float:
        return HOURS_PER_YEAR / self.series.load_kw.shape[-1]

    def at_todays_prices(self) -> "System":
        grid = self.grid and replace(self.grid, price_escalation=None)
        return self._replace(economics=self.economics._replace(fuel_escalation=None), grid=grid)

    def smoothed(self) -> "System":
        return self._replace(smoothing=SMOOTHING)
