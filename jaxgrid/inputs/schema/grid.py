"""The keys of [grid]. docs/plant.md explains each."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictBool,
    field_validator,
    model_validator,
)

from jaxgrid.inputs.readers.units import unit_checker
from jaxgrid.inputs.schema.fields import (
    LARGEST,
    Count,
    Growth,
    HoursOfDay,
    NonNegative,
    Number,
    Positive,
    Seed,
    Table,
    as_written,
    hours_of_day,
)
from jaxgrid.inputs.schema.sources import Choice, Source
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR, WEEKDAYS

Day = float | tuple[float, ...]
Rates = Day | tuple[tuple[float, ...], ...]
"""One price, 24 by hour, or 12 rows of 24 by month."""


def _is_price(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= LARGEST


def _day(value: Any) -> Day:
    if _is_price(value):
        return float(value)
    if not isinstance(value, list | tuple) or not all(map(_is_price, value)):
        raise ValueError("it must be one price, or a list of 24, with no quotes or units")
    if len(value) != 24:
        raise ValueError(f"it needs 24 prices, one for each hour from midnight, and has {len(value)}")
    return tuple(map(float, value))


def _rates(value: Any) -> Rates:
    if not (isinstance(value, list | tuple) and any(isinstance(row, list | tuple) for row in value)):
        return _day(value)
    if len(value) != 12:
        raise ValueError(f"it needs 12 rows, January to December, and has {len(value)}")
    return tuple(day if isinstance(day, tuple) else (day,) * 24 for day in map(_day, value))


class TariffSeason(Table):
    months: Annotated[tuple[Annotated[Count, Field(le=12)], ...], Field(min_length=1)]
    weekday: Annotated[Day, PlainValidator(_day)]
    weekend: Annotated[Day, PlainValidator(_day)] | None = None


class Schedule(Table):
    """Prices by kind of day. A weekend that has none of its own takes the weekday's."""

    weekday: Annotated[Rates, PlainValidator(_rates)] | None = None
    weekend: Annotated[Rates, PlainValidator(_rates)] | None = None
    seasons: tuple[TariffSeason, ...] = ()

    @model_validator(mode="after")
    def _each_month_once(self) -> Self:
        months = [month for season in self.seasons for month in season.months]
        if twice := sorted({month for month in months if months.count(month) > 1}):
            raise ValueError(f"seasons name the months {twice} more than once. Give each month one season")
        if self.weekday is None and (rest := sorted(set(range(1, 13)) - set(months))):
            raise ValueError(f"the months {rest} have no price. Give weekday, or add them to a season")
        if len(months) == 12 and (self.weekday, self.weekend) != (None, None):
            raise ValueError("the seasons have every month, so weekday and weekend beside them are unused. Remove them")
        return self


class PriceFile(Source):
    file: str
    column: Choice | None = None
    unit: Annotated[str, AfterValidator(unit_checker("price"))] | None = None


class OutageFile(Source):
    file: str
    column: Choice | None = None
    outage_value: Literal[0, 1] | None = None  # what the file has while the grid is down
    announced: StrictBool = False  # whether its outages were known beforehand, so that look-ahead can prepare


def _tariff(value: Any) -> Rates | Schedule | PriceFile:
    if isinstance(value, dict):
        return (PriceFile if value.keys() & PriceFile.model_fields else Schedule).model_validate(value)
    return _rates(value)


def _outage_hours(value: Any) -> tuple[int, ...] | OutageFile:
    return OutageFile.model_validate(value) if isinstance(value, dict) else hours_of_day(value)


Tariff = Annotated[Rates | Schedule | PriceFile, PlainValidator(_tariff), PlainSerializer(as_written)]


class Grid(Table):
    capacity_kw: Positive | None = None  # None is no limit
    export_kw: NonNegative = 0.0
    price_per_kwh: Tariff = 0.15
    sell_price_per_kwh: Tariff = 0.0
    price_scale: NonNegative = 1.0
    price_escalation: Growth = 0.0
    weekend_days: tuple[str, ...] = ("saturday", "sunday")
    demand_charge_per_kw_month: NonNegative = 0.0
    fixed_per_year: NonNegative = 0.0
    co2_kg_per_kwh: NonNegative = 0.0
    outage_hours: Annotated[HoursOfDay | OutageFile, PlainValidator(_outage_hours), PlainSerializer(as_written)] = ()
    outages_per_year: Annotated[int, Field(strict=True, ge=0, le=HOURS_PER_YEAR)] = 0
    outage_mean_hours: Annotated[Number, Field(ge=1, le=HOURS_PER_YEAR)] | None = None
    outage_seed: Seed = 0

    @field_validator("co2_kg_per_kwh")
    @classmethod
    def _in_kilograms(cls, value: float) -> float:
        if value > 5:
            raise ValueError(f"it is in kilograms. For {value:g} g/kWh write {value / 1000:g}")
        return value

    @field_validator("weekend_days", mode="before")
    @classmethod
    def _days_by_name(cls, value: Any) -> tuple[str, ...]:
        spelt = {spelling: day for day in WEEKDAYS for spelling in (day, day[:3])}
        if not isinstance(value, list | tuple) or any(str(day).lower() not in spelt for day in value):
            raise ValueError('it must be a list of days, such as ["friday", "saturday"]')
        return tuple(dict.fromkeys(spelt[day.lower()] for day in value))

    @model_validator(mode="after")
    def _sales_have_an_export(self) -> Self:
        # An export of 0 that is written out is a choice, such as one end of a sweep.
        if self.sell_price_per_kwh != 0 and "export_kw" not in self.model_fields_set:
            raise ValueError("grid.sell_price_per_kwh is set, but nothing may be exported. Give grid.export_kw too")
        return self

    @model_validator(mode="after")
    def _outages_fit(self) -> Self:
        if self.outage_mean_hours is None:
            if self.outages_per_year:
                raise ValueError("grid.outages_per_year needs their length. Give grid.outage_mean_hours too")
        elif "outages_per_year" not in self.model_fields_set:
            raise ValueError("grid.outage_mean_hours needs the number of outages. Give grid.outages_per_year too")
        elif self.outages_per_year * (self.outage_mean_hours + 1) > HOURS_PER_YEAR:
            raise ValueError(
                f"{self.outages_per_year:,} outages of {self.outage_mean_hours:g} hours, with an hour between them, do "
                "not fit in a year. Lower grid.outages_per_year or grid.outage_mean_hours"
            )
        return self

    @property
    def has_announced_outages(self) -> bool:
        return self.outage_hours.announced if isinstance(self.outage_hours, OutageFile) else bool(self.outage_hours)

    @property
    def files(self) -> dict[str, PriceFile | OutageFile]:
        """By key, those that name a file. A site's series has the name of its key."""
        return {key: value for key, value in self if isinstance(value, PriceFile | OutageFile)}
