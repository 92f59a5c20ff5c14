"""What is chosen: a size for each component, and the settings of the dispatch."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Generic

from jaxgrid.vocabulary.components import SIZES
from jaxgrid.vocabulary.values import Value, given_fields, short_repr

if TYPE_CHECKING:  # --help loads this module, and must not wait for NumPy
    from numpy.typing import ArrayLike

DISPATCH_SETTINGS = ("reserve_soc", "stop_soc", "charge_fraction")
STRATEGY_PREFIX = "strategy."  # of a user's strategy's settings, wherever a design is laid out flat
_NONE_OF_IT: Any = 0.0


@dataclass(frozen=True, repr=False)
class Design(Generic[Value]):
    """One design, or many: each field is a number or an array, and they broadcast together. It is a JAX pytree.

    Args:
        pv_kw: The rated power of the PV panels, in kW.
        wind_kw: The rated power of the wind turbines, in kW.
        battery_kwh: The battery's nominal capacity, in kWh.
        generator_kw: The rated power of all the generator's units together, in kW.
        reserve_soc: The state of charge, from 0 to 1, below which the generator starts.
        stop_soc: The state of charge, from 0 to 1, up to which a running generator stays on.
        charge_fraction: The share, from 0 to 1, of the battery's room that a running generator also fills.
        inverter_kw: The inverter's most AC output, in kW, in a scenario that has `inverter.size_kw`. In any other,
            the inverter is as large as the peak load and limits nothing.
        strategy_settings: By name, values for the settings of your own `Strategy`.

    A dispatch setting left as None takes the scenario's value.

    Example:
        >>> jaxgrid.Design(pv_kw=120, battery_kwh=400, generator_kw=48)
        Design(pv_kw=120, wind_kw=0, battery_kwh=400, generator_kw=48)
    """

    pv_kw: Value = _NONE_OF_IT
    wind_kw: Value = _NONE_OF_IT
    battery_kwh: Value = _NONE_OF_IT
    generator_kw: Value = _NONE_OF_IT
    reserve_soc: Value | None = None
    stop_soc: Value | None = None
    charge_fraction: Value | None = None
    inverter_kw: Value | None = field(default=None, kw_only=True)
    strategy_settings: Mapping[str, Value] | None = field(default=None, kw_only=True)

    if TYPE_CHECKING:  # a checker would join an array and a number to `object`, and so refuse any use of either

        def __init__(
            self,
            pv_kw: ArrayLike | None = ...,
            wind_kw: ArrayLike | None = ...,
            battery_kwh: ArrayLike | None = ...,
            generator_kw: ArrayLike | None = ...,
            reserve_soc: ArrayLike | None = ...,
            stop_soc: ArrayLike | None = ...,
            charge_fraction: ArrayLike | None = ...,
            *,
            inverter_kw: ArrayLike | None = ...,
            strategy_settings: Mapping[str, ArrayLike] | None = ...,
        ) -> None: ...

    def __repr__(self) -> str:
        return short_repr(self, 12)

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, so that `Design(**design.to_dict())` is the design again.

        A keyword-only field is left out where it is None.
        """
        return {field.name: getattr(self, field.name) for field in fields(self) if not field.kw_only} | given_fields(
            self
        )


def flat_values(design: Design[Value]) -> dict[str, Value]:
    """The values that are not None, under the names that a search and a table give them."""
    values = given_fields(design)
    settings = values.pop("strategy_settings", {})
    return values | {STRATEGY_PREFIX + name: value for name, value in settings.items()}


def design_of(values: Mapping[str, Value | None]) -> Design[Value]:
    """The reverse of `flat_values`, so a size that is not named is None. Names that are not a design's are ignored."""
    named: dict[str, Any] = {name: values.get(name) for name in (*SIZES, *DISPATCH_SETTINGS)}
    settings: dict[str, Any] = {
        name.removeprefix(STRATEGY_PREFIX): value for name, value in values.items() if name.startswith(STRATEGY_PREFIX)
    }
    return Design(**named, strategy_settings=settings or None)


def with_values(design: Design[Value], values: Mapping[str, Any]) -> Design[Value]:
    """A copy with those fields changed."""
    return replace(design, **values)


def scenario_key(name: str) -> str:
    """The "table.key" that sets one of a design's flat values. A strategy's setting has only its own name."""
    return SIZES[name].size_key if name in SIZES else f"dispatch.{name}" if name in DISPATCH_SETTINGS else name
