"""Tells from the headings which column holds which series."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from jaxgrid.errors import suggest
from jaxgrid.inputs.readers.currencies import names_money
from jaxgrid.inputs.readers.units import FOOT_M, spaced, unit_in, unit_in_brackets
from jaxgrid.inputs.record import quoted
from jaxgrid.inputs.tables.lines import is_counter
from jaxgrid.inputs.tables.raw_table import RawTable
from jaxgrid.inputs.time.dates import is_clock


class Names(NamedTuple):
    """Patterns over a heading's lower-case words."""

    sure: str
    likely: str
    never: str


_ABOUT = r"source|uncert|flag|quality|\bqc\b|status|\bmax|(?<!\d )\bmin(imum)?$|^min|\bstd|\bsd\b"
_TILTED = r"tilt|\bpoa\b|\bgti\b|in ?plane|plane of|inclin|globinc|^g i$"
_NOT_GLOBAL = (
    r"clear|clr|diff|dhi|dni|direct|beam|normal|terrestr|\betrn?\b|toa\b|illum|infrared|^ir\b|long ?wave|\blw\b|\buv"
    r"|zenith|azimuth|angle|elevation|height|^g[bdr]\b|\bnet\b|refl|albedo|\bpar\b|duration|output|\bkwh?$"
    r"|^(?!.*(irradia|ghi|w m2)).*(humid|\brh\b|temp(?![os]\b)|pressure|altitude|incidence)|" + _ABOUT
)
_EXPORT = r"export|inje[ck]|feed(?!er)|einspeis|terug|immess|excedent"
_AIR = r"dry ?bulb|tdry|\bt2m$|^t2m [cfk]$|temp\w* (air|2 ?m)|air ?temp|ambient|^t ?amb|^t ?air|^ta\b"
_EQUIPMENT = (  # which may also be where the air is measured
    r"array|\bpv\b|\bbatt?\b|\bbank\b|\bacid\b|\bli ion|lithium|inverter|engine|coolant|\boil\b|exhaust|heat ?sink"
    r"|transformer|logger|^ptemp|ground temp|surface temp"
)
_NOT_AIR = (
    r"dew|wet|apparent|feel|chill|soil|module|cell|panel|\bsea\b|water|skin|batter|indoor|inside|internal|\broom\b"
    rf"|cabinet|enclosure|set ?point|^(?!.*({_AIR})).*({_EQUIPMENT})|{_ABOUT}"
)
_PRICE = r"price|tarif|\brates?\b|preis|prix|precio|preco|prezzo|prijs|pris\b"
_IDENTIFIER = r"\b(id|number|no|nr|serial|account|mpan|mprn|nmi|ean|pod|cups|code)\b|nummer|numero"
HEIGHT = re.compile(
    r"(?<![\d.])(\d{1,3}(?:\.\d+)?)[ _]?(?:m(?-i:[NSEW])?|met(?:er|re)s?|(ft|feet))(?![a-z/]|[ _]s\b)", re.IGNORECASE
)
NAMES = {
    "ghi_w_m2": Names(
        r"\bghi\b|^g ?h$|allsky sfc sw dwn|shortwave radiation(?! instant)|glob(al)? ?hor|swgdn|ssrd|radiation surface",
        r"global|radia|solar|insolation|strahlung|rayonnement|irragg|^irr\b|^g\b",
        f"{_NOT_GLOBAL}|{_TILTED}",
    ),
    "panel_w_m2": Names(_TILTED, "$^", _NOT_GLOBAL),
    "dhi_w_m2": Names(r"\bdhi\b|^gd h$|^df$", r"diff", rf"clear|clr|illum|fraction|instant|{_TILTED}|{_ABOUT}"),
    "beam_w_m2": Names(
        r"\b(dni?|bni|bhi)\b|^gb [nh]$", r"beam|dire[ck]t(?!ion)", rf"clear|clr|illum|instant|{_TILTED}|{_ABOUT}"
    ),
    "temperature_c": Names(_AIR, r"temp(?![os]\b)|^t (deg )?[cfk]$", _NOT_AIR),
    "wind_m_s": Names(
        r"wind ?(speed|spd|vel|geschw)|wspd|^ws ?(\d|$|[a-z]+ )",
        r"wind|viento|\bvento?\b|^speed|^spd",
        r"dir|gust|chill|power|output|\b[km]wh?\b|component|\b[uv]\b|deg|factor|" + _ABOUT,
    ),
    "load_kw": Names(
        r"load|demand|consum|conso\b|usage|verbrauch|verbruik|\blast|carga|charge\b|import|bezug|delivered",
        r"power|energ|puissance|poten[cz]|leistung|electric|\bvalue|\bwert|\bvale?u?or",
        r"reacti|var(h)?\b|apparent|factor|generat|\bpv|solar|wind|cost|price|\$|volt|current|\btemp"
        rf"|co2|{_EXPORT}|received|frequen|\bid\b|number|irradia|\bghi\b|\bw m2|{_ABOUT}",
    ),
    "pv_output": Names(r"\bp?pv|solar|photov", r"output|capacity factor|\bcf\b|power|electric", r"wind|load|radia"),
    "wind_output": Names(r"wind|turbine", r"output|capacity factor|\bcf\b|power|electric", r"\bp?pv|load|speed|m s\b"),
    "price_per_kwh": Names(r"import|buy|purchas", _PRICE, r"export|sell|feed"),
    "sell_price_per_kwh": Names(r"export|sell|feed", _PRICE, r"import|buy|purchas"),
    "outage_hours": Names(r"outage|blackout|down|availab", r"grid|mains|status", r"price|\bkwh?\b"),
}
UNIT_KINDS = {
    "load_kw": "load",
    "ghi_w_m2": "irradiance",
    "panel_w_m2": "irradiance",
    "dhi_w_m2": "irradiance",
    "beam_w_m2": "irradiance",
    "temperature_c": "temperature",
    "wind_m_s": "wind",
    "pv_output": "output",
    "wind_output": "output",
    "price_per_kwh": "price",
    "sell_price_per_kwh": "price",
    "outage_hours": "flag",
}


