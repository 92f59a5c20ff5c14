"""Random mixes of all components: each bus balances at every step, and a plain loop gives the same year."""

import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid.vocabulary.design import FOLLOWED_LEVELS, design_of, flat_values
from tests.model.plain_plant import plain_year
from tests.sites import EVERYTHING, FLEXIBLE, GRID, HYDROGEN, SMALL, hourly, village

RESERVE = {"load_share": 0.1, "pv_share": 0.3, "wind_share": 0.5}
GAS = {"size_kw": [0, 40], "units": 2, "fuel_price": 0.7, "fuel_per_kwh": 0.4, "min_load": 0.5, "start_cost": 0.8}
FEATURES = (
    {"pv.bus": "ac"},
    {"wind.bus": "ac"},
    {"inverter.size_kw": [0, 50], "inverter.rectifier_ratio": 0.6},
    {"grid": GRID | {"sell_price_per_kwh": [0.04] * 11 + [-0.01] + [0.04] * 12}},
    {"flexible_load": FLEXIBLE},
    HYDROGEN | {"hydrogen_tank.efficiency": 0.9},
    {"generators.small": SMALL},
    {"generators.gas": GAS},
    {"generator.min_run_hours": 2.5, "generator.forbidden_hours": [22, 23, 0]},
    {"operating_reserve": RESERVE},
    {"dispatch.generator_first": True},
    {"dispatch.reserve_soc": 0.35, "dispatch.stop_soc": 0.6, "dispatch.charge_fraction": 0.4},
)
GRID_SETTINGS = {
    "discharge_above_price": (0.05, 0.5),
    "charge_below_price": (0.05, 0.3),
    "shave_to_kw": (5, 22),
    "backup_soc": (0.2, 0.7),
    "generator_above_price": (0.15, 0.5),
    "generator_above_kw": (10, 22),
}
RATIOS = {0: 0.4, 4: 0.3, 6: 0.2}  # low enough to hold the sources back often
MIXES = [pytest.param(seed, marks=[pytest.mark.slow] * (seed > 1)) for seed in range(7)]


