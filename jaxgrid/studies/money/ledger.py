"""A design's costs by component, and its payments year by year."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import jax
import numpy as np

from jaxgrid.model.economics import WHOLE, lots
from jaxgrid.model.system import System
from jaxgrid.studies.money.accounts import Accounts
from jaxgrid.vocabulary.design import Design

Columns = dict[str, np.ndarray]

KINDS = ("capital", "replacement", "salvage", "om", "fuel", "emissions")
RUNNING = {"om": "aom", "fuel": "afc", "emissions": "aec", "grid": "grid_cost", "unmet": "unmet_cost"}


class Payment(NamedTuple):
    """For equipment."""

    after_years: float
    price: float
    life_years: float
    is_replacement: bool

    @property
    def year(self) -> int:
        """In which it is entered. Year 0 is the start."""
        return math.ceil(self.after_years - WHOLE)


def cost_table(system: System, names: list[str], accounts: Accounts) -> Columns:
    """Yearly costs by component and kind, which sum to `asc`. `names` has the component of each lot.

    "other" has the fixed costs, and "unmet" the price of lost load.
    """
    costs, metrics = accounts.costs, accounts.metrics
    rows: dict[str, dict[str, Any]] = {}
    for name in dict.fromkeys(names):
        is_own = np.equal(names, name)
        is_priced = is_own & ((costs.investment > 0) | (costs.renewal_price > 0)) & (costs.life_years < 1e9)
        rows[name] = {kind: getattr(costs, kind)[is_own].sum() for kind in KINDS}
        rows[name]["life_years"] = costs.life_years[is_priced][0] if is_priced.any() else np.nan
    if metrics.grid_cost is not None:
        rows["grid"] = {"grid": metrics.grid_cost, "emissions": _rest(metrics.aec, costs.emissions)}
    if metrics.unmet_cost is not None:
        rows["unmet"] = {"unmet": metrics.unmet_cost}
    rows["other"] = {"capital": _rest(metrics.acc, costs.capital), "om": float(system.economics.fixed_om_per_year or 0)}
    kinds = [*KINDS, *(kind for kind in ("grid", "unmet") if kind in rows)]
    columns = {kind: np.array([row.get(kind, 0.0) for row in rows.values()], float) + 0.0 for kind in kinds}
    life_years = np.array([row.get("life_years", np.nan) for row in rows.values()])
    return {"component": np.array(list(rows)), **columns, "total": sum(columns.values()), "life_years": life_years}  # type: ignore[dict-item]


def _rest(whole: float, parts: Any) -> float:
    return rest if (rest := whole - parts.sum()) > 1e-12 * whole else 0.0


def investment(system: System, design: Design[float]) -> float:
    """The money paid at the start, which needs no simulation."""
    with jax.enable_x64(True):
        new = [lot for lot in lots(system, design) if lot.used_share is None and lot.start_years is None]
        return float(sum((lot.size * lot.component.price.capital for lot in new), system.economics.fixed_capital))


def cash_flow(system: System, accounts: Accounts) -> Columns:
    """Undiscounted payments from year 0. A replacement is entered in the year in which it falls due."""
    money, costs = system.economics, accounts.costs
    years = int(money.project_years)
    columns = {kind: np.zeros(years + 1) for kind in KINDS[:3]}
    for payment in payments(system, accounts):
        columns["replacement" if payment.is_replacement else "capital"][payment.year] += payment.price
    if money.salvage and not money.sinking_fund:
        lives = costs.used_share + (years - costs.start_years) / costs.life_years
        columns["salvage"][-1] -= costs.renewal_price @ np.maximum(np.maximum(np.ceil(lives - WHOLE), 1) - lives, 0)
    columns |= running_costs(system, accounts)
    return {"year": np.arange(years + 1), **columns, "total": np.sum(list(columns.values()), axis=0)}


def payments(system: System, accounts: Accounts) -> Iterator[Payment]:
    money, costs = system.economics, accounts.costs
    years = float(money.project_years)
    yield Payment(0, float(money.fixed_capital), years, False)
    for first_price, price, life_years, used_share, start_years in zip(
        costs.investment, costs.renewal_price, costs.life_years, costs.used_share, costs.start_years, strict=True
    ):
        yield Payment(start_years, first_price, life_years, False)
        for turn in range(1, math.ceil(used_share + (years - start_years) / life_years - WHOLE) if price else 0):
            yield Payment(max(start_years + (turn - used_share) * life_years, 2 * WHOLE), price, life_years, True)


def running_costs(system: System, accounts: Accounts) -> Columns:
    """By kind, for each year from year 0."""
    money, columns = system.economics, {}
    year = np.arange(int(money.project_years))
    discount = (1 + money.interest_rate) ** -year.astype(float)
    escalations = {"fuel": money.fuel_escalation, "grid": system.grid.price_escalation if system.grid else None}
    for kind, name in RUNNING.items():
        if (levelised := getattr(accounts.metrics, name)) is not None:
            growth = (1.0 + (escalations.get(kind) or 0)) ** year
            paid = levelised * growth * (discount.sum() / (growth * discount).sum())
            columns[kind] = np.append(0.0, paid if accounts.years is None else getattr(accounts.years, name))
    return columns


def payback_years(savings: np.ndarray) -> float | None:
    """When the running sum of savings, which starts at year 0, turns positive for good. None if it never does."""
    running = np.cumsum(savings)
    if running[-1] <= 0:
        return None
    behind = np.flatnonzero(running < 0)
    return float(behind[-1] - running[behind[-1]] / savings[behind[-1] + 1]) if len(behind) else 0.0


def internal_rate(flows: np.ndarray, interest_rate: float) -> float | None:
    """The real rate at which an outlay and its returns are worth nothing. None if there is no such rate, or several.

    It is above the interest rate exactly where the flows are worth more than nothing at that rate.
    """
    rates = break_even_rates(flows, interest_rate)
    return rates[0] if len(rates) == 1 else None


def break_even_rates(flows: np.ndarray, interest_rate: float) -> list[float]:
    """Every rate that could be taken for the return on an outlay, from the lowest.

    Any cost in the last year adds a rate far below zero. So of those below both zero and the interest rate, which
    nobody would ask of a project, only the highest of all counts.
    """
    if flows[0] >= 0 or flows.max() <= 0:
        return []
    roots = np.roots(flows)  # of the polynomial in 1 + rate
    rates = sorted((roots[(abs(roots.imag) < 1e-9) & (roots.real > 0)].real - 1).tolist())
    return [rate for rate in rates if rate >= min(interest_rate, 0) - 1e-9] or rates[-1:]


def why_no_rate(flows: np.ndarray, interest_rate: float) -> str:
    """To follow "the cash flow", where `internal_rate` gives None."""
    if rates := break_even_rates(flows, interest_rate):
        *lower, highest = (f"{rate:z.1%}" for rate in rates)
        return (
            f"has several internal rates of return ({', '.join(lower)} and {highest}), since it turns negative again "
            "in later years. None is shown, because none says whether it pays. Go by the present value"
        )
    cause = "it puts in no money at the start" if flows[0] >= 0 else "its investment is not repaid at any rate"
    return f"has no internal rate of return, since {cause}"
