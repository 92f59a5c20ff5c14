"""The scenario tables that say where the series come from."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictBool,
    model_validator,
)

from jaxgrid.inputs.readers.units import parse_unit, unit_checker
from jaxgrid.inputs.schema.customers import Group, as_written, groups
from jaxgrid.inputs.schema.fields import Count, Fraction, NonNegative, Number, Positive, Seed, Table
from jaxgrid.inputs.time.zones import parse_zone
from jaxgrid.vocabulary.calendar import WEEKDAYS


def _zone(value: Any) -> str:
    name = f"UTC{value:+g}" if isinstance(value, int | float) and not isinstance(value, bool) else value
    if not isinstance(name, str) or parse_zone(name) is None:
        raise ValueError('it must be a time zone such as "Africa/Cairo", "UTC" or "UTC+5:30", or hours east of UTC')
    return name


def _year(value: Any) -> int | str:
    text = str(value)
    try:
        first = date.fromisoformat(f"{text}-01-01" if len(text) == 4 else text)
    except ValueError:
        raise ValueError("it must be a year such as 2023, or the first of 365 days, such as 2023-09-01") from None
    return first.year if (first.month, first.day) == (1, 1) else first.isoformat()


def _name_or_number(value: Any) -> str | int:
    if isinstance(value, str) or (type(value) is int and value >= 1):
        return value
    raise ValueError("it must be a name, or a position counted from 1")


def _columns(value: Any) -> str | int | tuple[str | int, ...]:
    if not isinstance(value, list | tuple):
        return _name_or_number(value)
    if not value:
        raise ValueError("the list is empty. Give the names or positions of the columns to add up")
    return tuple(map(_name_or_number, value))


def _weekend(value: Any) -> tuple[str, ...]:
    given = [str(day).lower() for day in value] if isinstance(value, list | tuple) else [""]
    days = tuple(day for day in WEEKDAYS if day in given or day[:3] in given)
    if len(days) < len(set(given)) or len(days) == 7:
        raise ValueError('it must list some days of the week, such as ["friday", "saturday"]')
    return days


def _exactly(count: int, what: str) -> AfterValidator:
    def check(values: tuple[float, ...]) -> tuple[float, ...]:
        if len(values) != count:
            raise ValueError(f"it needs {count} values, {what}, and has {len(values)}")
        return values

    return AfterValidator(check)


Zone = Annotated[str, PlainValidator(_zone)]
Choice = Annotated[str | int, PlainValidator(_name_or_number)]
Day = Annotated[tuple[NonNegative, ...], _exactly(24, "one for each hour from midnight")]
MONTHLY = _exactly(12, "January to December")


class Location(Table):
    """[site]"""

    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    timezone: Zone | None = None
    calendar_year: Annotated[int, Field(strict=True, ge=1900, le=2200)] | None = None


class Source(Table):
    """The keys that say how to read any file. Each settles something that a file can leave open."""

    file: str | None = None
    sheet: Choice | None = None
    header_row: Annotated[int, Field(strict=True, ge=0, le=500)] | None = None
    column_names: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    decimal: Literal[".", ","] | None = None
    time_column: Choice | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    stamp: Literal["start", "end"] | None = None
    timezone: Zone | None = None
    step_minutes: Literal[1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60] | None = None
    year: Annotated[int | str, PlainValidator(_year)] | None = None


class Weather(Source):
    irradiance_column: Choice | None = None
    irradiance_unit: Annotated[str, AfterValidator(unit_checker("irradiance"))] | None = None
    temperature_column: Choice | None = None
    temperature_unit: Annotated[str, AfterValidator(unit_checker("temperature"))] | None = None
    wind_column: Choice | None = None
    wind_unit: Annotated[str, AfterValidator(unit_checker("wind"))] | None = None
    wind_height_m: Positive | None = None
    irradiance_scale: Annotated[Number, Field(ge=0, le=10)] = 1.0
    wind_scale: Annotated[Number, Field(ge=0, le=10)] = 1.0
    monthly_ghi_kwh_m2_day: Annotated[tuple[NonNegative, ...], MONTHLY] | None = None
    monthly_temperature_c: Annotated[tuple[Annotated[Number, Field(ge=-70, le=45)], ...], MONTHLY] | None = None
    monthly_wind_m_s: Annotated[tuple[Annotated[Number, Field(ge=0, le=25)], ...], MONTHLY] | None = None
    temperature_swing_c: Annotated[Number, Field(ge=0, le=30)] = 10.0
    weibull_shape: Annotated[Number, Field(ge=1, le=5)] = 2.0
    seed: Seed = 0


class Season(Table):
    months: Annotated[tuple[Annotated[Count, Field(le=12)], ...], Field(min_length=1)]
    daily_kw: Day


class Load(Source):
    column: Annotated[str | int | tuple[str | int, ...], BeforeValidator(_columns)] | None = None
    unit: Annotated[str, AfterValidator(unit_checker("load"))] | None = None
    daily_kw: Day | None = None
    seasons: tuple[Season, ...] = ()
    peak_kw: Positive | None = None
    annual_kwh: Positive | None = None
    scale: Positive = 1.0
    cumulative: StrictBool | None = None
    customers: Annotated[tuple[Group, ...], PlainValidator(groups), PlainSerializer(as_written)] | None = None
    weekend_days: Annotated[tuple[str, ...], BeforeValidator(_weekend)] = ("saturday", "sunday")
    day_variation: Fraction | None = None
    hour_variation: Fraction | None = None
    seed: Seed = 0

    @property
    def is_described(self) -> bool:
        """Whether a synthetic year can be made of it."""
        return bool(self.daily_kw or self.seasons or self.customers)

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        if self.customers and (self.daily_kw or self.seasons):
            raise ValueError(
                "customers and the daily shapes each describe the whole load. Remove daily_kw and seasons, or make "
                "the shape a customer, as in customers.other = { count = 1, daily_kw = [...] }"
            )
        return self

    @model_validator(mode="after")
    def _counts_energy(self) -> Self:
        if self.cumulative and (unit := parse_unit(self.unit or "", "load")) and not unit.energy:
            raise ValueError(f"a cumulative load counts energy, and {self.unit} is a power. Set unit, such as to kWh")
        return self

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.peak_kw and self.annual_kwh:
            raise ValueError("peak_kw and annual_kwh each rescale the whole load, so both cannot hold. Keep one")
        return self

    @model_validator(mode="after")
    def _each_month_once(self) -> Self:
        months = [month for season in self.seasons for month in season.months]
        if twice := sorted({month for month in months if months.count(month) > 1}):
            raise ValueError(f"seasons name the months {twice} more than once. Give each month one season")
        if months and self.daily_kw is None and (rest := sorted(set(range(1, 13)) - set(months))):
            raise ValueError(f"no season has the months {rest}. Add them to one, or give daily_kw for the rest")
        return self


class Output(Source):
    file: str
    column: Choice | None = None
    unit: Annotated[str, AfterValidator(unit_checker("output"))] | None = None
    capacity_kw: Positive | None = None
    cumulative: StrictBool | None = None
