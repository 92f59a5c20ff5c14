"""A whole plant's year, case by case in plain Python, from docs/model.md and docs/plant.md.

It needs a fixed `battery.initial_soc`, and takes the year's inputs from an hourly table.
"""

from functools import partial
from itertools import product
from math import inf

import pandas as pd

from jaxgrid.vocabulary.design import flat_values


def plain_year(settings, design, table):
    sizes = flat_values(design)
    peak_kw = table.groupby(table.time.dt.month).load_kw.transform("max")
    rows = table.assign(dip_kw=peak_kw.max() - peak_kw).to_dict("records")
    first = _year(settings, sizes, rows, 0.0)
    return pd.DataFrame(_year(settings, sizes, rows, first[-1]["hydrogen_kg"]) if settings.hydrogen_tank else first)


def _year(settings, sizes, rows, hydrogen):
    battery, inverter, grid, flexible = settings.battery, settings.inverter, settings.grid, settings.flexible_load
    dt, eta, size = settings.simulation.step_minutes / 60, inverter.efficiency, sizes["battery_kwh"]
    rating, reserve = sizes.get("inverter_kw", inf), settings.operating_reserve
    stored, water, ran, found = battery.initial_soc * size, 0.0, dict.fromkeys(settings.generator_tables, 0.0), []
    ratio, tables, units_on = inverter.ac_coupling_ratio, settings.generator_tables, {}
    ratio = (1 if grid else inf) if ratio is None else ratio
    fixed = settings.dispatch.model_dump(exclude_none=True) | sizes

    def to_ac(dc):
        return min(dc * eta, rating) if dc >= 0 else -min(-dc, rating * inverter.rectifier_ratio) / eta

    for number, row in enumerate(rows):
        given = dict(fixed)
        for share, level in (("shave_follow_share", "shave_to_kw"), ("generator_follow_share", "generator_above_kw")):
            if share in fixed:
                given[level] = max(fixed[level] - fixed[share] * row["dip_kw"], 0)
        made = {name: sizes[f"{name}_kw"] * row[f"{name}_per_kw"] for name in ("pv", "wind")}
        on_ac = [name for name in made if getattr(settings, name).bus == "ac"]
        dc = sum(kw for name, kw in made.items() if name not in on_ac)
        due = max(flexible.daily_kwh / 24 - water / dt, 0) if flexible else 0
        was_stored, stored = stored, stored * (1 - battery.self_discharge_per_hour) ** dt
        room = min(max(battery.max_soc * size - stored, 0) / battery.charge_efficiency / dt, battery.charge_rate * size)

        def out(soc, stored=stored):
            above = max(stored - max(soc, battery.min_soc) * size, 0)
            return min(above * battery.discharge_efficiency / dt, battery.discharge_rate * size)

        is_up, price = bool(grid and row["grid_up"]), row.get("price_per_kwh", 0)
        line = (grid.capacity_kw or inf) if is_up else 0
        per_kwh = 1 / (33.33 * settings.fuel_cell.efficiency) if settings.fuel_cell else 0
        cell = min(sizes["fuel_cell_kw"], hydrogen / per_kwh / dt) if per_kwh else 0
        formed = inf if is_up or ratio == inf else to_ac(battery.discharge_rate * size) + cell

        def let_in(power, capacity=0, formed=formed):
            return power if formed == inf else min(power, ratio * (formed + capacity))

        ac = sum(made[name] for name in on_ac)
        net = row["load_kw"] + due - let_in(ac)
        keep = given.get("reserve_soc", 0)
        backup = max(given.get("backup_soc", 0), keep)

        def wish(rest, stored=stored, price=price, dc=dc, room=room, backup=backup, out=out, given=given):
            shaves = "shave_to_kw" in given
            serves = price > given["discharge_above_price"] if "discharge_above_price" in given else not shaves
            charges = price < given["charge_below_price"] if "charge_below_price" in given else shaves and not serves
            if charges:
                flow = -room
            elif stored < backup * size:
                flow = -min(room, (backup * size - stored) / battery.charge_efficiency / dt)
            else:
                flow = out(backup) if serves else 0
            wanted = rest - to_ac(dc + flow)
            return min(wanted, max(given["shave_to_kw"], rest - to_ac(dc + out(backup)))) if shaves else wanted

        short = net - line - cell - to_ac(dc + out(0))
        need = net - line - cell - to_ac(dc + out(keep))
        bought = limit = 0
        if is_up:
            bought = min(wish(net), net - to_ac(dc))
            limit = 0 if price > given.get("generator_above_price", inf) else given.get("generator_above_kw", inf)
            need = max(need, bought - limit - cell)
        doubt = {name: getattr(reserve, f"{name}_share") * kw for name, kw in made.items()}
        sure = ac - sum(doubt[name] for name in on_ac)
        spinning = (1 + reserve.load_share) * row["load_kw"] + due - let_in(sure) - line - cell
        spinning -= to_ac(dc + out(0) - sum(kw for name, kw in doubt.items() if name not in on_ac))
        output, running = need, max(need, spinning)
        if not is_up:
            output = net - to_ac(dc) if given.get("generator_first") else need
            output = max(output, 0) + given.get("charge_fraction", 0) * (
                max(net - to_ac(dc - room), 0) - max(output, 0)
            )
            if any(ran.values()) and "stop_soc" in given and was_stored < (given["stop_soc"] - 1e-4) * size:
                running = max(running, 1e-9)

        def gain(capacity, power=ac, let_in=let_in):
            return let_in(power, capacity) - let_in(power)

        capacity = max(_least(running, gain), _least(spinning, partial(gain, power=sure)))
        hour = int(number * dt) % 24
        units_on, loaded, most = _generators(settings, sizes, ran, units_on, hour, _least(output, gain), capacity)
        ran = {name: ran[name] + dt if name in units_on else 0 for name in ran}
        gained = gain(sum(count * sizes[f"{name}_kw"] / tables[name].units for name, count in units_on.items()))
        outputs = loaded(units_on, output - gained)

        rest = net - gained - sum(outputs.values())
        spare = max(to_ac(dc - room) - rest, 0)
        first = min(max(bought - limit - sum(outputs.values()), 0), cell)
        rest -= first
        wanted = min(wish(rest), max(given.get("generator_above_kw", inf), rest - to_ac(dc)))
        bought = min(max(wanted, 0), line)
        used = min(max(rest - bought - to_ac(dc + out(keep)), 0) + first, cell)
        pumped = split = sold = 0
        if flexible:
            drain = flexible.daily_kwh / 24
            pumped = min(spare, min(flexible.max_kw, drain + (flexible.storage_kwh - water) / dt) - due)
            water += (due + pumped - drain) * dt
        if per_kwh:
            kg_per_kwh = settings.electrolyser.efficiency * settings.hydrogen_tank.efficiency / 33.33
            split = min(
                spare - pumped, sizes["electrolyser_kw"], (sizes["hydrogen_tank_kg"] - hydrogen) / kg_per_kwh / dt
            )
            hydrogen += (split * kg_per_kwh - used * per_kwh) * dt
        if is_up and row.get("sell_price_per_kwh", 0) >= 0:
            sold = min(spare - pumped - split, grid.export_kw)
        rest += pumped + split + sold + first - bought - used
        passed = min(max(rest, -rating * inverter.rectifier_ratio / eta), rating)
        flow = min(max((passed / eta if passed > 0 else passed * eta) - dc, -room), out(0))
        stored -= (flow / battery.discharge_efficiency if flow > 0 else flow * battery.charge_efficiency) * dt
        found.append(
            {f"{name}_kw": outputs.get(name, 0) for name in ran}
            | {"battery_kw": flow, "stored_kwh": stored, "unmet_kw": max(short - gained - most, 0)}
            | ({"grid_import_kw": bought, "grid_export_kw": sold} if grid else {})
            | ({"flexible_load_kw": due + pumped} if flexible else {})
            | ({"electrolyser_kw": split, "fuel_cell_kw": used, "hydrogen_kg": hydrogen} if per_kwh else {})
        )
    return found