def mix(seed, more):
    """Mix 0 has every feature. Each later one has a random half, and the one after it the other half."""
    rng = np.random.default_rng((seed + 1) // 2)
    is_on = (rng.random(len(FEATURES)) < 0.5) ^ bool(seed % 2) | (seed == 0)
    keys = {key: value for on, feature in zip(is_on, FEATURES, strict=True) if on for key, value in feature.items()}
    settings = [name for name in GRID_SETTINGS if "grid" in keys and (rng.random() < 0.5 or seed == 0)]
    keys |= {"inverter.ac_coupling_ratio": RATIOS[seed]} if seed in RATIOS else {}
    scenario = village(keys | more)
    axes = zip(scenario.space.names, scenario.space.axes.high, strict=True)
    tops = {name: (0.05 * top, top) for name, top in axes if name not in (*GRID_SETTINGS, *FOLLOWED_LEVELS)}
    tops |= {share: (0, 1) for share, level in FOLLOWED_LEVELS.items() if level in settings}
    ranges = tops | {name: GRID_SETTINGS[name] for name in settings}
    return scenario, [design_of({name: rng.uniform(*ends) for name, ends in ranges.items()}) for _ in range(3)]


@pytest.mark.parametrize("seed", MIXES)
def test_each_bus_balances_and_a_plain_loop_agrees(seed):
    minutes = 30 if seed == 5 else 60
    scenario, designs = mix(seed, {"battery.initial_soc": 0.5, "simulation.step_minutes": minutes})
    for design in designs:
        table = hourly(scenario, design)
        assert_balanced(scenario, design, table, minutes / 60)
    for name, expected in plain_year(scenario.settings, design, table).items():
        np.testing.assert_allclose(table[name], expected, atol=1e-7, err_msg=name)


def assert_balanced(scenario, design, table, hours):
    settings = scenario.settings

    def kw(name):
        return table.get(f"{name}_kw", 0 * table.load_kw)

    sizes, sources = flat_values(design), dict.fromkeys(("ac", "dc"), 0 * table.load_kw)
    for name in ("pv", "wind"):
        bus = getattr(settings, name).bus
        sources[bus] = sources[bus] + kw(name)
    generated = sum(kw(name) for name in settings.generator_tables)
    supplied = sources["ac"] + generated + kw("grid_import") + kw("fuel_cell") + kw("unmet")
    taken = kw("load") + kw("flexible_load") + kw("electrolyser") + kw("grid_export")
    rating = sizes.get("inverter_kw", np.inf)
    if "inverter_kw" in table:
        inverted, ac_excess = kw("inverter"), kw("ac_excess")
    else:  # with nothing else on the AC bus, only the rectifier's limit spills there
        inverted = np.maximum(taken - supplied, -rating * settings.inverter.rectifier_ratio / 0.96)
        ac_excess = inverted - (taken - supplied)
    np.testing.assert_allclose(supplied + inverted, taken + ac_excess, atol=1e-9)
    drawn = np.where(inverted > 0, inverted / 0.96, inverted * 0.96)
    np.testing.assert_allclose(sources["dc"] + kw("battery"), drawn + kw("excess") - ac_excess, atol=1e-9)
    assert (kw("excess") >= ac_excess - 1e-9).all()
    assert inverted.max() <= rating + 1e-9
    assert -drawn.min() <= rating * settings.inverter.rectifier_ratio + 1e-9
    assert not ((kw("grid_import") > 1e-9) & (kw("grid_export") + kw("electrolyser") > 1e-9)).any()
    is_formed = table.get("grid_up", settings.inverter.ac_coupling_ratio is None)  # or else a source may have to wait
    assert not ((kw("unmet") > 0) & (kw("grid_export") + kw("electrolyser") + ac_excess * is_formed > 1e-9)).any()
    if settings.grid:
        assert (kw("grid_import") <= 22 * table.grid_up).all()
        assert (kw("grid_export") <= 10 * table.grid_up * (table.sell_price_per_kwh >= 0)).all()
    if settings.flexible_load:
        np.testing.assert_allclose(
            np.diff(table.flexible_stored_kwh), (kw("flexible_load")[1:] - 2.5) * hours, atol=1e-9
        )
        assert table.flexible_stored_kwh.between(0, 100 + 1e-9).all()
        assert kw("flexible_load").max() <= 9 + 1e-9
    if settings.fuel_cell:
        gained = (kw("electrolyser") * 0.65 * settings.hydrogen_tank.efficiency - kw("fuel_cell") / 0.5) / 33.33 * hours
        np.testing.assert_allclose(np.diff(table.hydrogen_kg), gained[1:], atol=1e-9)
        assert table.hydrogen_kg.between(0, sizes["hydrogen_tank_kg"] + 1e-9).all()
        if (borrowed_kg := -gained.sum()) > 1e-9:  # the year before began with an empty tank, and may run differently
            assert borrowed_kg < 0.005 * sizes["hydrogen_tank_kg"]
            assert f"ends the year {borrowed_kg:,.3g} kg lower" in " ".join(jaxgrid.simulate(scenario, design).warnings)


@pytest.mark.slow
def test_a_batch_in_float32_agrees_with_each_design_in_float64():
    scenario = village(EVERYTHING)
    space = scenario.space
    positions = np.random.default_rng(0).random((40, len(space.names)))
    designs = jax.tree.map(np.asarray, space.relaxed_design(positions))
    batch = jaxgrid.evaluate(scenario, designs)
    for row in (0, 17, 39):
        one = jaxgrid.simulate(scenario, jax.tree.map(lambda leaf, row=row: leaf[row], designs))
        for name in ("asc", "grid_cost", "grid_import_kwh", "co2_kg", "renewable_fraction"):
            assert getattr(batch, name)[row] == pytest.approx(getattr(one.metrics, name), rel=2e-3), name
        metrics, table = one.metrics, one.hourly
        assert metrics.asc == pytest.approx(metrics.acc + metrics.arc + metrics.aom + metrics.afc + metrics.grid_cost)
        assert sum(cost.total for cost in one.costs.values()) == pytest.approx(metrics.asc)
        assert metrics.generator_hours == (table.generator_units_on + table["generators.small_units_on"] > 0).sum()
        bought = metrics.generator_kwh + metrics.grid_import_kwh
        assert metrics.renewable_fraction == pytest.approx(
            max(1 - bought / (table.load_kw.sum() + 60 * 365 - metrics.unmet_kwh), 0)
        )


def test_hydrogen_carries_summer_into_winter_and_is_never_free():
    """The year begins in the dark half, so a start of two weeks would find the tank empty."""
    day = np.arange(8760) // 24
    series = {"load_kw": np.full(8760, 1.0), "pv_output": 1.0 * ((day >= 90) & (day < 270))}
    scenario = jaxgrid.load_scenario({"pv": {"bus": "ac"}} | HYDROGEN, series=series)
    need_kg = 185 * 24 / (33.33 * 0.5)
    enough_kw = need_kg * 33.33 / 0.65 / (180 * 24)
    for share in (1.01, 0.6):
        sizes = {"electrolyser_kw": 40, "hydrogen_tank_kg": 400, "fuel_cell_kw": 1}
        result = jaxgrid.simulate(scenario, jaxgrid.Design(pv_kw=1 + share * enough_kw, **sizes))
        assert result.metrics.unmet_kwh == pytest.approx(max(1 - share, 0) * 185 * 24, abs=1e-6)
        assert result.details.hydrogen_end_kg >= result.details.hydrogen_start_kg - 1e-9 > 0
        assert result.full_design.inverter_kw == result.details.inverter_loss_kwh // 1e-6 == 0


@pytest.mark.slow
def test_generators_share_one_tank_in_an_outage():
    tables = {"generator": {"size_kw": 6}, "generators": {"other": {"size_kw": 6}}}
    scenario = jaxgrid.load_scenario(tables, series={"load_kw": np.full(8760, 10.0)})
    litres_an_hour = 0.25 * 10 + 0.03 * 12
    result = jaxgrid.stress(scenario, parts="outage", lose="fuel_supply", tank_litres=5.7 * litres_an_hour, hours=8)
    assert result.outage.survival == [1] * 5 + [0] * 3
    half = jaxgrid.stress(scenario, parts="outage", lose="generators.other", hours=8, critical_share=0.6)
    both = jaxgrid.stress(scenario, parts="outage", lose="generator", hours=8, critical_share=0.6)
    assert (half.outage.survival[-1], both.outage.survival[0]) == (1, 0)
