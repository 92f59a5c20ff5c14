"""A rate of return never contradicts the present value, and the words beside it are true."""

import numpy as np
import numpy_financial as npf
import pytest

import jaxgrid
from jaxgrid.studies.money.ledger import internal_rate, why_no_rate
from tests.report.pages import first_page, printed, words
from tests.sites import village
from tests.studies.money.test_finance import DESIGN, simulated


def test_a_return_is_above_the_interest_rate_only_where_the_value_is_positive():
    rng, hidden = np.random.default_rng(0), 0
    for _ in range(2000):
        flows = np.append(-rng.uniform(1, 100), rng.normal(rng.uniform(-5, 30), 30, rng.integers(1, 30)))
        rate = rng.uniform(-0.05, 0.2)
        if (found := internal_rate(flows, rate)) is None:
            hidden += "several" in why_no_rate(flows, rate)
        else:
            assert (found > rate) == (npf.npv(rate, flows) > 0)
    assert 20 < hidden < 200


def test_only_a_rival_rate_hides_the_return():
    def flows(*rates):
        return -np.poly(1 + np.array(rates))

    assert internal_rate(flows(-0.6, 0.2), 0.06) == pytest.approx(0.2)
    assert internal_rate(flows(-0.6, -0.1), 0.06) == pytest.approx(-0.1)
    for rates in ((0.1, 0.2), (0.04, 0.2), (0.01, 0.03)):
        assert internal_rate(flows(*rates), 0.06) is None
    assert "(10.0% and 20.0%)" in why_no_rate(flows(0.1, 0.2), 0.06)


def test_fuel_that_outgrows_the_tariff_leaves_no_return_and_says_why():
    keys = {"economics.fuel_escalation": 0.08, "finance": {"tariff_per_kwh": 0.9, "loan_share": 0.2, "inflation": 0}}
    diesel = jaxgrid.Design(0, 0, 0, 45)
    result = jaxgrid.simulate(village(keys), diesel)
    assert result.finance.npv < 0
    assert (result.finance.project_irr, result.finance.equity_irr) == (None, None)
    for whose in ("project", "owner"):
        assert f"the {whose}'s cash flow has several internal rates" in words(result).text
    swept = jaxgrid.sweep(village(keys), {"economics.fuel_escalation": [0, 0.08]}, hold=diesel)
    assert swept.rows.several_irrs.tolist() == swept.rows.project_irr.isna().tolist() == [False, True]
    assert [text.partition(",")[0] for text in swept.warnings] == [
        "In 1 of 2 rows a cash flow has several internal rates of return"
    ]


@pytest.mark.parametrize(
    ("terms", "basis"),
    [
        ({}, "on the whole investment"),
        ({"grant": 50_000}, "on the investment less the grant"),
        ({"tax_rate": 0.3}, "on the whole investment, after tax"),
        ({"tax_rate": 0.3, "loan_share": 0.5}, "on the whole investment, after tax that the loan's interest lowers"),
    ],
)
def test_the_return_says_what_it_is_earned_on(terms, basis):
    result = simulated({"finance": {"tariff_per_kwh": 0.62} | terms})
    assert f"is {result.finance.project_irr:.1%} {basis}." in first_page(result).text
    assert words(result).row("Project's return (IRR)")[1] == basis


def test_the_first_page_says_when_the_value_rests_on_salvage():
    keys = {"finance.tax_rate": 0.2}
    keys["finance.tariff_per_kwh"] = 1.001 * simulated(keys).finance.required_tariff
    result, without = simulated(keys), simulated(keys | {"economics.salvage": False})
    assert result.finance.npv_without_salvage == pytest.approx(without.finance.npv)
    for text in (first_page(result).text, " ".join(printed(result).split())):
        assert f"when the project ends. Without that it is {without.finance.npv:,.0f}" in text
    ample = jaxgrid.simulate(village({"finance.tariff_per_kwh": 2}), DESIGN)
    assert "rests on salvage" not in first_page(ample).text + first_page(without).text
