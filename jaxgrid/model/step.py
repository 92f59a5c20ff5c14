"""One step of one microgrid: a strategy decides, and the physics applies that. Every study goes through `step`.

The battery is on the DC bus, a source on either, and all else on the AC bus. The generators give what they were told
to. The grid, the battery and the fuel cell serve the rest, and surplus goes to the battery, the flexible load, the
electrolyser and the grid, in that order. docs/model.md has the equations.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import clipped, larger, smaller, total
from jaxgrid.model.components.base import SourcePart, Tree
from jaxgrid.model.components.generator import Order
from jaxgrid.model.components.inverter import ConverterFlow
from jaxgrid.model.conditions import Conditions
from jaxgrid.model.fleet import ROUNDINGS, Ran
from jaxgrid.model.forming import Waiting
from jaxgrid.model.plant import Plant, State
from jaxgrid.model.strategies.base import Outlook


class Flows(NamedTuple):
    parts: dict[str, Tree]  # by component or fixture; the order of a user's strategy is under "strategy"
    unmet_kw: Array
    excess_kw: Array
    shortage_kw: Array | None  # of load plus operating reserve


def step(plant: Plant, state: State, now: Conditions) -> tuple[State, Flows]:
    """Whatever the strategy asks, each part stays within its limits and each bus balances."""
    outlook = look(plant, state, now)
    after, flows = dict(state), dict[str, Tree](outlook.source_kw)

    # What stands against the shortfall and against the reserve. In this form each gap is exactly 0 when it is closed.
    serving_kw = spinning_kw = None
    rest_kw = outlook.net_kw
    if plant.gensets:
        order, after["strategy"] = plant.controller.decide(outlook)
        if not plant.controller.always_covers:
            flows["strategy"] = order
        if outlook.waiting is None:
            ran = _started(outlook, order)(order.output_kw)
        else:
            outlook, order, ran = _form_the_grid(outlook, outlook.waiting, order)
        after, flows, rest_kw = after | ran.states, flows | ran.flows, outlook.net_kw - ran.output_kw
        serving_kw = spinning_kw = ran.available_kw
        if not plant.controller.always_covers:
            serving_kw, spinning_kw = _standing_by(outlook, order, ran)

    passed_kw = plant.converter.limited(rest_kw)
    if plant.is_ac_coupled:  # what the battery cannot take is then spilt where it is, and not rectified first
        rest_kw = _trade(outlook, rest_kw, after, flows)
        least_kw = outlook.charging_kw if outlook.renewable_kw is None else smaller(outlook.charging_kw, 0)
        passed_kw = plant.converter.limited(rest_kw, least_kw)
    drawn_kw = _less(plant.converter.dc_kw(passed_kw), outlook.renewable_kw)
    excess_kw = -drawn_kw
    if plant.bank and outlook.headroom:
        after["battery"], flows["battery"] = plant.bank.exchange(outlook.headroom, drawn_kw)
        excess_kw = flows["battery"] - drawn_kw
    excess_kw, ac_excess_kw = larger(excess_kw, 0), jnp.zeros(())
    if plant.is_ac_coupled or plant.converter.ac_range_kw is not None:
        ac_excess_kw = total(larger(passed_kw - rest_kw, 0), outlook.waiting.output_kw if outlook.waiting else None)
        has_dc_excess = outlook.renewable_kw is not None or not plant.is_ac_coupled
        excess_kw = excess_kw + ac_excess_kw if has_dc_excess else ac_excess_kw
    flows["inverter"] = ConverterFlow(smaller(passed_kw, outlook.inverted_kw()), ac_excess_kw)

    unmet_kw = _gap(outlook.shortfall_kw, serving_kw)
    shortage_kw = None if outlook.cover_kw is None else _gap(outlook.cover_kw, spinning_kw)
    if shortage_kw is not None and not plant.controller.always_covers:
        shortage_kw = larger(shortage_kw, unmet_kw)
    return after, Flows(flows, unmet_kw, excess_kw, shortage_kw)


def look(plant: Plant, state: State, now: Conditions) -> Outlook:
    """What all but the generators can do in this step, and what that leaves."""
    if plant.load_growth is not None:
        now = now._replace(load_kw=plant.load_growth * now.load_kw)
    converter, parts = plant.converter, plant.parts
    sources = {name: part for name, part in parts.items() if isinstance(part, SourcePart)}
    source_kw = {name: part.size_kw * now.per_kw[name] for name, part in sources.items()}
    dc_kw = {name: output_kw for name, output_kw in source_kw.items() if sources[name].is_on_dc_bus}
    ac_kw = {name: output_kw for name, output_kw in source_kw.items() if name not in dc_kw}
    renewable_kw = total(*dc_kw.values()) if dc_kw else None
    headroom = plant.bank.headroom(state["battery"]) if plant.bank else None
    offered_kw = total(renewable_kw, headroom.discharge_kw if headroom else None)

    due_kw = plant.reservoir.due_kw(state["flexible_load"]) if plant.reservoir else None
    load_kw, coupled_kw = total(now.load_kw, due_kw), total(*ac_kw.values()) if ac_kw else None
    net_kw = _less(load_kw, coupled_kw)
    grid_kw = plant.link.most_import_kw(now.up_share.get("grid")) if plant.link else None
    fuel_cell_kw = None
    if (cell := parts.get("fuel_cell")) and "hydrogen_tank" in parts:
        fuel_cell_kw = smaller(cell.size_kw, state["hydrogen_tank"] * cell.kw_per_kg)
    waiting = None
    if (forming := plant.forming) is not None and coupled_kw is not None:
        most_kw = forming.most_kw(fuel_cell_kw, now.up_share.get("grid"))
        net_kw, waiting_kw = load_kw - smaller(coupled_kw, most_kw), larger(coupled_kw - most_kw, 0)
        waiting = Waiting(forming, waiting_kw, waiting_kw)
    firm_net_kw = _less(net_kw, grid_kw, fuel_cell_kw)
    shortfall_kw = firm_net_kw - converter.most_ac_kw(offered_kw)

    cover_kw = None
    if (reserve := plant.operating_reserve) is not None:
        doubtful_kw = total(*(reserve.share_of(name) * output_kw for name, output_kw in dc_kw.items()))
        reserves_kw = [reserve.load_share * now.load_kw, *(reserve.share_of(name) * ac_kw[name] for name in ac_kw)]
        if waiting is not None:  # a dip takes first from the output that is not let in
            dip_kw = total(*reserves_kw[1:])
            reserves_kw[1:] = [larger(dip_kw - waiting.output_kw, 0)]
            waiting = waiting._replace(firm_kw=larger(waiting.output_kw - dip_kw, 0))
        reserve_kw = total(*reserves_kw)
        if converter.ac_range_kw is None:
            cover_kw = shortfall_kw + reserve_kw + converter.to_ac * doubtful_kw
        else:
            cover_kw = firm_net_kw + reserve_kw - converter.most_ac_kw(offered_kw - doubtful_kw)
    supplies = (
        headroom,
        converter.charging_kw(renewable_kw, headroom.intake_kw if headroom else None),
        grid_kw,
        fuel_cell_kw,
    )
    gaps = firm_net_kw, shortfall_kw, cover_kw
    return Outlook(plant, state, now, source_kw, renewable_kw, net_kw, *supplies, *gaps, waiting)


def _started(outlook: Outlook, order: Order) -> Callable[[Array], Ran]:
    """What the units that this order starts do, when they are asked for some output."""
    plant, up_share = outlook.plant, outlook.now.up_share
    if plant.fleet is not None:
        return plant.fleet.started(plant.gensets, outlook.state, order, up_share)
    ((name, genset),) = plant.gensets.items()

    def run(output_kw: Array) -> Ran:
        asked = order._replace(output_kw=output_kw)
        after, flow, available_kw = genset.run(outlook.state[name], asked, up_share.get(name))
        return Ran({name: after}, {name: flow}, flow.output_kw, available_kw)

    return run


def _form_the_grid(outlook: Outlook, waiting: Waiting, order: Order) -> tuple[Outlook, Order, Ran]:
    """Run the generators, which let waiting output in. Gives the outlook and the order with that counted."""
    shortfall_kw, cover_kw = outlook.shortfall_kw, outlook.cover_kw
    own = waiting.lowered(order, shortfall_kw if cover_kw is None else cover_kw)
    run = _started(outlook, own)
    running_kw = _running_kw(outlook, run(own.output_kw))
    let_in_kw, asked_kw = waiting.let_in_kw(running_kw), larger(order.output_kw, 0)
    # It takes the place of the generators' output only once the load is served.
    own = own._replace(output_kw=smaller(asked_kw, larger(asked_kw, shortfall_kw) - let_in_kw))
    outlook = outlook._replace(
        net_kw=outlook.net_kw - let_in_kw,
        firm_net_kw=outlook.firm_net_kw - let_in_kw,
        shortfall_kw=shortfall_kw - let_in_kw,
        cover_kw=None if cover_kw is None else cover_kw - waiting.firm_let_in_kw(running_kw),
        waiting=waiting._replace(output_kw=waiting.output_kw - let_in_kw),
    )
    return outlook, own, run(own.output_kw)


def _running_kw(outlook: Outlook, ran: Ran) -> Array:
    gensets = outlook.plant.gensets
    return total(*(flow.running_share * gensets[name].size_kw for name, flow in ran.flows.items()))


def _standing_by(outlook: Outlook, order: Order, ran: Ran) -> tuple[Array, Array]:
    """What stands against the shortfall and the reserve, under a strategy that may ask for less than those.

    One that misses either by a few roundings of the load has asked for it.
    """
    slack_kw = ROUNDINGS * jnp.finfo(ran.output_kw.dtype).eps * outlook.now.load_kw
    serving_kw = jnp.where(order.output_kw >= outlook.shortfall_kw - slack_kw, ran.available_kw, ran.output_kw)
    if outlook.cover_kw is None:
        return serving_kw, ran.available_kw
    running_kw = _running_kw(outlook, ran)
    is_covered = order.running_kw >= outlook.cover_kw - slack_kw
    return serving_kw, jnp.where(is_covered, ran.available_kw, jnp.minimum(running_kw, ran.available_kw))


def _trade(outlook: Outlook, rest_kw: Array, after: State, flows: dict[str, Tree]) -> Array:
    """Settle the grid, the hydrogen and the flexible load in `after` and `flows`. Gives the inverter's part."""
    plant, state, now, parts = outlook.plant, outlook.state, outlook.now, outlook.plant.parts
    spare_kw = larger(outlook.charging_kw - rest_kw, 0)
    flows |= {name: jnp.zeros(()) for name in ("electrolyser", "fuel_cell") if name in parts}

    import_kw, relieving_kw = jnp.zeros(()), None
    if plant.grid_rule is not None and outlook.grid_kw is not None:
        if outlook.fuel_cell_kw is not None and (relief_kw := plant.grid_rule.relief_kw(outlook)) is not None:
            relieving_kw = clipped(relief_kw - (outlook.net_kw - rest_kw), 0, outlook.fuel_cell_kw)
            rest_kw -= relieving_kw
        import_kw = clipped(plant.grid_rule.wanted_kw(outlook, rest_kw), 0, outlook.grid_kw)
        rest_kw -= import_kw
    if outlook.fuel_cell_kw is not None:
        lack_kw = rest_kw - outlook.inverted_kw(plant.controller.kept_kwh)
        if relieving_kw is not None:
            lack_kw, rest_kw = larger(lack_kw, 0) + relieving_kw, rest_kw + relieving_kw
        slack_kw = ROUNDINGS * jnp.finfo(lack_kw.dtype).eps * (now.load_kw + import_kw)  # no start for a rounding
        flows["fuel_cell"] = given_kw = jnp.where(lack_kw > slack_kw, smaller(lack_kw, outlook.fuel_cell_kw), 0)
        after["hydrogen_tank"] = larger(state["hydrogen_tank"] - given_kw * parts["fuel_cell"].kg_per_kw, 0)
        rest_kw -= given_kw

    if reservoir := plant.reservoir:
        due_kw = reservoir.due_kw(state["flexible_load"])
        taken_kw = clipped(reservoir.most_kw(state["flexible_load"]) - due_kw, 0, spare_kw)
        flows["flexible_load"] = due_kw + taken_kw
        after["flexible_load"] = reservoir.after(state["flexible_load"], due_kw + taken_kw)
        spare_kw, rest_kw = spare_kw - taken_kw, rest_kw + taken_kw
    if (stack := parts.get("electrolyser")) and (tank := parts.get("hydrogen_tank")):
        room_kw = (tank.size_kg - state["hydrogen_tank"]) * stack.kw_per_kg
        flows["electrolyser"] = taken_kw = clipped(room_kw, 0, smaller(spare_kw, stack.size_kw))
        after["hydrogen_tank"] += taken_kw * stack.kg_per_kw
        spare_kw, rest_kw = spare_kw - taken_kw, rest_kw + taken_kw
    if (link := plant.link) and now.tariff:
        most_kw = link.most_export_kw(now.up_share.get("grid"), now.tariff)
        export_kw = None if most_kw is None else smaller(spare_kw, most_kw)
        after["grid"], flows["grid"] = link.metered(state["grid"], import_kw, export_kw, now.tariff)
        rest_kw = total(rest_kw, export_kw)
    return rest_kw


def _less(power_kw: Array, *others_kw: Array | None) -> Array:
    given = [other for other in others_kw if other is not None]
    return power_kw - total(*given) if given else power_kw


def _gap(wanted_kw: Array, given_kw: Array | None) -> Array:
    return larger(_less(wanted_kw, given_kw), 0)
