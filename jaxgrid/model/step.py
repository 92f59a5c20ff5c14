"""One step of one microgrid: a strategy decides, and the physics applies that. Every study goes through `step`.

The sources and the battery are on the DC bus; the generator and the load are on the AC bus. The order of merit is
renewables, then whatever the generator was told to give, then the battery. docs/model.md has the equations.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import larger, total
from jaxgrid.model.components.base import SourcePart, Tree
from jaxgrid.model.conditions import Conditions
from jaxgrid.model.plant import Plant, State
from jaxgrid.model.strategies.base import Outlook

ROUNDINGS = 8  # of the load: a strategy that misses the shortfall by no more has asked for it


class Flows(NamedTuple):
    parts: dict[str, Tree]  # by component; the order of a user's strategy is under "strategy"
    unmet_kw: Array
    excess_kw: Array
    shortage_kw: Array | None  # of load plus operating reserve


def step(plant: Plant, state: State, now: Conditions) -> tuple[State, Flows]:
    """Whatever the strategy asks, each part stays within its limits and each bus balances."""
    outlook = look(plant, state, now)
    after, flows = dict(state), dict[str, Tree](outlook.source_kw)

    # What stands against the shortfall and against the reserve. In this form each gap is exactly 0 when it is closed.
    serving_kw = spinning_kw = None
    rest_kw = now.load_kw
    if genset := plant.genset:
        order, after["strategy"] = plant.controller.decide(outlook)
        after["generator"], given, available_kw = genset.run(state["generator"], order, now.generator_up_share)
        flows["generator"], rest_kw = given, rest_kw - given.output_kw
        serving_kw = spinning_kw = available_kw
        if not plant.controller.always_covers:
            flows["strategy"] = order
            slack_kw = ROUNDINGS * jnp.finfo(rest_kw.dtype).eps * now.load_kw
            serving_kw = jnp.where(order.output_kw >= outlook.shortfall_kw - slack_kw, available_kw, given.output_kw)
            if outlook.cover_kw is not None:
                is_covered = order.running_kw >= outlook.cover_kw - slack_kw
                running_kw = jnp.minimum(given.running_share * genset.size_kw, available_kw)
                spinning_kw = jnp.where(is_covered, available_kw, running_kw)

    passed_kw = plant.converter.limited(rest_kw)
    drawn_kw = plant.converter.dc_kw(passed_kw) - outlook.renewable_kw
    excess_kw = -drawn_kw
    if plant.bank and outlook.headroom:
        after["battery"], flows["battery"] = plant.bank.exchange(outlook.headroom, drawn_kw)
        excess_kw = flows["battery"] - drawn_kw
    excess_kw = larger(excess_kw, 0)
    if plant.converter.ac_range_kw is not None:
        excess_kw += larger(passed_kw - rest_kw, 0)  # what the rectifier cannot take

    unmet_kw = _gap(outlook.shortfall_kw, serving_kw)
    shortage_kw = None if outlook.cover_kw is None else _gap(outlook.cover_kw, spinning_kw)
    if shortage_kw is not None and not plant.controller.always_covers:
        shortage_kw = larger(shortage_kw, unmet_kw)
    return after, Flows(flows, unmet_kw, excess_kw, shortage_kw)


def look(plant: Plant, state: State, now: Conditions) -> Outlook:
    """What renewables and the battery can do in this step, and what that leaves."""
    converter, load_kw = plant.converter, now.load_kw
    sources = {name: part for name, part in plant.parts.items() if isinstance(part, SourcePart)}
    source_kw = {name: part.size_kw * now.per_kw[name] for name, part in sources.items()}
    renewable_kw = total(*source_kw.values())
    headroom = plant.bank.headroom(state["battery"]) if plant.bank else None
    offered_kw = total(renewable_kw, headroom.discharge_kw if headroom else None)
    shortfall_kw = load_kw - converter.most_ac_kw(offered_kw)

    cover_kw = None
    if (reserve := plant.operating_reserve) is not None:
        doubtful_kw = total(*(reserve.share_of(name) * output_kw for name, output_kw in source_kw.items()))
        if converter.ac_range_kw is None:
            cover_kw = shortfall_kw + reserve.load_share * load_kw + converter.to_ac * doubtful_kw
        else:
            cover_kw = load_kw + reserve.load_share * load_kw - converter.most_ac_kw(offered_kw - doubtful_kw)
    return Outlook(plant, state, now, source_kw, renewable_kw, headroom, shortfall_kw, cover_kw)


def _gap(wanted_kw: Array, given_kw: Array | None) -> Array:
    return larger(wanted_kw if given_kw is None else wanted_kw - given_kw, 0)
