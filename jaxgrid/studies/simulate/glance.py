"""The part of `simulate` that a slider needs. It leaves out the base case, the costs' tables and the financing."""

from typing import NamedTuple

import jax

from jaxgrid.model.plant import spelt_out
from jaxgrid.results.design import DesignResult, LimitCheck
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.designs import single_design
from jaxgrid.studies.money.ledger import Columns, cash_flow
from jaxgrid.studies.preparation import over_its_life
from jaxgrid.studies.simulate.cautions import cautions, misjudged_fade
from jaxgrid.studies.simulate.detail import hourly_table, run_in_detail
from jaxgrid.studies.simulate.limits import limit_checks
from jaxgrid.studies.simulate.motors import motor_warnings
from jaxgrid.studies.stress.ageing import life_study
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics


class Glance(NamedTuple):
    metrics: Metrics[float]
    investment: float
    limits: dict[str, LimitCheck]
    hourly: Columns
    warnings: list[str]

    @classmethod
    def of(cls, result: DesignResult) -> "Glance":
        hourly = {str(name): column.to_numpy() for name, column in result.hourly.items()}
        return cls(result.metrics, result.details.investment, result.limits, hourly, result.warnings)


def glance(scenario: Scenario, design: Design) -> Glance:
    scenario = over_its_life(scenario, False, design)
    design, system = single_design(scenario, design), scenario.system
    detail = run_in_detail(system, design)
    warnings = [*scenario.warnings, *cautions(scenario, design, spelt_out(system, design), detail)]
    warnings += motor_warnings(scenario, design)
    if system.ageing is not None:
        warnings += misjudged_fade(detail, life_study(scenario, design)[0])
    investment = float(cash_flow(system, detail.accounts)["capital"][0])
    limits = limit_checks(scenario, design, detail)
    return Glance(jax.tree.map(float, detail.metrics), investment, limits, hourly_table(scenario, detail), warnings)
