"""A scenario as a pytree. Fields are named after the scenario keys.

Every number is a leaf, so a new value compiles nothing. A feature that is off is None, so it is never traced.
"""

from typing import Any, NamedTuple

from jax import Array

from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR

SMOOTHING: Any = 0.2  # of the peak load, and of a life; ramps a tenth as wide gave gradients of the wrong sign


class Series(NamedTuple):
    """One year of each input, as read."""

    load_kw: Array
    panel_w_m2: Array | None = None
    temperature_c: Array | None = None
    wind_m_s: Array | None = None
    pv_output: Array | None = None
    wind_output: Array | None = None


class Price(NamedTuple):
    """Per kW, or per kWh of battery."""

    capital: Array
    om_per_year: Array
    lifetime_years: Array
    replacement_ratio: Array


class Load(NamedTuple):
    factor: Array
    peak_kw: Array


class Pv(NamedTuple):
    price: Price
    irradiance_scale: Array
    derate: Array
    temperature_coefficient: Array
    cell_heating: Array


class Wind(NamedTuple):
    price: Price
    hub_factor: Array  # speed at the hub over speed in the series
    derate: Array
    cut_in_speed: Array
    rated_speed: Array
    cut_out_speed: Array
    power_curve: tuple[Array, Array] | None  # m/s, and kW per rated kW


class Battery(NamedTuple):
    price: Price
    lifetime_cycles: Array
    charge_efficiency: Array
    discharge_efficiency: Array
    charge_rate: Array
    discharge_rate: Array
    self_discharge_per_hour: Array
    min_soc: Array
    max_soc: Array
    initial_soc: Array | None  # None is a warm start


class Generator(NamedTuple):
    price: Price
    lifetime_hours: Array
    om_per_kw_hour: Array
    min_load: Array
    fuel_per_kwh: Array
    fuel_per_rated_kwh: Array
    co2_kg_per_litre: Array
    co2_kg_per_kwh: Array
    units: Array | None  # None is one unit
    start_cost: Array | None


class Inverter(NamedTuple):
    price: Price
    efficiency: Array


class Dispatch(NamedTuple):
    """For designs that do not carry their own. None is load following."""

    reserve_soc: Array | None
    stop_soc: Array | None
    charge_fraction: Array | None


class OperatingReserve(NamedTuple):
    load_share: Array
    pv_share: Array
    wind_share: Array


class Economics(NamedTuple):
    project_years: Array
    interest_rate: Array
    fuel_price: Array
    co2_price_per_tonne: Array
    fixed_capital: Array
    sinking_fund: Array  # 1 or 0
    salvage: Array  # 1 or 0


class Objective(NamedTuple):
    cost_weight: Array
    co2_weight: Array
    penalty: Array
    lcoe: Array  # 1 or 0


class Limits(NamedTuple):
    max_lpsp: Array
    min_renewable_fraction: Array
    max_excess_ratio: Array
    max_capacity_shortage: Array | None
    max_co2_kg: Array | None
    min_survival: Array | None = None
    min_share_of_years: Array | None = None


class Outage(NamedTuple):
    steps: Array  # 0, 1, 2... for as long as it lasts
    pv: Array  # the share of each component that is left
    wind: Array
    battery: Array
    generator: Array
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
    assured_share: Array  # the share of years that a design can claim if it fails in 0, 1, 2... of the sizing years


class System(NamedTuple):
    series: Series
    load: Load
    pv: Pv
    wind: Wind
    battery: Battery
    generator: Generator
    inverter: Inverter
    dispatch: Dispatch
    operating_reserve: OperatingReserve | None
    economics: Economics
    objective: Objective
    limits: Limits
    smoothing: Array | None = None  # width of the ramps that stand in for on/off steps, for gradients
    outage: Outage | None = None  # the one that `limits.min_survival` is about
    years: Years | None = None  # those that `limits.min_share_of_years` is about

    @property
    def step_hours(self) -> float:
        return HOURS_PER_YEAR / self.series.load_kw.shape[-1]

    def smoothed(self) -> "System":
        return self._replace(smoothing=SMOOTHING)
