"""A user's own dispatch strategy."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from jaxgrid.engine.arithmetic import larger, total
from jaxgrid.engine.user_code import UserCode, call_staged, staged
from jaxgrid.errors import InputError
from jaxgrid.model.components.generator import Order
from jaxgrid.model.strategies.base import Outlook, with_settings_of
from jaxgrid.vocabulary.design import Design

IN_KW = "Give a power in kW, as in jnp.where(is_on, moment.absorbable_kw, 0)."


class Moment(NamedTuple):
    """What a `Strategy` sees at one step of one design. Each field is one float, as a JAX scalar.

    Attributes:
        hour: The hours since 00:00 on 1 January, at the start of the step. `hour % 24` is the time of day, and
            `.astype(int)` makes an index of it.
        load_kw: The load, in kW.
        renewable_kw: The output of PV and wind, in kW.
        shortfall_kw: The load that renewables, the battery, the grid and the fuel cell cannot serve, in kW. It is
            negative where they could serve more.
        cover_kw: The same for the load plus its operating reserve, in kW.
        absorbable_kw: The most that the generator can give to the load and the battery, in kW.
        stored_kwh: The energy in the battery, in kWh.
        soc: The battery's state of charge, from 0 to 1. It is 0 where there is no battery.
        battery_kwh: The battery's size, in kWh.
        generator_kw: The size of all generators together, in kW.
        running_share: The share of that size that ran in the step before, from 0 to 1.
        grid_kw: The most that the grid can give, in kW. It is 0 in an outage, and where there is no grid.
        price_per_kwh: The grid's price as its tariff is written, or 0 where there is no grid.
        memory: By name, what the strategy remembered in the step before.

    Example:
        >>> def quiet_nights(moment, settings):
        ...     is_day = (moment.hour % 24 >= 6) & (moment.hour % 24 < 22)
        ...     return jaxgrid.Command(jnp.where(is_day, moment.shortfall_kw, 0))
        >>> scenario, design = jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(generator_kw=48)
        >>> print(jaxgrid.evaluate(scenario, design, strategy=jaxgrid.Strategy(quiet_nights)).generator_hours)
        5840.0
    """

    hour: Array
    load_kw: Array
    renewable_kw: Array
    shortfall_kw: Array
    cover_kw: Array
    absorbable_kw: Array
    stored_kwh: Array
    soc: Array
    battery_kwh: Array
    generator_kw: Array
    running_share: Array
    grid_kw: Array
    price_per_kwh: Array
    memory: Mapping[str, Array]


class Command(NamedTuple):
    """What a `Strategy` asks for at one step. The physics does the nearest thing that the plant can do.

    The battery then gives or takes what it can of the rest. What is still missing is unmet load, and what is still
    left over is excess.

    Args:
        generator_kw: The output to give, in kW. At 0 or below, the generator is off unless `running_kw` is positive.
            A running generator gives at least its minimum load and at most its size. NaN counts as 0.
        running_kw: The capacity to have running, in kW, where that should be more than the output.
        memory: New values for any of the names in the strategy's `memory`.

    Example:
        >>> def follow_the_load(moment, settings):
        ...     return jaxgrid.Command(moment.shortfall_kw, running_kw=moment.cover_kw)
        >>> scenario, design = jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(generator_kw=48)
        >>> print(jaxgrid.evaluate(scenario, design, strategy=jaxgrid.Strategy(follow_the_load)).lpsp)
        0.0
    """

    generator_kw: ArrayLike
    running_kw: ArrayLike | None = None
    memory: Mapping[str, ArrayLike] | None = None


@dataclass(frozen=True)
class Strategy:
    """Your own rule for when the generator runs, and how hard. Every study takes one as `strategy`.

    Args:
        decide: A JAX function of a `Moment` and the settings by name, which returns a `Command`.
        settings: By name, a number, or (low, high) for a search to choose with the sizes.
        memory: By name, the first value of each number that the rule carries from step to step.

    Example:
        >>> def charge_when_low(moment, settings):
        ...     is_low = moment.soc < settings["start_soc"]
        ...     return jaxgrid.Command(jnp.where(is_low, moment.absorbable_kw, moment.shortfall_kw))
        >>> strategy = jaxgrid.Strategy(charge_when_low, settings={"start_soc": (0.0, 0.8)})
        >>> result = jaxgrid.size(jaxgrid.load_scenario("ras-ghareb"), strategy=strategy, refine=False)
        >>> result.feasible, list(result.design.strategy_settings)
        (True, ['start_soc'])
    """

    decide: Callable[[Moment, Mapping[str, Array]], Command]
    settings: Mapping[str, float | tuple[float, float]] | None = None
    memory: Mapping[str, float] | None = None


class CustomController(NamedTuple):
    code: UserCode
    settings: dict[str, Array | None]  # None is searched, so each design must give it
    first_memory: dict[str, Array]
    captured: tuple[Array, ...] = ()  # see `with_captured`

    @property
    def label(self) -> str:
        return self.code.label

    @property
    def always_covers(self) -> bool:
        return False

    @property
    def reads_running(self) -> bool:
        return True

    @property
    def reads_clock(self) -> bool:
        return True

    @property
    def kept_kwh(self) -> None:
        return None

    def set_by(self, design: Design) -> "CustomController":
        settings = with_settings_of(design, self)
        if missing := [name for name, value in settings.items() if value is None]:
            raise InputError(
                f"design: {self.code.label} searches {missing[0]!r}, and this design has no value for it. "
                f"Give Design(..., strategy_settings={{{missing[0]!r}: VALUE}})."
            )
        return self._replace(settings=settings)

    def decide(self, outlook: Outlook) -> tuple[Order, dict[str, Array]]:
        if self.captured:
            return self.code([value[0] for value in self.captured], _moment(outlook), self.settings)
        return call_staged(self.checked_decision, _moment(outlook), self.settings)

    def with_captured(self, moment: Moment, settings: Mapping[str, Array]) -> "CustomController":
        """With the tracers that its function reads as leaves of its own, where `grad` and `vmap` can follow them.

        Each gains an axis, since the time loop would turn a scalar of any type into a float.
        """
        with self.code.blamed():
            pure, captured = staged(self.checked_decision, moment, settings)
        if not captured:
            return self
        outlines = [jax.ShapeDtypeStruct(value.shape, value.dtype) for value in captured]
        code = replace(self.code, function=pure).identified(pure, outlines, moment, settings)
        return self._replace(code=code, captured=tuple(value[None] for value in captured))

    def checked_decision(self, moment: Moment, settings: Mapping[str, Array | None]) -> tuple[Order, dict[str, Array]]:
        code, memory = self.code, dict(moment.memory)
        shown = dict(memory)
        command = code(moment._replace(memory=shown), dict(settings))
        if shown.keys() != memory.keys() or any(shown[name] is not value for name, value in memory.items()):
            raise code.mistake("it changes moment.memory, which is not kept", "Return Command(..., memory={...}).")
        if not isinstance(command, Command):
            raise code.mistake(f"it returned {type(command).__name__}", "Return jaxgrid.Command(generator_kw).")
        if not isinstance(command.memory, Mapping | None):
            raise code.mistake("its Command's memory is not a mapping", "Give the new values by name, in a dict.")
        for name, value in (command.memory or {}).items():
            if name not in memory:
                raise code.mistake(f"it remembers {name!r}", f"Give its first value: Strategy(memory={{{name!r}: 0}}).")
            memory[name] = code.scalar(value, f"memory {name!r}")
        output_kw = running_kw = code.scalar(command.generator_kw, "generator_kw", IN_KW)
        if command.running_kw is not None:
            running_kw = larger(code.scalar(command.running_kw, "running_kw", IN_KW), larger(output_kw, 0))
        return Order(output_kw, running_kw), memory


def _moment(outlook: Outlook) -> Moment:
    plant, zero = outlook.plant, jnp.zeros(())
    stored_kwh = outlook.headroom.stored_kwh if outlook.headroom else zero
    battery_kwh = zero if plant.bank is None or plant.bank.size_kwh is None else plant.bank.size_kwh
    return Moment(
        hour=zero if outlook.now.hour is None else outlook.now.hour,
        load_kw=outlook.now.load_kw,
        renewable_kw=total(*outlook.source_kw.values()),
        shortfall_kw=outlook.shortfall_kw,
        cover_kw=outlook.shortfall_kw if outlook.cover_kw is None else outlook.cover_kw,
        absorbable_kw=outlook.absorbable_kw(),
        stored_kwh=stored_kwh,
        soc=stored_kwh / jnp.where(battery_kwh > 0, battery_kwh, 1),
        battery_kwh=battery_kwh,
        generator_kw=total(*(genset.size_kw for genset in plant.gensets.values())),
        running_share=outlook.running_share(),
        grid_kw=zero if outlook.grid_kw is None else outlook.grid_kw,
        price_per_kwh=zero if outlook.now.tariff is None else outlook.now.tariff.price,
        memory=outlook.state["strategy"],
    )