def _least(wanted, gain):
    """By bisection, the capacity that gives that much together with what it gains from the sources on the AC bus."""
    if wanted <= 0 or not gain(wanted):
        return wanted
    low, high = 0, wanted
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if middle + gain(middle) < wanted else (low, middle)
    return high


def _generators(settings, sizes, ran, before, hour, output, running):
    """Try every set of units. Gives the best, a way to share an output among a set, and the most that all can give."""
    tables = {name: own for name, own in settings.generator_tables.items() if hour not in own.forbidden_hours}
    unit = {name: sizes[f"{name}_kw"] / own.units for name, own in tables.items()}
    litre = {name: own.fuel_price or settings.economics.fuel_price for name, own in tables.items()}

    def loaded(counts, power):
        outputs = {name: count * unit[name] * tables[name].min_load for name, count in counts.items()}
        for name in sorted(counts, key=lambda name: litre[name] * tables[name].fuel_per_kwh):
            outputs[name] += min(max(power - sum(outputs.values()), 0), counts[name] * unit[name] - outputs[name])
        return outputs

    def rank(counts):
        cost = 0
        for name, kw in loaded(counts, min(output, running)).items():
            own = tables[name]
            idle = litre[name] * own.fuel_per_rated_kwh + own.om_per_kw_hour + own.capital_per_kw / own.lifetime_hours
            cost += litre[name] * own.fuel_per_kwh * kw + idle * counts[name] * unit[name]
            started, full = max(counts[name] - before.get(name, 0), 0), idle + litre[name] * own.fuel_per_kwh
            place = list(settings.generator_tables).index(name)
            cost += started * own.start_cost / max(own.min_run_hours, 6)
            cost += (2e-4 * started + 1e-5 * place * counts[name]) * full * unit[name]
        return max(running - sum(count * unit[name] for name, count in counts.items()), 0), cost

    ranges = (range(0 < ran[name] < own.min_run_hours - 1e-9, own.units + 1) for name, own in tables.items())
    sets = [{name: count for name, count in zip(tables, counts, strict=True) if count} for counts in product(*ranges)]
    return min(sets, key=rank), loaded, sum(sizes[f"{name}_kw"] for name in tables)
