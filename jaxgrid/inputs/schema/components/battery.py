"""The keys of [battery]."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from jaxgrid.inputs.schema.components.base import ComponentTable, Demand
from jaxgrid.inputs.schema.fields import Efficiency, Fraction, Life, NonNegative, Positive, Size


class Battery(ComponentTable):
    name = "battery"
    commented_keys: ClassVar = {
        "size_kwh = [0, 2000]": "",
        "capital_per_kwh": "",
        "om_per_kwh_year": "",
        "lifetime_years": "",
        "lifetime_cycles": "whichever life ends first",
        "min_soc": "a fraction, like every share in this file",
    }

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

    def default_top(self, demand: Demand) -> float:
        return 72 * demand.sizing_kw
