"""What a sweep varies: keys, and the values, ranges and percent changes given for them."""

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from jaxgrid.errors import InputError, suggest
from jaxgrid.inputs.schema.keys import all_keys, listed_key, nearest_numeric_key, number_kind
from jaxgrid.results.display import shortened
from jaxgrid.scenario.parameters import NEEDED_LIMITS
from jaxgrid.scenario.ranges import ranges
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.strategy import idle_settings, strategy_words
from jaxgrid.studies.execution.batch import MOST_ROWS
from jaxgrid.vocabulary.components import FIXTURES, KINDS, table_of
from jaxgrid.vocabulary.design import SETTINGS, STRATEGY_PREFIX
from jaxgrid.vocabulary.strategies import LOOK_AHEAD_SETTINGS

PRESETS = ("paper",)
CUSTOMERS = "load.customers"
TABLE_KEYS = (CUSTOMERS, "grid.price_per_kwh", "grid.sell_price_per_kwh", "grid.outage_hours", "dispatch.forecast")
INNER_FLOATS = ("annual_kwh", "weekend_share", "weekday", "weekend", "capacity_kw")  # the rest count or choose
FORMS = "Write 1,2,3 or LOW:HIGH:COUNT, with numbers or with changes such as -10% and +10%."

Levels = str | float | Iterable[str | float | Iterable[str | float]]
"""The values of a factor, as a user gives them."""


class Level(NamedTuple):
    """One value of one key, as given."""

    number: float
    is_change: bool = False  # in percent, from the scenario's own value


class Factor(NamedTuple):
    """One key, or several that move together. Each level has an entry for each key."""

    keys: tuple[str, ...]
    levels: list[tuple[Level, ...]]
    is_interval: bool = False  # the two levels are its ends

    @property
    def name(self) -> str:
        return "/".join(self.keys)

    def at(self, share: float) -> tuple[Level, ...]:
        """The level that a share from 0 to 1 picks: along an interval, or evenly among those listed."""
        if not self.is_interval:
            return self.levels[min(int(share * len(self.levels)), len(self.levels) - 1)]
        return _along(self.keys, self.levels, share, sampled=True)


def read_factors(scenario: Scenario, vary: Mapping[Any, Levels] | None, preset: str | None) -> list[Factor]:
    """Those of the preset, with `vary` added to them or in their place."""
    if preset is not None and preset not in PRESETS:
        raise InputError(f"preset: {preset!r} is unknown. {suggest(str(preset), PRESETS)}")
    if vary is not None and not isinstance(vary, Mapping):
        raise InputError('vary: give a mapping from keys to values, such as {"economics.fuel_price": [1, 1.5]}.')
    given = (_paper_factors(scenario) if preset else {}) | dict(vary or {})
    if not given:
        raise InputError("there is nothing to vary. Give --vary KEY=1,2,3 or --preset paper.")
    factors = [_factor(scenario, name, values) for name, values in given.items()]
    keys = [full_key(key) for factor in factors for key in factor.keys]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"vary: {twice[0]} is given twice. Give each key once, with all its values.")
    return factors


def design_name(key: str) -> str | None:
    """The value of a design that this key sets, if it sets one."""
    table, _, name = key.rpartition(".")
    if table in KINDS and key == KINDS[table].size_key:
        return KINDS[table].size_name
    if table == "dispatch" and name in LOOK_AHEAD_SETTINGS:
        return STRATEGY_PREFIX + name
    return name if table == "dispatch" and name in SETTINGS else None


def full_key(key: str) -> str:
    """A kind of customer stands for its count, so that varying it keeps the kind's other figures."""
    return f"{key}.count" if key.rpartition(".")[0] == CUSTOMERS else key


