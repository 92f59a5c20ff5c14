"""Whether a file marks an outage with 0 or with 1, where every word of its heading says so."""

import re
from collections.abc import Iterable

from jaxgrid.inputs.readers.columns import words
from jaxgrid.inputs.readers.units import spaced

_SUPPLY = r"grid|mains|power|supply|utility|electricity|network|service"
_PLAIN = rf"{_SUPPLY}|the|is|was|has|an?|of|in|status|state|flag|indicator|signal|value|binary|bool(ean)?|hours?|load"
_ABOUT = r"planned|scheduled|note|legend|key"
_DOWN = (
    r"outages?|blackouts?|down|downtime|offline|unavailab(le|ility)|(load)?shed(ding)?|cuts?|powercut|fail(ed|ure)?|"
    r"fault|lost|loss|interrupt(ed|ion)|disconnected|islanded|absent"
)
_UP = r"availab(le|ility)|avail|up|uptime|online|ok|normal|connected|present|live|energi[sz]ed|healthy|working"
_SWITCH = {"on": False, "off": True}  # whether the grid is then down, unless it is the outage that is on
_NOT = ("no", "not", "non", "without")
_TRUTHS = {"1": 1, "true": 1, "yes": 1, "0": 0, "false": 0, "no": 0}
_MARK = r"(?<![\w.])(?:[01]|true|false|yes|no(?= ?[=:]))(?!\w|\.\d)"
_MEANS = r" ?(?:=>?|:|->|→|\b(?:means|if|when|for|is)\b) ?"
_BOTH = r"\b(?:[01] ?(?:/|or|,|-) ?[01]|true ?(?:/|or) ?false|yes ?(?:/|or) ?no|y/n)\b"


def outage_value(heading: str, notes: Iterable[str] = ()) -> int | None:
    """None unless all is understood and agrees. `notes` are the rows around the table, which may hold a legend."""
    legends = [note for note in notes if re.search(r"(?i)(?<![\w.:/-])[01] ?([=:-]|means) ?[^\W\d]|= ?[01]\b", note)]
    text = re.sub(_BOTH, " ", spaced(";".join([heading, *legends])).casefold())
    if re.search(r"[!~¬≠<]|(?<![-=])>", text):
        return None
    # A legend's entries need no commas between them, if each begins with its mark.
    text = re.sub(rf"(?={_MARK}{_MEANS})", ";", text)
    names, entries = [], []
    for part in re.split(r"[,;/|()\[\]]", text):
        if found := re.fullmatch(rf" *({_MARK}){_MEANS}(.+)", part):
            entries.append((_TRUTHS[found[1]], found[2]))
        elif found := re.fullmatch(rf"(.+?) ?[=:] ?({_MARK})[ .]*", part):
            if part == text:  # "outage = 0" may be a legend, or a condition that is 1 where it holds
                return None
            entries.append((_TRUTHS[found[2]], found[1]))
        else:
            names.append(part)
    name = " ".join(names)
    named = says_down(name)
    if named is None and not all(re.fullmatch(f"{_PLAIN}|{_ABOUT}", word) for word in words(name).split()):
        return None
    if not entries:
        return None if named is None else int(named)
    meant = {_marks_outage(mark, words(meaning), named) for mark, meaning in entries}
    return meant.pop() if len(meant) == 1 else None


def likely_outage_value(heading: str) -> int | None:
    """By one keyword, for a heading such as "Feeder 7 outage". The other words may turn it round."""
    if re.search(r"outage|blackout|down|\boff\b|unavail|shed", words(heading)):
        return 1
    return 0 if re.search(r"availab|\bup\b|\bon\b", words(heading)) else None


def _marks_outage(mark: int, meaning: str, named: bool | None) -> int | None:
    """The value of an outage by one entry of a legend. `named` is whether the column's name is that of an outage."""
    if meaning in _TRUTHS and not meaning.isdigit():
        is_down = None if named is None else named == bool(_TRUTHS[meaning])
    else:
        is_down = None if named and meaning in _SWITCH else says_down(meaning)
    return None if is_down is None else mark if is_down else 1 - mark


def says_down(phrase: str) -> bool | None:
    """True for "grid not available", False for "no outage", and None for what says neither or is not understood."""
    told = [word for word in words(phrase).split() if not re.fullmatch(f"{_PLAIN}|{_ABOUT}", word)]
    is_denied = bool(told) and told[0] in _NOT
    states = told[is_denied:]
    if is_denied and not states:
        return True if re.search(rf"\b{told[0]} ({_SUPPLY})\b", words(phrase)) else None
    if len(states) != 1:
        return None
    is_down = True if re.fullmatch(_DOWN, states[0]) else False if re.fullmatch(_UP, states[0]) else None
    if states[0] in _SWITCH and "load" not in words(phrase).split():
        is_down = _SWITCH[states[0]]
    return None if is_down is None else is_down != is_denied
