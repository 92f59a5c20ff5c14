"""What the terminal and the page say. Each case edits a result that exists, so that nothing is searched for."""

import re

import pandas as pd
import pytest

import jaxgrid
from jaxgrid.cli.descriptions.infeasible import message
from jaxgrid.report.text.numbers import percent
from tests.report.pages import before_annexes, copied, drawn, marked, printed, simulated, stored, words
from tests.studies.batches import DESIGN, easy

MINUS_ZERO = re.compile(r"(?<![\w.])[-−]0(\.0*)?(?![\w.])")
STRATEGY = {"reserve_soc": None, "stop_soc": None, "charge_fraction": None, "strategy_settings": {"start_soc": 0.375}}
CONFLICT = {
    "feasible": False,
    "limits": {
        "max_lpsp": {"limit": 0, "value": 0.5, "met": False, "binding": True},
        "min_renewable_fraction": {"limit": 1, "value": 1, "met": True, "binding": True},
    },
    "conflicts": ["max_lpsp", "min_renewable_fraction"],
}


def both(result):
    return printed(result), " ".join(words(result).text.split())


def designs_of(result):
    summary = result.summary
    return [part["design"] for part in summary.get("rows") or [summary.get("best", summary)]]


def refined(result):
    result = copied(result)
    result.summary["search"] |= {"refine": True}
    return result


@pytest.mark.parametrize("study", ["size", "compare", "sweep", "pareto", "stress"])
def test_a_users_functions_are_named_with_the_strategys_settings(study):
    result = refined(stored(study)) if study == "size" else copied(stored(study))
    result.scenario["custom"] = {"strategy": "quiet", "objective": "<b>bill", "constraints": ["roof", "noise"]}
    result.summary["held"] = result.options["hold"] = None
    for design in designs_of(result):
        design |= STRATEGY
    for text in both(result):
        assert all(part in text for part in ("strategy quiet", "function <b>bill", "roof and noise", "0.375"))
        assert "strategy.start_soc" in text
        assert not re.search("lowest annual cost|follows the load|load following|reserve_soc", text)


def test_a_design_may_fail_through_a_constraint_alone():
    result = copied(stored("size"))
    checks = {"roof": {"value": 0.25, "met": False}, "noise": {"value": -2, "met": True}}
    result.scenario["custom"]["constraints"] = list(checks)
    result.summary.update({"feasible": False, "constraints": checks, "conflicts": ["roof"]})
    assert "roof 0.25 broken\nnoise -2 met" in printed(result)
    assert "breaks the constraint roof (it gives 0.25" in message(result, result)
    assert words(result).row("Constraint roof") == ["at most 0", "0.25", "broken"]
    assert "the constraint roof gives 0.25 and must be at most 0" in words(result).text


@pytest.mark.parametrize("study", ["stress", "pareto"])
def test_every_limit_of_a_conflict_is_named(study):
    result = found = copied(stored(study))
    if study == "pareto":
        result.summary.update({"nearest": result.summary["rows"][0] | CONFLICT, "feasible": False, "rows": []})
        found = result.nearest
    else:
        result.summary.update(CONFLICT | {"sized": True})
    for text in (message(result, found), words(result).text):
        assert re.search(r"together: [^:]*limits.max_lpsp[^:]* and [^:]*limits.min_renewable_fraction", text)


def test_an_unrefined_design_is_not_called_best():
    for text in both(stored("size")):
        assert "optimizer's own design, not refined" in text
        assert not re.search("[Bb]est design|lowest annual", text)
        assert "a design with 10 kWh less battery and 2% less of the rest would break it" in text
    assert "Best design" in printed(refined(stored("size")))
    assert "lowest annual cost" in words(refined(stored("size"))).text


def test_a_simpler_plant_is_labelled():
    result = copied(stored("size"))
    table = result.table("convergence")
    result._tables["convergence"] = pd.concat([table, table[-1:].assign(stage="simpler")], ignore_index=True)
    assert list(marked(drawn(result, "convergence"))) == ["Search", "Simpler plant"]
    assert "nothing on the DC bus" in words(result).text


def test_a_generator_alone_costs_the_same_as_diesel_and_has_no_inverter():
    scenario = easy().with_overrides({"limits.min_renewable_fraction": 0, "economics.fixed_capital": 0})
    terminal, page = both(jaxgrid.simulate(scenario, jaxgrid.Design(0, 0, 0, 48.001)))
    assert "Inverter 0 kW" in terminal
    assert "Inverter" not in page
    for text in (terminal, page):
        assert "costs the same" in text
        assert not re.search("saves|an extra|[Pp]ayback|in the inverter|inverter's loss", text)


def test_the_inverter_is_in_sentences_only_where_it_was_given():
    terminal, page = both(simulated())
    assert "Inverter 48 kW rated at the peak load" in terminal
    assert ("Inverter 48 kW" in page, "kW of inverter" in page) == (True, False)
    given = copied(simulated())
    given.summary["unset"].remove("inverter_kw")
    assert "48 kW of inverter" in words(given).text
    assert "peak load" not in printed(given)


@pytest.mark.parametrize("study", ["sweep", "pareto"])
def test_rows_show_the_inverter_and_the_dispatch_only_where_they_were_searched(study):
    result = copied(stored(study))
    result.summary["held"] = result.options["hold"] = None
    result._tables["rows"]["inverter_kw"] = 17.5
    for design in designs_of(result):
        design |= {"inverter_kw": 17.5, "reserve_soc": 0.625}
    figure = "front-sizes" if study == "pareto" else "sizes-economics.fuel_price"
    assert not re.search(r"Inverter \(?kW|reserve_soc", " ".join(both(result)))
    assert "Inverter (kW)" not in marked(drawn(result, figure))
    result.scenario["settings"]["inverter"]["size_kw"] = [0, 40]
    result.scenario["settings"]["dispatch"]["reserve_soc"] = [0.2, 0.9]
    for text in both(result):
        assert re.search(r"Inverter \(?kW\)? reserve_soc", text)
        assert "17.5 0.625" in text
    assert "Inverter (kW)" in marked(drawn(result, figure))


