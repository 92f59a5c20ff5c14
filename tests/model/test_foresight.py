"""Foresight against integer programmes that share none of its code, and against the limits of a year."""

import jax
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import jaxgrid
from jaxgrid.engine.devices import call_once
from jaxgrid.engine.programme import Moves, Store, cheapest_moves
from jaxgrid.model.measure import measure
from jaxgrid.model.system import Series
from jaxgrid.studies.designs import single_design
from jaxgrid.vocabulary.metrics import LIMITED_METRICS
from tests.sites import TARIFF, random_designs, village

HOURS = 72
FORESIGHT = {"dispatch.strategy": "foresight"}
# So that the objective is the cost of running alone, and a share of it is a strict test.
FREE = {f"{name}.{key}": 0 for name in ("pv", "wind", "generator") for key in ("capital_per_kw", "om_per_kw_year")}
FREE |= {"battery.capital_per_kwh": 0, "battery.om_per_kwh_year": 0, "inverter.capital_per_kw": 0}
SMALL = {"size_kw": [0, 60], "capital_per_kw": 0, "fuel_per_kwh": 0.29, "fuel_per_rated_kwh": 0.02, "min_load": 0.4}
PLANTS = {
    "island": {},
    "units": {"generator.units": 8},
    "fleet": {"generators.small": SMALL, "generator.forbidden_hours": [1, 2, 3]},
    "grid": {"grid": {"capacity_kw": 25, "price_per_kwh": TARIFF, "outage_hours": [18, 19]}, "inverter.size_kw": 24},
}


def three_days(plant, seed):
    """A year in which nothing happens after its first three days."""
    rng = np.random.default_rng(seed)
    keys = {
        "battery.initial_soc": rng.uniform(0.2, 0.9),
        "battery.charge_rate": rng.uniform(0.25, 1),
        "battery.self_discharge_per_hour": 0,
        "generator.min_load": rng.uniform(0.2, 0.5),
        "generator.fuel_per_rated_kwh": rng.uniform(0.02, 0.09),
    }
    scenario = village(FORESIGHT | FREE | PLANTS[plant] | keys)
    hour = np.arange(HOURS)
    load_kw = 18 + 9 * np.sin((hour - 13) * np.pi / 12) + rng.uniform(0, 10, HOURS)
    pv = np.maximum(np.sin((hour - 6) * np.pi / 12), 0) * np.repeat(rng.uniform(0.1, 0.9, 3), 24)
    load_kw, pv = (np.pad(values, (0, 8760 - HOURS)) for values in (load_kw, pv))
    system = scenario.system._replace(series=Series(load_kw, pv_output=pv))
    small = {"small": rng.uniform(12, 20)} if plant == "fleet" else None
    design = jaxgrid.Design(rng.uniform(20, 70), 0, rng.uniform(40, 160), rng.uniform(38, 50), generators_kw=small)
    return scenario.settings, system, single_design(scenario, design)


def least_running_cost(settings, series, design, nodes=50):
    """What HiGHS proves that no schedule goes below, and the cost of its best. Each variable is a row of hours."""
    battery, grid, efficiency = settings.battery, settings.grid, settings.inverter.efficiency
    sizes = {"generator": design.generator_kw} | {
        f"generators.{n}": kw for n, kw in (design.generators_kw or {}).items()
    }
    names = ["stored", "taken", "given", "inverted", "rectified", "bought"]
    names += [f"{name} {what}" for name in sizes for what in ("output", "units")]
    of = dict(zip(names, np.split(np.eye(len(names) * HOURS), len(names)), strict=True))
    hour, rating = np.arange(HOURS) % 24, settings.inverter.size_kw or np.inf
    top = {"stored": battery.max_soc * design.battery_kwh, "inverted": rating, "rectified": rating / efficiency}
    top |= {"taken": battery.charge_rate * design.battery_kwh, "given": battery.discharge_rate * design.battery_kwh}
    top["bought"] = grid.capacity_kw * ~np.isin(hour, grid.outage_hours) if grid else 0
    cost = np.array(grid.price_per_kwh)[hour] @ of["bought"] if grid else 0
    supplied, rows = of["bought"] + of["inverted"] - of["rectified"], []
    for name, size_kw in sizes.items():
        table, output, units = settings.table(name), of[f"{name} output"], of[f"{name} units"]
        unit_kw, price = size_kw / table.units, settings.economics.fuel_price
        top |= {f"{name} output": np.inf, f"{name} units": table.units * ~np.isin(hour, table.forbidden_hours)}
        rows += [
            LinearConstraint(output - unit_kw * units, ub=0),
            LinearConstraint(output - table.min_load * unit_kw * units, lb=0),
        ]
        idle = (price * table.fuel_per_rated_kwh + table.om_per_kw_hour) * unit_kw
        cost, supplied = cost + (price * table.fuel_per_kwh * output + idle * units).sum(0), supplied + output
    drawn = of["inverted"] / efficiency - of["rectified"] * efficiency + of["taken"] - of["given"]
    gained = of["stored"] - np.eye(HOURS, k=-1) @ of["stored"]
    gained += of["given"] / battery.discharge_efficiency - of["taken"] * battery.charge_efficiency
    first = np.eye(HOURS)[0] * battery.initial_soc * design.battery_kwh
    rows += [LinearConstraint(supplied, lb=series.load_kw[:HOURS]), LinearConstraint(gained, first, first)]
    rows += [LinearConstraint(drawn, ub=design.pv_kw * series.pv_output[:HOURS])]
    low = np.repeat([battery.min_soc * design.battery_kwh * (name == "stored") for name in names], HOURS)
    bounds = Bounds(low, np.concatenate([np.broadcast_to(top[name], HOURS) for name in names]))
    integrality = np.repeat([name.endswith("units") for name in names], HOURS)
    found = milp(
        cost,
        constraints=rows,
        bounds=bounds,
        integrality=integrality,
        options={"mip_rel_gap": 1e-4, "node_limit": nodes},
    )
    assert found.x is not None
    return found.mip_dual_bound, found.fun


