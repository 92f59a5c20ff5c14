"""What look-ahead expects at each step of the hours after it. It is worked out once, and all designs share it."""

from collections.abc import Callable
from itertools import pairwise

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxgrid.model.components.generator import TINY_KW
from jaxgrid.model.conditions import Coming, Conditions, Window, conditions
from jaxgrid.model.system import Forecast, System
from jaxgrid.vocabulary.calendar import DAYS_PER_YEAR
from jaxgrid.vocabulary.strategies import HORIZON_HOURS

USUAL_DAYS = 14
# Of the present departure from the usual, the share that is expected to be left an hour later.
LOAD_FADE, SUN_FADE, WIND_FADE = 0.95, 0.9, 0.93
DIM_PER_KW = 0.05  # a sky's clearness cannot be told from less usual output than this

Ahead = Callable[[Array], Array]
"""For a number of steps, what each step expects of the one that many later."""


def coming(
    system: System,
    forecast: Forecast,
    year: Conditions,
    generators: list[str],
    wanted: set[str],
    *,
    forms_grid: bool = False,
) -> Coming:
    """`wanted` names the settings that are in use, so that no window is summed in vain.

    With `forms_grid`, the windows of steps without the grid also count those steps.
    """
    expected = {
        name: _expected(system, forecast, year, name, series)
        for name, series in (year.per_kw | {"load": year.load_kw}).items()
    }
    drain_kw = system.flexible_load.drain_kw if system.flexible_load else 0
    allowed, one = conditions(system).up_share, jnp.ones_like(year.load_kw)
    may_run = {name: _known(allowed.get(name, one)) for name in generators}

    def windows(counts: Ahead, may_run: dict[str, Ahead], is_counted: bool = forms_grid) -> tuple[Window, ...]:
        def add(so_far: Window, later: Array) -> tuple[Window, None]:
            values = {name: ahead(later) for name, ahead in expected.items()}
            found = Window(values.pop("load") + drain_kw, values, {name: may_run[name](later) for name in may_run})
            found = found._replace(steps=one if is_counted else None)
            return jax.tree.map(lambda before, value: before + counts(later) * value, so_far, found), None

        sums = [
            Window(
                0 * one,
                dict.fromkeys(year.per_kw, 0 * one),
                dict.fromkeys(may_run, 0 * one),
                0 * one if is_counted else None,
            )
        ]
        for nearer, further in pairwise(round(hours / system.step_hours) for hours in (0, *HORIZON_HOURS)):
            sums.append(lax.scan(add, sums[-1], jnp.arange(nearer + 1, further + 1, dtype=np.int32))[0])
        return tuple(sums[1:])

    is_up = forecast.is_announced_up if forecast.is_perfect is None else year.up_share.get("grid")
    down = 0 * one if is_up is None else 1 - jnp.asarray(is_up, float)
    is_down = _known(down)
    islanded = outages = dearer = tuple[Window, ...]()
    if generators and "guard_soc" in wanted:  # an outage that was announced is known to end
        islanded = windows(lambda later: one if is_up is None else 1 - down * (1 - is_down(later)), may_run)
    if "outage_cover" in wanted:
        outages = windows(is_down, {})
    if "buy_cover" in wanted and year.tariff is not None:
        price, battery = year.tariff.price, system.battery
        returned = battery.charge_efficiency * battery.discharge_efficiency * system.inverter.efficiency**2
        price_then = _known(price)
        dearer = windows(lambda later: jnp.where(returned * price_then(later) > price, 1, is_down(later)), {}, False)
    # Beyond the next hour, the guard has only a generator's quiet hours to prepare for.
    if not allowed.keys() & set(generators):
        islanded = islanded[:1] + tuple(window._replace(may_run={}) for window in islanded[1:])
    return Coming(islanded, outages, dearer)


def _expected(system: System, forecast: Forecast, year: Conditions, name: str, series: Array) -> Ahead:
    if forecast.is_perfect is not None:
        return _known(series)
    if year.foretold and name in year.foretold:
        return _known(year.foretold[name])
    if name in ("load", "pv"):
        return _from_the_past(series, (SUN_FADE if name == "pv" else LOAD_FADE) ** system.step_hours, name == "pv")
    # Most hours of wind are below its mean. That of its root is nearer to what usually comes.
    root = _from_the_past(jnp.sqrt(jnp.maximum(series, TINY_KW)), WIND_FADE**system.step_hours, False)
    return lambda later: root(later) ** 2


def _known(series: Array) -> Ahead:
    """The hours after the year's last are its first."""
    return _later(jnp.concatenate([series, series[: len(series) // DAYS_PER_YEAR]]), len(series))


def _later(longer: Array, steps: int) -> Ahead:
    return lambda later: lax.dynamic_slice_in_dim(longer, later, steps, allow_negative_indices=False)


def _from_the_past(series: Array, fade: float, is_sunlit: bool) -> Ahead:
    """The mean of that time of day over the last days, with the present departure from it fading away.

    It reads nothing later than the present step. So the year's first day has no mean, and expects no change.
    """
    steps, per_day = len(series), len(series) // DAYS_PER_YEAR
    padded = jnp.pad(series, (USUAL_DAYS * per_day, 0))
    days = np.minimum(np.arange(steps + per_day) // per_day, USUAL_DAYS)
    summed = sum(padded[day * per_day : (day + 1) * per_day + steps] for day in range(USUAL_DAYS))
    usual, has_past = summed / jnp.asarray(np.maximum(days, 1), float), jnp.asarray(days > 0)
    departure = jnp.where(has_past[:steps], series - usual[:steps], 0)
    if is_sunlit:  # clouds take a share of the sun, so they take nothing at night
        departure /= jnp.maximum(usual[:steps], DIM_PER_KW)

    def ahead(later: Array) -> Array:
        then, left = _later(usual, steps)(later), departure * fade ** later.astype(float)
        expected = jnp.maximum(then + (then * jnp.minimum(left, 1) if is_sunlit else left), 0)
        return jnp.where(_later(has_past, steps)(later), expected, series)

    return ahead
