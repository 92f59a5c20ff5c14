"""The first page of a design's report, and what is kept off it."""

import re
from datetime import date

import pytest

import jaxgrid
from jaxgrid.report.pages.diagram import MIDDLE, plant_diagram
from jaxgrid.report.text.keys import key_heading, plain_warning
from jaxgrid.scenario.describe import defaults_to_replace
from tests.report.pages import STORED, before_annexes, copied, crowded, drawn, first_page, simulated, stored, words
from tests.sites import village
from tests.studies.batches import DESIGN, easy

PEAK = "meter.csv: averaging hides a higher peak: 31 kW. Lower simulation.step_minutes to size for it."


def number(cell):
    return float(cell.replace(",", ""))


def test_it_has_the_date_the_money_the_tariff_and_the_risks():
    result = copied(simulated())
    result.scenario["settings"]["economics"]["currency"] = "EUR"
    page, finance, cash = first_page(result), result.finance, result.table("cash_flow")
    assert re.search(rf"Report of \d+ \w+ {date.today().year}\. Money is in EUR", page.text)
    assert 0 <= float(re.search(r"Tariff needed (\S+) EUR", page.text)[1]) - finance.required_tariff < 0.001
    assert page.row("Inverter") == ["48 kW", f"{48 * result.inputs.number('inverter.capital_per_kw'):,.0f}"]
    assert f"20% more adds {0.2 * result.metrics.afc:,.0f} EUR a year" in page.text
    assert f"{cash.replacement.max():,.0f} EUR in year {cash.year[cash.replacement.idxmax()]}" in page.text
    assert (
        f"{result.base_case.irr:.1%} a year on that extra investment, which is not the return of the whole" in page.text
    )


@pytest.mark.parametrize("version", ["now", "v1", "v2"])
def test_the_prices_add_up_to_the_investment(version):
    result = simulated() if version == "now" else jaxgrid.load_result(STORED.with_name(version) / "size")
    _, *items, total = first_page(result).rows
    assert sum(number(row[-1]) for row in items) == pytest.approx(result.details.investment, abs=2)
    assert number(total[-1]) == round(result.details.investment)


def test_a_tariff_that_is_too_low_is_the_first_risk():
    result = jaxgrid.simulate(easy().with_overrides({"finance.tariff_per_kwh": 0.1, "finance.loan_share": 0.9}), DESIGN)
    text = " ".join(first_page(result).text.split())
    assert f"Risks The planned tariff is too low, by {-result.finance.npv:,.0f}" in text
    assert (result.finance.least_dscr < 0, "covers none of the loan" in text) == (True, True)
    result.summary["finance"]["least_dscr"] = 0.8
    assert "covers only 80.0% of the loan" in first_page(result).text


def test_each_part_is_drawn_on_its_bus_and_none_overlap():
    diagram = plant_diagram(crowded())
    dc, ac = diagram.buses
    on = {bus.label: {box.label for box in diagram.boxes if bus.top <= box.y < bus.bottom} for bus in (dc, ac)}
    assert on["DC bus"] == {"PV", "Battery"}
    assert on["AC bus"] == {"Wind", "Generator", "Generator night", "Generator …ame_too", "Grid", "Load"} | {
        *("Flexible load", "Electrolyser", "Hydrogen tank", "Fuel cell")
    }
    assert (MIDDLE, dc.bottom, MIDDLE, ac.top) in diagram.wires
    for box in diagram.boxes:
        near = [it for it in diagram.boxes if abs(it.x - box.x) < box.width and abs(it.y - box.y) < box.height]
        assert near == [box]
        assert box.y + box.height < diagram.height


def test_sizes_are_rounded_until_the_annex_and_a_currency_stays_text():
    result = crowded()
    assert first_page(result).row("PV")[0] == "46.9 kW"
    assert "46.8965" not in before_annexes(result).text
    assert words(result).row("pv_kw") == ["46.8965"]
    assert "i" not in words(result).tags


def test_risks_that_do_not_fit_follow_on_the_next_page():
    result = crowded()
    first, body = first_page(result).text, before_annexes(result).text
    assert ("Warning 0" in first, "Warning 11" in first, "See Further risks" in first) == (True, False, True)
    assert all(warning.strip() in body for warning in result.warnings)


def test_the_search_the_keys_and_the_advice_are_in_the_annexes():
    result = copied(stored("size"))
    result.summary["warnings"] = [PEAK]
    whole = words(result)
    assert "averaging hides a higher peak: 31 kW." in first_page(result).text
    assert not re.search("step_minutes|seed|seasons|agents", before_annexes(result).text)
    assert all(part in whole.text for part in (PEAK, "Annex A: The search", "Annex B: Sources and settings"))
    assert whole.row("seasons") == ["none"]


@pytest.mark.parametrize(
    ("warning", "plain"),
    [
        ("load.csv: it is odd. Check load.column. It may be a counter.", "load.csv: it is odd. It may be a counter."),
        ("wind.csv: it was taken at 10 m (weather.wind_height_m).", "wind.csv: it was taken at 10 m."),
        ("ageing.load_growth is 0.03. To allow for it, add --lifetime.", "The yearly load growth is 0.03."),
        (
            "generators.night.size_kw ended at 8, the top of its range [0, 8]. A larger size may be better: raise it.",
            "The generator night size is the largest that the search was allowed, so a larger one may be better.",
        ),
    ],
)
def test_a_warning_keeps_its_finding(warning, plain):
    assert plain_warning(warning) == plain


def test_keys_have_words_and_units():
    keys = "battery.capital_per_kwh", "limits.max_lpsp", "battery.min_soc", "grid.export_kw"
    assert [key_heading(key, "EUR") for key in keys] == [
        *("Battery price (EUR per kWh)", "Limit on unmet load", "Battery lowest state of charge", "Grid export kW")
    ]


def test_default_dollar_prices_under_another_currency_are_a_risk():
    result = crowded()
    result.summary["warnings"] = []
    assert "Default prices are in US dollars, and were not converted to <i>Sh" in first_page(result).text


def test_what_a_design_lacks_is_not_shown():
    result = copied(stored("stress"))
    result.scenario["site"] |= {"wind_kwh_per_kw": 2000, "wind_capacity_factor": 0.23}
    assert "Wind" not in before_annexes(result).text


def test_a_design_that_serves_nothing_has_no_payback_on_the_page():
    result = jaxgrid.simulate(easy(), jaxgrid.Design(0, 0, 0, 0))
    assert not re.search("Payments so far|[Pp]ayback|pay back|Tariff needed", words(result).text)
    assert "payback" in jaxgrid.figure_names(result)


def test_weeks_have_dates_and_the_cash_flow_has_every_year():
    ticks = drawn(simulated(), "week-july").get_xticklabels()
    assert [tick.get_text() for tick in ticks] == [f"{day} Jul" for day in range(15, 22)]
    years = [row[0] for row in words(stored("size")).rows if row and re.fullmatch(r"[\d–]+", row[0])]
    assert years == [str(year) for year in range(26)]


def test_default_upkeep_counts_as_a_default_only_in_another_currency():
    dollars, shillings = (defaults_to_replace(village({"economics.currency": name})) for name in ("USD", "KES"))
    assert shillings.keys() - dollars.keys() >= {"pv.om_per_kw_year", "generator.om_per_kw_hour"}