def base_value(scenario: Scenario, key: str) -> Any:
    """The scenario's own value: a number, [low, high] for a searched range, or None where it is unset."""
    if name := design_name(key):
        low, high = ranges(scenario.settings, scenario.system).get(name, (None, None))
        return low if low == high else [low, high]
    if _is_inner(key):
        written: Any = scenario.settings.model_dump()
        for name in full_key(key).split("."):
            written = written.get(name) if isinstance(written, dict) else None
        return written if isinstance(written, int | float | str) else None
    value = scenario.settings.table(table_of(key))
    for name in key.removeprefix(f"{table_of(key)}.").split("."):
        value = getattr(value, name, None)
    return value if isinstance(value, int | float | str) else None  # a tariff is no one number


def value_at(key: str, level: Level, base: Any) -> Any:
    """What to set the key to. A change to a searched range moves its upper end."""
    if not level.is_change:
        return int(level.number) if _is_whole(key) and level.number.is_integer() else level.number
    top = base[1] if isinstance(base, list) else base
    if not isinstance(top, Real) or not 0 < abs(float(top)) < math.inf:
        if key in ("grid.price_per_kwh", "grid.sell_price_per_kwh") and top is None:
            raise InputError(f"vary {key}: it is a whole tariff. Vary grid.price_scale, or give flat prices to try.")
        state = "unset" if top is None else top
        raise InputError(
            f"vary {key}: it is {state} here, so a percent change does nothing. Give the values themselves."
        )
    changed = _rounded(float(top) * (1 + level.number / 100)) if level.number else top
    return [base[0], changed] if isinstance(base, list) else round(changed) if _is_whole(key) else changed


def _is_inner(key: str) -> bool:
    """Whether it lies within a key that holds a table. The schema then checks it at each point."""
    return key.startswith(tuple(f"{outer}." for outer in TABLE_KEYS))


def _is_whole(key: str) -> bool:
    return full_key(key).rpartition(".")[2] not in INNER_FLOATS if _is_inner(key) else number_kind(key) is int


def _paper_factors(scenario: Scenario) -> dict[str, str]:
    """Those that have an effect on this scenario."""
    tops = {name: high for name, (_, high) in ranges(scenario.settings, scenario.system).items()}
    factors = {
        "load.scale": ("+5%:+25%:5", True),
        "weather.wind_scale": (
            "-25%,-20%,-15%,-10%,-5%,+5%,+10%,+15%,+20%,+25%",
            tops.get("wind_kw") and scenario.site.wind_output is None,
        ),
        "weather.irradiance_scale": ("-25%:-5%:5", tops.get("pv_kw")),
        "generator.size_kw": ("-25%:-5%:5", tops.get("generator_kw")),
        "objective.cost_weight/objective.co2_weight": (
            "0.5/0.5,0.6/0.4,0.7/0.3",
            scenario.settings.objective.minimize == "cost",
        ),
    }
    return {name: values for name, (values, applies) in factors.items() if applies}


def _factor(scenario: Scenario, name: str | tuple[str, ...], values: Any) -> Factor:
    keys = tuple(str(key).strip() for key in (name if isinstance(name, tuple) else str(name).split("/")))
    for key in keys:
        _check_key(scenario, key)
    name = shortened("/".join(keys), 160)
    ranged = isinstance(values, str) and ":" in values
    if isinstance(values, str):
        items = values.split(":" if ranged else ",")
    else:
        listed = values if isinstance(values, Iterable) and getattr(values, "shape", None) != () else [values]
        items = [item for item, _ in zip(listed, range(MOST_ROWS + 1), strict=False)]
    if not items or (ranged and len(items) > 3):
        raise InputError(f"vary {name}: {shortened(repr(values))} will not do. {FORMS}")
    count = items.pop().strip() if ranged and len(items) == 3 else None
    levels = [_levels(keys, item) for item in items]
    if any(part.is_change and part.number for level in levels for part in level) and not _has_sign(items):
        raise InputError(
            f"vary {name}: a percentage is a change from the scenario's value, so it needs its sign, as in +10%. "
            "For a fraction itself, write 0.1."
        )
    if not ranged:
        return Factor(keys, levels)
    if any(
        low.is_change != high.is_change or math.isinf(high.number - low.number)
        for low, high in zip(*levels, strict=True)
    ):
        raise InputError(
            f"vary {name}: the ends of {shortened(values)} must both be finite numbers, or both be percent changes."
        )
    if count is None:
        return Factor(keys, levels, is_interval=True)
    if not (re.fullmatch(r"\d{1,9}", count) and 2 <= int(count) <= MOST_ROWS):
        raise InputError(
            f"vary {name}: the last part of {shortened(values)} counts the values. Give 2 to {MOST_ROWS:,}."
        )
    return Factor(keys, [_along(keys, levels, share) for share in np.linspace(0, 1, int(count)).tolist()])


