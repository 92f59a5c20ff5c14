"""The sampled years against their source, and against the distributions that they are said to have."""

import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid.model.conditions import conditions
from jaxgrid.model.sampling import other_year
from jaxgrid.scenario.system import build_years
from tests.sites import HOURS, village

MONTH = (np.datetime64("2001-01-01T00") + HOURS).astype("datetime64[M]").astype(int) % 12
# Of the monthly means, and of the correlation from one day to the next. docs/resilience.md states them.
TOLERANCES = {"load_kw": (0.01, 0.08), "pv": (0.03, 0.04), "wind": (0.05, 0.04)}
NO_SPREAD = dict.fromkeys(["irradiance_spread", "wind_spread", "load_spread", "load_noise", "fuel_price_spread"], 0)


@jax.jit
def sample(system, years, numbers):
    priced, year = jax.lax.map(lambda number: other_year(system, years, number), numbers)
    return year, priced.economics.fuel_price


def years_of(scenario, first=0):
    numbers = np.arange(first, first + 400, dtype=np.int32)
    return jax.tree.map(np.asarray, sample(scenario.system, build_years(scenario.settings, scenario.site, {}), numbers))


def lag_one(series):
    return np.corrcoef(series[..., 1:].ravel(), series[..., :-1].ravel())[0, 1]


def daily(series):
    return series.reshape(*series.shape[:-1], 365, 24).mean(-1)


@pytest.mark.parametrize("name", ["sand-point", "ouessant", "red-sea-village"])
def test_monthly_means_and_persistence_are_kept(name, request):
    source = name if name == "sand-point" else request.getfixturevalue("shared") / f"scenarios/{name}.toml"
    scenario = jaxgrid.load_scenario(source)
    source_year, sampled_years = jax.jit(conditions)(scenario.system), years_of(scenario)[0]
    for series, (tolerance, daily_tolerance) in TOLERANCES.items():
        own, sampled = (np.asarray(year.per_kw.get(series, year.load_kw)) for year in (source_year, sampled_years))
        means = [np.bincount(MONTH, series) / np.bincount(MONTH) for series in (own, sampled.mean(0))]
        np.testing.assert_allclose(means[1], means[0], rtol=tolerance)
        assert lag_one(sampled) == pytest.approx(lag_one(own), abs=0.01)
        assert lag_one(daily(sampled)) == pytest.approx(lag_one(daily(own)), abs=daily_tolerance)


def test_days_move_whole_in_blocks_within_the_window():
    day = HOURS // 24
    series = {"load_kw": 1.0 + day, "pv_output": (HOURS + 1) / 8760, "wind_output": (day + 1) / 365}
    year = years_of(jaxgrid.load_scenario({"pv": {}, "wind": {}, "uncertainty": NO_SPREAD}, series=series))[0]
    hours, days = np.rint(year.per_kw["pv"] * 8760 - 1), np.rint(year.per_kw["wind"] * 365 - 1)
    assert (hours == 24 * days + HOURS % 24).all()
    assert (year.load_kw == series["load_kw"]).all()
    assert (MONTH[hours.astype(int)] == MONTH).all()
    shift = days[:, ::24] - np.arange(365)
    assert set(shift.ravel()) == set(range(-7, 8))
    joins = np.diff(shift[:, 7:24]) != 0  # these days of January cannot reach its ends
    assert joins.mean() == pytest.approx(1 / 10 * 14 / 15, rel=0.05)
    assert joins.any(0).all()


def test_calm_spells_are_kept():
    def days_in_spells(wind_per_kw):
        calm = daily(wind_per_kw) < threshold
        return (calm[..., 2:] & calm[..., 1:-1] & calm[..., :-2]).mean()

    scenario = jaxgrid.load_scenario("sand-point")
    own = np.asarray(jax.jit(conditions)(scenario.system).per_kw["wind"])
    threshold = np.quantile(daily(own), 0.3)
    assert days_in_spells(years_of(scenario)[0].per_kw["wind"]) == pytest.approx(days_in_spells(own), rel=0.2)


def test_each_spread_is_a_standard_deviation_about_the_source():
    scenario = village({"uncertainty.window_days": 0, "pv.temperature_coefficient": 0})
    own, (year, fuel_price) = jax.jit(conditions)(scenario.system), years_of(scenario)
    load = daily(year.load_kw) / daily(np.asarray(own.load_kw))
    for factor, spread in (
        (year.per_kw["pv"].mean(1) / float(own.per_kw["pv"].mean()), 0.04),
        (load.mean(1), 0.03),
        (load / load.mean(1, keepdims=True), 0.03),
        (fuel_price / 1.3, 0.15),
    ):
        assert factor.mean() == pytest.approx(1, abs=spread / 6)
        assert factor.std() == pytest.approx(spread, rel=0.12)
    assert 0.06 < year.per_kw["wind"].mean(1).std() / year.per_kw["wind"].mean() < 0.12  # output is steeper than speed


def test_a_year_follows_from_its_seed_and_number():
    scenario = village()
    first, later = years_of(scenario)[0], years_of(scenario, first=399)[0]
    other = years_of(scenario.with_overrides({"uncertainty.seed": 2**32 - 1}))[0]
    first, later, other = map(jax.tree.leaves, (first, later, other))
    for series in range(3):
        np.testing.assert_array_equal(first[series][399], later[series][0])
        assert len({row.tobytes() for years in (first, other) for row in years[series]}) == 800


@pytest.mark.parametrize(("availability", "repair_hours"), [(0.9, 24), (0.99, 6), (0.5, 100)])
def test_downtime_matches_availability_and_repair_time(availability, repair_hours):
    table = {"generator_availability": availability, "repair_hours": repair_hours}
    down = 1 - years_of(village({"uncertainty": table}))[0].up_share["generator"]
    assert down.mean() == pytest.approx(1 - availability, rel=0.03)
    assert down.sum() / (np.diff(down) < 0).sum() == pytest.approx(repair_hours, rel=0.03)
    assert down[:, 0].mean() == pytest.approx(1 - availability, abs=0.06)


def test_units_fail_independently_and_a_finer_step_meets_the_same_years():
    keys = {"uncertainty.generator_availability": 0.8, "generator.units": 3, "simulation.step_minutes": 30}
    fine, hourly = years_of(village(keys))[0], years_of(village())[0]
    for finer, coarser in zip(jax.tree.leaves(fine[:2]), jax.tree.leaves(hourly), strict=True):
        np.testing.assert_allclose(finer[:5], coarser[:5].repeat(2, axis=1), atol=1e-5)
    up = fine.up_share["generator"]
    shares = np.bincount(np.rint(3 * up).astype(int).ravel()) / up.size
    assert shares == pytest.approx([0.008, 0.096, 0.384, 0.512], abs=0.006)
