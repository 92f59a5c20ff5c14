"""A connection to a utility's grid, and its bill.

The bill is that of net billing: each step's import and export have their own prices. The tests check it against the
Utilityrate5 module of NREL's System Advisor Model. Its state is the month's highest import so far.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import larger, total
from jaxgrid.model.components.base import derived, from_key
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR

if TYPE_CHECKING:
    from jaxgrid.model.system import System

UNLIMITED_KW = 1e12  # finite, so that an outage can multiply it by zero


class Tariff(NamedTuple):
    """Series over time, or their values at one step."""

    price: Array  # as written, before `price_scale`
    sell_price: Array | None  # None where nothing is exported
    is_same_month: Array | None  # as the step before, 1 or 0; None without a demand charge
    dip_kw: Array | None = None  # how far the month's peak load is below the year's, where a setting follows that


class GridFlow(NamedTuple):
    import_kw: Array
    export_kw: Array | None
    cost_per_hour: Array


class GridSums(NamedTuple):
    import_kwh: Array
    export_kwh: Array | None
    bill: Array  # without its fixed part


class Link(NamedTuple):
    capacity_kw: Array | float
    export_kw: Array | None
    price_scale: Array
    demand_rate: Array | None  # the demand charge, spread over one step

    def most_import_kw(self, up: Array | None) -> Array:
        return jnp.asarray(self.capacity_kw) if up is None else up * self.capacity_kw

    def most_export_kw(self, up: Array | None, tariff: Tariff) -> Array | None:
        """Nothing is exported at a negative price."""
        if self.export_kw is None or tariff.sell_price is None:
            return None
        return jnp.where(tariff.sell_price < 0, 0, self.export_kw if up is None else up * self.export_kw)

    def metered(
        self, peak_kw: Array | None, import_kw: Array, export_kw: Array | None, tariff: Tariff
    ) -> tuple[Array | None, GridFlow]:
        """Its state and flow. Each rise of the month's peak is charged as it comes, which adds up to the peak."""
        cost = self.price_scale * tariff.price * import_kw
        if export_kw is not None and tariff.sell_price is not None:
            cost -= tariff.sell_price * export_kw
        if self.demand_rate is not None and peak_kw is not None and tariff.is_same_month is not None:
            before_kw = tariff.is_same_month * peak_kw
            peak_kw = larger(before_kw, import_kw)
            cost += self.demand_rate * (peak_kw - before_kw)
        return peak_kw, GridFlow(import_kw, export_kw, cost)

    def gains(self, before: Array | None, flow: GridFlow) -> GridSums:
        return GridSums(*flow)


class RandomOutages(NamedTuple):
    is_up: Array  # at each step of the scenario's own year
    availability: Array
    mean_hours: Array


@jax.tree_util.register_dataclass
@dataclass(frozen=True, kw_only=True)
class Grid:
    name: ClassVar[str] = "grid"

    capacity_kw: Array | None
    price_per_kwh: Array  # one number or a series, like the next
    sell_price_per_kwh: Array
    price_scale: Array
    fixed_per_year: Array
    co2_kg_per_kwh: Array
    export_kw: Array | None = from_key(".export_kw", off_at=0)
    demand_charge_per_kw_month: Array | None = from_key(".demand_charge_per_kw_month", off_at=0)
    price_escalation: Array | None = from_key(".price_escalation", off_at=0)
    is_planned_up: Array | None = derived()  # at each step, apart from the random outages
    random_outages: RandomOutages | None = derived()
    month_start_hours: Array = derived()  # on the site's calendar
    month_dips_kw: Array = derived()  # of the load's series, each month's peak below that of the scenario's year

    @property
    def has_outages(self) -> bool:
        return self.is_planned_up is not None or self.random_outages is not None

    def month_starts(self, steps: int) -> Array:
        """The first step of each month, in NumPy where the grid is."""
        return self.month_start_hours.astype("int32") * (steps // HOURS_PER_YEAR)

    def tariff(self, steps: int, load_factor: Array) -> Tariff:
        def series(price: Array) -> Array:
            return jnp.broadcast_to(jnp.asarray(price, float), steps)

        firsts = self.month_starts(steps)
        return Tariff(
            series(self.price_per_kwh),
            None if self.export_kw is None else series(self.sell_price_per_kwh),
            None if self.demand_charge_per_kw_month is None else jnp.ones(steps).at[firsts].set(0),
            jnp.repeat(self.month_dips_kw * load_factor, jnp.diff(firsts, append=steps), total_repeat_length=steps),
        )

    def up_share(self, unplanned: Array | None = None) -> Array | None:
        """1 at each step in which it is up. `unplanned` stands for the random outages of the scenario's own year."""
        if unplanned is None and self.random_outages is not None:
            unplanned = self.random_outages.is_up
        series = [jnp.asarray(up, float) for up in (self.is_planned_up, unplanned) if up is not None]
        return None if not series else series[0] * series[-1]

    def part(self, system: "System") -> Link:
        charge = self.demand_charge_per_kw_month
        return Link(
            UNLIMITED_KW if self.capacity_kw is None else self.capacity_kw,
            self.export_kw,
            self.price_scale,
            None if charge is None else charge / system.step_hours,
        )

    def first_state(self) -> Array | None:
        return None if self.demand_charge_per_kw_month is None else jnp.zeros(())

    def yearly_cost(self, sums: GridSums) -> Array:
        """At today's prices."""
        return total(sums.bill, self.fixed_per_year)

    def columns(self, after: Array | None, flow: GridFlow) -> dict[str, Any]:
        export_kw = 0 * flow.import_kw if flow.export_kw is None else flow.export_kw
        return {"grid_import_kw": flow.import_kw, "grid_export_kw": export_kw}