@pytest.mark.slow
@pytest.mark.parametrize("plant", PLANTS)
def test_three_days_cost_what_an_integer_programme_proves(plant):
    for seed in range(2):
        settings, system, design = three_days(plant, seed)
        metrics = call_once(measure, system, design)
        assert metrics.unmet_kwh == 0
        proven, found = least_running_cost(settings, system.series, design)
        assert proven * (1 - 1e-6) <= metrics.asc <= found * 1.005


DESIGN = jaxgrid.Design(70, 15, 150, 42)


def test_the_programme_finds_the_cheapest_of_all_sequences_of_moves():
    rng, steps, levels = np.random.default_rng(0), 7, 9
    solve = jax.jit(lambda moves: cheapest_moves(moves, Store(0.5, 1.0, 0.0), levels))
    for _ in range(10):
        shifts = rng.integers(-5, 6, (3, steps)) / (levels - 1)  # whole levels, so that nothing is interpolated
        costs, extra = rng.random((2, 3, steps))
        sequences = np.indices([3] * steps).reshape(steps, -1).T
        chosen = solve(Moves(shifts, costs, costs + 3 * extra * (shifts != 0)))
        held, paid = 0.5, 0
        for step, move in enumerate(np.vstack([chosen, sequences]).T):
            shift = shifts[move, step]
            after = np.clip(held + shift, 0, 1)
            paid += costs[move, step] + 3 * extra[move, step] * (held + shift - after) / np.where(shift, shift, 1)
            held = after
        assert paid[0] == pytest.approx(paid[1:].min(), abs=1e-5)


def test_it_is_never_dearer_than_load_following_and_a_design_does_not_depend_on_its_batch():
    designs = random_designs(32)
    foreseen, following = (jaxgrid.evaluate(village(keys), designs) for keys in (FORESIGHT, {}))
    met = following.violation == 0
    assert np.all(foreseen.violation <= following.violation + 1e-6)
    assert np.all(foreseen.objective[met] <= following.objective[met] * (1 + 1e-5))
    assert np.median(foreseen.objective[met] / following.objective[met]) < 0.99
    reversed_designs = jax.tree.map(lambda values: values[::-1], designs)
    assert np.array_equal(jaxgrid.evaluate(village(FORESIGHT), reversed_designs).objective[::-1], foreseen.objective)


@pytest.mark.slow
def test_it_meets_a_yearly_limit_that_its_cheapest_schedule_breaks_and_uses_the_room_of_one_that_is_wide():
    def run(keys):
        scenario = village(FORESIGHT | {"limits.max_co2_kg": 1e9, "generator.fuel_per_rated_kwh": 0.08} | keys)
        return call_once(measure, scenario.system, single_design(scenario, DESIGN))

    free = run({})
    for key, strictest in (("min_renewable_fraction", 1), ("max_co2_kg", 0), ("max_excess_ratio", 0)):
        figure = LIMITED_METRICS[key]
        reach = getattr(run({f"limits.{key}": strictest}), figure) - getattr(free, figure)
        limit = float(getattr(free, figure) + reach / 2)
        held = run({f"limits.{key}": limit})
        assert reach * (2 * strictest - 1) > 0, key
        assert held.violation == 0, key
        assert getattr(held, figure) == pytest.approx(limit, abs=abs(reach) / 5), key
        assert free.objective < held.objective < 1.05 * free.objective, key
    shedding = run({"limits.max_lpsp": 0.02})
    assert 0.019 < shedding.lpsp <= 0.02
    assert shedding.objective < 0.98 * free.objective


@pytest.mark.slow
def test_memory_does_not_grow_with_the_designs():
    def temporary_bytes(count):
        rows = jax.jit(jax.vmap(measure, (None, 0))).lower(village(FORESIGHT).system, random_designs(count))
        return rows.compile().memory_analysis().temp_size_in_bytes

    assert temporary_bytes(4096) < 30e6  # the cost to go of one design alone is over a megabyte


def test_it_has_no_gradient():
    with pytest.raises(jaxgrid.InputError, match="has no gradient"):
        jax.grad(lambda pv_kw: jaxgrid.evaluate(village(FORESIGHT), jaxgrid.Design(pv_kw, 0, 100, 40)).asc)(50.0)
