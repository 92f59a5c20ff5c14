"""The typed records and the short displays, from stored results."""

import dataclasses
import inspect
import math
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import jaxgrid
from jaxgrid import results
from jaxgrid.results.records import json_ready
from tests.report.pages import HOSTILE, copied, simulated, stored
from tests.studies.batches import held

STUDIES = ["size", "compare", "sweep", "pareto", "stress"]


@pytest.mark.parametrize("study", ["compare", "sweep", "pareto", "stress"])
def test_every_key_of_a_summary_has_a_property_that_gives_it_back(study):
    result = stored(study)
    renamed = {"rows": "records", "design": "full_design"}
    for key in result.summary.keys() - {"unset", "held"}:  # those two say what is None by other means
        value = getattr(result, renamed.get(key, key))
        assert json_ready(list(value) if key == "rows" else value) == result.summary[key], key


def test_every_exported_record_documents_each_field():
    records = [getattr(results, name) for name in results.__all__]
    for record in filter(dataclasses.is_dataclass, records):
        own_fields = {name for name in inspect.get_annotations(record) if not name.startswith("_")}
        assert own_fields <= set(re.findall(r"^ +(\w+): ", record.__doc__, re.M)), record


def test_a_sweeps_records_are_its_rows():
    result = held(vary={"battery.lifetime_cycles": "1000,inf", "economics.project_years": "10"})
    assert [row.settings["battery.lifetime_cycles"] for row in result.records] == [1000, math.inf]
    assert type(result.records[-1].settings["economics.project_years"]) is int
    assert [row.metrics.asc for row in result.records[1:]] == result.rows.asc[1:].tolist()
    assert (result.held.pv_kw, result.held.inverter_kw, result.records[0].seed) == (70, None, None)


def test_the_inputs_are_typed():
    result = simulated()
    inputs = result.inputs
    assert (inputs.name, inputs.synthetic, inputs.site.peak_kw) == (HOSTILE, ["weather", "load"], pytest.approx(48))
    assert inputs.site.kwh_per_kw["wind"] == result.scenario["site"]["wind_kwh_per_kw"]
    assert {(source.format, source.details["step_minutes"]) for source in inputs.sources} == {("synthetic", 60)}
    assert inputs.custom == stored("size").inputs.custom == results.CustomNames(None, None, [])
    assert (inputs.number("economics.interest_rate"), inputs.setting("inverter.size_kw")) == (0.07, None)


def test_an_objective_that_is_not_a_number_is_not_damage():
    result = copied(stored("compare"))
    result.summary["best"]["metrics"]["objective"] = None
    assert math.isnan(result.best.metrics.objective)
    result.summary["best"]["seed"] = "x"
    with pytest.raises(jaxgrid.InputError, match="damaged at seed"):
        repr(result)


def test_no_table_holds_minus_zero():
    result = copied(stored("size"))
    result._tables["costs"]["salvage"] = -0.0
    assert not np.signbit(result.table("costs").salvage).any()


@pytest.mark.parametrize(
    ("study", "answer"),
    [
        ("size", "Battery 20 kWh, Generator 22.3177 kW, charge_fraction 1; annual cost: 51,930; feasible: yes"),
        ("compare", "mean ranks: gwo 1.33, apo 1.67"),
        ("sweep", "feasible: 4 of 4 rows; annual cost: 44,975 to 141,232"),
        ("pareto", "cheapest, knee, weighted: annual cost 51,613"),
        ("stress", "6 h outages survived: 0 of 8,760"),
    ],
)
def test_a_result_shows_its_answer_briefly_and_a_name_stays_text(study, answer):
    result = copied(stored(study))
    result.scenario["name"] = "<script>\x1b" + "x" * 10_000
    text, html = repr(result), result._repr_html_()
    assert answer in text
    assert (len(text) < 500, text.isprintable()) == (True, True)
    assert ("<script>" in html, "&lt;script&gt;" in html, answer.rpartition(": ")[2] in html) == (False, True, True)


def test_showing_a_result_needs_neither_jax_nor_matplotlib():
    code = (
        "import pickle, sys\n"
        "for result in pickle.load(sys.stdin.buffer): repr(result), result._repr_html_()\n"
        "sys.exit(bool({'jax', 'matplotlib'} & set(sys.modules)))"
    )
    sent = pickle.dumps([stored(study) for study in STUDIES])
    assert subprocess.run([sys.executable, "-c", code], input=sent, check=False).returncode == 0


def test_a_repr_says_that_a_search_was_not_refined_and_names_the_users_functions():
    text = repr(jaxgrid.load_result(Path(__file__).parents[1] / "stored/v2/size"))
    assert "search: not refined; your own: some_storage" in text