def words(heading: str) -> str:
    unaccented = "".join(c for c in unicodedata.normalize("NFKD", heading.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+|\$", unaccented))


def is_tilted(heading: str) -> bool:
    return re.search(_TILTED, words(heading)) is not None


def is_unlike(heading: str, series: str) -> bool:
    if series == "load_kw" and "tarif" in heading.casefold() and not unit_in_brackets(heading, "load"):
        return True  # a price, where `Night tariff (kWh)` is a part of the load
    return is_never(heading, series) or re.search(NAMES[series].never, words(heading)) is not None


def is_never(heading: str, series: str) -> bool:
    """An energy is no price, and a number that names something is no load."""
    if UNIT_KINDS[series] == "price":
        return bool(unit_in(heading, "load")) and not is_priced(heading)
    name = words(spaced(heading))
    is_measured = unit_in(heading, "load") or re.search(NAMES["load_kw"].sure, name)
    return series == "load_kw" and bool(re.search(_IDENTIFIER, name)) and not is_measured


def is_priced(heading: str) -> bool:
    """A cost is that of the whole step unless it is for a kWh, and `Night tariff (kWh)` is the energy of a band."""
    text = spaced(heading)
    if re.search(r"(/|\bper) ?[km]wh", text, re.IGNORECASE) or (names_money(text) and unit_in(text, "price")):
        return True
    return bool(re.search(_PRICE, words(text))) and not (unit_in(text, "load") and re.search("(?i)tarif|rate", text))


def is_export(heading: str) -> bool:
    """Utilities name it from their own side too: they receive what a customer exports."""
    return re.search(rf"{_EXPORT}|received|returned|\bsold\b", words(heading)) is not None


def stated_height_m(heading: str) -> float | None:
    match = HEIGHT.search(heading)
    return (round(float(match[1]) * (FOOT_M if match[2] else 1), 2) or None) if match else None


def nearest_height_m(heights_m: Iterable[float], wanted_m: float) -> float:
    """By their ratio, since wind rises as a power of the height."""
    return min(sorted(heights_m), key=lambda height_m: abs(math.log(height_m / wanted_m)))


def named_column(raw: RawTable, choice: str | int, key: str) -> int:
    """The column that a scenario key names, by heading or by position."""
    wanted = str(choice)
    for same in (str.strip, words, lambda name: words(re.sub(r"[(\[].*", "", name))):
        found = [column for column, name in enumerate(raw.header) if same(name) == same(wanted) != ""]
        if len(found) == 1:
            return found[0]
        if found:
            places = ", ".join(str(column + 1) for column in found)
            raise raw.log.error(f"columns {places} are all called {quoted(choice)}. Set {key} to one of the numbers.")
    if isinstance(choice, int) and choice <= len(raw.kinds):
        return choice - 1
    names = [quoted(name) for name in raw.header[:40] if name]
    hint = suggest(quoted(choice), names) if names else f"It has no header: give a number from 1 to {len(raw.kinds)}."
    raise raw.log.error(f"it has no column {quoted(choice)} ({key}). {hint}")


def value_columns(raw: RawTable, times: Sequence[int]) -> list[int]:
    """The columns of numbers that are not times or row numbers."""
    numeric = [column for column, kind in enumerate(raw.kinds) if kind == "number" and column not in times]
    return [column for column in numeric if not is_counter(raw.top(column))] or numeric


def day_columns(raw: RawTable, candidates: Sequence[int]) -> list[int]:
    """The columns of a table with a row for each day and a column for each time."""
    day = [c for c in candidates if is_clock(raw.heading(c)) or re.fullmatch(r"\D{0,9}\d{1,3}", raw.heading(c))]
    numbers = [re.sub(r"\D", "", raw.heading(column)) for column in day]
    in_order = is_counter(numbers) or all(is_clock(raw.heading(column)) for column in day)
    return day if len(day) in (24, 48, 96, 144, 288) and in_order else []


def best_columns(raw: RawTable, candidates: Sequence[int], series: str) -> list[int]:
    """Those whose heading and unit speak most for the series."""
    names = NAMES[series]

    def score(column: int) -> int:
        heading = raw.heading(column)
        if is_unlike(heading, series):
            return 0
        named = 4 if re.search(names.sure, words(heading)) else 1 if re.search(names.likely, words(heading)) else 0
        if UNIT_KINDS[series] == "price":  # "Import" says which price it is, but not that it is one
            named = max(named, 2) if is_priced(heading) else min(named, 1)
        # A unit alone is enough only where nothing else is measured in it.
        unit_counts = named or series in ("load_kw", "ghi_w_m2")
        return named + (2 if unit_counts and unit_in(heading, UNIT_KINDS[series]) else 0)

    scores = {column: score(column) for column in candidates}
    top = max(scores.values(), default=0)
    return [column for column in candidates if scores[column] == top > 0]


def only_column(raw: RawTable, found: Sequence[int], what: str, key: str) -> int:
    if len(found) == 1:
        return found[0]
    if not found:
        raise raw.log.error(f"it has no column of numbers for the {what}. Check the file, or set {key}.")
    names = ", ".join(raw.label(column) for column in found[:12]) + (", ..." if len(found) > 12 else "")
    several = ", or list those to add up" if key == "load.column" else ""
    raise raw.log.error(f"the {what} could be in any of the columns {names}. Name one in {key}{several}.")
