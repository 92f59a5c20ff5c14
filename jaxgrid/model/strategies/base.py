"""What a strategy is shown at each step, and what the step asks of it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple, Protocol

import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import larger, total
from jaxgrid.errors import InputError, suggest
from jaxgrid.model.components.base import Tree
from jaxgrid.model.components.battery import Headroom
from jaxgrid.model.components.generator import TINY_KW, Order
from jaxgrid.model.conditions import Conditions
from jaxgrid.model.forming import Waiting
from jaxgrid.vocabulary.design import Design

if TYPE_CHECKING:
    from jaxgrid.model.plant import Plant, State


class Outlook(NamedTuple):
    """The step as it stands before the generator does anything."""

    plant: "Plant"
    state: "State"
    now: Conditions
    source_kw: dict[str, Array]
    renewable_kw: Array | None  # their sum on the DC bus
    net_kw: Array  # the load that is due, less what the sources on the AC bus can give
    headroom: Headroom | None  # of the battery
    charging_kw: Array  # what the DC bus gives the AC bus while the battery takes all that it can; may be negative
    grid_kw: Array | None  # the most that the grid can give
    fuel_cell_kw: Array | None  # likewise
    firm_net_kw: Array  # the net load less those two
    shortfall_kw: Array  # the load that only the generator can serve; negative where there is power to spare
    cover_kw: Array | None  # the same for load plus operating reserve, where one is kept
    waiting: Waiting | None  # where the plant may have to form the grid

    def inverted_kw(self, kept_kwh: Array | None = None) -> Array:
        """The most that the DC bus gives the AC bus, were the battery to keep that much."""
        bank, headroom, discharge_kw = self.plant.bank, self.headroom, None
        if bank is not None and headroom is not None:
            discharge_kw = headroom.discharge_kw
            if kept_kwh is not None:
                discharge_kw = bank.discharge_above(headroom.stored_kwh, kept_kwh, discharge_kw)
        return self.plant.converter.most_ac_kw(total(self.renewable_kw, discharge_kw))

    def unaided_kw(self) -> Array:
        """What it gives while the battery rests."""
        return jnp.zeros(()) if self.renewable_kw is None else self.plant.converter.most_ac_kw(self.renewable_kw)

    def absorbable_kw(self) -> Array:
        """The most that the generator can give to the load and the battery."""
        return larger(self.net_kw - self.charging_kw, 0)

    def running_share(self) -> Array:
        """Of the generators' capacity, what ran in the step before."""
        gensets = self.plant.gensets
        if len(gensets) == 1:
            return self.state[next(iter(gensets))].running_share
        running_kw = total(*(self.state[name].running_share * genset.size_kw for name, genset in gensets.items()))
        return running_kw / larger(total(*(genset.size_kw for genset in gensets.values())), TINY_KW)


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
    def kept_kwh(self) -> Array | None:
        """What the battery keeps while anything else can serve the load."""

    @property
    def first_memory(self) -> Tree: ...

    def decide(self, outlook: Outlook) -> tuple[Order, Tree]:
        """The generator's order, and what to remember for the next step."""


class NamedController(Controller, Protocol):
    """A strategy other than the set points. A design keeps its settings by name, as `strategy_settings`."""

    @property
    def label(self) -> str:
        """What messages call it."""

    @property
    def settings(self) -> Mapping[str, Array | None]: ...

    def set_by(self, design: Design) -> "NamedController":
        """With the design's settings in place of its own. Any that it does not have are refused."""


def with_settings_of(design: Design, controller: NamedController) -> dict[str, Array | None]:
    own = controller.settings
    if unknown := [name for name in design.strategy_settings or () if name not in own]:
        hint = suggest(unknown[0], own) if own else "It has none."
        raise InputError(f"design: {controller.label} has no setting {unknown[0]!r}. {hint}")
    return {**own, **(design.strategy_settings or {})}
