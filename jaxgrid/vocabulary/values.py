"""What designs and metrics have in common: each field is a number, or an array with an entry for each design."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from typing_extensions import TypeVar

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Value = TypeVar("Value", default=Any, covariant=True)
"""`float` for one design, and a NumPy or JAX array for many."""


def given_fields(record: "DataclassInstance") -> dict[str, Any]:
    """A dataclass's fields by name, without those that are None."""
    return {name: value for name in record.__dataclass_fields__ if (value := getattr(record, name)) is not None}


def short_repr(record: "DataclassInstance", digits: int) -> str:
    """Without the fields that are None, and with an array as its type and shape."""

    def shown(value: object) -> str:
        if isinstance(value, Mapping):
            return "{" + ", ".join(f"{key!r}: {shown(item)}" for key, item in value.items()) + "}"
        if shape := getattr(value, "shape", ()):
            return f"<{getattr(value, 'dtype', '')}{list(shape)}>"
        try:
            return format(value, f".{digits}g")
        except (TypeError, ValueError):  # a tracer, or whatever a user has put in the field
            return repr(value)

    pairs = ", ".join(f"{name}={shown(value)}" for name, value in given_fields(record).items())
    return f"{type(record).__name__}({pairs})"
