"""Plan a year in rounds, since the objective is no plain sum over the steps, and a limit is about the whole year.

Each round plans at one price for each of the year's sums. It then prices wear afresh, and moves the price of each limit
toward the least that meets it. The best schedule of all the rounds is kept, and load following is the first of them.
"""

from functools import partial
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.custom_batching import sequential_vmap
from jax.flatten_util import ravel_pytree

from jaxgrid.engine.capacity import capacity
from jaxgrid.engine.chunks import in_chunks
from jaxgrid.errors import InputError
from jaxgrid.model.conditions import Conditions, Orders
from jaxgrid.model.foresight.moves import Grain, cheapest_orders
from jaxgrid.model.foresight.prices import limits_of, slopes
from jaxgrid.model.metrics import summarize, violations
from jaxgrid.model.system import System
from jaxgrid.model.year import Totals, sum_year
from jaxgrid.vocabulary.design import Design

Tree = TypeVar("Tree")


class Care(NamedTuple):
    grain: Grain
    rounds: int  # at most, while only the prices of wear move
    limit_rounds: int  # at most, while the price of a limit does
    settled: float  # the prices of wear are, once their change is worth less than this share of the objective


SEARCHING, ANSWERING = Care(Grain(32, 2, 2), 3, 7, 0.02), Care(Grain(320, 24, 8), 6, 14, 0.001)
WORK = 300  # of a design while searching, in years of load following
# The powers of 2 between which a limit's price lies. At 1, a kWh is priced at the mean cost of one.
LEAST_POWER, MOST_POWER, MOST_UNMET_POWER = -7.0, 5.0, 10.0
CLOSE_POWER = 0.02
JOINS = 32


class Planned(NamedTuple):
    orders: Orders
    totals: Totals
    objective: Array
    past: Array  # how far it is past each limit


class Bracket(NamedTuple):
    """For each limit, powers of 2. The least stands for no price at all."""

    tried: Array
    broken: Array  # the highest at which the limit was, or below the least
    met: Array  # the lowest at which it was, or above the most


class Round(NamedTuple):
    number: Array
    goes_on: Array
    prices: Array
    limit_slopes: Array
    bracket: Bracket
    best: Planned
    cheaper: Planned  # of those that break a limit and cost less, the one that is nearest to meeting them


def with_orders(system: System, design: Design, year: Conditions) -> Conditions:
    """The year with foresight's schedule for one design."""
    return year._replace(orders=_planned(system, design, year, _following(system, design, year)).orders)


@jax.custom_jvp
def foreseen_totals(system: System, design: Design, year: Conditions) -> Totals:
    """Under `vmap` only a few designs are planned at a time, so memory does not grow with their number."""
    width = capacity().programmes
    in_turn: Any = sequential_vmap if width == 1 else in_chunks(width)
    return in_turn(lambda *given: _planned(*given).totals)(system, design, year, _following(system, design, year))


@foreseen_totals.defjvp
def _no_gradient(*_: Any) -> Any:
    raise InputError(
        'dispatch.strategy = "foresight" has no gradient, since it chooses its schedule anew for each design. '
        "Use an optimizer that needs none, or another strategy."
    )


def _following(system: System, design: Design, year: Conditions) -> Totals:
    return sum_year(system, design, year._replace(orders=_no_orders(system, year)))


def _no_orders(system: System, year: Conditions) -> Orders:
    """With these the battery serves the load first, then the grid, and the generators give what is left."""
    zeros = jnp.zeros_like(year.load_kw)
    grid_first_kw = None if system.grid is None else zeros + system.grid.part(system).capacity_kw
    return Orders(zeros, zeros, grid_first_kw, zeros + 1)


