"""The funder's figures, against closed forms and numpy-financial."""

import numpy as np
import numpy_financial as npf
import openpyxl
import pytest

import jaxgrid
from tests.report.pages import printed, words
from tests.sites import village

DESIGN = jaxgrid.Design(100, 0, 250, 45)


def simulated(keys):
    return jaxgrid.simulate(village(keys), DESIGN)


def random_keys(seed):
    rng = np.random.default_rng(seed)
    years = int(rng.integers(8, 31))
    return {
        "economics.project_years": years,
        "economics.interest_rate": rng.uniform(0.01, 0.12),
        "economics.fixed_om_per_year": rng.uniform(1, 9000),
        "economics.fuel_escalation": rng.uniform(-0.02, 0.05),
        "economics.method": "sinking_fund" if seed % 4 == 3 else "cash_flow",
        "finance.grant": rng.uniform(0, 150_000),
        "finance.billed_share": rng.uniform(0.7, 1),
    }, {
        "finance.loan_share": rng.uniform(0.2, 0.8),
        "finance.loan_rate": rng.uniform(0, 0.1),
        "finance.loan_years": int(rng.integers(1, years + 1)),
        "finance.tax_rate": rng.uniform(0.1, 0.4),
    }


@pytest.mark.parametrize("seed", range(8))
def test_the_required_tariff_earns_the_interest_rate(seed):
    keys, loan_and_tax = random_keys(seed)
    result, rate = simulated(keys), keys["economics.interest_rate"]
    recovery = -npf.pmt(rate, keys["economics.project_years"], 1)
    billed_kwh = result.details.served_kwh * keys["finance.billed_share"]
    closed_form = (result.metrics.npc - keys["finance.grant"]) * recovery / billed_kwh
    assert result.finance.required_tariff == pytest.approx(closed_form, rel=1e-10)

    taxed = simulated(keys | loan_and_tax).finance.required_tariff
    assert taxed > closed_form
    for more, tariff in (({}, closed_form), (loan_and_tax, taxed)):
        finance = simulated(keys | more | {"finance.tariff_per_kwh": tariff}).finance
        assert (finance.project_irr, finance.npv) == pytest.approx((rate, 0), abs=1e-6)
        assert finance.required_grant == pytest.approx(keys["finance.grant"], abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_the_statement_agrees_with_numpy_financial(seed):
    keys, terms = random_keys(seed)
    result = simulated(keys | terms | {"finance.tariff_per_kwh": 0.62})
    finance, table = result.finance, result.table("statement")
    rate, years = terms["finance.loan_rate"], terms["finance.loan_years"]
    loan = terms["finance.loan_share"] * (result.details.investment - keys["finance.grant"])
    due = np.arange(1, years + 1)
    assert (finance.loan, finance.loan_payment) == pytest.approx((loan, -npf.pmt(rate, years, loan)))
    np.testing.assert_allclose(table.interest[due], -npf.ipmt(rate, due, years, loan))
    np.testing.assert_allclose(table.principal[due], -npf.ppmt(rate, due, years, loan))
    assert table.principal.sum() == pytest.approx(loan)
    assert finance.npv == pytest.approx(npf.npv(keys["economics.interest_rate"], table.project_cash_flow))
    assert finance.project_irr == pytest.approx(npf.irr(table.project_cash_flow))
    assert finance.equity_irr == pytest.approx(npf.irr(table.equity_cash_flow))
    operating = table.revenue - table.om - table.fuel - table.tax
    assert finance.least_dscr == pytest.approx(operating[due].min() / finance.loan_payment)
    np.testing.assert_allclose(
        table.fuel[1:], 1.3 * result.metrics.fuel_litres * (1 + keys["economics.fuel_escalation"]) ** table.year[:-1]
    )


@pytest.mark.parametrize("seed", range(8))
def test_with_inflation_it_agrees_with_numpy_financial_on_nominal_flows(seed):
    keys, terms = random_keys(seed)
    inflation = np.random.default_rng([seed, 1]).uniform(-0.02, 0.2)
    rate, years = (1 + terms["finance.loan_rate"]) * (1 + inflation) - 1, terms["finance.loan_years"]
    if seed % 2:
        terms |= {"finance.loan_rate": None, "finance.nominal_loan_rate": rate}
    result = simulated(keys | terms | {"finance.tariff_per_kwh": 0.62, "finance.inflation": inflation})
    finance, table, due = result.finance, result.table("statement"), np.arange(1, years + 1)
    level = (1 + inflation) ** table.year
    nominal, payment = table.mul(level, axis=0), -npf.pmt(rate, years, finance.loan)
    np.testing.assert_allclose(table.price_level, level)
    assert finance.loan_payment == pytest.approx(payment)
    np.testing.assert_allclose(nominal.interest[due], -npf.ipmt(rate, due, years, finance.loan))
    np.testing.assert_allclose(nominal.principal[due], -npf.ppmt(rate, due, years, finance.loan))
    cover = (nominal.revenue - nominal.om - nominal.fuel - nominal.tax)[due] / payment
    np.testing.assert_allclose(table.dscr[due], cover)
    assert finance.least_dscr == pytest.approx(cover.min())
    owner = nominal.project_cash_flow + nominal.loan - payment * table.year.isin(due)
    assert finance.equity_irr == pytest.approx((1 + npf.irr(owner)) / (1 + inflation) - 1)
    discount_rate = (1 + keys["economics.interest_rate"]) * (1 + inflation) - 1
    assert finance.npv == pytest.approx(npf.npv(discount_rate, nominal.project_cash_flow))
    assert "in nominal money, with" in printed(result)
    assert not [warning for warning in result.warnings if "inflation" in warning]


def test_inflation_changes_nothing_without_a_loan_or_tax():
    keys = {"finance.tariff_per_kwh": 0.62, "finance.grant": 1000}
    assert simulated(keys | {"finance.inflation": 0.3}).finance == simulated(keys).finance


def test_a_loan_with_no_inflation_given_is_warned_of():
    loan = {"finance.loan_share": 0.5}
    assert "debt cover of the first years is flattered" in simulated(loan).warnings[0]
    assert "counts as a real one" in simulated(loan | {"finance.nominal_loan_rate": 0.12}).warnings[0]
    assert simulated(loan | {"finance.inflation": 0}).warnings == []
    assert (
        "Set finance.inflation" in jaxgrid.sweep(village(), {"finance.loan_share": [0, 0.5]}, hold=DESIGN).warnings[0]
    )

    loan |= {"finance.tariff_per_kwh": 0.62}
    swept = jaxgrid.sweep(village(loan), {"finance.inflation": [0, 0.05]}, hold=DESIGN)
    assert swept.warnings == []
    assert swept.rows.least_dscr[1] < 0.8 * swept.rows.least_dscr[0]
    assert vars(swept.records[1].finance) == pytest.approx(vars(simulated(loan | {"finance.inflation": 0.05}).finance))


@pytest.mark.parametrize(
    ("finance", "message"),
    [
        ({"loan_share": 0.5, "loan_rate": 0.05, "nominal_loan_rate": 0.1}, "Remove one of the two"),
        ({"nominal_loan_rate": 0.1}, "nothing is borrowed"),
        ({"inflation": 5}, "For 7% write 0.07"),
    ],
)
def test_bad_terms(finance, message):
    with pytest.raises(jaxgrid.InputError, match=message):
        village({"finance": finance})


def statement_of_a_generator(**terms):
    """A generator of 10,000 that lasts five years, half of it granted, and 8,760 kWh a year with no running cost."""
    generator = {"size_kw": 1, "capital_per_kw": 10_000, "lifetime_years": 5, "lifetime_hours": np.inf}
    tables = {"generator": generator | {"om_per_kw_hour": 0}, "economics": {"fuel_price": 0, "project_years": 7}}
    finance = {"grant": 5000, "tax_rate": 0.25, "tariff_per_kwh": 1500 / 8760} | terms
    scenario = jaxgrid.load_scenario(tables | {"finance": finance}, series={"load_kw": np.ones(8760)})
    return jaxgrid.simulate(scenario, scenario.space.fixed).table("statement")


def test_depreciation_and_losses_keep_their_nominal_value():
    table = statement_of_a_generator(inflation=0.1, tariff_per_kwh=800 / 8760)
    nominal, second_price = table.mul(1.1**table.year, axis=0), 10_000 * 1.1**5
    assert nominal.depreciation.tolist() == pytest.approx([0, *[1000] * 5, 0.2 * second_price, 0.8 * second_price])
    # The losses of 120 and 32 are made up by profits of 64.8 and 171.28.
    assert nominal.tax[:6].tolist() == pytest.approx([0, 0, 0, 0, 0.25 * 84.08, 0.25 * 288.408])


def test_tax_by_hand():
    table = statement_of_a_generator()
    assert table.depreciation.tolist() == pytest.approx([0, *[1000] * 5, 2000, 8000])
    assert table.salvage.iloc[-1] == pytest.approx(6000)
    assert table.tax.tolist() == pytest.approx([0, *[125] * 5, 0, 0])


def test_what_has_no_figure_gets_words_and_never_nan():
    result = simulated({"finance": {"grant": 1e7, "tariff_per_kwh": 0.01, "loan_share": 0.5}})
    finance = result.finance
    assert (finance.grant, finance.loan) == (result.details.investment, 0)
    assert (finance.project_irr, finance.equity_irr, finance.least_dscr, finance.required_grant) == (None,) * 4
    assert "finance.grant (10,000,000) is more than" in result.warnings[0]
    assert "no internal rate of return, since it puts in no money" in result.warnings[1]
    assert "not repaid at any rate" in simulated({"finance.tariff_per_kwh": 0}).warnings[0]
    dark = jaxgrid.simulate(village({"finance": {}}), jaxgrid.Design())
    assert dark.finance.required_tariff is None
    for each in (result, dark):
        assert "nan" not in (printed(each) + words(each).text).lower().split()


def test_finance_is_swept_like_any_other_key():
    vary = {"finance.grant": [0, 80_000], "finance.tariff_per_kwh": [0, 0.5]}
    result = jaxgrid.sweep(village(), vary, hold=DESIGN)
    for row in result.records:
        assert vars(row.finance) == pytest.approx(vars(simulated(row.settings).finance))
    assert result.rows.required_tariff.round(9).nunique() == 2
    assert result.warnings == [
        "In 2 of 4 rows a cash flow has no internal rate of return, since nothing is put in or it is never repaid."
    ]
    assert "Required tariff" in printed(result)
    assert "required_tariff-finance.grant" in jaxgrid.figure_names(result)


def test_the_workbook_has_the_statement_and_keeps_text_as_text(tmp_path):
    name = '=HYPERLINK("x")\x07'
    result = simulated({"name": name, "economics.currency": "=1+1", "pv.unit_kw": 0.5, "generator.units": 3})
    result.save(tmp_path)
    book = openpyxl.load_workbook(tmp_path / "statement.xlsx")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert (book["Summary"]["B1"].value, book["Summary"]["B2"].value) == ('=HYPERLINK("x")?', "=1+1")
    headings, *rows = book["Statement"].values
    flows = [row[headings.index("Project's cash flow")] for row in rows]
    assert flows == pytest.approx(result.table("statement").project_cash_flow.tolist())
    lines = {row[0]: row[1:6] for row in book["Bill of materials"].values}
    assert (lines["PV"], lines["Generator"]) == ((200, 0.5, 100, "kW", 120_000), (3, 15, 45, "kW", 22_500))
    assert sum(item.price for item in result.purchases) == pytest.approx(result.details.investment)

    jaxgrid.stress(village(), DESIGN, parts="outage", hours=1).save(tmp_path, overwrite=True)
    assert not (tmp_path / "statement.xlsx").exists()
