"""The units that series come in, however they are spelled."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from typing import NamedTuple

from jaxgrid.inputs.readers.currencies import HUNDREDTH, without_money


class Unit(NamedTuple):
    """value * factor + offset is in jaxgrid's unit; an energy must also be divided by its interval in hours."""

    name: str
    factor: float = 1.0
    offset: float = 0.0
    energy: bool = False
    spellings: tuple[str, ...] = ()


FOOT_M = 0.3048
UNIT_MARK = "§"  # stands where a heading spelled its unit
KWH = Unit("kWh", energy=True, spellings=("kwhr", "kwhrs", "kilowatthour", "kilowatthours", "квтч"))
POWER = (
    Unit("kW", spellings=("kilowatt", "kilowatts", "kwe", "kwel", "kwac", "kwh/h", "kwh/hr", "kwh/hour", "квт")),
    Unit("W", 1e-3, spellings=("watt", "watts", "вт")),
    Unit("MW", 1e3, spellings=("megawatt", "megawatts", "мвт")),
    KWH,
    Unit("Wh", 1e-3, energy=True, spellings=("watthours",)),
    Unit("MWh", 1e3, energy=True),
    Unit("GW", 1e6),
    Unit("GWh", 1e6, energy=True),
    Unit("J", 1 / 3.6e6, energy=True, spellings=("joule", "joules")),
    Unit("kJ", 1 / 3.6e3, energy=True),
    Unit("MJ", 1 / 3.6, energy=True),
    Unit("GJ", 1e3 / 3.6, energy=True),
)
_RATED = ("kwp", "kw peak", "kwdc", "rated kw", "kw rated", "installed kw", "kw installed")
PER_INSTALLED = (
    Unit("kW/kW", spellings=("w/w", "w/wp", "mw/mw", "pu", *(f"kw/{size}" for size in _RATED))),
    Unit("W/kW", 1e-3, spellings=tuple(f"w/{size}" for size in _RATED)),
    Unit("kWh/kW", energy=True, spellings=tuple(f"kwh/{size}" for size in _RATED)),
    Unit("%", 1e-2, spellings=("percent",)),
)
UNITS = {
    "load": POWER,
    "output": PER_INSTALLED + POWER,
    "irradiance": (
        # "w/m" is what is left of W/m² after a wrong code page.
        Unit("W/m2", spellings=("wm-2", "w/m", "w/sqm", "watts/m2")),
        Unit("kW/m2", 1e3, spellings=("kwm-2", "kw/m")),
        Unit("Wh/m2", energy=True, spellings=("whm-2", "wh/m")),
        Unit("kWh/m2", 1e3, energy=True, spellings=("kwhr/m2", "kwh/m")),
        Unit("J/m2", 1 / 3600, energy=True, spellings=("jm-2",)),
        Unit("kJ/m2", 1 / 3.6, energy=True),
        Unit("MJ/m2", 1e3 / 3.6, energy=True, spellings=("mj/hr", "mj/m2/hr")),
        Unit("J/cm2", 1e2 / 36, energy=True),
        Unit("W/ft2", 1 / FOOT_M**2, spellings=("w/sqft",)),
        Unit("Btu/h/ft2", 1055.056 / 3600 / FOOT_M**2, spellings=("btu/hr/ft2", "btu/ft2/h", "btu/ft2/hr")),
        Unit("langley", 41840 / 3600, energy=True, spellings=("langleys", "cal/cm2")),
    ),
    "temperature": (
        Unit("C", spellings=("degc", "oc", "celsius", "degreec", "degreesc", "degreecelsius", "degreescelsius")),
        Unit("F", 5 / 9, -160 / 9, spellings=("degf", "of", "fahrenheit", "degreesf")),
        Unit("K", 1.0, -273.15, spellings=("kelvin", "degk")),
    ),
    "price": (
        Unit("per kWh"),
        Unit("per MWh", 1e-3),
        Unit("cents per kWh", 1e-2),
        Unit("cents per MWh", 1e-5),
    ),
    "flag": (Unit("0 or 1"),),
    "wind": (
        Unit("m/s", spellings=("ms-1", "mps", "m/sec")),
        Unit("km/h", 1 / 3.6, spellings=("kph", "kmph", "km/hr", "kmh-1")),
        Unit("mph", 0.44704, spellings=("mp/h", "mi/h")),
        Unit("knots", 1852 / 3600, spellings=("kn", "kt", "kts", "knot")),
        Unit("ft/s", FOOT_M, spellings=("fps", "ft/sec")),
        Unit("ft/min", FOOT_M / 60, spellings=("fpm",)),
        Unit("cm/s", 0.01),
    ),
}


BRACKETS = r"[(\[]([^()\[\]]*)[)\]]"
_ALSO_WORDS = {"of", "j", "gw"}  # units only in brackets


def _squeezed(text: str) -> str:
    folded = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"per(?!cent)|[^\w%]|[_à-ÿ]", "", folded)  # a wrong code page puts accented letters before ² and °


