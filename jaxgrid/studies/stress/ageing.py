"""One design through the project's years, as the load grows and the panels and the battery age."""

from dataclasses import replace
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.engine.devices import call_once
from jaxgrid.inputs.schema.resilience import Ageing
from jaxgrid.model.conditions import conditions
from jaxgrid.model.economics import WHOLE, Costs, capital_recovery, component_costs, renewal_factors
from jaxgrid.model.metrics import summarize, violations, with_survival
from jaxgrid.model.system import System
from jaxgrid.model.year import trace_year
from jaxgrid.results.stress import LifeSummary, Replacement
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics

FIGURES = ("lpsp", "capacity_shortage", "renewable_fraction", "excess_ratio", "fuel_litres", "co2_kg", "unmet_kwh")


class Age(NamedTuple):
    """As a year begins, each as a multiple of the first year's."""

    load: float
    pv: float
    battery: float


class Lived(NamedTuple):
    metrics: Metrics
    violations: dict[str, Array]
    costs: Costs
    load_kwh: Array
    soc: Array


class Wear:
    """How much of its life each component has used. The battery's also ends when it has faded to `end_of_life`."""

    def __init__(self, count: int) -> None:
        self.used = np.zeros((2, count))  # of its rated life, and of the fade allowed
        self.installed = np.zeros(count)  # years into the project
        self.replaced = np.zeros(count)

    def pass_year(self, start: int, rates: np.ndarray, last: bool) -> list[tuple[float, int]]:
        """Use up `rates` over a year. Gives the time and the component of each replacement in it."""
        events = []
        for part in range(len(self.installed)):
            used, rate, left = self.used[:, part], rates[:, part], 1.0
            # A life that ends with the project is not renewed.
            while (due := np.min((1 - used[rate > 0]) / rate[rate > 0])) <= left + (-WHOLE if last else WHOLE):
                left = max(left - due, 0)
                used[:], self.installed[part] = 0, start + 1 - left
                self.replaced[part] += 1
                events.append((start + 1 - left, part))
            used += left * rate
        return sorted(events)

    def lives(self) -> np.ndarray:
        return self.replaced + self.used.max(axis=0)


def life_study(scenario: Scenario, design: Design) -> tuple[LifeSummary, dict[str, dict[str, np.ndarray]]]:
    """Its summary and tables. Every year has the scenario's own weather."""
    system, ageing = scenario.system._replace(years=None), scenario.settings.ageing
    years, allowed_fade = scenario.settings.economics.project_years, 1 - ageing.end_of_life
    names = [component.name for component in system.components]
    pv, battery = names.index("pv"), names.index("battery")
    wear, rows, replacements = Wear(len(names)), [], []
    for start in range(years):
        age = Age(
            load=(1 + ageing.load_growth) ** start,
            pv=float((1 - ageing.pv_degradation) ** (start - wear.installed[pv])),
            battery=float(1 - allowed_fade * wear.used[1, battery]),
        )
        lived = call_once(_live, system, age, design)
        cycles = weighted_cycles(np.asarray(lived.soc), ageing.depth_exponent)
        rates = np.array([1 / lived.costs.life_years, np.zeros(len(names))])
        rates[1, battery] = _fade(ageing, cycles) / allowed_fade if design.battery_kwh else 0
        prices = lived.costs.investment * [component.price.replacement_ratio for component in system.components]
        due = [
            Replacement(names[part], time, prices[part])
            for time, part in wear.pass_year(start, rates, last=start == years - 1)
            if lived.costs.investment[part]
        ]
        replacements += due
        rows.append(_row(start + 1, age, lived, cycles, sum(item.cost for item in due)))

    table = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    discount = (1 + system.economics.interest_rate) ** -table["year"].astype(float)
    owning = call_once(_owning_cost, system, prices, wear.lives(), float(lived.metrics.acc))
    npc = owning + discount @ table["running_cost"]
    served_kwh = discount @ (table["load_kwh"] - table["unmet_kwh"])
    first = next((row for row in rows if not row["feasible"]), None)
    summary = LifeSummary(
        years=years,
        first_broken_year=first["year"] if first else None,
        broken_limits=first["broken_limits"].split() if first else [],
        broken_years=int(np.count_nonzero(~table["feasible"])),
        npc=npc,
        lcoe=npc / served_kwh if served_kwh > 0 else None,
        replacements=replacements,
    )
    return summary, {"life": table}


def weighted_cycles(soc: np.ndarray, exponent: float) -> float:
    """A year's rainflow cycles, each counted as its depth to the power `exponent`.

    The year is read as a loop from its highest point, which closes every cycle.
    """
    import rainflow

    loop = np.append(np.roll(soc, -soc.argmax()), soc.max())
    return sum(count * depth**exponent for depth, _, count, _, _ in rainflow.extract_cycles(loop.tolist()))


def _fade(ageing: Ageing, cycles: float) -> float:
    return ageing.calendar_fade + ageing.cycle_fade * cycles


def _live(system: System, age: Age, design: Design) -> Lived:
    """The aged design runs, and the design as bought is paid for."""
    year = conditions(system)
    year = year._replace(load_kw=age.load * year.load_kw, per_kw=year.per_kw | {"pv": age.pv * year.per_kw["pv"]})
    aged = replace(design, battery_kwh=age.battery * design.battery_kwh)
    totals, states, *_ = trace_year(system, aged, year)
    metrics = with_survival(system, aged, year, summarize(system, design, year, totals))
    soc = states["battery"] / jnp.where(aged.battery_kwh > 0, aged.battery_kwh, 1)
    costs = component_costs(system, design, totals)
    return Lived(metrics, violations(system, metrics.to_dict()), costs, year.load_kw.sum() * system.step_hours, soc)


def _owning_cost(system: System, prices: Array, lives: Array, acc: Array) -> Array:
    """The present cost of buying and replacing, by the scenario's own method with each component's mean life."""
    money = system.economics
    replacement, salvage = renewal_factors(system, lives / money.project_years)
    return (acc + prices @ (replacement - salvage)) / capital_recovery(money.interest_rate, money.project_years)


def _row(year: int, age: Age, lived: Lived, cycles: float, replacement_cost: float) -> dict[str, Any]:
    metrics = lived.metrics.to_dict()
    broken = [key for key, past in lived.violations.items() if past > 0]
    return {
        "year": year,
        "load_kwh": lived.load_kwh,
        "pv_health": age.pv,
        "battery_health": age.battery,
        "rainflow_cycles": float(cycles),
        **{name: metrics[name] for name in (*FIGURES, "survival") if name in metrics},
        "running_cost": metrics["aom"] + metrics["afc"] + metrics["aec"],
        "replacement_cost": float(replacement_cost),
        "feasible": not broken,
        "broken_limits": " ".join(broken),
    }
