"""The scenario file's tables, with every key's default and allowed range."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from jaxgrid.inputs.schema.fields import (
    Count,
    Efficiency,
    Fraction,
    Life,
    NonNegative,
    Number,
    Positive,
    Setting,
    Size,
    Table,
    span,
)
from jaxgrid.inputs.schema.resilience import Ageing, Hours, Outage, Share, Uncertainty
from jaxgrid.inputs.schema.sources import Load, Location, Output, Weather

# The defaults that move the answer most, and that every site has its own figure for.
LOCAL_KEYS = (
    "economics.fuel_price",
    "economics.interest_rate",
    "economics.project_years",
    "pv.capital_per_kw",
    "wind.capital_per_kw",
    "battery.capital_per_kwh",
    "generator.capital_per_kw",
    "inverter.capital_per_kw",
)


class Simulation(Table):
    step_minutes: Literal[5, 6, 10, 12, 15, 20, 30, 60] = 60


class Pv(Table):
    size_kw: Size | None = None
    unit_kw: Positive | None = None
    capital_per_kw: NonNegative = 1200.0
    om_per_kw_year: NonNegative = 20.0
    lifetime_years: Life = 25.0
    replacement_ratio: NonNegative = 1.0
    derate: Fraction = 0.9
    temperature_coefficient: Number = 0.004
    cell_heating: Annotated[Number, Field(ge=0, le=0.1)] = 0.0254
    tilt: Annotated[Number, Field(ge=0, le=90)] | None = None
    azimuth: Annotated[Number, Field(ge=0, le=360)] | None = None
    output: Output | None = None

    @field_validator("temperature_coefficient")
    @classmethod
    def _loss_per_degree(cls, value: float) -> float:
        if not 0 <= value <= 0.02:
            raise ValueError("it is the share lost per °C, from 0 to 0.02. For a data sheet's -0.4 %/°C write 0.004")
        return value


class Wind(Table):
    size_kw: Size | None = None
    unit_kw: Positive | None = None
    capital_per_kw: NonNegative = 3500.0
    om_per_kw_year: NonNegative = 100.0
    lifetime_years: Life = 20.0
    replacement_ratio: NonNegative = 1.0
    derate: Fraction = 0.95
    cut_in_speed: NonNegative = 3.0
    rated_speed: Positive = 12.0
    cut_out_speed: Positive = 25.0
    hub_height_m: Positive = 30.0
    shear: Fraction = 1 / 7
    power_curve: tuple[tuple[NonNegative, NonNegative], ...] | None = None
    output: Output | None = None

    @field_validator("power_curve")
    @classmethod
    def _curve_rises(cls, curve: tuple[tuple[float, float], ...] | None) -> Any:
        if curve is not None:
            if len(curve) < 2 or any(a[0] >= b[0] for a, b in pairwise(curve)):
                raise ValueError("it needs two or more [speed in m/s, power in kW] pairs, in order of rising speed")
            if not any(power for _, power in curve):
                raise ValueError("its power is zero at every speed. Each pair is [speed in m/s, power in kW]")
        return curve

    @model_validator(mode="after")
    def _curve_is_consistent(self) -> Self:
        if not self.cut_in_speed < self.rated_speed <= self.cut_out_speed:
            raise ValueError(
                f"cut_in_speed ({self.cut_in_speed:g}), rated_speed ({self.rated_speed:g}) and "
                f"cut_out_speed ({self.cut_out_speed:g}) must rise in that order"
            )
        top_kw = max(power for _, power in self.power_curve) if self.power_curve else None
        if top_kw and self.unit_kw and not 0.5 <= top_kw / self.unit_kw <= 1.5:
            raise ValueError(
                f"power_curve peaks at {top_kw:g} kW but unit_kw is {self.unit_kw:g}. "
                "Give the curve of one turbine, in kW"
            )
        return self


class Battery(Table):
    size_kwh: Size | None = None
    unit_kwh: Positive | None = None
    capital_per_kwh: NonNegative = 450.0
    om_per_kwh_year: NonNegative = 10.0
    lifetime_years: Life = 15.0
    lifetime_cycles: Life = 4000.0
    replacement_ratio: NonNegative = 1.0
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    charge_rate: Positive = 1.0
    discharge_rate: Positive = 1.0
    self_discharge_per_hour: Annotated[Fraction, Field(le=0.1)] = 0.0
    min_soc: Fraction = 0.2
    max_soc: Fraction = 1.0
    initial_soc: Fraction | None = None  # None is "warm"

    @field_validator("initial_soc", mode="before")
    @classmethod
    def _warm(cls, value: Any) -> Any:
        if isinstance(value, str) and value != "warm":
            raise ValueError('it must be "warm" or a fraction from 0 to 1')
        return None if value == "warm" else value

    @model_validator(mode="after")
    def _soc_in_order(self) -> Self:
        if self.min_soc >= self.max_soc:
            raise ValueError(f"min_soc ({self.min_soc:g}) must be below max_soc ({self.max_soc:g})")
        if self.initial_soc is not None and self.initial_soc > self.max_soc:
            raise ValueError(f"initial_soc ({self.initial_soc:g}) must not be above max_soc ({self.max_soc:g})")
        return self


class Generator(Table):
    size_kw: Size | None = None
    unit_kw: Positive | None = None
    units: Annotated[Count, Field(le=100)] = 1
    capital_per_kw: NonNegative = 500.0
    om_per_kw_year: NonNegative = 0.0
    om_per_kw_hour: NonNegative = 0.02
    start_cost: NonNegative = 0.0
    lifetime_years: Life = 20.0
    lifetime_hours: Life = 20000.0
    replacement_ratio: NonNegative = 1.0
    min_load: Fraction = 0.25
    fuel_per_kwh: NonNegative = 0.25
    fuel_per_rated_kwh: NonNegative = 0.03
    co2_kg_per_litre: NonNegative = 2.68
    co2_kg_per_kwh: NonNegative = 0.0

    @field_validator("fuel_per_kwh", "fuel_per_rated_kwh")
    @classmethod
    def _in_litres(cls, value: float) -> float:
        if value > 10:
            raise ValueError(f"it is in litres. For {value:g} g/kWh of diesel write {value / 840:.3g}")
        return value


class Inverter(Table):
    efficiency: Efficiency = 0.96
    capital_per_kw: NonNegative = 300.0
    om_per_kw_year: NonNegative = 0.0
    lifetime_years: Life = 15.0
    replacement_ratio: NonNegative = 1.0


class Dispatch(Table):
    reserve_soc: Setting | None = None
    stop_soc: Setting | None = None
    charge_fraction: Setting | None = None


class OperatingReserve(Table):
    load_share: Fraction = 0.0
    pv_share: Fraction = 0.0
    wind_share: Fraction = 0.0


class Economics(Table):
    method: Literal["cash_flow", "sinking_fund"] = "cash_flow"
    project_years: Annotated[Count, Field(le=100)] = 25
    interest_rate: Number = 0.06
    fuel_price: NonNegative = 1.3
    co2_price_per_tonne: NonNegative = 0.0
    fixed_capital: NonNegative = 0.0
    salvage: StrictBool = True

    @field_validator("interest_rate")
    @classmethod
    def _rate_is_a_fraction(cls, value: float) -> float:
        if not -0.2 <= value < 1:
            raise ValueError("it is a real yearly rate as a fraction, from -0.2 to below 1. For 7% write 0.07")
        return value


class Objective(Table):
    minimize: Literal["cost", "lcoe"] = "cost"
    cost_weight: NonNegative = 1.0
    co2_weight: NonNegative = 0.0
    penalty: Positive = 1000.0

    @model_validator(mode="after")
    def _weights_count(self) -> Self:
        if self.cost_weight == self.co2_weight == 0:
            raise ValueError("cost_weight and co2_weight are both 0, so there is nothing to minimise. Raise one")
        if self.minimize == "lcoe" and self.co2_weight:
            raise ValueError(
                'co2_weight has no effect with minimize = "lcoe". Set economics.co2_price_per_tonne in its place'
            )
        return self


class Limits(Table):
    max_lpsp: Fraction = 0.0
    min_renewable_fraction: Fraction = 0.0
    max_excess_ratio: Fraction = 1.0
    max_capacity_shortage: Fraction | None = None
    max_co2_kg: NonNegative | None = None
    min_survival: Fraction | None = None
    survival_hours: Hours | None = None
    min_share_of_years: Share | None = None

    @model_validator(mode="after")
    def _hours_have_a_share(self) -> Self:
        if self.survival_hours is not None and self.min_survival is None:
            raise ValueError("survival_hours needs the share of outages to survive. Add min_survival, such as 0.95")
        return self


class Settings(Table):
    """A whole scenario file. A component without a table is absent."""

    name: str = "Untitled"
    site: Location = Field(default_factory=Location)
    simulation: Simulation = Field(default_factory=Simulation)
    weather: Weather = Field(default_factory=Weather)
    load: Load = Field(default_factory=Load)
    pv: Pv | None = None
    wind: Wind | None = None
    battery: Battery | None = None
    generator: Generator | None = None
    inverter: Inverter = Field(default_factory=Inverter)
    dispatch: Dispatch = Field(default_factory=Dispatch)
    operating_reserve: OperatingReserve = Field(default_factory=OperatingReserve)
    economics: Economics = Field(default_factory=Economics)
    objective: Objective = Field(default_factory=Objective)
    limits: Limits = Field(default_factory=Limits)
    outage: Outage = Field(default_factory=Outage)
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    ageing: Ageing = Field(default_factory=Ageing)

    @model_validator(mode="after")
    def _losses_exist(self) -> Self:
        for name in self.outage.lost:
            component = {"generator_unit": "generator", "fuel_supply": "generator"}.get(name, name)
            if name != "generator" and getattr(self, component) is None:  # the default must suit every scenario
                raise ValueError(f"outage.lose names {name}, but there is no [{component}] table. Lose something else")
        if "generator_unit" in self.outage.lost and self.generator and self.generator.units == 1:
            raise ValueError(
                'outage.lose names generator_unit, but there is only one. Raise generator.units, or lose "generator"'
            )
        if self.outage.tank_litres is not None and self.generator is None:
            raise ValueError("outage.tank_litres is set, but there is no [generator] table. Remove the key")
        return self

    @model_validator(mode="after")
    def _dispatch_within_battery(self) -> Self:
        for key in ("reserve_soc", "stop_soc"):
            value = getattr(self.dispatch, key)
            if self.battery and value is not None and span(value)[1] > self.battery.max_soc:
                raise ValueError(
                    f"dispatch.{key} reaches {span(value)[1]:g}, above battery.max_soc ({self.battery.max_soc:g}), "
                    "so the generator would never stop. Lower it"
                )
        return self
