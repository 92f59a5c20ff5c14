"""Between a result's typed records and their JSON form, in which each field is a key of the same name."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Annotated, Any, TypeVar, overload

import numpy as np
from pydantic import BeforeValidator, TypeAdapter, ValidationError

from jaxgrid.errors import InputError

Json = dict[str, Any]
"""A strict JSON object."""

FloatOrNan = Annotated[float, BeforeValidator(lambda value: math.nan if value is None else value)]
"""A float that may be NaN, as a user's own objective may. JSON has that as null."""

Record = TypeVar("Record")


def json_ready(value: object) -> Any:
    """The same in strict JSON types. NaN becomes null, and infinity the text "inf"."""
    if type(value) is float and math.isfinite(value):  # first, since a sweep has millions
        return value + 0.0
    if value is None or type(value) in (str, int, bool):
        return value
    if type(value) is np.float64:
        return json_ready(float(value))
    if is_dataclass(value):
        to_dict = getattr(value, "to_dict", None)
        value = to_dict() if to_dict else {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        return {str(key): json_ready(item) for key, item in value.items()}
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value + 0.0 if isinstance(value, float) else value  # adding zero turns -0.0 into 0.0


def parsed(kind: type[Record], value: object) -> Record:
    """The record, or the list or dict of records, that has that JSON form."""
    try:
        return _adapter(kind).validate_python(value)  # type: ignore[arg-type]
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(
            f"result.json: it is damaged at {'.'.join(map(str, fault['loc'])) or error.title} ({fault['msg']}). "
            "Restore it, or run the study again."
        ) from None


def parsed_or_none(kind: type[Record], value: object) -> Record | None:
    return None if value is None else parsed(kind, value)


class LazyRecords(Sequence[Record]):
    """A long list in JSON form, whose records are parsed as they are read."""

    def __init__(self, kind: type[Record], items: Sequence[Json]) -> None:
        self._kind, self._items = kind, items

    def __len__(self) -> int:
        return len(self._items)

    @overload
    def __getitem__(self, index: int) -> Record: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Record]: ...
    def __getitem__(self, index: int | slice) -> Record | Sequence[Record]:
        if isinstance(index, slice):
            return LazyRecords(self._kind, self._items[index])
        return parsed(self._kind, self._items[index])

    def __repr__(self) -> str:
        return f"<{len(self):,} {self._kind.__name__} records>"


@cache
def _adapter(kind: type[Record]) -> TypeAdapter[Record]:
    return TypeAdapter(kind)
