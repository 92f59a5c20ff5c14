"""What is chosen: four sizes and three dispatch settings."""

from dataclasses import dataclass, fields
from typing import Any

import jax


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Design:
    """One design, or many: each field is a scalar or an array, and they broadcast together.

    A dispatch setting left as None takes the scenario's value.
    """

    pv_kw: Any = 0.0
    wind_kw: Any = 0.0
    battery_kwh: Any = 0.0
    generator_kw: Any = 0.0
    reserve_soc: Any = None
    stop_soc: Any = None
    charge_fraction: Any = None

    def to_dict(self) -> dict[str, Any]:
        """The fields by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def given_fields(record: Any) -> dict[str, Any]:
    """A dataclass's fields by name, without those that are None."""
    return {field.name: value for field in fields(record) if (value := getattr(record, field.name)) is not None}


SIZES = {"pv": "pv_kw", "wind": "wind_kw", "battery": "battery_kwh", "generator": "generator_kw"}
DISPATCH_SETTINGS = ("reserve_soc", "stop_soc", "charge_fraction")
