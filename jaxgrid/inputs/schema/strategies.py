"""What each named dispatch strategy needs of a scenario. Each check raises a `ValueError` that names the keys."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, SETTINGS
from jaxgrid.vocabulary.strategies import FORESIGHT, GENERATOR_AHEAD, GRID_AHEAD, LOOK_AHEAD, LOOK_AHEAD_SETTINGS

if TYPE_CHECKING:
    from jaxgrid.inputs.schema.settings import CoreSettings

IDLE_KEYS = {
    "load_following": DISPATCH_SETTINGS,
    "cycle_charging": ("charge_fraction",),
    LOOK_AHEAD: (*DISPATCH_SETTINGS, "generator_first"),
    FORESIGHT: (*SETTINGS, "generator_first"),
}
REMEMBERING_KEYS = ("start_cost", "min_run_hours")  # of a generator
UNFORESEEN_KEYS = (*REMEMBERING_KEYS, "demand_charge_per_kw_month", "max_capacity_shortage")  # whatever their table
MOST_FORESEEN_LEAK = 0.002  # an hour; more would pass one level of the dynamic programme


def check_strategy(settings: "CoreSettings") -> None:
    name, given = settings.dispatch.strategy, settings.dispatch.model_dump(exclude_none=True)
    if idle := [key for key in IDLE_KEYS.get(name or "", ()) if key in given]:
        raise ValueError(f'dispatch.{idle[0]} has no effect with strategy = "{name}". Remove one of the two')
    if name != LOOK_AHEAD and (idle := [key for key in ("forecast", *LOOK_AHEAD_SETTINGS) if key in given]):
        raise ValueError(
            f'dispatch.{idle[0]} has an effect only with strategy = "{LOOK_AHEAD}". Set that, or remove it'
        )
    if name and (obstacle := obstacle_to(name, settings)):
        raise ValueError(f'dispatch.strategy = "{name}" {obstacle}. Change that, or choose another strategy')
    needs = {"generator": (GENERATOR_AHEAD, settings.generator_tables), "grid": (GRID_AHEAD, settings.grid)}
    for table, (keys, is_there) in needs.items():
        if not is_there and (idle := [key for key in keys if key in given]):
            raise ValueError(f"dispatch.{idle[0]} has no effect without a [{table}] table. Add one, or remove the key")
    for source in settings.dispatch.forecast_files:
        if source != "load" and source not in settings.components:
            raise ValueError(f"dispatch.forecast.{source} has no effect without a [{source}] table. Remove it")


def obstacle_to(name: str, settings: "CoreSettings") -> str:
    """Why the scenario cannot be run by that strategy, as the end of a sentence about it. It is empty if it can."""
    if name == "load_following":
        return ""
    if name != FORESIGHT and not settings.battery:
        return "needs a [battery] table"
    if name == "cycle_charging" and not settings.generator_tables:
        return "needs a [generator] table"
    if not (settings.generator_tables or settings.grid):
        return "needs a [generator] or a [grid] table"
    return next((f"cannot cover {what}" for what in _beyond_foresight(settings)), "") if name == FORESIGHT else ""


def _beyond_foresight(settings: "CoreSettings") -> Iterator[str]:
    """It keeps the cost to go for one store alone, over one known year."""
    yield from (
        f"[{name}], which is a second store" for name in ("hydrogen_tank", "flexible_load") if settings.table(name)
    )
    if settings.grid and settings.grid.demand_charge_per_kw_month:
        yield "grid.demand_charge_per_kw_month, which depends on the month's peak so far"
    for name, table in settings.generator_tables.items():
        for key in REMEMBERING_KEYS:
            if getattr(table, key):
                yield f"{name}.{key}, which depends on what ran before"
    if any(settings.operating_reserve.model_dump().values()):
        yield "[operating_reserve], which guards against a future that is not known"
    if settings.limits.max_capacity_shortage is not None:
        yield "limits.max_capacity_shortage, which is about an operating reserve"
    for key in ("min_survival", "min_share_of_years"):
        if getattr(settings.limits, key) is not None:
            yield f"limits.{key}, which is about a future that is not known"
    if settings.economics.lifetime:
        yield "economics.lifetime (--lifetime), since it plans one year"
    if settings.battery and settings.battery.self_discharge_per_hour > MOST_FORESEEN_LEAK:
        yield f"a battery.self_discharge_per_hour above {MOST_FORESEEN_LEAK:g}"


def look_ahead_keys(settings: "CoreSettings") -> list[str]:
    """Those of its settings that can make a difference or are given, with any that they work together with."""
    given = set(settings.dispatch.model_dump(exclude_none=True))
    given |= {"guard_soc"} if "run_on_soc" in given else set()
    return [key for keys, acts in _groups(settings).items() if acts or not given.isdisjoint(keys) for key in keys]


def idle_look_ahead_keys(settings: "CoreSettings") -> list[str]:
    """Those that are given, but have nothing to act on beside this grid."""
    given = settings.dispatch.model_dump(exclude_none=True)
    idle = [key for keys, acts in _groups(settings).items() if not acts for key in keys if key != "run_on_soc"]
    return [key for key in idle + ["run_on_soc"] * (not _can_fail(settings)) if key in given]


def _groups(settings: "CoreSettings") -> dict[tuple[str, ...], object]:
    """Settings that work together, and whether they can make a difference."""
    grid, tables, can_fail = settings.grid, settings.generator_tables, _can_fail(settings)
    knows_outages = grid and (grid.has_announced_outages or (settings.dispatch.forecast == "perfect" and can_fail))
    generator_keys = tuple(key for key in GENERATOR_AHEAD if key != "run_on_soc")
    return {
        generator_keys: tables and (can_fail or (grid and grid.capacity_kw)),
        ("run_on_soc",): can_fail and any(table.start_cost for table in tables.values()),
        ("outage_cover",): knows_outages,
        ("buy_soc",): grid,
        ("buy_cover", "save_cover"): grid and (knows_outages or not isinstance(grid.price_per_kwh, float)),
    }


def _can_fail(settings: "CoreSettings") -> bool:
    grid = settings.grid
    return bool(not grid or grid.outage_hours or grid.outages_per_year or settings.limits.min_survival is not None)
