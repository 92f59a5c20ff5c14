"""The value of `load.customers`, and the kinds of customer that it knows.

The energy of the tiers is that which OnSSET (KTH) gives a household in each tier of the World Bank's Multi-Tier
Framework. That of a shop, a school and a clinic is what Network Planner (Sustainable Engineering Lab, Columbia
University) suggests. The mill, the pump, and every shape and weekend share are jaxgrid's own assumptions.
"""

from typing import Any, NamedTuple

from jaxgrid.errors import suggest
from jaxgrid.inputs.schema.fields import LARGEST


class Kind(NamedTuple):
    annual_kwh: float
    shape: tuple[float, ...]  # a weekday, by the hour from midnight, in any unit
    weekend_share: float  # of a weekday's use
    motor_kw: float = 0.0


def _day(base: float, *periods: tuple[int, int, float]) -> tuple[float, ...]:
    """Each period runs from one hour of the clock to another, at a level in place of the base."""
    return tuple(next((level for start, end, level in periods if start <= hour < end), base) for hour in range(24))


_LIGHTS = _day(0, (5, 7, 0.3), (18, 19, 0.7), (19, 21, 1), (21, 22, 0.6), (22, 23, 0.2))
_TELEVISION = _day(
    0.1, (5, 8, 0.3), (8, 17, 0.2), (17, 18, 0.35), (18, 19, 0.7), (19, 21, 1), (21, 22, 0.7), (22, 23, 0.3)
)
_FRIDGE = _day(0.35, (6, 17, 0.45), (17, 18, 0.55), (18, 19, 0.8), (19, 21, 1), (21, 22, 0.85), (22, 23, 0.6))
_APPLIANCES = _day(0.4, (6, 9, 0.65), (9, 17, 0.55), (17, 19, 0.8), (19, 21, 1), (21, 23, 0.7))

KINDS = {
    "tier_1": Kind(38.7, _LIGHTS, 1.0),
    "tier_2": Kind(219, _TELEVISION, 1.1),
    "tier_3": Kind(803, _FRIDGE, 1.1),
    "tier_4": Kind(2117, _APPLIANCES, 1.1),
    "tier_5": Kind(2993, _APPLIANCES, 1.1),
    "shop": Kind(250, _day(0.15, (8, 18, 0.6), (18, 21, 1)), 1.0),
    "school": Kind(1200, _day(0.1, (7, 8, 0.5), (8, 16, 1), (16, 20, 0.4)), 0.25),
    "clinic": Kind(1000, _day(0.5, (8, 17, 1), (17, 21, 0.7)), 0.8),
    "mill": Kind(9400, _day(0, (9, 11, 1), (15, 17, 1)), 0.5, motor_kw=7.5),
    "pump": Kind(3300, _day(0, (9, 15, 1)), 1.0, motor_kw=1.5),
}
_KEYS = ("count", "annual_kwh", "daily_kw", "weekend_share")
MANY = 10  # the kW of this many customers are their mean. Those of fewer are taken as what their equipment draws


class Group(NamedTuple):
    """Customers of one kind. The scenario may replace the kind's figures, which are those of one customer."""

    name: str
    number: int
    annual_kwh: float | None = None
    daily_kw: tuple[float, ...] | None = None
    weekend_share: float | None = None

    @property
    def motor_kw(self) -> float:
        """Of one customer, the motor that uses its yearly energy in its hours. It is 0 with a shape of one's own."""
        kind = KINDS.get(self.name)
        if kind is None or self.daily_kw:
            return 0.0
        share = kind.weekend_share if self.weekend_share is None else self.weekend_share
        in_fewer_days = (5 + 2 * kind.weekend_share) / (5 + 2 * share) * max(share, 1)
        return kind.motor_kw * (self.annual_kwh or kind.annual_kwh) / kind.annual_kwh * in_fewer_days

    def varies(self, *, is_asked: bool) -> bool:
        """Whether random variation applies, which would take equipment past its rating. `is_asked` is for a key set."""
        is_rating = self.daily_kw is not None and self.annual_kwh is None and self.number < MANY
        return not self.motor_kw and (is_asked or not is_rating)


def groups(value: Any) -> tuple[Group, ...]:
    if not isinstance(value, dict) or not value:
        raise ValueError("it must be a table of counts, such as { tier_2 = 120, shop = 6, clinic = 1 }")
    return tuple(_group(str(name), keys if isinstance(keys, dict) else {"count": keys}) for name, keys in value.items())


def as_written(given: tuple[Group, ...] | None) -> dict[str, Any] | None:
    def keys(group: Group) -> dict[str, Any]:
        return {key: value for key, value in zip(_KEYS, group[1:], strict=True) if value is not None}

    return None if given is None else {group.name: keys(group) for group in given}


def _group(name: str, keys: dict[str, Any]) -> Group:
    shown = name[:40]
    if unknown := [str(key) for key in keys if key not in _KEYS]:
        raise ValueError(f"{shown} has no key {unknown[0][:40]}. {suggest(unknown[0], _KEYS)}")
    count, annual_kwh, daily_kw, weekend_share = map(keys.get, _KEYS)
    if name not in KINDS and daily_kw is None:
        raise ValueError(f"{shown} is no known kind, and has no daily_kw of its own. {suggest(name, KINDS)}")
    if type(count) is not int or not 0 <= count <= 10**9:
        raise ValueError(f"{shown} needs a count, which is a whole number such as 12")
    if annual_kwh is not None and not (_is_amount(annual_kwh) and annual_kwh > 0):
        raise ValueError(f"{shown}.annual_kwh must be a number above 0")
    if weekend_share is not None and not (_is_amount(weekend_share) and weekend_share <= 10):
        raise ValueError(f"{shown}.weekend_share must be from 0 to 10, where 1 is as much as on a weekday")
    if daily_kw is not None:
        if not (isinstance(daily_kw, list | tuple) and len(daily_kw) == 24 and all(map(_is_amount, daily_kw))):
            raise ValueError(f"{shown}.daily_kw needs 24 numbers of 0 or more, one for each hour from midnight")
        if not any(daily_kw):
            raise ValueError(f"{shown}.daily_kw is zero all day. To leave it out, set its count to 0")
        daily_kw = tuple(map(float, daily_kw))
    return Group(name, count, annual_kwh, daily_kw, weekend_share)


def _is_amount(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= LARGEST
