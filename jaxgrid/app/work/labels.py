"""A key's name in words, and its unit. Keys carry their units, so a new one needs no entry here."""

import re

from jaxgrid.report.text.keys import SPELLINGS
from jaxgrid.vocabulary.components import FIXTURES, KINDS

MONEY = "money"  # stands for the scenario's currency
UNIT_WORDS = {"kw": "kW", "kwh": "kWh", "kg": "kg", "m": "m", "c": "°C", "m2": "m²", "s": "s"}
UNIT_WORDS |= {word: word for word in ("year", "month", "day", "hour", "litre", "tonne")}
COUNTED = {"years", "days", "hours", "minutes", "cycles", "litres"}
WORDS = SPELLINGS | {
    "capital": "purchase price",
    "lpsp": "unmet load",
    "ghi": "irradiation",
    "timezone": "time zone",
    "derate": "share left after losses",
    "existing": "already owned",
    "lose": "what is lost",
}
# Those whose names do not follow the pattern.
IRREGULAR = {
    "unit_kw": ("Size of one unit", "kW"),
    "unit_kwh": ("Size of one unit", "kWh"),
    "unit_kg": ("Size of one unit", "kg"),
    "om_per_kw_hour": ("Upkeep while running", f"{MONEY}/kW/hour"),
    "lifetime_hours": ("Running life", "hours"),
    "lifetime_cycles": ("Cycle life", "cycles"),
    "fuel_price": ("Fuel price", f"{MONEY}/litre"),
    "fuel_per_kwh": ("Fuel for the output", "litres/kWh"),
    "fuel_per_rated_kwh": ("Fuel for running", "litres/kW/hour"),
    "daily_kw": ("Load through a day", "kW"),
    "daily_kwh": ("Daily energy", "kWh"),
    "annual_kwh": ("Annual energy", "kWh"),
    "max_kw": ("Highest power", "kW"),
    "project_years": ("Length of the project", "years"),
    "fixed_per_year": ("Standing charge", f"{MONEY}/year"),
    "fixed_capital": ("Fixed investment", MONEY),
    "forbidden_hours": ("Quiet hours", ""),
    "outage_hours": ("Daily outage hours", ""),
    "weekend_days": ("Weekend days", ""),
    "real_years": ("Use real years", ""),
    "min_share_of_years": ("Lowest share of good years", "fraction"),
    "outage_mean_hours": ("Mean length of an outage", "hours"),
    "min_run_hours": ("Shortest run", "hours"),
    "loan_years": ("Length of the loan", "years"),
    "tank_litres": ("Fuel in the tank", "litres"),
    "lifetime": ("Size for the whole life", ""),
    "hours": ("Longest outage", "hours"),
}
UNITS_BY_ENDING = {
    "speed": "m/s",
    "charge_rate": "kW/kWh",
    "tilt|azimuth|latitude|longitude": "°",
    "_price": f"{MONEY}/kWh",
    "cost|grant": MONEY,
    "_soc|share|fraction|efficiency|_rate|derate|lpsp|min_load|spread|growth|escalation|inflation|excess_ratio|shortage"
    "|survival|availability|variation|degradation|fade|noise|confidence|end_of_life": "fraction",
}


def label_and_unit(name: str, currency: str = "") -> tuple[str, str]:
    """For the last part of a key."""
    label, unit = IRREGULAR.get(name) or _from_pattern(name)
    return label, unit.replace(MONEY, currency) if currency else unit.replace(f"{MONEY}/", "per ").replace(MONEY, "")


def table_title(name: str) -> str:
    kind = KINDS[name] if name in KINDS else FIXTURES.get(name)
    return kind.label if kind else _sentence(re.split("[_.]", name))


def _from_pattern(name: str) -> tuple[str, str]:
    words, units = name.split("_"), list[str]()
    while len(words) > 1 and (words[-1] in {*UNIT_WORDS, "per"} or (words[-1] in COUNTED and not units)):
        units.insert(0, words.pop())
    unit = "/".join(UNIT_WORDS.get(word, word) for word in units if word != "per")
    if units[:1] == ["per"]:
        is_money = re.search(r"capital|\bom\b|price|cost|tariff|demand", " ".join(words))
        unit = f"{MONEY}/{unit}" if is_money else f"per {unit}"
    endings = (found for ending, found in UNITS_BY_ENDING.items() if re.search(f"({ending})$", name))
    return _sentence(words), unit or next(endings, "")


def _sentence(words: list[str]) -> str:
    text = " ".join(WORDS.get(word, word) for word in words)
    return text[:1].upper() + text[1:]
