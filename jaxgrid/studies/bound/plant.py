"""A plant's year as a linear programme that every simulated year satisfies. docs/dispatch.md lists what it eases.

It is a relaxation and no second simulator: it says only what no dispatch can get round. A step shorter than an hour
is averaged into its hour, at the hour's best prices, which eases it further and keeps it small.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from jaxgrid.engine.arithmetic import total
from jaxgrid.engine.devices import call_once
from jaxgrid.model import economics
from jaxgrid.model.components.generator import Generator, GensetSums
from jaxgrid.model.components.grid import UNLIMITED_KW
from jaxgrid.model.components.hydrogen_tank import StackComponent
from jaxgrid.model.conditions import conditions
from jaxgrid.model.forming import coupling_ratio
from jaxgrid.model.metrics import demand_kwh
from jaxgrid.model.system import System
from jaxgrid.studies.bound.linear import Programme
from jaxgrid.studies.bound.owning import owning_lines
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR

Terms = list[tuple[Any, np.ndarray]]


class Relaxed:
    """Each list of terms is a sum over the hours, apart from the two buses', which have a row for each hour."""

    def __init__(self, system: System, ranges: dict[str, tuple[float, float]]) -> None:
        """`ranges` has the least and the most size of each component, by its name."""
        self.system, self.ranges, self.programme = system, ranges, Programme()
        self.year = call_once(conditions, system)
        self.load_kw, self.demand_kwh = _hourly(self.year.load_kw), float(demand_kwh(system, self.year))
        self.sizes = {name: self.programme.variables(low=low, high=high) for name, (low, high) in ranges.items()}
        self.ac: Terms = []  # what each bus is given
        self.dc: Terms = []
        self.cost: Terms = []
        self.co2_kg: Terms = []
        self.not_renewable: Terms = []
        self.worn: dict[str, Terms] = {}  # by component, its size times the lives that use takes
        self.most_lives: dict[str, float] = {}
        money = system.economics
        self.fixed_cost = float(
            money.fixed_capital * call_once(economics.capital_recovery, money.interest_rate, money.project_years)
        )
        self.fixed_cost += float(money.fixed_om_per_year or 0)

        for source in system.sources:
            bus = self.dc if source.is_on_dc_bus else self.ac
            bus.append((_hourly(self.year.per_kw[source.name]), self.sizes[source.name]))
        self._forming()
        for generator in system.generators:
            self._generator(generator)
        takers = self._battery() + self._flexible_load()
        self._grid(takers)
        self._hydrogen()
        self.unmet = self._series(
            high=0 if system.limits.max_lpsp == 0 else self.load_kw + system.peak_kw - system.load.peak_kw
        )
        self.ac.append((1, self.unmet))
        self.cost.append((money.unmet_cost_per_kwh or 0, self.unmet))
        self._buses()
        self._owning()
        self._limits()

    def least(self, cost_weight: float, co2_weight: float, unmet_weight: float, deadline: float) -> float:
        """Of that sum of the annual cost, the kg of CO2 and the unmet kWh. It can be asked for once."""
        per_kg = co2_weight + cost_weight * self.system.economics.co2_price_per_tonne / 1000
        self.programme.pay([*_times(cost_weight, self.cost), *_times(per_kg, self.co2_kg), (unmet_weight, self.unmet)])
        return cost_weight * self.fixed_cost + self.programme.least(deadline)

    def _series(self, high: Any = np.inf, count: int = HOURS_PER_YEAR) -> np.ndarray:
        return self.programme.variables(count, high=high)

    def _within(self, name: str, share: Any = 1.0, count: int = HOURS_PER_YEAR) -> np.ndarray:
        """A series that is at most that share of a component's size."""
        low, high = self.ranges[name]
        series = self._series(share * high, count)
        if low < high:
            self.programme.each_at_most([(1, series), (-share, self.sizes[name])])
        return series

    def _forming(self) -> None:
        """While the grid is down, hold the sources, which are all that the AC bus has so far, to what could form it."""
        system, programme, ratio = self.system, self.programme, coupling_ratio(self.system)
        if not self.ac or ratio is None or ratio >= UNLIMITED_KW:
            return
        battery_kw = programme.variables()
        per_kwh = system.inverter.efficiency * system.battery.discharge_rate
        programme.each_at_most([(1, battery_kw), (-per_kwh, self.sizes["battery"])])
        if system.inverter.is_rated is not None:
            programme.each_at_most([(1, battery_kw), (-1, self.sizes["inverter"])])
        down = np.flatnonzero(self._up("grid") == 0) if system.grid else np.arange(HOURS_PER_YEAR)
        names = [each.name for each in system.generators] + (["fuel_cell"] if system.has_hydrogen else [])
        forming: Terms = [(1, battery_kw), *((self._up(name)[down], self.sizes[name]) for name in names)]
        given = self._series()
        programme.each_at_most([(1, given), *_times(-1, self.ac)])
        programme.each_at_most([(1, given[down]), *_times(-ratio, forming)])
        self.ac = [(1, given)]

    def _up(self, name: str) -> np.ndarray:
        return _hourly(self.year.up_share.get(name, np.ones(HOURS_PER_YEAR)))

    def _generator(self, generator: Generator) -> None:
        """Whatever runs is at full load, so what it costs to run is a price for each kWh."""
        system, name = self.system, generator.name
        output = self._within(name, self._up(name))
        used = call_once(_at_full_load, system, generator)
        self.ac.append((1, output))
        self.not_renewable.append((1, output))
        self.cost.append((used.running_cost + used.fuel_cost, output))
        self.co2_kg.append((used.co2_kg, output))
        self.worn[name], self.most_lives[name] = [(used.lives, output)], used.lives * HOURS_PER_YEAR

    def _battery(self) -> Terms:
        """It holds only what is above its floor. Gives the most that its charging takes from the AC bus."""
        battery, programme = self.system.battery, self.programme
        if not self.ranges["battery"][1]:
            return []
        usable = battery.max_soc - battery.min_soc
        # A rate that could fill it within the hour is left out, since each row makes the programme slower.
        rates = battery.charge_rate * battery.charge_efficiency, battery.discharge_rate / battery.discharge_efficiency
        taken, given = (
            self._within("battery", rate) if stored < usable else self._series(rate * self.ranges["battery"][1])
            for rate, stored in zip((battery.charge_rate, battery.discharge_rate), rates, strict=True)
        )
        held = self._within("battery", usable, HOURS_PER_YEAR + 1)
        kept = 1 - battery.self_discharge_per_hour
        gained = [(-kept, held[:-1]), (-battery.charge_efficiency, taken), (kept / battery.discharge_efficiency, given)]
        programme.each_at_most([(1, held[1:]), *gained])
        if battery.initial_soc is not None:
            programme.each_at_most(
                [(1, held[:1]), (-max(float(battery.initial_soc - battery.min_soc), 0), self.sizes["battery"])]
            )
        self.dc += [(1, given), (-1, taken)]
        lives = float(call_once(_of_a_kwh, self.system).lives)
        self.worn["battery"] = [(lives, taken), (lives, given)]
        self.most_lives["battery"] = lives * HOURS_PER_YEAR * float(max(battery.charge_rate, battery.discharge_rate))
        return [(1 / self.system.inverter.efficiency, taken)]

    def _flexible_load(self) -> Terms:
        if not (flexible := self.system.flexible_load):
            return []
        taken, held = self._series(flexible.max_kw), self._series(flexible.storage_kwh, HOURS_PER_YEAR + 1)
        self.programme.each_at_most([(1, held[1:]), (-1, held[:-1]), (-1, taken)], -flexible.drain_kw)
        self.ac.append((-1, taken))
        return [(1, taken)]

    def _grid(self, takers: Terms) -> None:
        grid, tariff = self.system.grid, self.year.tariff
        if grid is None or tariff is None:
            return
        up = self._up("grid")
        bought = self._series(np.where(up > 0, np.inf, 0) if grid.capacity_kw is None else up * grid.capacity_kw)
        if tariff.price.min() < 0:  # nothing is bought to be spilt
            self.programme.each_at_most([(1, bought), *_times(-1, takers)], self.load_kw)
        bill: Terms = [(grid.price_scale * _hourly(tariff.price, np.min), bought)]
        self.ac.append((1, bought))
        self.not_renewable.append((1, bought))
        self.co2_kg.append((grid.co2_kg_per_kwh, bought))
        if grid.export_kw is not None and tariff.sell_price is not None:
            sold = self._series(up * grid.export_kw)
            bill.append((-_hourly(tariff.sell_price, np.max), sold))
            self.ac.append((-1, sold))
        if grid.demand_charge_per_kw_month is not None:
            peaks = self._series(count=12)
            hours = np.diff(grid.month_starts(HOURS_PER_YEAR), append=HOURS_PER_YEAR)
            self.programme.each_at_most([(1, bought), (-1, np.repeat(peaks, hours))])
            bill.append((grid.demand_charge_per_kw_month, peaks))
        level = float(call_once(economics.levelised, self.system, 1.0, grid.price_escalation))
        self.cost += _times(level, bill)
        self.fixed_cost += level * float(grid.fixed_per_year)

    def _hydrogen(self) -> None:
        """The tank ends the year with no less than it began."""
        if not self.system.has_hydrogen:
            return
        held, gained = self._within("hydrogen_tank"), []
        for name, side in (("electrolyser", -1), ("fuel_cell", 1)):
            stack: StackComponent = self.system.component(name)
            power = self._within(name)
            gained.append((side * float(stack.kg_per_kwh(self.system)), power))
            self.ac.append((side, power))
        self.programme.each_at_most([(1, np.roll(held, -1)), (-1, held), *gained])

    def _buses(self) -> None:
        """Either may spill."""
        inverter, programme = self.system.inverter, self.programme
        if inverter.is_rated is None:
            inverted, rectified = self._series(), self._series()
        else:
            inverted, rectified = (
                self._within("inverter"),
                self._within("inverter", inverter.rectifier_ratio / inverter.efficiency),
            )
        programme.each_at_most([*_times(-1, self.ac), (-1, inverted), (1, rectified)], -self.load_kw)
        programme.each_at_most(
            [*_times(-1, self.dc), (1 / inverter.efficiency, inverted), (-inverter.efficiency, rectified)]
        )

    def _owning(self) -> None:
        for name, lines in owning_lines(self.system, self.most_lives, self.ranges).items():
            cost, worn = self.programme.variables(low=-np.inf), self.programme.variables()
            if lines.per_worn.any():
                self.programme.sum_at_most([*self.worn[name], (-1, worn)], 0)
            self.programme.each_at_most([(lines.per_size, self.sizes[name]), (lines.per_worn, worn), (-1, cost)])
            self.cost.append((1, cost))
            self.fixed_cost += lines.fixed

    def _limits(self) -> None:
        limits, programme = self.system.limits, self.programme
        if 0 < limits.max_lpsp < 1:
            programme.sum_at_most([(1, self.unmet)], limits.max_lpsp * self.demand_kwh)
        if limits.min_renewable_fraction > 0:
            share = 1 - limits.min_renewable_fraction
            programme.sum_at_most([*self.not_renewable, (share, self.unmet)], share * self.demand_kwh)
        if limits.max_co2_kg is not None:
            programme.sum_at_most(self.co2_kg, limits.max_co2_kg)


def _at_full_load(system: System, generator: Generator) -> Any:
    """What a kW of it uses in an hour, with fuel at its levelised price."""
    one: Any = 1.0
    used = generator.usage(system, one, GensetSums(one, one))
    return used._replace(fuel_cost=economics.levelised(system, total(used.fuel_cost), system.economics.fuel_escalation))


def _of_a_kwh(system: System) -> Any:
    one: Any = 1.0
    return system.battery.usage(system, one, one)


def _hourly(series: Any, combine: Callable[..., np.ndarray] = np.mean) -> np.ndarray:
    return combine(np.reshape(series, (HOURS_PER_YEAR, -1)), axis=1)


def _times(factor: Any, terms: Terms) -> Terms:
    return [(factor * np.asarray(own), variables) for own, variables in terms]
