"""PV panels."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.model.components.base import Source, WeatherFactors, from_key

if TYPE_CHECKING:
    from jaxgrid.model.system import Series

STANDARD_W_M2 = 1000.0
STANDARD_C = 25.0


@jax.tree_util.register_dataclass
@dataclass(frozen=True, kw_only=True)
class Pv(Source):
    name = "pv"

    irradiance_scale: Array = from_key("weather.irradiance_scale")
    derate: Array
    temperature_coefficient: Array  # share lost for each °C
    cell_heating: Array  # °C for each W/m²

    def per_kw(self, series: "Series") -> Array:
        """In proportion to irradiance, less a loss for each degree that the cell is above 25 °C.

        This is the DC model of PVWatts (Dobos, NREL/TP-6A20-62641, 2014), with the cell temperature of Ross
        ("Design techniques for flat-plate photovoltaic arrays", 1981). A series of output replaces both.
        """
        if series.pv_output is not None:
            return self.irradiance_scale * series.pv_output
        if series.panel_w_m2 is None:
            return jnp.zeros_like(series.load_kw)
        panel_w_m2 = self.irradiance_scale * series.panel_w_m2
        cell_c = (STANDARD_C if series.temperature_c is None else series.temperature_c) + self.cell_heating * panel_w_m2
        output = self.derate * panel_w_m2 / STANDARD_W_M2 * (1 - self.temperature_coefficient * (cell_c - STANDARD_C))
        return jnp.maximum(output, 0)

    def sampled_per_kw(self, series: "Series", factors: WeatherFactors) -> Array:
        return replace(self, irradiance_scale=self.irradiance_scale * factors.sun).per_kw(series)
