"""A design's money laid out for people: by component, year by year, and against diesel alone."""

import math

import numpy as np

from jaxgrid.model.economics import WHOLE, Costs
from jaxgrid.model.system import System
from jaxgrid.vocabulary.metrics import Metrics

KINDS = ("capital", "replacement", "salvage", "om", "fuel", "emissions")


def cost_table(system: System, costs: Costs, metrics: Metrics) -> dict[str, np.ndarray]:
    """Yearly costs by component and kind, which sum to `asc`. "other" is the fixed capital."""
    names = np.array([*(component.name for component in system.components), "other"])
    fixed = metrics.acc - costs.capital.sum()
    columns = {kind: np.append(getattr(costs, kind), 0.0) + 0.0 for kind in KINDS[:4]}
    columns["capital"][-1] = fixed if fixed > 1e-12 * metrics.acc else 0.0
    columns |= {"fuel": (names == "generator") * metrics.afc, "emissions": (names == "generator") * metrics.aec}
    life_years = np.append(
        np.where((costs.investment > 0) & (costs.life_years < 1e9), costs.life_years, np.nan), np.nan
    )
    return {"component": names, **columns, "total": sum(columns.values()), "life_years": life_years}


def cash_flow(system: System, costs: Costs, metrics: Metrics) -> dict[str, np.ndarray]:
    """Undiscounted payments from year 0. A replacement is entered in the year in which it falls due."""
    money = system.economics
    years = int(money.project_years)
    year = np.arange(years + 1)
    columns = {kind: np.zeros(years + 1) for kind in KINDS}
    columns["capital"][0] = costs.investment.sum() + money.fixed_capital
    columns["om"][1:], columns["fuel"][1:], columns["emissions"][1:] = metrics.aom, metrics.afc, metrics.aec
    for component, investment, life_years in zip(system.components, costs.investment, costs.life_years, strict=True):
        price = investment * component.price.replacement_ratio
        count = max(math.ceil(years / life_years - WHOLE) - 1, 0)
        columns["replacement"][1:] += price * np.diff(np.minimum(np.floor(year / life_years + WHOLE), count))
        if money.salvage and not money.sinking_fund:
            columns["salvage"][-1] -= price * max(count + 1 - years / life_years, 0)
    return {"year": year, **columns, "total": np.sum(list(columns.values()), axis=0)}


def payback_years(savings: np.ndarray) -> float | None:
    """When the running sum of savings, which starts at year 0, turns positive for good. None if it never does."""
    running = np.cumsum(savings)
    if running[-1] <= 0:
        return None
    behind = np.flatnonzero(running < 0)
    return float(behind[-1] - running[behind[-1]] / savings[behind[-1] + 1]) if len(behind) else 0.0


def internal_rate(savings: np.ndarray) -> float | None:
    """The highest real rate at which the savings are worth nothing. None without an outlay that is later repaid."""
    if savings[0] >= 0 or savings.max() <= 0:
        return None
    roots = np.roots(savings)  # of the polynomial in 1 + rate
    growth = roots[(abs(roots.imag) < 1e-9) & (roots.real > 0)].real
    return float(growth.max() - 1) if len(growth) else None
