"""The forms follow the schema and the manual, and each objection finds its field."""

import math
import tomllib
from datetime import date

import pytest

from jaxgrid.app.work import checking, opening
from jaxgrid.app.work.fields import field, fields_of, table_names
from jaxgrid.app.work.labels import label_and_unit
from jaxgrid.app.work.toml_text import document_text
from jaxgrid.inputs.document import example_names
from jaxgrid.inputs.schema.keys import all_keys
from tests.app.made import HTML
from tests.test_manual import documented_keys
from tests.test_new_component import copy, printed  # noqa: F401 (copy is a fixture)


def test_every_key_has_one_field_with_help_and_a_default():
    shown = [field("name"), *(each for table in table_names() for each in fields_of(table))]
    assert sorted(each.key for each in shown) == sorted(all_keys())
    assert [each.key for each in shown if not (each.forms or each.choices)] == []
    assert [key for key, _ in documented_keys() if not (field(key).help and field(key).default)] == []
    assert [each.key for each in shown if "`" in each.help or "](" in each.help] == []
    assert field("generators.night.min_load").help == field("generator.min_load").help


@pytest.mark.parametrize(
    ("name", "label", "unit"),
    [
        ("capital_per_kwh", "Purchase price", "EUR/kWh"),
        ("om_per_kg_year", "Upkeep", "EUR/kg/year"),
        ("co2_kg_per_litre", "CO₂", "kg/litre"),
        ("min_soc", "Lowest state of charge", "fraction"),
        ("monthly_wind_m_s", "Monthly wind", "m/s"),
        ("self_discharge_per_hour", "Self discharge", "per hour"),
    ],
)
def test_a_name_gives_its_label_and_unit(name, label, unit):
    assert label_and_unit(name, "EUR") == (label, unit)


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("pv.size_kw", " 0 to 80.5 ", [0, 80.5]),
        ("pv.size_kw", "10-20", [10, 20]),
        ("pv.size_kw", "1e-3", 0.001),
        ("pv.size_kw", "1,500", "1,500"),  # neither a range nor a guess at a number
        ("pv.size_kw", "", None),
        ("pv.lifetime_years", "inf", math.inf),
        ("pv.existing", "Yes", True),
        ("inverter.size_kw", "search", "search"),
        ("generator.forbidden_hours", "5", [5]),
        ("generator.forbidden_hours", "22\t23\n0", [22, 23, 0]),
        ("grid.weekend_days", "friday, saturday", ["friday", "saturday"]),
        ("grid.price_per_kwh", "0.2", 0.2),
        ("grid.price_per_kwh", 'file = "a.csv", column = 2', {"file": "a.csv", "column": 2}),
        ("load.customers", "tier_2 = 120, shop = 6", {"tier_2": 120, "shop": 6}),
        ("load.column", "Power, kW", "Power, kW"),
        ("load.column", "2, 3", [2, 3]),
        ("load.column", '"Phase A", "kW, B", 4', ["Phase A", "kW, B", 4]),
        ("load.column", '"2"', "2"),
        ("inverter.size_kw", '"search"', "search"),
        ("wind.power_curve", "my turbine.csv", "my turbine.csv"),
        ("name", "[2030]", "[2030]"),
    ],
)
def test_what_is_typed_is_read_and_shown_again(key, typed, value):
    assert field(key).value(typed) == value
    assert field(key).value(field(key).text(value)) == value


@pytest.mark.parametrize(
    ("key", "typed", "doubt"),
    [
        ("pv.capital_per_kw", "1.500", "1.500 is read as 1.5, and not as 1500."),
        ("battery.size_kwh", "0 to 12.000", "12.000 is read as 12, and not as 12000."),
        ("economics.fuel_price", "1.50", ""),
        ("economics.fuel_price", "1.459", ""),
        ("battery.min_soc", "0.200", ""),
        ("name", "1.500", ""),
    ],
)
def test_a_point_that_may_mark_thousands_is_queried(key, typed, doubt):
    assert field(key).doubt(typed) == doubt


