"""A scenario's keys in plain words, for readers who have never seen its file."""

import re
from typing import NamedTuple

from jaxgrid.inputs.schema.keys import all_keys, listed_key
from jaxgrid.report.text.designs import short_noun
from jaxgrid.report.text.grammar import capitalised, listed
from jaxgrid.report.text.limits import LIMIT_NAMES
from jaxgrid.vocabulary.components import KINDS, table_of


class Term(NamedTuple):
    name: str
    unit: str = ""  # with {money} for the currency, and {size} for the unit of a component's size


TERMS = {
    "load.scale": Term("load", "× the given load"),
    "load.peak_kw": Term("peak load", "kW"),
    "load.annual_kwh": Term("load", "kWh a year"),
    "weather.irradiance_scale": Term("sunshine", "× the given sunshine"),
    "weather.wind_scale": Term("wind speed", "× the given speed"),
    "economics.fuel_price": Term("fuel price", "{money} per litre"),
    "economics.fuel_escalation": Term("yearly growth of the fuel price"),
    "economics.interest_rate": Term("real interest rate"),
    "economics.project_years": Term("project length", "years"),
    "economics.co2_price_per_tonne": Term("CO₂ price", "{money} per tonne"),
    "economics.unmet_cost_per_kwh": Term("price of lost load", "{money} per kWh"),
    "economics.fixed_capital": Term("fixed capital", "{money}"),
    "economics.fixed_om_per_year": Term("fixed running cost", "{money} per year"),
    "objective.cost_weight": Term("weight on cost"),
    "objective.co2_weight": Term("weight on CO₂"),
    "finance.grant": Term("grant", "{money}"),
    "finance.tariff_per_kwh": Term("tariff", "{money} per kWh"),
    "finance.loan_years": Term("length of the loan", "years"),
    "grid.price_scale": Term("grid prices", "× the given prices"),
    "grid.price_escalation": Term("yearly growth of the grid's bill"),
    "grid.demand_charge_per_kw_month": Term("demand charge", "{money} per kW a month"),
    "ageing.load_growth": Term("yearly load growth"),
    "ageing.pv_degradation": Term("yearly loss of PV output"),
    "simulation.step_minutes": Term("time step", "minutes"),
    "limits.max_co2_kg": Term("limit on CO₂", "kg a year"),
}
COMPONENT_TERMS = {
    "size_{}": Term("size", "{size}"),
    "unit_{}": Term("unit size", "{size}"),
    "capital_per_{}": Term("price", "{money} per {size}"),
    "om_per_{}_year": Term("upkeep", "{money} per {size} a year"),
    "lifetime_years": Term("life", "years"),
    "lifetime_cycles": Term("cycle life", "cycles"),
    "lifetime_hours": Term("running life", "hours"),
}
SPELLINGS = {"kw": "kW", "kwh": "kWh", "co2": "CO₂", "pv": "PV", "om": "upkeep", "soc": "state of charge"}
SPELLINGS |= {"min": "lowest", "max": "highest"}
SILENT_TABLES = ("economics", "finance", "ageing", "dispatch", "limits")  # their keys' own words are enough
ON_THE_EDGE = re.compile(r"ended at \S+ the top of its range .*")
DOTTED = re.compile(r"(?<![\w./])[a-z_]+(?:\.[\w-]+)+")


def key_term(key: str, currency: str = "") -> Term:
    """A key with no words of its own here is spelt out from its parts, so a new one needs no work."""
    table = table_of(key)
    name = key.removeprefix(f"{table}.")
    if table in KINDS:
        kind = KINDS[table]
        terms = {pattern.format(kind.unit.lower()): term for pattern, term in COMPONENT_TERMS.items()}
        words, unit = terms.get(name, Term(_spelt(name)))
        return Term(f"{short_noun(kind)} {words}", unit.format(money=currency, size=kind.unit).strip())
    spelt = f"limit on {LIMIT_NAMES[name]}" if name in LIMIT_NAMES else _spelt(name if table in SILENT_TABLES else key)
    words, unit = TERMS.get(key, Term(spelt))
    return Term(words, unit.format(money=currency).strip())


def factor_name(factor: str) -> str:
    """Within a sentence. A sweep's factor is one key, or several that move together, joined by "/"."""
    return listed([key_term(key).name for key in factor.split("/")])


def key_heading(key: str, currency: str) -> str:
    name, unit = key_term(key, currency)
    return capitalised(f"{name} ({unit})" if unit else name)


def factor_heading(factor: str, currency: str) -> str:
    return " / ".join(key_heading(key, currency) for key in factor.split("/"))


def plain_warning(warning: str) -> str:
    """What a warning found, without the later sentences that say which key or flag to change."""
    warning = ON_THE_EDGE.sub("is the largest that the search was allowed, so a larger one may be better.", warning)
    finding, *rest = re.split(r"(?<=\.) (?=[A-Z])", warning)
    kept = [text for text in rest if " --" not in text and not any(map(_is_key, DOTTED.findall(text)))]
    finding = re.sub(rf" \(({DOTTED.pattern})\)", lambda found: "" if _is_key(found[1]) else found[0], finding)
    finding = DOTTED.sub(lambda found: f"the {key_term(found[0]).name}" if _is_key(found[0]) else found[0], finding)
    return " ".join([capitalised(finding) if finding.startswith("the ") else finding, *kept])  # else a file's name


def _is_key(word: str) -> bool:
    return listed_key(word) in all_keys()


def _spelt(key: str) -> str:
    return " ".join(SPELLINGS.get(word, word) for word in re.split("[._]", key))
