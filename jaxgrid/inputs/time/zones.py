"""Time zones by name or by offset."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

_OFFSET = re.compile(r"(?:UTC|GMT|Z)? ?(?:([+-]) ?(\d{1,2}(?:\.\d+)?)(?::?([0-5]\d))?)?", re.IGNORECASE)


def parse_zone(name: str) -> tzinfo | None:
    """The zone for "Africa/Cairo", "UTC", "UTC+5:30" or "-03:00"; None for anything else."""
    name = name.strip()
    if name and (match := _OFFSET.fullmatch(name)):
        minutes = round(float(match[2] or 0) * 60) + int(match[3] or 0)
        return timezone(timedelta(minutes=-minutes if match[1] == "-" else minutes)) if minutes <= 14 * 60 else None
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def standard_offset(zone: tzinfo, year: int) -> int:
    """Seconds east of UTC in the zone's winter."""
    return min(offset_at(zone, datetime(year, month, 15)) for month in (1, 7))


def offset_at(zone: tzinfo, wall_time: datetime) -> int:
    return int((zone.utcoffset(wall_time) or timedelta()).total_seconds())


def zone_name(offset_s: int) -> str:
    hours, minutes = divmod(abs(offset_s) // 60, 60)
    return f"UTC{'-' if offset_s < 0 else '+'}{hours}{f':{minutes:02}' if minutes else ''}" if offset_s else "UTC"


def solar_zone(longitude: float) -> tzinfo:
    """The whole-hour zone whose noon is nearest the sun's."""
    return timezone(timedelta(hours=round(longitude / 15)))
