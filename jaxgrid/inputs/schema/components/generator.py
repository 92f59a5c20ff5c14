"""The keys of [generator], and of each [generators.NAME]."""

from typing import Annotated, ClassVar

from pydantic import Field, field_validator

from jaxgrid.inputs.schema.components.base import ComponentTable, Demand
from jaxgrid.inputs.schema.fields import Count, Fraction, HoursOfDay, Life, NonNegative, Positive, Size


class Generator(ComponentTable):
    name = "generator"
    commented_keys: ClassVar = {
        "size_kw = [0, 200]": "",
        "capital_per_kw": "",
        "om_per_kw_hour": "per kW of size, for each running hour",
        "lifetime_hours": "",
        "min_load": "share of its size",
        "fuel_per_kwh": "litres per kWh made",
        "fuel_per_rated_kwh": "litres an hour per kW of size, while it runs",
        "min_run_hours = 2": "once started",
        "forbidden_hours = [23, 0, 1]": "quiet hours of the day",
        "existing = true": "on any component that you own already; it needs one number for its size",
        "age_years = 5": "",
    }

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
    min_run_hours: Annotated[NonNegative, Field(le=168)] = 0.0
    forbidden_hours: HoursOfDay = ()
    fuel_price: NonNegative | None = None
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

    @field_validator("forbidden_hours")
    @classmethod
    def _may_run(cls, hours: tuple[int, ...]) -> tuple[int, ...]:
        if len(hours) == 24:
            raise ValueError(
                "it lists all 24 hours, so the generator could never run. To leave it out, set size_kw = 0"
            )
        return hours

    def default_top(self, demand: Demand) -> float:
        return 1.5 * demand.peak_kw * (1 + demand.reserve_share)

    @property
    def size_step(self) -> float | None:
        return self.unit_kw and self.unit_kw * self.units

    def units_in(self, size: float) -> tuple[int, float] | None:
        """The machines that are simulated. `unit_kw` is only the step in which each one's size is searched."""
        return (self.units, size / self.units) if self.units > 1 or self.unit_kw else None
