"""The lowest and the highest value of each size and setting that a scenario gives or leaves to the search."""

import math

import numpy as np

from jaxgrid.inputs.schema.components.base import Demand
from jaxgrid.inputs.schema.fields import span
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.model.system import System
from jaxgrid.scenario.strategy import FULL_CHARGE, look_ahead_spans
from jaxgrid.vocabulary.components import KINDS
from jaxgrid.vocabulary.design import BATTERY_GRID_SETTINGS, FOLLOWED_LEVELS, GRID_SETTINGS, SETTINGS, STRATEGY_PREFIX
from jaxgrid.vocabulary.strategies import FORESIGHT, LOOK_AHEAD

Ranges = dict[str, tuple[float, float]]

RARE = 0.01  # of the year
SEARCHED_UNDER: dict[str, tuple[str, ...]] = {"cycle_charging": ("stop_soc",), "set_points": SETTINGS}


def ranges(settings: Settings, system: System) -> Ranges:
    """By design field, for the components that it has. Without a size, they follow from the load.

    A battery beside a grid is worth little unless it is run to suit the tariff. So where any size is searched, so are
    those of its settings that the scenario leaves unset. A strategy that is named has its unset settings searched too.
    """
    found, demand = {}, _demand(settings, system)
    for name, table in settings.components.items():
        if table.size is not None:
            found[KINDS[name].size_name] = span(table.size)
        elif (top := table.default_top(demand)) is not None:
            top = max(top, 2 * (table.size_step or 0), 2 * table.owned_size)
            found[KINDS[name].size_name] = (table.owned_size, _rounded_up(top))
    strategy = settings.dispatch.strategy
    sizes_are_searched = any(low < high for low, high in found.values())
    ahead = look_ahead_spans(settings) if strategy == LOOK_AHEAD else {}
    searched = SEARCHED_UNDER.get(strategy or "", ())
    if strategy == LOOK_AHEAD and (sizes_are_searched or any(low < high for low, high in ahead.values())):
        searched = GRID_SETTINGS
    elif sizes_are_searched and found.get("battery_kwh", (0, 0))[1] and strategy != FORESIGHT:
        searched += BATTERY_GRID_SETTINGS
    if searched:
        found |= {name: ends for name, ends in whole_ranges(settings, system).items() if name in searched}
    found |= {STRATEGY_PREFIX + name: ends for name, ends in ahead.items()}
    if strategy == "cycle_charging":
        found["charge_fraction"] = (FULL_CHARGE, FULL_CHARGE)
    dispatch = {name: getattr(settings.dispatch, name) for name in SETTINGS}
    return found | {name: span(value) for name, value in dispatch.items() if value is not None}


def whole_ranges(settings: Settings, system: System) -> Ranges:
    """Of each dispatch setting that can make a difference in this scenario."""
    found: Ranges = {}
    battery, grid, has_generator = settings.battery, system.grid, bool(settings.generator_tables)
    socs = (battery.min_soc, battery.max_soc) if battery else (0.0, 0.0)
    can_fail = grid is None or grid.has_outages or system.outage is not None
    if battery and has_generator:
        found |= {"reserve_soc": socs} | ({"stop_soc": socs, "charge_fraction": (0.0, 1.0)} if can_fail else {})
    if grid is None:
        return found
    # A few hours of extreme prices would otherwise leave all the useful thresholds in a sliver of the range.
    lowest, highest = map(float, np.quantile(grid.price_per_kwh, (RARE, 1 - RARE), method="nearest"))
    margin = (highest - lowest) / 4 or abs(highest) / 4 or 0.01  # beyond the tariff, a price means always or never
    prices = float(f"{lowest - margin:.3g}"), float(f"{highest + margin:.3g}")
    prices = prices if prices[0] < lowest and highest < prices[1] else (lowest - margin, highest + margin)
    peak_kw = _demand(settings, system).peak_kw
    imports = 0.0, min(float(grid.capacity_kw or math.inf), _rounded_up(1.5 * peak_kw))
    has_peaks = grid.demand_charge_per_kw_month is not None
    has_relief = has_generator or system.has_hydrogen
    is_weak = can_fail or imports[1] < peak_kw
    if battery and (np.ptp(grid.price_per_kwh) or has_peaks or is_weak or grid.export_kw is not None):
        found |= {"discharge_above_price": prices, "charge_below_price": prices}
    for name, ends, applies in (
        ("shave_to_kw", imports, battery and has_peaks),
        ("backup_soc", socs, battery and is_weak),
        ("generator_above_price", prices, has_relief),
        ("generator_above_kw", imports, has_relief and has_peaks),
    ):
        found |= {name: ends} if applies else {}
    peaks_differ = grid.month_dips_kw.any() or system.ageing is not None or system.years is not None
    for name, level in FOLLOWED_LEVELS.items():  # a level that is given as one number holds in every month
        if level in found and peaks_differ and not isinstance(getattr(settings.dispatch, level), float):
            found[name] = 0.0, 1.0
    return found


def _demand(settings: Settings, system: System) -> Demand:
    """That of the year with the highest load, where all the project's years are sized for."""
    economics, load = settings.economics, system.load
    growth = max((1 + settings.ageing.load_growth) ** (economics.project_years - 1), 1) if economics.lifetime else 1
    flexible_kw = settings.flexible_load.daily_kwh / 24 if settings.flexible_load else 0
    return Demand(
        peak_kw=float(load.peak_kw) * growth + flexible_kw,
        mean_kw=float(load.factor * system.series.load_kw.mean()) * growth + flexible_kw,
        reserve_share=settings.operating_reserve.load_share,
        has_backup=bool(settings.grid) or any(table.size_kw != 0 for table in settings.generator_tables.values()),
        export_kw=settings.grid.export_kw if settings.grid else 0.0,
    )


def _rounded_up(top: float) -> float:
    """To two digits."""
    grain = 10.0 ** (math.floor(math.log10(top)) - 1)
    return float(f"{math.ceil(top / grain) * grain:.3g}")
