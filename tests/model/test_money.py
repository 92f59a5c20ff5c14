import numpy as np
import pytest

import jaxgrid
from jaxgrid import Design
from jaxgrid.studies.money.ledger import internal_rate, payback_years
from tests.sites import village


def pv_costs(life, **economics):
    overrides = {"pv.lifetime_years": life, "pv.capital_per_kw": 1000, "economics.project_years": 20}
    overrides |= {f"economics.{key}": value for key, value in economics.items()}
    return jaxgrid.simulate(village(overrides), Design(pv_kw=10)).summary["costs"]["pv"]


@pytest.mark.parametrize("rate", [0.07, 0, -0.01])
@pytest.mark.parametrize(
    ("life", "due", "left"),
    [
        (25, [], 0.2),
        (20, [], 0),
        (10, [10], 0),
        (20 / 3, [20 / 3, 40 / 3], 0),
        (8, [8, 16], 0.5),
        (float("inf"), [], 1),
    ],
)
def test_replacements_and_salvage(life, due, left, rate):
    annuity = sum((1 + rate) ** -year for year in range(1, 21))
    costs = pv_costs(life, interest_rate=rate)
    assert costs["capital"] == pytest.approx(10_000 / annuity)
    assert costs["replacement"] == pytest.approx(sum(10_000 * (1 + rate) ** -year for year in due) / annuity)
    assert costs["salvage"] == pytest.approx(-10_000 * left * (1 + rate) ** -20 / annuity, abs=1e-6)


def test_salvage_can_be_switched_off():
    assert pv_costs(8, salvage=False)["salvage"] == 0


@pytest.mark.parametrize(
    ("life", "rate", "factor"), [(10, 0.07, 0.0723775), (10, 0, 0.1), (20, 0.07, 0), (25, 0.07, 0)]
)
def test_sinking_fund(life, rate, factor):
    costs = pv_costs(life, method="sinking_fund", interest_rate=rate)
    assert (costs["replacement"], costs["salvage"]) == pytest.approx((10_000 * factor, 0), abs=0.001)


def test_without_interest_the_cash_flow_sums_to_the_net_present_cost():
    scenario = village(
        {"economics.interest_rate": 0, "economics.fixed_capital": 5000, "battery.replacement_ratio": 0.6}
    )
    result = jaxgrid.simulate(scenario, Design(80, 20, 150, 45))
    assert result.table("cash_flow").total.sum() == pytest.approx(result.metrics.npc)
    assert result.table("costs").total.sum() == pytest.approx(result.metrics.asc)
    assert result.summary["costs"]["battery"]["life_years"] == pytest.approx(
        min(15, 4000 / result.metrics.battery_cycles)
    )


def test_payback_and_rate_of_return():
    assert payback_years(np.array([-100.0, 40, 40, 40])) == 2.5
    assert payback_years(np.array([-100.0, 120, -60, 80])) == 2.5
    assert payback_years(np.array([-100.0, 10, 10])) is None
    assert internal_rate(np.array([-100.0, 0, 121]), 0.05) == pytest.approx(0.1)
    assert internal_rate(np.array([-100.0, -5, -5]), 0.05) is None
