"""What set points would save, where load following runs a generator that is below the peak load.

Load following empties the battery before it starts the generator. One that cannot carry the peak alone then leaves
load unserved, so the search buys enough panels and battery never to run empty. Set points keep a reserve instead.
"""

import numpy as np

from jaxgrid.model.system import System
from jaxgrid.studies.search.optimum import Plan
from jaxgrid.studies.search.problems import Problem
from jaxgrid.studies.search.runs import Method
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design, value_of

SET_POINTS = {"dispatch.strategy": "set_points"}
SHORT_SEARCH = Plan(Method("apo", 50, 50), "quick")
# Shares of the peak at which generators count as reaching it. A search that could have bought the whole peak, and
# stopped just short of it, was not held back.
AT_THE_PEAK, NEAR_BY_CHOICE = 0.999, 0.9


def follows_below_the_peak(problem: Problem, design: Design[float]) -> bool:
    """Whether the design has a battery, and generators that only follow the load and cannot carry its peak."""
    system, space = problem
    is_set = any(setting is not None for setting in system.dispatch) or {*space.names} & {*DISPATCH_SETTINGS}
    if system.strategy is not None or is_set:
        return False
    names = [generator.size_name for generator in system.generators]
    rated_kw = sum(value_of(design, name) or 0 for name in names)
    if not (design.battery_kwh and rated_kw):
        return False
    tops = dict(zip(space.names, space.axes.high, strict=True))
    most_kw, peak_kw = sum(tops.get(name, value_of(design, name) or 0) for name in names), _peak_left_kw(system)
    return bool(rated_kw < (NEAR_BY_CHOICE if most_kw >= peak_kw else AT_THE_PEAK) * peak_kw)


def _peak_left_kw(system: System) -> float:
    """The highest load of any year, less what a grid that never fails can give."""
    peak_kw, grid = float(system.peak_kw), system.grid
    if system.ageing is not None:
        peak_kw *= np.max((1 + system.ageing.load_growth) ** system.ageing.years)
    if grid is None or grid.has_outages:
        return peak_kw
    return 0.0 if grid.capacity_kw is None else peak_kw - float(grid.capacity_kw)