def spaced(heading: str) -> str:
    """With its words set apart, as those of `load_kW` and `GridDown` are not."""
    apart = r"_|(?<=[a-z]{2})(?=[kKM]Wh?(?![a-z]))|(?<=[a-z]{2})(?=[A-Z])(?!(?<=k)W)"
    return " ".join(re.sub(apart, " ", unicodedata.normalize("NFKC", heading)).split())


_BY_SPELLING = {
    kind: {_squeezed(spelling): unit for unit in units for spelling in (unit.name, *unit.spellings)}
    for kind, units in UNITS.items()
}


_PER_ENERGY = re.compile(r"(?:/ ?|\bper )?\b(k ?wh|mwh|(?:kilo|mega)watt.?hour)\b", re.IGNORECASE)


def parse_unit(text: str, kind: str) -> Unit | None:
    """The unit of this kind that the whole text spells. It may have a multiplier: `0.1 m/s`, `x1000 kWh`."""
    if scaled := re.fullmatch(r"\s*(?:(0[.,]0{0,2}1)|[x×*] ?(10{1,6})) ?([^\d\s].*)", text):
        unit, times = _plain_unit(scaled[3], kind), (scaled[1] or scaled[2]).replace(",", ".")
        name = f"{'x' * bool(scaled[2])}{times} {unit.name}" if unit else ""
        return unit and unit._replace(name=name, factor=unit.factor * float(times))
    return _plain_unit(text, kind)


def _plain_unit(text: str, kind: str) -> Unit | None:
    if kind != "price":
        return _BY_SPELLING[kind].get(_squeezed(text))
    text = text.casefold() if text.isupper() else text
    unit = _price_unit(text)
    return None if not unit or re.search(r"\w", _PER_ENERGY.sub("", without_money(spaced(text)))) else unit


def _price_unit(text: str) -> Unit | None:
    """From the money and the energy that it names, wherever they stand."""
    if "w" not in text.casefold():
        return None
    sizes = {energy[0].lower() for energy in _PER_ENERGY.findall(spaced(text))}
    if len(sizes) != 1:
        return None
    cents = "cents " if HUNDREDTH.search(spaced(text)) else ""
    return _BY_SPELLING["price"][_squeezed(f"{cents}per {sizes.pop()}Wh")]


def unit_in_brackets(text: str, kind: str) -> Unit | None:
    return next(filter(None, (parse_unit(inside, kind) for inside in re.findall(BRACKETS, text))), None)


def unit_in(heading: str, kind: str) -> Unit | None:
    """The unit that a heading states: `Load (kW)`, `ghi_w_m2`, `LoadKWh`."""
    if kind == "price":
        bracketed = unit_in_brackets(heading, kind)
        return bracketed if bracketed and bracketed not in UNITS[kind] else _price_unit(heading)
    return unit_in_brackets(heading, kind) or next((unit for unit, _ in _spelled(spaced(heading), kind)), None)


def _spelled(text: str, kind: str) -> Iterator[tuple[Unit, slice]]:
    """Each run of words that is a unit. The longest come first, so that "kW h" is not read as kW."""
    words = list(re.finditer(r"[^\W_]+|%", text))
    for length in (4, 3, 2, 1):
        for start in range(len(words) - length, -1, -1):
            run = [word[0] for word in words[start : start + length]]
            is_word = "".join(run).casefold() in _ALSO_WORDS or "per" in (run[0].lower(), run[-1].lower())
            if not is_word and (unit := parse_unit("".join(run), kind)):
                yield unit, slice(words[start].start(), words[start + length - 1].end())


def marked(heading: str, kind: str, unit: Unit | None) -> str:
    """With `UNIT_MARK` in place of each spelling of this unit."""

    def bracket(found: re.Match[str]) -> str:
        return f"({UNIT_MARK})" if parse_unit(found[1], kind) == unit else found[0]

    text = spaced(heading)
    if unit is None:
        return text
    text = re.sub(BRACKETS, bracket, text)
    if kind == "price":
        return _PER_ENERGY.sub(UNIT_MARK, HUNDREDTH.sub(" ", text)) if _price_unit(heading) == unit else text
    while place := next((place for found, place in _spelled(text, kind) if found == unit), None):
        text = f"{text[: place.start]}{UNIT_MARK}{text[place.stop :]}"
    return text


def unit_checker(kind: str) -> Callable[[str], str]:
    """A validator for a scenario key, which gives the unit's usual spelling."""

    def check(text: str) -> str:
        if unit := parse_unit(text, kind) or parse_unit(re.sub("per(?=[km]wh)", " per ", text.lower()), kind):
            return unit.name
        raise ValueError(f"it must be one of {', '.join(unit.name for unit in UNITS[kind])}")

    return check


def is_per_installed(unit: Unit) -> bool:
    return any(unit.name.split()[-1] == other.name for other in PER_INSTALLED)


def is_unit(cell: str) -> bool:
    return any(parse_unit(cell, kind) for kind in UNITS if kind != "flag")
