"""What a strategy is shown at each step, and what the step asks of it."""

from typing import TYPE_CHECKING, NamedTuple, Protocol

from jax import Array

from jaxgrid.engine.arithmetic import larger, total
from jaxgrid.model.components.base import Tree
from jaxgrid.model.components.battery import Headroom
from jaxgrid.model.components.generator import Order
from jaxgrid.model.conditions import Conditions

if TYPE_CHECKING:
    from jaxgrid.model.plant import Plant, State


class Outlook(NamedTuple):
    """The step as it stands before the generator does anything."""

    plant: "Plant"
    state: "State"
    now: Conditions
    source_kw: dict[str, Array]
    renewable_kw: Array  # their sum
    headroom: Headroom | None  # of the battery
    shortfall_kw: Array  # the load that only the generator can serve; negative where there is power to spare
    cover_kw: Array | None  # the same for load plus operating reserve, where one is kept

    def shortfall_keeping(self, kept_kwh: Array) -> Array:
        """The shortfall, were the battery to keep that much."""
        bank, headroom = self.plant.bank, self.headroom
        if bank is None or headroom is None:
            return self.shortfall_kw
        discharge_kw = bank.discharge_above(headroom.stored_kwh, kept_kwh, headroom.discharge_kw)
        return self.now.load_kw - self.plant.converter.most_ac_kw(self.renewable_kw + discharge_kw)

    def absorbable_kw(self) -> Array:
        """The most that the generator can give with nothing spilt."""
        surplus_kw = total(self.renewable_kw, self.headroom.intake_kw if self.headroom else None)
        return larger(self.now.load_kw - self.plant.converter.ac_kw(surplus_kw), 0)


class Controller(Protocol):
    """A strategy with its settings for one design: a pytree of scalars."""

    @property
    def always_covers(self) -> bool:
        """Whether it always asks for the shortfall and the reserve, which saves the step from checking that."""

    @property
    def reads_running(self) -> bool:
        """Whether it needs to know if the generator ran in the step before."""

    @property
    def reads_clock(self) -> bool: ...

    @property
    def first_memory(self) -> Tree: ...

    def decide(self, outlook: Outlook) -> tuple[Order, Tree]:
        """The generator's order, and what to remember for the next step."""
