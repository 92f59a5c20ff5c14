"""The scenario file's tables, apart from those of the components and of the inputs."""

import re
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, create_model, field_validator, model_validator

from jaxgrid.inputs.schema.components import TABLES
from jaxgrid.inputs.schema.components.base import ComponentTable
from jaxgrid.inputs.schema.components.battery import Battery
from jaxgrid.inputs.schema.components.generator import Generator
from jaxgrid.inputs.schema.components.inverter import Inverter
from jaxgrid.inputs.schema.components.pv import Pv
from jaxgrid.inputs.schema.components.wind import Wind
from jaxgrid.inputs.schema.consistency import check_together
from jaxgrid.inputs.schema.dispatch import Dispatch
from jaxgrid.inputs.schema.fields import (
    Fraction,
    NonNegative,
    Positive,
    Table,
)
from jaxgrid.inputs.schema.flexible_load import FlexibleLoad
from jaxgrid.inputs.schema.grid import Grid
from jaxgrid.inputs.schema.money import BaseCase, Economics, Finance
from jaxgrid.inputs.schema.resilience import Ageing, Hours, Outage, Share, Uncertainty
from jaxgrid.inputs.schema.sources import Load, Location, Weather
from jaxgrid.vocabulary.components import FURTHER_GENERATORS, GENERATOR_NAME, is_generator

# The defaults that move the answer most, and that every site has its own figure for.
LOCAL_KEYS = (
    "economics.fuel_price",
    "economics.interest_rate",
    "economics.project_years",
    "grid.price_per_kwh",
    *(table.per_unit(f"{name}.capital_per_{{}}") for name, table in TABLES.items()),
)


class Simulation(Table):
    step_minutes: Literal[5, 6, 10, 12, 15, 20, 30, 60] = 60


class OperatingReserve(Table):
    load_share: Fraction = 0.0
    pv_share: Fraction = 0.0
    wind_share: Fraction = 0.0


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


class CoreSettings(Table):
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
    generators: dict[str, Generator] | None = None
    inverter: Inverter = Field(default_factory=Inverter)
    grid: Grid | None = None
    flexible_load: FlexibleLoad | None = None
    dispatch: Dispatch = Field(default_factory=Dispatch)
    operating_reserve: OperatingReserve = Field(default_factory=OperatingReserve)
    economics: Economics = Field(default_factory=Economics)
    base_case: BaseCase | None = None
    finance: Finance | None = None
    objective: Objective = Field(default_factory=Objective)
    limits: Limits = Field(default_factory=Limits)
    outage: Outage = Field(default_factory=Outage)
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    ageing: Ageing = Field(default_factory=Ageing)

    @property
    def components(self) -> dict[str, ComponentTable]:
        """The tables of the components that it has, by name."""
        tables: dict[str, ComponentTable] = {}
        for name in TABLES:
            if (table := getattr(self, name)) is not None:
                tables[name] = table
            if name == "generator":
                tables |= {FURTHER_GENERATORS + own: table for own, table in sorted((self.generators or {}).items())}
        return tables

    @property
    def generator_tables(self) -> dict[str, Generator]:
        return {name: table for name, table in self.components.items() if isinstance(table, Generator)}

    def table(self, name: str) -> Any:
        """By its name in a scenario file, or None."""
        return self.components.get(name) if is_generator(name) else getattr(self, name, None)

    @field_validator("generators", mode="before")
    @classmethod
    def _plain_names(cls, tables: Any) -> Any:
        for name, table in tables.items() if isinstance(tables, dict) else ():
            if not isinstance(table, dict):
                raise ValueError(f"{name} stands directly in it. Each generator has a table, such as [generators.big]")
            if not re.fullmatch(GENERATOR_NAME, str(name)):
                raise ValueError(
                    f"{str(name)[:40]!r} will not do as a name. Use up to 32 letters (A to Z), digits, _ and -, "
                    "and begin with a letter or a digit"
                )
        return None if tables == {} else tables

    @model_validator(mode="before")
    @classmethod
    def _outages_take_the_grid(cls, tables: Any) -> Any:
        if isinstance(tables, dict) and "grid" in tables and isinstance(outage := tables.get("outage", {}), dict):
            return tables | {"outage": {"lose": "grid"} | outage}
        return tables

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        check_together(self)
        return self


if TYPE_CHECKING:
    Settings = CoreSettings
else:  # every further kind of component gets its table without a line here
    Settings = create_model(
        "Settings",
        __base__=CoreSettings,
        __module__=__name__,
        **{name: (table | None, None) for name, table in TABLES.items() if name not in CoreSettings.model_fields},
    )
