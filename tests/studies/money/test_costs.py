"""Equipment that is already there, the further costs, and the base case."""

import numpy as np
import pytest

import jaxgrid
from jaxgrid import Design
from tests.report.pages import printed, words
from tests.sites import village


@pytest.mark.parametrize("seed", range(8))
def test_what_exists_is_free_until_its_life_is_used(seed):
    rng = np.random.default_rng(seed)
    life, years, rate = rng.uniform(4, 40), int(rng.integers(5, 30)), rng.uniform(0, 0.1) * bool(seed)
    age, owned = rng.uniform(0, life), rng.uniform(10, 90)
    keys = {"pv.existing": owned, "pv.age_years": age, "pv.lifetime_years": life, "pv.replacement_ratio": 0.8}
    scenario = village(keys | {"economics.project_years": years, "economics.interest_rate": rate})
    result = jaxgrid.simulate(scenario, Design(pv_kw=100))
    present, paid = 1200 * (100 - owned), 0
    for size, first in ((owned, life - age), (100 - owned, life)):
        times = np.arange(first, years, life)
        left = (first + life * len(times) - years) / life
        present += 960 * size * (np.sum((1 + rate) ** -times) - left * (1 + rate) ** -years)
        paid += 960 * size * (len(times) - left)
    cost, annuity = result.costs["pv"], np.sum((1 + rate) ** -np.arange(1.0, years + 1))
    assert (cost.total - cost.om) * annuity == pytest.approx(present, rel=1e-8)
    assert cost.om == pytest.approx(20 * 100)
    assert [(item.size, item.price) for item in result.purchases[:2]] == pytest.approx(
        np.array([(owned, 0), (100 - owned, 1200 * (100 - owned))])
    )
    free = scenario.with_overrides({"inverter.capital_per_kw": 0})
    cash = jaxgrid.simulate(free, Design(pv_kw=100)).table("cash_flow")
    assert cash.replacement.sum() + cash.salvage.sum() == pytest.approx(paid)


def test_staff_lost_load_and_dearer_fuel_are_in_the_annual_cost():
    design = Design(40, 0, 0, 25)
    plain = jaxgrid.simulate(village(), design)
    keys = {"fixed_om_per_year": 7000, "unmet_cost_per_kwh": 2, "fuel_escalation": 0.06, "currency": "KSh"}
    result = jaxgrid.simulate(village({"economics": keys}), design)
    fuel = plain.metrics.afc * 25 / 1.06 / np.sum(1.06 ** -np.arange(1.0, 26))  # it grows as fast as it is discounted
    assert result.metrics.afc == pytest.approx(fuel)
    assert result.metrics.unmet_cost == pytest.approx(2 * plain.metrics.unmet_kwh)
    assert result.metrics.asc == pytest.approx(
        plain.metrics.asc - plain.metrics.afc + fuel + 7000 + 2 * plain.metrics.unmet_kwh
    )
    assert sum(cost.total for cost in result.costs.values()) == pytest.approx(result.metrics.asc)
    assert result.table("cash_flow").base_case[1] == pytest.approx(plain.table("cash_flow").base_case[1] + 7000)
    assert "Annual cost (KSh)" in printed(result)
    assert f"Annual cost {result.metrics.asc:,.0f} KSh" in words(result).text


OWNED = {"generator": {"size_kw": 30, "existing": True, "age_years": 5}}


@pytest.mark.parametrize(
    ("keys", "source", "base", "name"),
    [
        (OWNED | {"grid.outage_hours": [19]}, "existing", Design(generator_kw=30), "the existing plant"),
        ({"grid.outage_hours": [19]}, "grid", Design(), "the grid alone"),
        ({"base_case": {"generator_kw": 50, "pv_kw": 20}}, "given", Design(20, 0, 0, 50), "the base case"),
    ],
)
def test_the_base_case_is_the_plant_that_one_would_otherwise_have(keys, source, base, name):
    scenario = village(keys)
    result, other = (jaxgrid.simulate(scenario, design) for design in (Design(80, 0, 100, 45), base))
    found = result.base_case
    assert (found.source, found.asc, found.lpsp) == (source, pytest.approx(other.metrics.asc), other.metrics.lpsp)
    assert found.saving == pytest.approx(other.metrics.asc - result.metrics.asc)
    np.testing.assert_allclose(result.table("cash_flow").base_case, other.table("cash_flow").total)
    assert result.diesel_only.asc == pytest.approx(jaxgrid.simulate(village(), Design()).diesel_only.asc)
    assert f"Against {name}" in printed(result)
    assert f"Against {name}" in words(result).text
    assert ("unserved" in printed(result)) == (found.lpsp > 0)


def test_a_plant_saves_nothing_against_itself():
    scenario = village(OWNED | {"pv": {"size_kw": 40, "existing": True}, "inverter.size_kw": 12})
    result = jaxgrid.simulate(scenario, Design(40, 0, 0, 30))
    assert result.base_case.saving == pytest.approx(0, abs=1e-6)
    assert "taken to buy one of 12 kW" in result.warnings[-1]


def test_a_sweep_pays_for_what_is_not_there():
    scenario = village(OWNED)
    rows = jaxgrid.sweep(scenario, {"generator.size_kw": [20, 30, 50]}, hold=Design(generator_kw=30)).rows
    assert rows.acc.tolist() == pytest.approx([0, 0, 20 * 500 * 0.06 / (1 - 1.06**-25)])


def test_diesel_alone_has_the_prices_of_a_generator_that_the_scenario_has():
    generator = village(
        {"generator": None, "generators.big": {"capital_per_kw": 60_000, "fuel_price": 180}}
    ).system.generator
    assert (generator.price.capital, generator.fuel_price) == (60_000, 180)
