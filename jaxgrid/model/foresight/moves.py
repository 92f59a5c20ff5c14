"""The few orders worth trying at each step, and what the physics makes of each."""

from dataclasses import replace
from functools import reduce
from itertools import product
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxgrid.engine.arithmetic import clipped, larger, smaller, total
from jaxgrid.engine.programme import Moves, Store, cheapest_moves
from jaxgrid.engine.stages import fused
from jaxgrid.model.components.generator import TINY_KW, Generator
from jaxgrid.model.conditions import Conditions, Orders
from jaxgrid.model.plant import Plant, State, build_plant, first_state, installed, series_for
from jaxgrid.model.step import look
from jaxgrid.model.system import System
from jaxgrid.model.year import Totals, gains_of_step, warm_up_steps
from jaxgrid.vocabulary.design import Design

Generators = list[tuple[Generator, Array]]
"""Each with its size."""

MOST_MIXED_SETS = 8
WITHIN_A_SET = 1 - 1e-5  # so that no rounding starts a further unit


class Grain(NamedTuple):
    """How finely a year is planned. docs/dispatch.md has what each costs and gains."""

    levels: int  # of stored energy
    outputs: int  # of a running generator, from its least to its most
    imports: int  # while the grid charges the battery


def cheapest_orders(system: System, design: Design, year: Conditions, prices: Totals, grain: Grain) -> Orders:
    """The schedule whose year costs least, at those prices for each of its sums.

    The physics makes each move twice, from an empty battery and from a full one. That tells how far the move shifts
    the battery, what it costs, and what it costs where the battery has no room for it.
    """
    design = design if design.battery_kwh is not None else replace(design, battery_kwh=jnp.zeros(()))
    plant = build_plant(system, design)
    bank, state = plant.parts["battery"], first_state(system, design, plant, is_recorded=False)
    year, usable_kwh = series_for(system, plant, year), larger(bank.ceiling_kwh - bank.floor_kwh, TINY_KW)
    # So that it is exactly empty or full after the step's self-discharge.
    empty, full = (state | {"battery": kwh / bank.kept_share} for kwh in (bank.floor_kwh, bank.ceiling_kwh))

    def outcome(state: State, now: Conditions) -> tuple[Array, Array]:
        after, gains = gains_of_step((plant, None), state, now)
        return (after["battery"] - state["battery"] * bank.kept_share) * (1 / usable_kwh), _priced(prices, gains)

    def move(orders: Orders, now: Conditions) -> Moves:
        (rise, when_empty), (fall, when_full) = (outcome(each, now._replace(orders=orders)) for each in (empty, full))
        charging, discharging = (rise, when_empty, when_full), (fall, when_full, when_empty)
        return Moves(*fused([jnp.where(rise > -fall, *pair) for pair in zip(charging, discharging, strict=True)]))

    generators = [(each, size_kw) for each, size_kw in installed(system, design) if isinstance(each, Generator)]
    listed = jax.vmap(lambda now: _tried(plant, empty, full, now, prices, generators, grain))(year)
    tried = jax.tree.map(lambda *each: jnp.stack(each), *listed)
    moves = lax.map(lambda orders: jax.vmap(move)(orders, year), tried)
    store = Store(
        first=(state["battery"] - bank.floor_kwh) / usable_kwh,
        kept_share=bank.kept_share,
        drained=(1 - bank.kept_share) * bank.floor_kwh / usable_kwh,
    )
    chosen = cheapest_moves(moves, store, grain.levels, warm_up_steps(system))
    return jax.tree.map(lambda series: jnp.take_along_axis(series, chosen[None], 0, mode="clip")[0], tried)


def _priced(prices: Totals, gains: Totals) -> Array:
    """`gains` may have a battery of no size, which has no price."""
    gains = gains._replace(parts={name: gains.parts[name] for name in prices.parts})
    return total(*jax.tree.leaves(jax.tree.map(jnp.multiply, prices, gains)))


