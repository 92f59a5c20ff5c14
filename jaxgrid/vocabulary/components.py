"""The kinds of component. The search space, costs, tables, figures, `init` and the command all follow this list.

A kind's keys are in inputs/schema/components/NAME.py, and its physics in model/components/NAME.py.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """What is said of a component everywhere."""

    name: str  # of its table in a scenario, and of its two modules
    unit: str  # of its size
    label: str  # in a table or a legend
    noun: str  # in a sentence
    colour: str
    is_source: bool = False  # its output follows the weather, so results have NAME_kw, NAME_per_kw and NAME_kwh
    is_core: bool = False  # every result lists it, if only as zero. Any other is listed where the scenario has it

    @property
    def class_name(self) -> str:
        """Of its class in each of its two modules: FuelCell for fuel_cell."""
        return self.name.title().replace("_", "")

    @property
    def size_name(self) -> str:
        """Its field in a design, such as battery_kwh."""
        return f"{self.name}_{self.unit.lower()}"

    @property
    def size_key(self) -> str:
        """The scenario key that fixes or searches its size, such as battery.size_kwh."""
        return f"{self.name}.size_{self.unit.lower()}"


# The colours follow Okabe and Ito, with the generator's grey set apart by lightness.
KINDS = {
    kind.name: kind
    for kind in (
        Kind("pv", "kW", "PV", "solar PV", "#E69F00", is_source=True, is_core=True),
        Kind("wind", "kW", "Wind", "wind", "#56B4E9", is_source=True, is_core=True),
        Kind("battery", "kWh", "Battery", "battery", "#009E73", is_core=True),
        Kind("generator", "kW", "Generator", "diesel generator", "#595959", is_core=True),
        Kind("inverter", "kW", "Inverter", "inverter", "#0072B2", is_core=True),
    )
}
SIZES = {kind.size_name: kind for kind in KINDS.values()}
SOURCES = tuple(name for name, kind in KINDS.items() if kind.is_source)
# What an outage can take: any component but the inverter, and also one unit or the fuel supply of the generator.
LOSSES = tuple(
    dict.fromkeys(["generator", "generator_unit", "fuel_supply", *(name for name in KINDS if name != "inverter")])
)