def test_every_file_within_a_value_can_be_uploaded():
    assert field("wind.power_curve").file_keys == ["wind.power_curve"]
    assert field("grid.outage_hours").file_keys == ["grid.outage_hours.file"]
    assert field("dispatch.forecast").file_keys == [f"dispatch.forecast.{name}.file" for name in ("load", "pv", "wind")]


@pytest.mark.parametrize("name", example_names())
def test_an_example_survives_being_typed_in_and_written_out(name):
    draft, typed = opening.from_example(name), opening.from_example(name)
    for each in map(field, all_keys()):
        typed.set(each.key, each.value(each.text(draft.get(each.key))))
    assert typed.tables == draft.tables == tomllib.loads(document_text(draft.tables))


def test_any_text_is_written_as_text():
    tables = {
        "name": f"{HTML}\n[pv]\x7f\0😀",
        "load": {"year": date(2023, 9, 1), "customers": {'a "b".c': 1}},
        "pv": {},
    }
    assert tomllib.loads(document_text(tables)) == tables


def faults_of(changes):
    draft = opening.from_example("ras-ghareb")
    for key, value in changes.items():
        draft.set(key, value)
    return {fault.key: fault.cause for fault in checking.faults(draft)}


def test_every_wrong_field_is_told_at_once():
    found = faults_of({"battery.min_soc": 20, "pv.size_kw": [9, 1], "generators.night.units": "two"})
    assert set(found) == {"battery.min_soc", "pv.size_kw", "generators.night.units"}
    assert found["battery.min_soc"] == "This is a fraction from 0 to 1, not a percentage. Write 0.2."
    assert faults_of({}) == {}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"battery.min_soc": 0.9, "battery.max_soc": 0.5}, "battery.min_soc"),
        ({"dispatch.shave_to_kw": 5}, "dispatch.shave_to_kw"),
        ({"flexible_load": {}}, "flexible_load.daily_kwh"),
        ({"load.seasons": [{"months": [13], "daily_kw": [1] * 24}]}, "load.seasons"),
        ({"grid.price_per_kwh": {"weekday": [1, 2]}}, "grid.price_per_kwh"),
        ({"pv.size_kw": [1, 2], "pv.unit_kw": 5}, "pv.size_kw"),
        ({"fuel_cell": {}}, "fuel_cell"),
        ({"load": None}, "load"),
    ],
)
def test_a_fault_of_any_kind_finds_its_place(changes, key):
    assert list(faults_of(changes)) == [key]


def test_a_table_that_is_switched_off_keeps_its_values():
    draft = opening.from_example("sand-point")
    draft.include("wind", False)
    draft.set("pv.output.file", "a.csv")
    draft.set("pv.output.file", None)
    assert checking.scenario_of(draft).settings.wind is None
    draft.include("wind", True)
    assert draft.tables == opening.from_example("sand-point").tables


@pytest.mark.slow
def test_a_new_component_gets_its_form_with_no_work_in_the_app(copy):  # noqa: F811
    (copy / "docs").mkdir()
    (copy / "docs/scenario.md").write_text("| `hydro.flow_share` | 0.5 | The river's steady flow |\n")
    script = """
from pathlib import Path
from nicegui import Client, ui
from jaxgrid.app.screens import settings
from jaxgrid.app.widgets.page import Latest, Page
from jaxgrid.app.work.project import Project

Latest.__call__ = lambda _: None  # there is no event loop
project = Project(Path(), section="hydro")
project.draft.include("hydro", True)
with Client(ui.page("/")) as client:
    settings.show(Page(project, print, 1000))
for each in client.elements.values():
    print(*(each.props.get(name, "") for name in ("data-section", "aria-label", "suffix", "placeholder")))
    print(getattr(each, "text", ""))
"""
    shown = " ".join(printed(copy, script).split())
    for words in ("hydro Hydro", "Purchase price per kW 4000", "Flow share fraction 0.5 The river's steady flow."):
        assert words in shown
