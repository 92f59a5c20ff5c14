"""Limits and constraints in words: by their keys for the terminal, and by their meaning for a report."""

import math

from jaxgrid.report.text.designs import short_noun, size_of
from jaxgrid.report.text.grammar import listed
from jaxgrid.report.text.numbers import amount, percent
from jaxgrid.results.base import Result
from jaxgrid.results.design import NEAR_SHARE, ConstraintCheck, LimitCheck, OneDesign
from jaxgrid.results.pareto import NearestDesign, ParetoResult

Judged = OneDesign | NearestDesign

LIMIT_NAMES = {
    "max_lpsp": "unmet load",
    "min_renewable_fraction": "renewable share",
    "max_excess_ratio": "excess energy",
    "max_capacity_shortage": "capacity shortage",
    "max_co2_kg": "CO₂ a year",
    "min_survival": "share of outages survived",
    "min_share_of_years": "assured share of good years",
}
RELIABILITY_LIMITS = ("max_lpsp", "max_capacity_shortage")


def requirements(result: Result) -> str:
    """What a feasible design of this result meets."""
    return "the limits and constraints" if result.inputs.custom.constraints else "the limits"


def limit_value(key: str, value: float) -> str:
    return f"{amount(value)} kg" if key == "max_co2_kg" else percent(value)


def bound(key: str, limit: float) -> str:
    return f"{'at least' if key.startswith('min_') else 'at most'} {limit_value(key, limit)}"


def reached(key: str, check: LimitCheck) -> str:
    """With more digits where rounding would hide that the limit is broken."""
    text = limit_value(key, check.value)
    if check.met or text != limit_value(key, check.limit):
        return text
    return f"{check.value:,.9g} kg" if key == "max_co2_kg" else f"{100 * check.value:.7g}%"


def constraint_value(check: ConstraintCheck) -> str:
    return "NaN" if check.value is None else f"{check.value:z.6g}"


def binds_at_zero(key: str, check: LimitCheck) -> bool:
    """Any design that meets such a limit is right on it, so it binds only if `smaller_design` would break it."""
    return key in RELIABILITY_LIMITS and check.limit == 0 and check.met and check.binding


def smaller_design(result: OneDesign) -> str:
    """The nearby design that was tried. A size that comes in units loses a whole one, if that is more."""
    inputs, cuts = result.inputs, []
    sizes = {kind: size for kind in result.chosen_components if (size := size_of(result.full_design, kind))}
    for kind, size in sizes.items():
        step = inputs.optional_number(f"{kind.name}.unit_{kind.unit.lower()}") or 0
        step *= inputs.optional_number(f"{kind.name}.units") or 1  # each of several generators loses one
        if step > NEAR_SHARE * size:
            cuts.append(f"{min(step, size):g} {kind.unit} less {short_noun(kind)}")
    if not cuts:
        return f"a design {NEAR_SHARE:.0%} smaller"
    rest = [f"{NEAR_SHARE:.0%} less of the rest"] if len(cuts) < len(sizes) else []
    return f"a design with {listed(cuts + rest)}"


def broken_keys(judged: Judged) -> str:
    """What the design breaks, to follow "it breaks"."""
    faults = [
        f"{_key(judged, key)} (it reaches {check.value:z.6g})" for key, check in judged.limits.items() if not check.met
    ]
    faults += [
        f"the constraint {name} (it gives {constraint_value(check)}, and holds at or below 0)"
        for name, check in judged.constraints.items()
        if not check.met
    ]
    return "; ".join(faults) or "the rule that its objective is a finite number"


def conflict_keys(judged: Judged) -> str:
    return _conflict_sentence(judged, [_key(judged, name) for name in judged.conflicts])


def broken_sentence(judged: Judged, *, is_searched: bool) -> str:
    """What the design breaks and, after a search, which limits conflict and what to do."""
    if judged.feasible:
        return ""
    faults = [
        f"its {LIMIT_NAMES[key]} is {reached(key, check)} and must be {bound(key, check.limit)}"
        for key, check in judged.limits.items()
        if not check.met
    ]
    faults += [
        f"the constraint {name} gives {constraint_value(check)} and must be at most 0"
        for name, check in judged.constraints.items()
        if not check.met
    ]
    if not math.isfinite(judged.metrics.objective):
        faults.append("its objective is not a finite number")
    conflicts = [
        f"{LIMIT_NAMES[name]} {bound(name, judged.limits[name].limit)} (limits.{name})"
        if name in judged.limits
        else _key(judged, name)
        for name in judged.conflicts
    ]
    rules = "the limits and constraints" if judged.constraints else "the limits"
    sentences = [
        f"The design below does not meet {rules}: {'; '.join(faults)}.",
        _conflict_sentence(judged, conflicts),
        f"Ease {what_to_ease(judged)} or widen the size ranges, and size again." if is_searched else "",
    ]
    return " ".join(filter(None, sentences))


def what_to_ease(judged: Judged) -> str:
    if len(judged.conflicts) != 1:
        return "one of them" if judged.conflicts else "a limit"
    return "that limit" if judged.conflicts[0] in judged.limits else "that constraint"


def _key(judged: Judged, name: str) -> str:
    return f"limits.{name} = {judged.limits[name].limit:zg}" if name in judged.limits else f"the constraint {name}"


def _conflict_sentence(judged: Judged, conflicts: list[str]) -> str:
    if len(conflicts) > 1:
        return f"These could not be met together: {listed(conflicts)}."
    if conflicts and len(judged.limits) + len(judged.constraints) > 1:
        return f"Even without the others, this could not be met: {conflicts[0]}."
    return ""


def front_titles(result: ParetoResult) -> tuple[str, str]:
    """The headings of a front's rows within the scenario's own limit on unmet load, and of those past it.

    A row may be past it with no unmet load in its own year: in too many of the sizing years, or through a shortage
    of operating reserve, whose limit follows that on unmet load unless it is given.
    """
    inputs, quantity = result.inputs, "unmet load"
    if any(inputs.table("operating_reserve").values()) and inputs.setting("limits.max_capacity_shortage") is None:
        quantity += " or capacity shortage"
    within, past = f"Within the limit of {percent(result.own_max_lpsp)} {quantity}", "Past that limit"
    most = f"{percent(result.max_lpsp)} {quantity}"
    if (share := inputs.optional_number("limits.min_share_of_years")) is None:
        return within, f"{past}, with up to {most}"
    years = f"in {percent(share)} of years"
    return f"{within} {years}", f"Only within the wider limit of {most} {years}"
