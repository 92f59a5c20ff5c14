"""One design in full detail, in float64."""

from dataclasses import fields
from typing import NamedTuple

import jax
import numpy as np

from jaxgrid.model.conditions import Conditions
from jaxgrid.model.economics import lots
from jaxgrid.model.goal import Criterion
from jaxgrid.model.plant import spelt_out
from jaxgrid.model.strategies.custom import Strategy
from jaxgrid.model.yardsticks import diesel_only
from jaxgrid.results.design import ConstraintCheck, DesignResult, LimitCheck, UnitCount
from jaxgrid.results.money import ComponentCost, Purchase
from jaxgrid.results.records import Json
from jaxgrid.scenario.custom import Constraints
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.system import build_finance
from jaxgrid.studies.conclusion import new_result
from jaxgrid.studies.designs import single_design
from jaxgrid.studies.money import comparison, ledger
from jaxgrid.studies.money.finance import financed, inflation_warnings
from jaxgrid.studies.money.ledger import Columns
from jaxgrid.studies.money.purchases import purchases
from jaxgrid.studies.preparation import over_its_life, prepared
from jaxgrid.studies.simulate.cautions import cautions, misjudged_fade
from jaxgrid.studies.simulate.detail import Detail, hourly_table, run_in_detail, year_details
from jaxgrid.studies.simulate.limits import limit_checks
from jaxgrid.studies.simulate.motors import motor_warnings
from jaxgrid.studies.stress.ageing import life_study
from jaxgrid.vocabulary.components import KINDS
from jaxgrid.vocabulary.design import Design, value_of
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
    lifetime: bool = False,
    objective: Criterion | None = None,
    constraints: Constraints = (),
    strategy: Strategy | None = None,
) -> DesignResult:
    """Run one design through the year in float64, keeping every step, each cost and the comparison with a base case.

    Args:
        scenario: The site, prices and limits.
        design: One design, with a number in each field.
        lifetime: Run all the project's years, with growth and ageing. It sets `economics.lifetime`.
        objective: Your own objective, as in `size`.
        constraints: Your own constraints, as in `size`, to check the design against.
        strategy: Your own dispatch, in place of the scenario's.

    Returns:
        The result. A design that breaks a limit is still simulated: see its `feasible`.

    Example:
        >>> result = jaxgrid.simulate(jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48))
        >>> print(result.metrics.lpsp, result.hourly.soc.max() <= 1)
        0.0 True
    """
    scenario = prepared(over_its_life(scenario, lifetime, design), strategy, objective, constraints)
    found = assessed(scenario, design)
    summary = found.summary | {"warnings": found.warnings}
    return new_result(DesignResult, "simulate", scenario, summary, {}, found.tables, found.year)


def assessed(scenario: Scenario, design: Design) -> Assessment:
    design, system = single_design(scenario, design), scenario.system
    detail, *others = beside_others(scenario, design)
    hourly, full = hourly_table(scenario, detail), spelt_out(system, design)
    money, tables, warnings = _money(scenario, design, detail, others)
    limits = limit_checks(scenario, design, detail)
    constraints = {name: ConstraintCheck(float(value), bool(value <= 0)) for name, value in detail.constraints.items()}
    summary: Json = {
        "design": full,
        "unset": [name for name in full.to_dict() if getattr(design, name) is None],
        "metrics": detail.metrics,
        "feasible": bool(detail.metrics.violation == 0),
        "units": _unit_counts(scenario, full),
        "limits": limits,
        **({"constraints": constraints} if constraints else {}),
        "details": year_details(system, detail, hourly, tables["cash_flow"]["capital"][0]),
        **money,
    }
    tables, warnings = {"hourly": hourly} | tables, cautions(scenario, design, full, detail) + warnings
    warnings += motor_warnings(scenario, design)
    if system.ageing is not None:
        summary["life"], life_tables = life_study(scenario, design)
        tables |= life_tables
        warnings += misjudged_fade(detail, summary["life"])
    return Assessment(design, detail.metrics, limits, constraints, warnings, summary, tables, detail.year)


def beside_others(scenario: Scenario, design: Design[float]) -> list[Detail]:
    """The design, diesel alone, and the base case where that is another plant."""
    plants = [(scenario.system, design), diesel_only(scenario.system, design)]
    plants += [base[1:]] if (base := comparison.base_plant(scenario)) else []
    return [run_in_detail(*plant) for plant in plants]


def _money(
    scenario: Scenario, design: Design[float], detail: Detail, others: list[Detail]
) -> tuple[Json, dict[str, Columns], list[str]]:
    """Its part of the summary, its tables and its warnings."""
    system, accounts = scenario.system, detail.accounts
    with jax.enable_x64(True):
        bought, diesel = lots(system, design), diesel_only(system, design)
        items = purchases(scenario, bought, accounts.costs)
    base = comparison.base_plant(scenario) or ("diesel", *diesel)
    costs = ledger.cost_table(system, [lot.component.name for lot in bought], accounts)
    cash = ledger.cash_flow(system, accounts)
    cash["diesel_only"] = ledger.cash_flow(diesel[0], others[0].accounts)["total"]
    is_diesel = len(others) == 1
    cash["base_case"] = cash["diesel_only"] if is_diesel else ledger.cash_flow(base[1], others[-1].accounts)["total"]
    finance, statement, warnings = financed(system, build_finance(scenario.settings), accounts)
    summary: Json = {
        "costs": {
            name: ComponentCost(**{kind: values[row] for kind, values in costs.items() if kind != "component"})
            for row, name in enumerate(costs["component"])
        },
        "diesel_only": comparison.against_diesel(
            *diesel, accounts, others[0].accounts, cash["diesel_only"] - cash["total"]
        ),
        "base_case": comparison.against_base(*base, accounts, others[-1].accounts, cash["base_case"] - cash["total"]),
        "purchases": items,
        "finance": finance,
    }
    warnings += comparison.inverter_warnings(scenario, summary["base_case"])
    warnings += comparison.rate_warnings(system, cash["base_case"] - cash["total"])
    warnings += inflation_warnings(scenario.settings.finance, has_loan=finance.loan > 0)
    listed = {field.name: np.array([getattr(item, field.name) for item in items]) for field in fields(Purchase)}
    return summary, {"costs": costs, "cash_flow": cash, "purchases": listed, "statement": statement}, warnings


def _unit_counts(scenario: Scenario, design: Design[float]) -> dict[str, UnitCount]:
    tables = {KINDS[name].size_name: table for name, table in scenario.settings.components.items()}
    counts = {name: table.units_in(value_of(design, name)) for name, table in tables.items()}
    return {name: UnitCount(*count) for name, count in counts.items() if count}
