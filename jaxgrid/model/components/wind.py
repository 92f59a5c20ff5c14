"""Wind turbines."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.model.components.base import Source, WeatherFactors, derived, from_key

if TYPE_CHECKING:
    from jaxgrid.model.system import Series

ELASTICITY = 2  # a given series of output varies as this power of the speed


@jax.tree_util.register_dataclass
@dataclass(frozen=True, kw_only=True)
class Wind(Source):
    name = "wind"

    wind_scale: Array = from_key("weather.wind_scale")
    measured_height_m: Array = from_key("weather.wind_height_m")
    hub_height_m: Array
    shear: Array
    hub_factor: Array = derived()  # speed at the hub over speed in the series
    derate: Array
    cut_in_speed: Array  # m/s, like the next two
    rated_speed: Array
    cut_out_speed: Array
    curve_per_kw: tuple[Array, Array] | None  # the maker's: m/s, and kW per rated kW

    def with_derived(self) -> Self:
        """Speed rises with height by Hellmann's power law, as in pvlib's `atmosphere.windspeed_powerlaw`."""
        return replace(self, hub_factor=self.wind_scale * (self.hub_height_m / self.measured_height_m) ** self.shear)

    def per_kw(self, series: "Series") -> Array:
        """The maker's curve, or else the quadratic rise from cut-in to rated speed of Yakout et al. (docs/paper.md)."""
        if series.wind_output is not None:
            return jnp.asarray(series.wind_output)
        if series.wind_m_s is None:
            return jnp.zeros_like(series.load_kw)
        hub_m_s = self.hub_factor * series.wind_m_s
        if self.curve_per_kw is not None:
            return self.derate * jnp.interp(hub_m_s, *self.curve_per_kw, left=0, right=0)
        rise = (hub_m_s**2 - self.cut_in_speed**2) / (self.rated_speed**2 - self.cut_in_speed**2)
        return jnp.where(hub_m_s <= self.cut_out_speed, self.derate * jnp.clip(rise, 0, 1), 0)

    def sampled_per_kw(self, series: "Series", factors: WeatherFactors) -> Array:
        output = replace(self, hub_factor=self.hub_factor * factors.wind).per_kw(series)
        return output if series.wind_output is None else jnp.minimum(output * factors.wind**ELASTICITY, output.max())
