"""The kinds of value that scenario keys take."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator


class Table(BaseModel):
    """A table of a scenario file."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, protected_namespaces=())


def _fraction(value: float) -> float:
    if 1 < value <= 100:
        raise ValueError(f"this is a fraction from 0 to 1, not a percentage. Write {value / 100:g}")
    if not 0 <= value <= 1:
        raise ValueError("it must be a fraction from 0 to 1")
    return value


def _not_vanishing(value: float) -> float:
    if value < SMALLEST:
        raise ValueError(f"it must be at least {SMALLEST:g}")
    return value


def _endless(value: Any) -> Any:
    """JSON has no inf, so a stored scenario spells it as text."""
    return math.inf if value == "inf" else value


def _number_or_range(value: Any, *, is_signed: bool = False) -> float | tuple[float, float]:
    ends = list(value) if isinstance(value, list | tuple) else [value, value]
    if len(ends) != 2 or any(isinstance(end, bool) or not isinstance(end, int | float) for end in ends):
        raise ValueError("it must be a number, or [low, high] to search a range")
    low, high = ends
    if not all(end == 0 or SMALLEST <= (abs(end) if is_signed else end) <= LARGEST for end in ends):
        raise ValueError(f"it must be zero, or from {SMALLEST:g} to {LARGEST:g}")
    if low > high:
        raise ValueError(f"the range is reversed. Write [{high:g}, {low:g}]")
    return float(low) if low == high else (float(low), float(high))


def _price_or_range(value: Any) -> float | tuple[float, float]:
    return _number_or_range(value, is_signed=True)


def _size_or_search(value: Any) -> float | tuple[float, float] | str:
    if isinstance(value, str) and value != "search":
        raise ValueError('it must be a number, [low, high] to search a range, or "search" for the usual range')
    return value if isinstance(value, str) else _number_or_range(value)


def _owned(value: Any) -> bool | float:
    if not isinstance(value, int | float) or not 0 <= value <= LARGEST:
        raise ValueError("it must be true or false, or the size of the part that is already there")
    return value if isinstance(value, bool) else float(value)


def _fraction_or_range(value: Any) -> float | tuple[float, float]:
    checked = _number_or_range(value)
    for end in span(checked):
        _fraction(end)
    return checked


def _growth(value: float) -> float:
    if not -0.2 <= value <= 0.3:
        raise ValueError("it is a yearly rate as a fraction, from -0.2 to 0.3. For 2% write 0.02")
    return value


def hours_of_day(value: Any) -> tuple[int, ...]:
    if not isinstance(value, list | tuple) or any(type(hour) is not int or not 0 <= hour <= 23 for hour in value):
        raise ValueError("it must list whole hours of the day from 0 to 23. From 22:00 to 01:00 is [22, 23, 0]")
    return tuple(sorted(set(value)))


def as_written(value: Any) -> Any:
    """For a key that holds a plain value or a table."""
    return value.model_dump(exclude_defaults=True) if isinstance(value, Table) else value


def span(value: float | tuple[float, float]) -> tuple[float, float]:
    """The two ends of a range; a fixed number is both."""
    return value if isinstance(value, tuple) else (value, value)


SMALLEST, LARGEST = 1e-9, 1e12  # keep every product and quotient finite in float32

Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-LARGEST, le=LARGEST)]
NonNegative = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=LARGEST), AfterValidator(_not_vanishing)]
Count = Annotated[int, Field(strict=True, ge=1)]
Seed = Annotated[int, Field(strict=True, ge=0, lt=2**32)]
Fraction = Annotated[Number, AfterValidator(_fraction)]
Efficiency = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0.01), AfterValidator(_fraction)]
Life = Annotated[float, Field(strict=True, ge=0.01), BeforeValidator(_endless)]
Ratio = Annotated[float, Field(strict=True, ge=0), BeforeValidator(_endless)]
Growth = Annotated[Number, AfterValidator(_growth)]
HoursOfDay = Annotated[tuple[int, ...], PlainValidator(hours_of_day)]
Size = Annotated[float | tuple[float, float], PlainValidator(lambda value: _number_or_range(value))]
Setting = Annotated[float | tuple[float, float], PlainValidator(_fraction_or_range)]
PriceSetting = Annotated[float | tuple[float, float], PlainValidator(_price_or_range)]
SizeOrSearch = Annotated[float | tuple[float, float] | str, PlainValidator(_size_or_search)]
Owned = Annotated[bool | float, PlainValidator(_owned)]