def _planned(system: System, design: Design, year: Conditions, following: Totals) -> Planned:
    care, keys = ANSWERING if year.load_kw.dtype == jnp.float64 else SEARCHING, limits_of(system)
    judged, as_totals = partial(_judged, system, design, year), ravel_pytree(following)[1]
    first, is_unmet = judged(_no_orders(system, year), following), np.array([key == "max_lpsp" for key in keys])
    most = jnp.where(is_unmet, MOST_UNMET_POWER, MOST_POWER)
    is_absolute = is_unmet & (system.limits.max_lpsp == 0)  # no price is too high for it

    usual = slopes(system, design, year, following)
    # Sales may cancel the costs, or there may be none, and a limit must still have a price.
    scale = jnp.maximum(jnp.abs(first.objective), sum(jnp.abs(usual.objective * ravel_pytree(following)[0])))
    scale = jnp.where(scale > 0, scale, 1)

    def advance(held: Round) -> Round:
        tried = held.bracket.tried
        weights = jnp.where(tried > LEAST_POWER, scale * 2**tried, 0)
        prices = held.prices + sum(weight * row for weight, row in zip(weights, held.limit_slopes, strict=True))
        orders = cheapest_orders(system, design, year, as_totals(prices), care.grain)
        found = judged(orders._replace(covers=jnp.full_like(year.load_kw, system.limits.max_lpsp == 0)))

        new = slopes(system, design, year, found.totals)
        change = sum(jnp.abs((new.objective - held.prices) * ravel_pytree(found.totals)[0]))
        prices = held.prices + (new.objective - held.prices) * 0.8 / (1 + held.number)
        bracket = _narrowed(held.bracket, found.past > 0, most)
        bracket = bracket._replace(tried=jnp.where(is_absolute, most, bracket.tried))
        number, is_hopeless = held.number + 1, ((found.past > 0) & (tried >= most)).any()
        goes_on = (change > care.settled * scale) & (number < care.rounds)
        goes_on |= (jnp.abs(bracket.tried - tried) > CLOSE_POWER).any() & (number < care.limit_rounds)
        return Round(number, goes_on & ~is_hopeless, prices, new.limits, bracket, *_kept(held, found))

    start = jnp.where(is_unmet & (system.limits.max_lpsp < 1), most, LEAST_POWER)
    bracket = Bracket(start, jnp.full_like(most, LEAST_POWER - 1), most + 1)
    begun = Round(jnp.zeros(()), jnp.asarray(True), *usual, bracket, first, first)
    *_, best, cheaper = lax.while_loop(lambda held: held.goes_on, advance, begun)
    has_room = (best.past.sum() == 0) & (cheaper.objective < best.objective) & ~((cheaper.past > 0) & is_absolute).any()
    return lax.cond(has_room, partial(_joined, judged), lambda best, _: best, best, cheaper)


def _judged(system: System, design: Design, year: Conditions, orders: Orders, totals: Totals | None = None) -> Planned:
    totals = sum_year(system, design, year._replace(orders=orders)) if totals is None else totals
    metrics = summarize(system, design, year, totals)
    past = violations(system, metrics.to_dict())
    return Planned(orders, totals, metrics.objective, jnp.stack([past[key] for key in limits_of(system)]))


def _narrowed(bracket: Bracket, is_broken: Array, most: Array) -> Bracket:
    """Each end of the range is tried before its middle. Other prices have moved too, so an old bound may give way."""
    tried = bracket.tried
    broken = jnp.where(is_broken, tried, jnp.minimum(bracket.broken, tried - CLOSE_POWER))
    met = jnp.where(is_broken, jnp.where(bracket.met > tried, bracket.met, jnp.minimum(tried + 2, most)), tried)
    tried = jnp.where(met > most, most, jnp.where(broken < LEAST_POWER, LEAST_POWER, (broken + met) / 2))
    return Bracket(tried, broken, met)


def _kept(held: Round, found: Planned) -> tuple[Planned, Planned]:
    best = _either(_beats(found, held.best), found, held.best)
    is_of_use = [(each.past.sum() > 0) & (each.objective < best.objective) for each in (found, held.cheaper)]
    return best, _either(is_of_use[0] & (~is_of_use[1] | _beats(found, held.cheaper)), found, held.cheaper)


def _joined(judged: Any, best: Planned, cheaper: Planned) -> Planned:
    """The cheaper schedule for as much of the year as the limits allow. Many hours can tie at one price of a limit."""
    steps = len(best.orders.supply_kw)

    def until(join: Array) -> Orders:
        return _either(jnp.arange(steps) < join, cheaper.orders, best.orders)

    def narrow(first: Array, stride: Array) -> tuple[Array, Planned]:
        joins = first + stride * jnp.arange(JOINS, dtype=np.int32)
        tried = jax.vmap(lambda join: judged(until(join))._replace(orders=None))(joins)
        place = jnp.argmin(jnp.where(tried.past.sum(1) > 0, jnp.inf, tried.objective))
        return joins[place], jax.tree.map(lambda leaf: leaf[place], tried)

    join, passes = lax.scan(narrow, jnp.int32(0), jnp.array([steps // JOINS, steps // JOINS**2], np.int32))
    found = jax.tree.map(lambda leaf: leaf[-1], passes)._replace(orders=until(join))
    return _either(_beats(found, best), found, best)


def _beats(new: Planned, old: Planned) -> Array:
    past, old_past = new.past.sum(), old.past.sum()
    return (past < old_past) | (past == old_past) & (new.objective < old.objective)


def _either(condition: Array, chosen: Tree, otherwise: Tree) -> Tree:
    return jax.tree.map(partial(jnp.where, condition), chosen, otherwise)
