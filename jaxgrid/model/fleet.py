"""Generators of different kinds. Of all the sets of their units, the cheapest that covers the need runs.

A set's cost for an hour is that of its fuel, emissions, upkeep and wear, with the units loaded in order of merit.
That is a convex line in the output, so it is the highest of a few straight ones, which are known before the year runs.
Each unit that the set would have to start adds its start cost.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import clipped, larger, smaller, total
from jaxgrid.model.components.base import LONGEST_YEARS, structural
from jaxgrid.model.components.generator import TINY_KW, Generator, Genset, GensetFlow, GensetState, Order
from jaxgrid.model.system import System

NEVER = 1e30
MARGIN = 1e-3  # of a unit: a capacity this far inside a whole number of units cannot be rounded past it
ROUNDINGS = 8
USUAL_RUN_HOURS = 6.0  # over which a start is spread. Charged to one hour, it would keep a small unit idle all night
# Rounding must not choose between equal machines. These shares of a unit's costs are far above it in float32.
START_HANDICAP = 2e-4  # so that the unit that runs wins
PLACE_HANDICAP = 1e-5  # for each generator before it, so that the first wins otherwise


class Machine(NamedTuple):
    """One unit of one generator."""

    unit_kw: Array
    least_kw: Array
    cost_per_kwh: Array
    start_cost: Array  # for each hour that a start commits it to, with its handicap
    after: dict[str, Array]  # by each other generator, 1 if that is loaded before this one


class UnitSet(NamedTuple):
    capacity_kw: Array
    least_cost: Array  # for an hour with every unit at its minimum load
    intercepts: dict[str, Array]  # by generator, of the line on which it takes the next kW


class Ran(NamedTuple):
    """What the generators did in one step."""

    states: dict[str, GensetState]
    flows: dict[str, GensetFlow]
    output_kw: Array
    available_kw: Array  # the most that they could have given


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Fleet:
    machines: dict[str, Machine]
    sets: tuple[UnitSet, ...]  # in the order of `_counts`
    units: tuple[tuple[str, int], ...] = structural(())

    def started(
        self, gensets: Mapping[str, Genset], state: Mapping[str, GensetState], order: Order, up: Mapping[str, Array]
    ) -> Callable[[Array], Ran]:
        """What the set that suits this order does, when it is asked for some output."""
        running_kw = larger(order.running_kw, 0)
        if order.hold is not None:
            running_kw = jnp.where(order.hold > 0, larger(running_kw, TINY_KW), running_kw)
        bound = {name: genset.is_bound(state[name]) for name, genset in gensets.items()}
        counts = self._cheapest(smaller(running_kw, larger(order.output_kw, 0)), running_kw, state, bound, up)
        return lambda output_kw: self._run(gensets, state, Order(output_kw, running_kw), up, counts)

    def _run(
        self,
        gensets: Mapping[str, Genset],
        state: Mapping[str, GensetState],
        order: Order,
        up: Mapping[str, Array],
        counts: Mapping[str, Array],
    ) -> Ran:
        outputs_kw = self._loaded(counts, order.output_kw)
        states, flows, available, tank_litres = {}, {}, [], state[self.units[0][0]].tank_litres
        for name, count in counts.items():
            unit_kw = self.machines[name].unit_kw
            own_kw = clipped(order.running_kw, (count - 1 + MARGIN) * unit_kw, (count - MARGIN) * unit_kw)
            before = state[name]._replace(tank_litres=tank_litres)
            states[name], flows[name], most_kw = gensets[name].run(
                before, Order(outputs_kw[name], own_kw), up.get(name)
            )
            tank_litres = states[name].tank_litres
            available.append(most_kw)
        output_kw, available_kw = total(*(flow.output_kw for flow in flows.values())), total(*available)
        if tank_litres is not None:  # they share it, so each must not count on its last litres
            states = {name: after._replace(tank_litres=tank_litres) for name, after in states.items()}
            is_short = output_kw < order.output_kw * (1 - ROUNDINGS * jnp.finfo(output_kw.dtype).eps)
            available_kw = jnp.where(is_short, output_kw, larger(available_kw, order.output_kw))
        return Ran(states, flows, output_kw, available_kw)

    def _cheapest(
        self,
        need_kw: Array,
        running_kw: Array,
        state: Mapping[str, GensetState],
        bound: Mapping[str, Array | None],
        up: Mapping[str, Array],
    ) -> dict[str, Array]:
        """By generator, how many units run. Where no set covers the need, it is the one that comes nearest."""
        names, best = [name for name, _ in self.units], list[Array]()
        starting = {}  # by generator and count, what it costs to have that many running
        for name, units in self.units:
            ran = jnp.ceil(total(state[name].running_share) * (units - MARGIN))
            start_cost = self.machines[name].start_cost
            starting[name] = {count: larger(count - ran, 0) * start_cost for count in range(1, units + 1)}
        for counts, unit_set in zip(_counts(self.units), self.sets, strict=True):
            lack_kw, cost = larger(running_kw - unit_set.capacity_kw, 0), unit_set.least_cost
            for name, intercept in unit_set.intercepts.items():
                cost = larger(cost, intercept + self.machines[name].cost_per_kwh * need_kw)
            cost = total(cost, *(starting[name][count] for name, count in counts.items() if count))
            for name, units in self.units:
                if counts[name] and name in up:
                    lack_kw = jnp.where(up[name] * units < counts[name] - MARGIN, NEVER, lack_kw)
                if not counts[name] and (is_bound := bound[name]) is not None:
                    lack_kw = jnp.where(is_bound & (up[name] > 0) if name in up else is_bound, NEVER, lack_kw)
            found = [lack_kw, cost, *(jnp.asarray(counts[name], float) for name in names)]
            if best:
                is_better = (lack_kw < best[0]) | (lack_kw == best[0]) & (cost < best[1])
                found = [jnp.where(is_better, new, old) for new, old in zip(found, best, strict=True)]
            best = found
        return dict(zip(names, best[2:], strict=True))

    def _loaded(self, counts: Mapping[str, Array], output_kw: Array) -> dict[str, Array]:
        """Each gives its minimum load, and then the cheapest kWh come first. `Genset.run` keeps each within limits."""
        machines = self.machines
        least_kw = {name: count * machines[name].least_kw for name, count in counts.items()}
        room_kw = {name: count * machines[name].unit_kw - least_kw[name] for name, count in counts.items()}
        extra_kw = output_kw - total(*least_kw.values())
        return {
            name: least_kw[name]
            + extra_kw
            - total(*(is_after * room_kw[other] for other, is_after in own.after.items()))
            for name, own in machines.items()
        }


def build_fleet(system: System, generators: list[tuple[Generator, Array]]) -> Fleet:
    units = tuple((generator.name, generator.unit_count or 1) for generator, _ in generators)
    rates = {generator.name: _rates(system, generator) for generator, _ in generators}
    merits = {name: per_kwh * (1 + PLACE_HANDICAP * place) for place, (name, (per_kwh, _)) in enumerate(rates.items())}
    machines, idle_costs = {}, {}
    for place, (generator, size_kw) in enumerate(generators):
        name, unit_kw = generator.name, size_kw / (generator.unit_count or 1)
        per_kwh, per_running_kw = rates[name]
        after = {
            other: jnp.asarray(merit <= merits[name] if at < place else merit < merits[name], float)
            for at, (other, merit) in enumerate(merits.items())
            if at != place
        }
        full_cost = (per_kwh + per_running_kw + TINY_KW) * unit_kw  # of an hour, and never nothing
        start_cost = total(_hourly_start_cost(generator), START_HANDICAP * full_cost)
        machines[name] = Machine(unit_kw, generator.min_load * unit_kw, per_kwh, start_cost, after)
        idle_costs[name] = per_running_kw * unit_kw + PLACE_HANDICAP * place * full_cost
    return Fleet(machines, tuple(_unit_set(machines, idle_costs, counts) for counts in _counts(units)), units)


def _rates(system: System, generator: Generator) -> tuple[Array, Array]:
    """What it costs for each kWh made, and for each kW that runs for an hour."""
    per_kg, price = system.economics.co2_price_per_tonne / 1000, generator.price
    per_litre = generator.price_per_litre(system) + per_kg * generator.co2_kg_per_litre
    wear = price.capital * price.replacement_ratio / jnp.minimum(generator.lifetime_hours, LONGEST_YEARS)
    return (
        per_litre * generator.fuel_per_kwh + per_kg * generator.co2_kg_per_kwh,
        per_litre * generator.fuel_per_rated_kwh + generator.om_per_kw_hour + wear,
    )


def _hourly_start_cost(generator: Generator) -> Array | None:
    if generator.start_cost is None:
        return None
    least_hours = 0 if generator.min_run_hours is None else generator.min_run_hours
    return generator.start_cost / jnp.maximum(least_hours, USUAL_RUN_HOURS)


def _counts(units: tuple[tuple[str, int], ...]) -> list[dict[str, int]]:
    """Every set, as its units by generator. The fewest come first, and so win a tie."""
    sets = sorted(product(*(range(count + 1) for _, count in units)), key=lambda counts: (sum(counts), counts[::-1]))
    return [{name: count for (name, _), count in zip(units, counts, strict=True)} for counts in sets]


def _unit_set(machines: dict[str, Machine], idle_costs: dict[str, Array], counts: dict[str, int]) -> UnitSet:
    on = {name: machines[name] for name, count in counts.items() if count}
    least_kw = {name: counts[name] * machine.least_kw for name, machine in on.items()}
    room_kw = {name: counts[name] * machine.unit_kw - least_kw[name] for name, machine in on.items()}
    least_cost = total(
        *(counts[name] * idle_costs[name] + own.cost_per_kwh * least_kw[name] for name, own in on.items())
    )
    intercepts = {}
    for name, own in on.items():
        savings = (
            own.after[other] * room_kw[other] * (own.cost_per_kwh - on[other].cost_per_kwh)
            for other in on
            if other != name
        )
        intercepts[name] = least_cost - own.cost_per_kwh * total(*least_kw.values()) - total(*savings)
    return UnitSet(total(*(counts[name] * machine.unit_kw for name, machine in on.items())), least_cost, intercepts)