def _check_key(scenario: Scenario, key: str) -> None:
    if listed_key(key) not in all_keys() and not _is_inner(key):
        raise InputError(f"vary: {shortened(key)} is not a scenario key. {nearest_numeric_key(key)}")
    if key == CUSTOMERS:
        raise InputError(f"vary: {key} is not a number. Name one kind of customer, as in {key}.tier_2.")
    if number_kind(key) is None and not _is_inner(key):
        raise InputError(f"vary: {key} is not a number. Run one sweep for each of its values, with --set.")
    table = key.partition(".")[0] if _is_inner(key) else table_of(key)
    if (table in KINDS or table in FIXTURES) and scenario.settings.table(table) is None:
        raise InputError(f"vary {key}: {scenario.origin} has no [{table}] table. Add it, or vary another key.")
    if table == "dispatch" and design_name(key) in idle_settings(scenario.system):
        raise InputError(f"vary {key}: it has no effect on {strategy_words(scenario.system)}. Vary another key.")
    if table == "base_case":
        raise InputError(f"vary {key}: a sweep's rows are not compared with a base case. Run size for each value.")
    if (table == "ageing" and not scenario.settings.economics.lifetime) or (
        table in NEEDED_LIMITS and getattr(scenario.settings.limits, NEEDED_LIMITS[table]) is None
    ):
        limit = (
            f"Set limits.{NEEDED_LIMITS[table]}, or run"
            if table in NEEDED_LIMITS
            else "Set economics.lifetime = true, or run"
        )
        raise InputError(f"vary {key}: it has no effect on sizing here. {limit} jaxgrid stress for each value.")


def _levels(keys: tuple[str, ...], item: Any) -> tuple[Level, ...]:
    parts = item.split("/") if isinstance(item, str) else list(item) if np.ndim(item) else [item]
    if len(parts) not in (1, len(keys)):
        name = shortened("/".join(keys), 160)
        raise InputError(f"vary {name}: {shortened(repr(item))} has {len(parts)} values for {len(keys)}. {FORMS}")
    return tuple(_level(key, part) for key, part in zip(keys, parts * len(keys), strict=False))


def _level(key: str, value: Any) -> Level:
    is_change = isinstance(value, str) and value.strip().endswith("%")
    try:
        number = float(value.strip().removesuffix("%") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if isinstance(value, bool | np.bool_) or math.isnan(number) or (is_change and math.isinf(number)):
        raise InputError(f"vary {key}: {shortened(repr(value))} is not a number. {FORMS}")
    return Level(number + 0.0, is_change)  # never -0


def _has_sign(items: Iterable[object]) -> bool:
    return any(re.search(r"[-+][\d.]+ *%", str(item)) for item in items)


def _along(
    keys: tuple[str, ...], ends: list[tuple[Level, ...]], share: float, *, sampled: bool = False
) -> tuple[Level, ...]:
    return tuple(_between(key, low, high, share, sampled) for key, low, high in zip(keys, *ends, strict=True))


def _between(key: str, low: Level, high: Level, share: float, sampled: bool) -> Level:
    width = high.number - low.number
    if sampled and _is_whole(key) and not low.is_change:  # each whole number gets an equal share
        return Level(float(math.ceil(min(low.number, high.number)) + math.floor(share * (math.floor(abs(width)) + 1))))
    number = low.number + share * width
    return Level(0.0 if abs(number) < 1e-12 * abs(width) else _rounded(number), low.is_change)


def _rounded(number: float) -> float:
    """1.2 times 1.1 is 1.32, and not the float beside it."""
    return float(f"{number:.12g}")
