"""Accounts for every word of a heading, so that one keyword never speaks for the rest.

A word is listed here only if it leaves the series and its unit as they are. The user must settle any other.
"""

import re
from typing import NamedTuple

from jaxgrid.inputs.readers.columns import HEIGHT, UNIT_KINDS, is_priced, words
from jaxgrid.inputs.readers.currencies import HUNDREDTH, WHOLE
from jaxgrid.inputs.readers.units import BRACKETS, UNIT_MARK, Unit, marked, spaced

_PLAIN = (
    "the|of|in|at|for|from|and|de|del|da|do|di|du|des|la|le|el|l|en|em|[a-h]|"
    "values?|val|wert|valeur|valore?|waarde|data|series|profile|column|col|unnamed|y|hourly|interval|"
    "mean|average|avg|ave|mittel(wert)?|moyenne|medi[ao]|promedio|total[e]?|tot|sum|gesamt|actual|measured|metered|"
    "observed|recorded|simulated|modell?ed|synthetic|estimated|typical|forecast|predicted|expected|scaled|site|local"
)
_ELECTRIC = (
    "power|energy|electric(al|ity)?|elec|active|real|ac|p|meter|reading|read|register|counter|cumulative|today|"
    "energi[ae]?|puissance|poten[cz]i?a|(at|act)t?iva|el[eé]c?t?tri(ca|que)|vermogen|effekt|strom|"
    "(wirk)?(leistung|arbeit|energie)|zahlerstand|мощность|энергия"
)
_SUN = (
    "solar[e]?|solaire|sun|irradian(ce|cia)|irradiation|irr|irrad|radiation|radiacion|radiacao|radiazione|rad|"
    "insolation|(global|sonnen)?(ein)?strahlung|rayonnement|irraggiamento|shortwave|short|wave|sw|surface|sfc|"
    "down(ward|welling)?s?|dwn|incoming|incident|allsky|flux|pyranometer|resource|energy|g|i"
)
_FLAT = "horizontal[e]?|horiz|hor"
_OUTPUT = (
    f"{_ELECTRIC}|output|out|generation|generated|gen|production|prod|yield|capacity|factor|cf|available|dc|system|"
    "plant|normali[sz]ed|specific|pu|erzeugung|ertrag|produccion|generacion"
)
_DEAL = "buy(ing)?|purchase|sell(ing)?|sale|spot|lmp"
_PRICE = (
    f"{_DEAL}|prices?|tariff?[ae]?|rates?|costs?|(strom|arbeits|borsen)?preis|prix|precio|preco|prezzo|prijs|(spot|el)?pris|"
    "cena|hinta|electricity|energy|power|grid|utility|retail|wholesale|market|unit|day|ahead|dayahead|real|time|use|"
    "tou|dynamic|import(ed)?|export(ed)?|feed|feedin|(in|ex)c(l(uding)?)?|vat|tax(es)?|auction|settlement|energia|rrp|"
    r"(no|dk|se)\d"
)
_KNOWN = {
    "load_kw": f"{_ELECTRIC}|loads?|demand[ae]?|consumption|consumed|consumo|consommation|conso|usage|used?|"
    "import(s|ed)?|delivered|purchased|grid|mains?|supply|primary|gross|general|aggregated?|whole|all|quantity|"
    "volume|global|"
    "building|facility|house(hold)?s?|home|residential|commercial|industrial|village|town|island|community|campus|"
    "office|school|clinic|hospital|hotel|farm|factory|plant|shop|system|microgrid|minigrid|feeder|customers?|"
    "(strom|energie|gesamt|netz)?(verbrauch|bezug|last(gang|profil)?)|verbruik|afname|forbru[gk]|forbrukning|kulutus|"
    "carga|carico|charge|prelievo|soutiree|нагрузка|потребление",
    "ghi_w_m2": f"{_SUN}|{_FLAT}|ghi|gh|global[e]?|glob|swgdn|ssrd",
    "panel_w_m2": f"{_SUN}|global[e]?|glob|poa|gti|tilt(ed)?|plane|inplane|array|inclined?|inc|globinc|on|panels?",
    "dhi_w_m2": f"{_SUN}|{_FLAT}|dhi|df|gd|diff|diffuse?|difusa|diffusstrahlung|sky",
    "beam_w_m2": f"{_SUN}|{_FLAT}|dni|dn|bni|bhi|gb|n|beam|direct[ae]?|normal|direktstrahlung",
    "temperature_c": "temp(eratur[ae]?|eratuur)?|t|t2m|ta|tair|tamb|tdry|aire?|ar|airtemp(erature)?|ambient[e]?|"
    "amb|dry|bulb|drybulb|out(door|side)?|ext(erior|erieure|erna|ernal)?|"
    "(aussen|luft|umgebungs)temp(eratur)?|aussen|deg(rees?)?",
    "wind_m_s": "wind|speed|spd|ws|wspd|wind(speed|spd|geschwindigkeit|snelheid)|velocity|vel|velocidade?|velocita|"
    "vitesse|viento|vento?|hub|height|scalar|surface|anemometer|above|ground|[uv]|component",
    "pv_output": f"{_OUTPUT}|p?pv(1k)?|solar|photovoltaics?|array|panels?|inverter",
    "wind_output": f"{_OUTPUT}|wind|turbines?|wt|farm|onshore|offshore",
    "price_per_kwh": _PRICE,
    "sell_price_per_kwh": _PRICE,
}
# The length of a step, and the code of a meter's register of imports.
_ASIDES = re.compile(
    r"(?:(?:/|\bper\b) ?)?(?:\b\d\d? ?-?min(?:ute)?s?\b|\bhalf.?hour(?:ly)?\b|\binterval\b|\bhh\b|\b(?:time ?)?step\b)"
    r"|(?<![\d.])(?:1-\d:)?1\.(?:5|8|29)\.0\b",
    re.IGNORECASE,
)
_MULTIPLE = (
    r"\b(?:thousand|million|hundred|tenth|lakh|crore|tausend|millier)(?:th)?s?\b|(?<![\d,.:])\b000s?\b|[x×*] ?10+\b"
)
_BESIDE_UNIT = rf"{UNIT_MARK} ?(?:/|per\b|[x×*] ?(?=\d)) ?\w+|(?<![\w.,])(?:10+|0[.,]\d*1) ?{UNIT_MARK}"
MULTIPLIER = r"(?:multiplier|scal\w+ factor|ct ratio)"
_IN_TITLE = re.compile(
    rf"{_MULTIPLE}|{_BESIDE_UNIT}|\b10\^\d|{MULTIPLIER}\W+(?!1(?:[.,]0+)?(?![\d.,:/]))\d[\d.,:/]*",
    re.IGNORECASE,
)
_IN_HEADING = re.compile(
    rf"{_MULTIPLE}|{_BESIDE_UNIT}|(?:\bx|[×*/^÷]) ?\d+|\d ?[x×*](?!\w)|\b100+\b|\b1e[-+]?\d|\d[.,]\d+|[%‰]|\bper\b ?\w*"
    r"|\b(?:[km]|kilo|mega|milli|mio|daily|weekly|monthly|annual|yearly|[km]?va?r?h?(?<!v)|amps?|\w*btu|therms?|hp)\b",
    re.IGNORECASE,
)


