"""Have the library check a draft, and find the field that each of its messages is about."""

import re
from typing import NamedTuple

import numpy as np

import jaxgrid
from jaxgrid.app.work.draft import Draft
from jaxgrid.app.work.fields import field, table_names
from jaxgrid.errors import InputError
from jaxgrid.inputs.document import validated
from jaxgrid.results import Inputs
from jaxgrid.results.inputs import parsed_inputs
from jaxgrid.results.records import json_ready
from jaxgrid.scenario.describe import describe
from jaxgrid.scenario.load import read_scenario
from jaxgrid.vocabulary.components import table_of

OF_ONE_KEY = re.compile(r"([\w.-]+)(?: = .*?: | (?=is missing))(.*)", re.DOTALL)
OF_A_TABLE = re.compile(r"\[([\w.-]+)\]: (.*)", re.DOTALL)
OF_THE_FORM = re.compile(r"(.*?) (?:is not a scenario key|must be a table)")
NO_LOAD = "There is no load yet. Give a load file, or describe a day or the customers under Load."


class Fault(NamedTuple):
    key: str  # of a field, else of a table, else empty
    message: str  # whole
    cause: str  # to stand beside its field
    is_of_form: bool = False  # the key is unknown, or should be a table


class Reading(NamedTuple):
    inputs: Inputs
    series: dict[str, np.ndarray]  # by the names of a result's hourly columns


def faults(draft: Draft) -> list[Fault]:
    """None means that a study will take the draft."""
    if found := schema_faults(draft):
        return found
    try:
        scenario_of(draft)
    except InputError as error:
        return [located(draft, str(error))]
    return []


def scenario_of(draft: Draft) -> jaxgrid.Scenario:
    scenario = read_scenario(draft.document(), None)
    if scenario.site.load_kw is None:
        raise InputError(NO_LOAD)
    return scenario.checked()


def schema_faults(draft: Draft) -> list[Fault]:
    """The library stops at the first fault. So each key at fault is left out in turn, to hear of the next."""
    rest, found = draft.copy(), list[Fault]()
    while True:
        try:
            validated(rest.document(), "scenario")
        except InputError as error:
            fault = located(rest, str(error))
        else:
            return found
        is_own = bool(OF_ONE_KEY.match(fault.message)) and rest.get(fault.key) is not None
        if not is_own:  # after the first, it may only be the result of leaving a key out
            return [*found, fault] if fault.is_of_form or not found else found
        found.append(fault)
        rest.set(fault.key, None)


def located(draft: Draft, message: str) -> Fault:
    message = draft.plain(message)
    if odd := OF_THE_FORM.match(message):
        return Fault(_nearest_field(odd[1]) or odd[1], message, message, is_of_form=True)
    if (own := OF_ONE_KEY.match(message)) and (key := _nearest_field(own[1])):
        return Fault(key, message, own[2][:1].upper() + own[2][1:] if key == own[1] else message)
    table, cause = whole.groups() if (whole := OF_A_TABLE.match(message)) else ("", message)
    words = re.findall(r"[a-z_]+(?:\.[\w-]+)*", cause)
    keys = [key for word in words for key in (f"{table}.{word}", word) if "." in key and field(key)]
    keys = [table] if field(table) else keys
    keys += [key for key, name in draft.named_files().items() if name in message]
    tables = [name for name in [table_of(table), *words] if name in table_names() or draft.get(name or ".") is not None]
    return Fault(next(iter(keys + tables), ""), message, cause)


def reading(draft: Draft) -> Reading:
    """What was read, as `jaxgrid check` has it. The weather or the load alone will do."""
    scenario = read_scenario(draft.document(), None)
    site, weather = scenario.site, scenario.settings.weather
    scaled = {
        "load_kw": (site.load_kw, 1 if site.load_kw is None else scenario.system.load.factor),
        "irradiance_w_m2": (site.panel_w_m2, weather.irradiance_scale),
        "wind_m_s": (site.wind_m_s, weather.wind_scale),
        "temperature_c": (site.temperature_c, 1),
        "pv_per_kw": (site.pv_output, 1),
        "wind_per_kw": (site.wind_output, 1),
    }
    return Reading(
        parsed_inputs(json_ready(describe(scenario))),
        {name: values * np.asarray(scale) for name, (values, scale) in scaled.items() if values is not None},
    )


def _nearest_field(key: str) -> str:
    """A key within a value, such as a season's months, belongs to the field of that value."""
    while key and not field(key):
        key = key.rpartition(".")[0]
    return key