@pytest.mark.parametrize(
    ("table", "keys", "heading"),
    [
        ("limits", {}, "Past that limit, with up to 5.0% unmet load"),
        ("limits", {"min_share_of_years": 0.9}, "Only within the wider limit of 5.0% unmet load in 90.0% of years"),
        ("operating_reserve", {"load_share": 0.1}, "Past that limit, with up to 5.0% unmet load or capacity shortage"),
    ],
)
def test_a_fronts_headings_say_what_sets_its_rows_apart(table, keys, heading):
    result = copied(stored("pareto"))
    result.scenario["settings"][table] |= keys
    assert all(heading in text for text in both(result))


@pytest.mark.parametrize(
    ("method", "fuel_price", "reason"),
    [
        ("sinking_fund", 1.2, None),
        ("cash_flow", 1.2, None),
        ("sinking_fund", 0.48, "payback and the IRR because the annual cost pays into a sinking fund"),
        ("cash_flow", 0.35, "payback because the annual cost counts 7% interest, and payback counts none"),
    ],
)
def test_verdicts_that_disagree_are_explained(method, fuel_price, reason):
    scenario = easy().with_overrides({"economics.method": method, "economics.fuel_price": fuel_price})
    result = jaxgrid.simulate(scenario, DESIGN)
    assert result.diesel_only.payback_years > 0
    assert (result.diesel_only.saving < 0) == bool(reason)
    for text in both(result):
        assert f"disagrees with the {reason}" in text if reason else "disagrees" not in text


@pytest.mark.parametrize(
    ("savings", "saving", "payback_years", "irr", "reason"),
    [
        ([-100, 108], -0.5, 0.9, 0.08, "discounts a replacement from the day it falls due"),
        ([-100, 230, -132], -0.5, None, 0.2, "change sign more than once"),
        ([100, 0, -105], 9, None, None, "payback counts none"),
    ],
)
def test_so_are_the_rarer_kinds(savings, saving, payback_years, irr, reason):
    result = copied(stored("size"))  # on the cash-flow method, at 6%
    cash = result._tables["cash_flow"]
    cash["diesel_only"] = cash.total + pd.Series(savings).reindex(cash.index, fill_value=0)
    result.summary["diesel_only"] |= {"asc": 1000, "saving": saving, "payback_years": payback_years, "irr": irr}
    assert all(reason in text for text in both(result))


@pytest.mark.parametrize(("share", "text"), [(1.2e-7, "0.000012%"), (0.0046, "0.46%"), (0.9999999, "99.999%")])
def test_a_small_share_is_written_out_and_never_rounded_away(share, text):
    assert percent(share) == text


def test_nothing_prints_as_minus_zero():
    result = copied(stored("size"))
    result.summary["costs"]["battery"] |= {"salvage": -0.3}
    result.scenario["site"]["mean_temperature_c"] = -0.001
    result._tables["cash_flow"]["salvage"] = -0.001
    assert MINUS_ZERO.search("a -0.00 b")
    assert [MINUS_ZERO.findall(text) for text in both(result)] == [[], []]


def test_stress_says_which_years_have_growth():
    result = copied(stored("stress"))
    result.scenario["settings"]["ageing"]["load_growth"] = 0.03
    for text in both(result):
        assert "ith new equipment and no load growth" in text
        assert "as the equipment ages and the load grows by 3% a year" in text


def test_a_sweep_names_its_factors_in_words_and_draws_the_cost_per_kwh():
    result = copied(stored("sweep"))
    result.scenario["settings"]["economics"]["currency"] = "EUR"
    text = before_annexes(result).text
    assert ("Cost per kWh by fuel price" in text, "economics." in text) == (True, False)
    assert drawn(result, "lcoe-economics.fuel_price").get_xlabel() == "Fuel price (EUR per litre)"


def test_a_fronts_cleanest_design_is_in_its_table_with_its_cost_per_kwh():
    result = copied(stored("pareto"))
    last = result.summary["rows"][-1]
    last["within_limits"], last["metrics"]["co2_kg"] = True, 1500
    page = words(result)
    assert "The cleanest emits 1.5 tonnes" in page.text
    assert page.row("Cleanest")[:3] == [f"{last['metrics']['asc']:,.0f}", f"{last['metrics']['lcoe']:.3g}", "1.5"]


def test_a_comparison_labels_its_money():
    result = copied(stored("compare"))
    result.scenario["settings"]["economics"]["currency"] = "EUR"
    terminal, page = both(result)
    assert ("Objective (EUR)" in terminal, "Median annual cost (EUR)" in page) == (True, True)
    result.scenario["settings"]["objective"]["co2_weight"] = 0.5
    assert "(EUR)" not in " ".join(both(result))


def test_outages_that_all_end_at_once_get_no_blank_figures():
    result = copied(stored("stress"))
    result._tables["outage_starts"]["hours_survived"] = 0.0
    result.summary["outage"]["survival"] = [0] * len(result.outage.hours)
    assert "Hours survived from each start" in words(stored("stress")).text
    assert not re.search("Hours survived from|By the month of|By the hour of", words(result).text)
    assert "survival-map" in jaxgrid.figure_names(result)
