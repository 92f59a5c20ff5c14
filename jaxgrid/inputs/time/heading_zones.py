"""The clock of a table's times, by their heading or by the title rows. Every word of that heading is accounted for."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from jaxgrid.inputs.readers.columns import words
from jaxgrid.inputs.readers.units import spaced
from jaxgrid.inputs.record import Format, Stamps, quoted
from jaxgrid.inputs.tables.raw_table import RawTable
from jaxgrid.inputs.time.zones import parse_zone

# Clocks with summer time, by a place that keeps them.
_CHANGING = {
    "CET CEST|MEZ MESZ": "Europe/Brussels",
    "EET EEST": "Europe/Athens",
    "WET WEST": "Europe/Lisbon",
    "GMT BST": "Europe/London",
    "EST EDT|ET|EPT": "America/New_York",
    "CST CDT|CPT": "America/Chicago",
    "MST MDT|MPT": "America/Denver",
    "PST PDT|PT|PPT": "America/Los_Angeles",
    "AEST AEDT": "Australia/Sydney",
    "ACST ACDT": "Australia/Adelaide",
    "NZST NZDT": "Pacific/Auckland",
}
# Hours east of UTC. Those with two meanings, such as IST and CST, are left out.
_STANDARD = {
    "CET": 1, "MEZ": 1, "EET": 2, "WET": 0, "EST": -5, "MST": -7, "PST": -8, "AKST": -9, "HST": -10, "AEST": 10,
    "ACST": 9.5, "AWST": 8, "NZST": 12, "JST": 9, "KST": 9, "SGT": 8, "HKT": 8, "PKT": 5, "MSK": 3, "EAT": 3,
    "CAT": 2, "SAST": 2, "WAT": 1, "BRT": -3,
}  # fmt: skip
_OFFSET = r"(?<![a-z])(?:utc|gmt)(?: ?[-+] ?\d\d?(?:\.\d+|:?\d\d)?)?(?![a-z])|(?<![\w:])[-+]\d\d:?\d\d\b"
_PLACE = r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Canada|Etc)/[\w/+-]+"
_PLAIN = (
    r"(start|end|local|read|settlement)?(date|time|datetime|timestamp)|stamp|ts|dt|t|day|hour(s|ly|ending|beginning)?|hr|h[eb]?|"
    r"minutes?|min|intervals?|periods?|slot|mtu|start(ing|s)?|begin(ning|n)?|end(ing|s|e)?|from|to|of|and|the|in|at|"
    r"local|standard|clock|wall|prevailing|lst|lt|valid|observation|measurement|record(ed)?|read(ing)?|meter|usage|"
    r"energy|consumption|delivered|received|delivery|settlement|trading|billing|index|unnamed|iso|8601|epoch|unix|"
    r"excel|serial|format|[ymdhs]+|t+|[ap]m|aaaa|jjjj|jj|(12|24)h?|0|datum|(uhr|orts)?zeit(stempel|punkt|raum)?|"
    r"stunde|von|bis|und|fecha|hora|periodo|data|ora|heure|horodat(e|age)|locale?|de|du|la|et|y|e|debut|fin|inicio|"
    r"dato|tid(spunkt|punkt)?|klokkeslett|fra|tijd(stip)?|van|czas|aika|tarih|saat|tanggal|waktu|дата|время|и|日期|时间|日時|"
    r"ds|sample|logged|created|when|year|month|instant|moment|dia|jour|tag|horario|giorno"
)
_IN_TITLE = r"\btime ?zone\b|\btime (?:reference|standard)\b|\b(?:times|timestamps?|dates)(?: are)?(?: given)? in\b"


def unknown_time_words(heading: str) -> list[str]:
    plain = re.sub(rf"(?i){_OFFSET}|\b\d\d? ?-?min\w*|\bhalf.?hour\w*", " ", heading)
    return [word for word in words(plain).split() if not re.fullmatch(_PLAIN, word)]


def settle_zone(
    raw: RawTable, heading: str, stamps: Stamps, known: Format, given: str | None, site_zone: tzinfo | None
) -> None:
    """Gives the stamps or the format the zone that the file names, and warns of words that may name another."""
    zone, is_abbreviated, rest = _zone_in(heading, site_zone)
    where, unknown = f"the heading of its times, {quoted(heading)}", unknown_time_words(rest)
    if known.name != "table":
        unknown = []
    elif not (zone or known.zone or known.local_zone) and (said := _said_elsewhere(raw)):
        zone, _, rest = _zone_in(said, site_zone)
        is_abbreviated = zone is not None and zone.utcoffset(None) is not None
        if not unknown:
            where, unknown = f"its time zone, {quoted(said)}", [] if zone else unknown_time_words(rest)
    elif not (zone or known.zone or known.local_zone or unknown):  # where it may be that of something else
        named = (title for title in raw.titles if not re.search(r"\d:\d\d", title) and _zone_in(title, None)[0])
        if title := next((title for title in named if re.search(r"\b[A-Z]{2,3}[CT]\b", title)), None):
            where, unknown = "a title row", [title]
    if unknown and not given:
        raw.log.warn(
            f"in {where}, {quoted(' '.join(unknown))} is not understood, and the times were taken to be "
            f"{f'in {zone}' if zone else 'local'}. Set {raw.log.table}.timezone to confirm or correct that."
        )
    if zone and known.name == "table":  # a heading speaks of the stamps, and a title of the place
        # "CET" often names only the winter of a clock that changes, which the stamps then show themselves.
        known.zone = zone if is_abbreviated else None
        if is_abbreviated and zone.utcoffset(None):
            known.local_zone = known.local_zone or zone
    stamps.zone = zone


def _said_elsewhere(raw: RawTable) -> str:
    """What a column of zones or a title row says."""
    for column, cells in enumerate(raw.sample):
        if raw.kinds[column] == "text" and re.fullmatch(r"tz|time ?zone", words(raw.heading(column))):
            return " ".join(sorted(set(cells)))[:300]
    for title in raw.titles:
        if found := re.search(rf"(?:{_IN_TITLE})[ \t:=\"']*(.+)", title, re.IGNORECASE):
            return found[1]
    return ""


def _zone_in(text: str, site_zone: tzinfo | None) -> tuple[tzinfo | None, bool, str]:
    """The zone, whether it is by the abbreviation of a standard time, and the rest of the text."""
    if (place := re.search(_PLACE, text)) and (zone := parse_zone(place[0])):
        return zone, False, spaced(text.replace(place[0], " "))
    text = spaced(re.sub("[−–]", "-", text))
    # In lower case, the shortest are ordinary words.
    said = {word.upper() for word in re.findall(r"\b(?:[A-Z]{2}|[A-Za-z]{3,4})\b", text)}

    def without(names: list[str]) -> str:
        return re.sub(rf"(?i)\b({'|'.join(names)})\b", " ", text)

    for spellings, name in _CHANGING.items():
        for names in map(str.split, spellings.split("|")):
            if said.issuperset(names):
                return ZoneInfo(name), False, without(names)
    if offsets := list(dict.fromkeys(re.findall(_OFFSET, text, re.IGNORECASE))):
        zone = parse_zone(offsets[0])
        return zone, False, re.sub(f"(?i){_OFFSET}", " ", text) + (" zone" if len(offsets) > 1 or not zone else "")
    hours = dict(_STANDARD)
    if site_zone:  # its own abbreviation can mean nothing else there
        winter = min((datetime(2025, month, 15, tzinfo=site_zone) for month in (1, 7)), key=_offset_h)
        hours[str(winter.tzname())] = _offset_h(winter)
    if name := min(said & hours.keys(), default=""):
        return timezone(timedelta(hours=hours[name])), True, without([name])
    return None, False, text


def _offset_h(moment: datetime) -> float:
    return (moment.utcoffset() or timedelta()) / timedelta(hours=1)
