"""One design in full detail, in float64."""

from dataclasses import fields
from typing import NamedTuple

import numpy as np

from jaxgrid.model.conditions import Conditions
from jaxgrid.model.goal import Criterion
from jaxgrid.model.metrics import diesel_only
from jaxgrid.model.plant import spelt_out
from jaxgrid.model.strategies.custom import Strategy
from jaxgrid.model.system import System
from jaxgrid.results.design import ComponentCost, ConstraintCheck, DesignResult, DieselOnly, LimitCheck, UnitCount
from jaxgrid.results.records import Json
from jaxgrid.scenario.custom import Constraints
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.conclusion import new_result
from jaxgrid.studies.designs import single_design
from jaxgrid.studies.preparation import prepared
from jaxgrid.studies.simulate import ledger
from jaxgrid.studies.simulate.detail import Columns, Detail, hourly_table, run_in_detail, year_details
from jaxgrid.studies.simulate.limits import limit_checks
from jaxgrid.vocabulary.components import SOURCES
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics


class Assessment(NamedTuple):
    """All that is said of one design."""

    design: Design[float]
    metrics: Metrics[float]
    limits: dict[str, LimitCheck]
    constraints: dict[str, ConstraintCheck]
    warnings: list[str]
    summary: Json  # which has the fields above too, but for the warnings
    tables: dict[str, Columns]
    year: Conditions

    @property
    def broken(self) -> list[str]:
        """The limits' keys, and the constraints' names."""
        return [name for checks in (self.limits, self.constraints) for name, check in checks.items() if not check.met]


def simulate(
    scenario: Scenario,
    design: Design,
    *,
    objective: Criterion | None = None,
    constraints: Constraints = (),
    strategy: Strategy | None = None,
) -> DesignResult:
    """Run one design through the year in float64, keeping every step, each cost and the comparison with diesel.

    Args:
        scenario: The site, prices and limits.
        design: One design, with a number in each field.
        objective: Your own objective, as in `size`.
        constraints: Your own constraints, as in `size`, to check the design against.
        strategy: Your own dispatch, in place of the scenario's.

    Returns:
        The result. A design that breaks a limit is simulated all the same: see its `feasible`.

    Example:
        >>> result = jaxgrid.simulate(jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48))
        >>> print(result.metrics.lpsp, result.hourly.soc.max() <= 1)
        0.0 True
    """
    scenario = prepared(scenario, strategy, objective, constraints)
    found = assessed(scenario, design)
    summary = found.summary | {"warnings": found.warnings}
    return new_result(DesignResult, "simulate", scenario, summary, {}, found.tables, found.year)


def assessed(scenario: Scenario, design: Design) -> Assessment:
    design, system = single_design(scenario, design), scenario.system
    detail, diesel = beside_diesel(system, design)
    hourly, costs = hourly_table(scenario, design, detail), ledger.cost_table(system, detail.costs, detail.metrics)
    cash = ledger.cash_flow(system, detail.costs, detail.metrics)
    cash["diesel_only"] = ledger.cash_flow(system, diesel.costs, diesel.metrics)["total"]
    limits = limit_checks(scenario, design, detail)
    constraints = {name: ConstraintCheck(float(value), bool(value <= 0)) for name, value in detail.constraints.items()}
    full = spelt_out(system, design)
    summary = {
        "design": full,
        "unset": [name for name in full.to_dict() if getattr(design, name) is None],
        "metrics": detail.metrics,
        "feasible": bool(detail.metrics.violation == 0),
        "units": _unit_counts(scenario, full),
        "limits": limits,
        **({"constraints": constraints} if constraints else {}),
        "details": year_details(system, detail, hourly, cash["capital"][0]),
        "costs": {
            name: ComponentCost(*(costs[field.name][row] for field in fields(ComponentCost)))
            for row, name in enumerate(costs["component"])
        },
        "diesel_only": _against_diesel(system, detail.metrics, diesel.metrics, cash["diesel_only"] - cash["total"]),
    }
    tables = {"hourly": hourly, "costs": costs, "cash_flow": cash}
    warnings = _mostly_dark(detail.metrics) + _undefined_orders(system, detail) + _cut_off(full, hourly)
    return Assessment(design, detail.metrics, limits, constraints, warnings, summary, tables, detail.year)


def beside_diesel(system: System, design: Design[float]) -> tuple[Detail, Detail]:
    return run_in_detail(system, design), run_in_detail(*diesel_only(system, design))


def _mostly_dark(metrics: Metrics) -> list[str]:
    text = f"limits.max_lpsp lets {metrics.lpsp:.0%} of the load go unserved. It is a fraction: for 1% write 0.01."
    return [text] if metrics.lpsp > 0.5 and metrics.violation == 0 else []


def _undefined_orders(system: System, detail: Detail) -> list[str]:
    order = detail.trace.flows.parts.get("strategy")
    if not (system.strategy and order and (count := np.count_nonzero(np.isnan(order.output_kw)))):
        return []
    return [
        f"The {system.strategy.code.label} asked for NaN kW in {count:,} steps, which counts as 0. "
        "Look for 0/0, as with a size of 0."
    ]


def _cut_off(design: Design[float], hourly: Columns) -> list[str]:
    text = "The inverter's size is 0, so nothing on the DC bus can serve the load. Give it a size, or leave those out."
    has_dc = design.battery_kwh or any(hourly[f"{name}_kw"].any() for name in SOURCES if f"{name}_kw" in hourly)
    return [text] if has_dc and design.inverter_kw == 0 else []


def _unit_counts(scenario: Scenario, design: Design[float]) -> dict[str, UnitCount]:
    tables = {table.kind().size_name: table for table in scenario.settings.components.values()}
    counts = {name: table.units_in(getattr(design, name)) for name, table in tables.items()}
    return {name: UnitCount(*count) for name, count in counts.items() if count}


def _against_diesel(system: System, metrics: Metrics, diesel: Metrics, savings: np.ndarray) -> DieselOnly:
    return DieselOnly(
        **{name: getattr(diesel, name) for name in ("asc", "npc", "lcoe", "fuel_litres", "co2_kg")},
        generator_kw=float(system.load.peak_kw),
        saving=diesel.asc - metrics.asc,
        saving_share=1 - metrics.asc / diesel.asc if diesel.asc else None,
        payback_years=ledger.payback_years(savings),
        irr=ledger.internal_rate(savings),
    )