class Doubts(NamedTuple):
    """The words of a heading that are not accounted for."""

    of_name: list[str]  # which may make it another series
    of_unit: list[str]  # which may change its unit


def doubts(heading: str, series: str, unit: Unit | None) -> Doubts:
    """`unit` is that in which the file was found to give the series."""
    kind, known = UNIT_KINDS[series], f"{_PLAIN}|{_KNOWN[series]}"
    if kind == "price" and not is_priced(heading):  # "Import" alone may well be an energy
        known = f"{_PLAIN}|{_DEAL}"
    text = HEIGHT.sub(" ", heading) if kind in ("wind", "temperature") else heading
    text = marked(_ASIDES.sub(" ", spaced(text)), kind, unit)
    sums = WHOLE.findall(text) if kind == "price" and not is_priced(heading) else []  # it may be the bill
    if kind == "price":
        text = WHOLE.sub(" ", text)

    def is_known(word: str) -> bool:
        return re.fullmatch(rf"(?:{known})\d{{0,2}}", word) is not None

    of_unit = [found[0].replace(UNIT_MARK, "").strip() for found in _IN_HEADING.finditer(text)]
    if kind == "load":  # seldom meant as they are written
        of_unit += re.findall(r"\bmWh?\b|\b[kM]W ?/ ?h\b", spaced(heading))
    elif kind == "price":
        of_unit += HUNDREDTH.findall(text)
    for inside in re.findall(BRACKETS, text):
        if UNIT_MARK in inside or UNIT_MARK not in text:
            # A letter or two is a label in a name, but here it is a prefix or a unit, except as in G(h).
            short = r"(?!in|of|en|ac|dc|el)\w\w?" if UNIT_MARK in inside or kind != "irradiance" else ""
            odd = [word for word in words(inside).split() if not is_known(word) or re.fullmatch(short, word)]
            of_unit += [word for word in odd if word not in words(" ".join(of_unit)).split()]
    unknown = [word for word in words(text).split() if not is_known(word) and not re.fullmatch(r"\d+|[ij]", word)]
    return Doubts([word for word in unknown + sums if word not in words(" ".join(of_unit)).split()], of_unit)


def scale_in_title(title: str, series: str, unit: Unit | None) -> str | None:
    """The words with which a title row says that the values are not in their plain unit."""
    found = _IN_TITLE.search(marked(title, UNIT_KINDS[series], unit))
    return found[0].replace(UNIT_MARK, unit.name if unit else "") if found else None
