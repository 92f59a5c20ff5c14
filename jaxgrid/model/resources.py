"""From weather to output per installed kW."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.model.system import Pv, System, Wind

STANDARD_W_M2 = 1000.0
STANDARD_C = 25.0


class Conditions(NamedTuple):
    """What the dispatch meets: series over time, or their values at one step."""

    load_kw: Array
    pv_per_kw: Array
    wind_per_kw: Array
    generator_up: Array | None = None  # share of the generator's units in working order; None is all


def pv_per_kw(pv: Pv, panel_w_m2: Array, air_c: Array | float) -> Array:
    """Output in proportion to irradiance, less a loss for each degree that the cell is above 25 °C."""
    irradiance = pv.irradiance_scale * panel_w_m2
    cell_c = air_c + pv.cell_heating * irradiance
    output = pv.derate * irradiance / STANDARD_W_M2 * (1 - pv.temperature_coefficient * (cell_c - STANDARD_C))
    return jnp.maximum(output, 0)


def wind_per_kw(wind: Wind, measured_m_s: Array) -> Array:
    """The maker's curve, or else a quadratic rise from cut-in to rated speed."""
    speed = wind.hub_factor * measured_m_s
    if wind.power_curve is not None:
        return wind.derate * jnp.interp(speed, *wind.power_curve, left=0, right=0)
    rise = (speed**2 - wind.cut_in_speed**2) / (wind.rated_speed**2 - wind.cut_in_speed**2)
    return jnp.where(speed <= wind.cut_out_speed, wind.derate * jnp.clip(rise, 0, 1), 0)


def conditions(system: System) -> Conditions:
    """The system's year. A source with no data gives nothing."""
    series = system.series
    # The cap undoes rounding, so that a generator as large as the stated peak meets it.
    load_kw = jnp.minimum(series.load_kw * system.load.factor, system.load.peak_kw)
    pv = wind = jnp.zeros_like(load_kw)
    if series.pv_output is not None:
        pv = system.pv.irradiance_scale * series.pv_output
    elif series.panel_w_m2 is not None:
        pv = pv_per_kw(
            system.pv, series.panel_w_m2, STANDARD_C if series.temperature_c is None else series.temperature_c
        )
    if series.wind_output is not None:
        wind = jnp.asarray(series.wind_output)
    elif series.wind_m_s is not None:
        wind = wind_per_kw(system.wind, series.wind_m_s)
    return Conditions(load_kw, pv, wind)