def _tried(
    plant: Plant, empty: State, full: State, now: Conditions, prices: Totals, generators: Generators, grain: Grain
) -> list[Orders]:
    """The supplies at which a step's cost bends, and some between them."""
    zero, when_empty, when_full = jnp.zeros(()), look(plant, empty, now), look(plant, full, now)
    least_kw, most_kw = larger(when_full.net_kw - when_full.inverted_kw(), 0), when_empty.absorbable_kw()
    resting_kw = when_empty.net_kw - when_empty.unaided_kw()  # at which the battery neither gives nor takes
    grid_kw, tried = when_empty.grid_kw, [Orders(zero, zero, None)]
    if grid_kw is not None:
        top_kw = smaller(most_kw, grid_kw)
        supplies = [zero, resting_kw, when_empty.net_kw, *_between(least_kw, resting_kw, grain.imports // 2 + 2)[1:-1]]
        supplies += _between(resting_kw, top_kw, grain.imports + 1)[1:]
        tried = [Orders(supply_kw, zero, grid_kw) for supply_kw in supplies]
    if not plant.gensets:
        return tried

    grid_first_kw = None
    if grid_kw is not None and plant.link and now.tariff:
        own = prices.parts["grid"]
        grid_price = own.import_kwh + own.bill * plant.link.price_scale * now.tariff.price
        is_cheaper = jnp.stack([grid_price < prices.parts[name].output_kwh for name in plant.gensets]).all()
        grid_first_kw = jnp.where(is_cheaper, grid_kw, 0)

    def with_let_in(running_kw: Array) -> Array:
        """An order is for the generators and the sources that they let in together."""
        return total(running_kw, when_empty.waiting.let_in_kw(running_kw) if when_empty.waiting else None)

    size_kw = with_let_in(total(*(genset.size_kw for genset in plant.gensets.values())))
    need_kw = resting_kw if grid_first_kw is None else resting_kw - grid_first_kw
    if when_empty.waiting is not None:
        need_kw = when_empty.waiting.own_kw(need_kw)
    capacities_kw = [WITHIN_A_SET * with_let_in(each_kw) for each_kw in _capacities_kw(generators, need_kw)]
    smallest_kw = reduce(smaller, (jnp.where(each_kw > 0, each_kw, size_kw) for each_kw in capacities_kw), size_kw)

    def running(supply_kw: Array) -> Orders:
        output_kw = supply_kw if grid_first_kw is None else supply_kw - grid_first_kw
        return Orders(supply_kw, larger(output_kw, smallest_kw), grid_first_kw)

    top_kw = smaller(most_kw, total(size_kw, grid_kw))
    lowest_kw = zero if capacities_kw else next(iter(plant.gensets.values())).min_kw
    least_kw = larger(least_kw, lowest_kw)
    supplies = [resting_kw, *_between(least_kw, top_kw, grain.outputs)]
    supplies += [total(capacity_kw, grid_first_kw) for capacity_kw in capacities_kw]
    supplies += [] if grid_kw is None else [size_kw, grid_kw + lowest_kw]
    return tried + [running(supply_kw) for supply_kw in supplies]


def _between(low_kw: Array, high_kw: Array, count: int) -> list[Array]:
    return [low_kw + (high_kw - low_kw) * (number / (count - 1)) for number in range(count)]


def _capacities_kw(generators: Generators, need_kw: Array) -> list[Array]:
    """Of some sets of units that can run, with each single unit among them. A lone unit has no such choice."""
    (first, first_kw), *others = generators
    if not others:
        if first.units is None:
            return []
        unit_kw = first_kw / first.units
        needed = jnp.ceil(need_kw / larger(unit_kw, TINY_KW))
        return [unit_kw * clipped(count, 1, first.units) for count in (0 * needed, needed - 1, needed, needed + 1)]
    units = [each.unit_count or 1 for each, _ in generators]
    sets = sorted(product(*(range(count + 1) for count in units)), key=sum)[1:-1]
    singles, mixed = sets[: len(units)], sets[len(units) :]
    return [
        total(*(size_kw * count / most for count, most, (_, size_kw) in zip(counts, units, generators, strict=True)))
        for counts in singles + mixed[:: len(mixed) // MOST_MIXED_SETS + 1]
    ]
