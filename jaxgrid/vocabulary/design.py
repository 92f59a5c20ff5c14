"""What is chosen: a size for each component, and the settings of the dispatch."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Generic

from jaxgrid.vocabulary.components import FURTHER_GENERATORS, SIZES
from jaxgrid.vocabulary.strategies import LOOK_AHEAD_SETTINGS
from jaxgrid.vocabulary.values import Value, given_fields, short_repr

if TYPE_CHECKING:  # --help loads this module, and must not wait for NumPy
    from numpy.typing import ArrayLike

DISPATCH_SETTINGS = ("reserve_soc", "stop_soc", "charge_fraction")
BATTERY_GRID_SETTINGS = (
    "discharge_above_price",
    "charge_below_price",
    "shave_to_kw",
    "shave_follow_share",
    "backup_soc",
)
GRID_SETTINGS = (*BATTERY_GRID_SETTINGS, "generator_above_price", "generator_above_kw", "generator_follow_share")
FOLLOWED_LEVELS = {"shave_follow_share": "shave_to_kw", "generator_follow_share": "generator_above_kw"}
SETTINGS = (*DISPATCH_SETTINGS, *GRID_SETTINGS)
STRATEGY_PREFIX, EXPANSION_PREFIX = "strategy.", "expansion."
EXPANSION_YEAR = EXPANSION_PREFIX + "year"
# For each field that is a mapping, what stands before and after a name of it wherever a design is laid out flat.
_MAPPINGS = {
    "generators_kw": (FURTHER_GENERATORS, "_kw"),
    "strategy_settings": (STRATEGY_PREFIX, ""),
    "expansion": (EXPANSION_PREFIX, ""),
}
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
        charge_fraction: How strongly a running generator charges the battery, from 0 to 1.
        inverter_kw: The inverter's highest AC output, in kW, in a scenario that has `inverter.size_kw`. Where
            neither gives a size, the inverter is as large as the peak load and limits nothing.
        generators_kw: By its NAME, the rated power of each `[generators.NAME]`, in kW.
        electrolyser_kw: The most power that the electrolyser takes, in kW.
        hydrogen_tank_kg: The hydrogen that the tank holds, in kg.
        fuel_cell_kw: The fuel cell's rated power, in kW.
        discharge_above_price: The grid's price for a kWh above which the battery serves the load.
        charge_below_price: The price below which the battery charges from the grid.
        shave_to_kw: The import, in kW, down to which the battery shaves peaks.
        shave_follow_share: From 0 to 1, how closely that import follows each month's peak load below the year's.
        backup_soc: The state of charge, from 0 to 1, that the battery keeps for the grid's outages.
        generator_above_price: The price above which the fuel cell and the generator run in place of the grid.
        generator_above_kw: The import, in kW, above which they run.
        generator_follow_share: From 0 to 1, how closely that import follows each month's peak load.
        strategy_settings: By name, values for the settings of look-ahead, or of your own `Strategy`.
        expansion: What is added later, by the size's name, and under "year" the first year in which it runs.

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
    generators_kw: Mapping[str, Value] | None = field(default=None, kw_only=True)
    electrolyser_kw: Value | None = field(default=None, kw_only=True)
    hydrogen_tank_kg: Value | None = field(default=None, kw_only=True)
    fuel_cell_kw: Value | None = field(default=None, kw_only=True)
    discharge_above_price: Value | None = field(default=None, kw_only=True)
    charge_below_price: Value | None = field(default=None, kw_only=True)
    shave_to_kw: Value | None = field(default=None, kw_only=True)
    shave_follow_share: Value | None = field(default=None, kw_only=True)
    backup_soc: Value | None = field(default=None, kw_only=True)
    generator_above_price: Value | None = field(default=None, kw_only=True)
    generator_above_kw: Value | None = field(default=None, kw_only=True)
    generator_follow_share: Value | None = field(default=None, kw_only=True)
    strategy_settings: Mapping[str, Value] | None = field(default=None, kw_only=True)
    expansion: Mapping[str, Value] | None = field(default=None, kw_only=True)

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
            generators_kw: Mapping[str, ArrayLike] | None = ...,
            electrolyser_kw: ArrayLike | None = ...,
            hydrogen_tank_kg: ArrayLike | None = ...,
            fuel_cell_kw: ArrayLike | None = ...,
            discharge_above_price: ArrayLike | None = ...,
            charge_below_price: ArrayLike | None = ...,
            shave_to_kw: ArrayLike | None = ...,
            shave_follow_share: ArrayLike | None = ...,
            backup_soc: ArrayLike | None = ...,
            generator_above_price: ArrayLike | None = ...,
            generator_above_kw: ArrayLike | None = ...,
            generator_follow_share: ArrayLike | None = ...,
            strategy_settings: Mapping[str, ArrayLike] | None = ...,
            expansion: Mapping[str, ArrayLike] | None = ...,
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
    values: dict[str, Value] = {}
    for field_name, value in given_fields(design).items():
        if field_name in _MAPPINGS:
            before, after = _MAPPINGS[field_name]
            values |= {f"{before}{name}{after}": item for name, item in value.items()}
        else:
            values[field_name] = value
    return values


def design_of(values: Mapping[str, Value | None]) -> Design[Value]:
    """The reverse of `flat_values`, so a size that is not named is None. Names that are not a design's are ignored."""
    named: dict[str, Any] = {name: values.get(name) for name in (*SIZES, *SETTINGS)}
    for field_name, (before, after) in _MAPPINGS.items():
        inner = {name: value for name, value in values.items() if name.startswith(before) and value is not None}
        named[field_name] = {name[len(before) :].removesuffix(after): value for name, value in inner.items()} or None
    return Design(**named)


def value_of(design: Design[Value], name: str) -> Any:
    """One of its flat values, or None."""
    return flat_values(design).get(name) if "." in name else getattr(design, name, None)


def with_values(design: Design[Value], values: Mapping[str, Any]) -> Design[Value]:
    """A copy with those flat values changed."""
    return design_of(flat_values(design) | dict(values))


def scenario_key(name: str) -> str:
    """The "table.key" that sets one of a design's flat values. Any that has no key keeps its own name."""
    if name.startswith(STRATEGY_PREFIX) and name.removeprefix(STRATEGY_PREFIX) in LOOK_AHEAD_SETTINGS:
        return f"dispatch.{name.removeprefix(STRATEGY_PREFIX)}"
    return SIZES[name].size_key if name in SIZES else f"dispatch.{name}" if name in SETTINGS else name
