"""The best design under each dispatch strategy, and how each that can be run fares in years that it never saw."""

from collections.abc import Callable

import jax
import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.inputs.schema.strategies import IDLE_KEYS, obstacle_to
from jaxgrid.model.strategies.set_points import load_following
from jaxgrid.results.search import StrategyRow
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.designs import single_design
from jaxgrid.studies.money.ledger import Columns
from jaxgrid.studies.search.float64_check import Checked
from jaxgrid.studies.search.optimum import Progress
from jaxgrid.studies.simulate.detail import columns_of, run_in_detail
from jaxgrid.studies.size.robust import unseen_years
from jaxgrid.vocabulary.components import SIZES
from jaxgrid.vocabulary.design import (
    BATTERY_GRID_SETTINGS,
    DISPATCH_SETTINGS,
    GRID_SETTINGS,
    Design,
    design_of,
    flat_values,
)
from jaxgrid.vocabulary.strategies import FORESIGHT, LOOK_AHEAD, LOOK_AHEAD_SETTINGS, STRATEGY_NAMES

Solve = Callable[[Scenario, str], Checked]


def check_comparable(scenario: Scenario) -> None:
    if scenario.custom.controller:
        raise InputError("strategies: it compares the built-in strategies. Size with your own in a call of its own.")
    if scenario.settings.economics.lifetime:
        raise InputError(
            f"{scenario.origin}: --strategies tests each design on other first years, so it cannot be combined with "
            "economics.lifetime (--lifetime). Leave out one of the two."
        )
    if obstacle := obstacle_to(LOOK_AHEAD, scenario.settings):
        raise InputError(
            f"{scenario.origin}: --strategies has nothing to compare, since a strategy {obstacle}. Add it."
        )


def compared(
    scenario: Scenario, own: Checked, solve: Solve, progress: Progress | None
) -> tuple[list[StrategyRow], Columns]:
    """`own` is the scenario's own best, which takes its strategy's row where that is the very same search."""
    found: dict[str, Checked] = {}
    rows = []
    for name, words in STRATEGY_NAMES.items():
        obstacle = obstacle_to(name, scenario.settings)
        if name == FORESIGHT and scenario.system.goal:
            obstacle = obstacle or "cannot cover an objective or a constraint of your own"
        if name in ("cycle_charging", "set_points") and not scenario.settings.generator_tables:
            obstacle = "needs a [generator] table"
        if obstacle:
            rows.append(StrategyRow(name, obstacle))
            continue
        under = _under(scenario, name)
        best = own if _is_same(under, scenario) else solve(under, f" with {words.lower()}")
        found[name] = best = min([best, *_inherited(under, found)], key=lambda each: each.rank)
        design, metrics = single_design(under, best.design), best.metrics
        unseen = None if name == FORESIGHT else unseen_years(under, design, progress)
        saving = best.saving_against(found["load_following"])
        rows.append(StrategyRow(name, None, design, metrics, metrics.violation == 0, saving, unseen))
    return rows, _table(rows)


def _under(scenario: Scenario, name: str) -> Scenario:
    """With that strategy free to choose its own settings. What the scenario says of the battery and the grid stays."""
    dropped = {*DISPATCH_SETTINGS, "generator_first", *LOOK_AHEAD_SETTINGS, *IDLE_KEYS.get(name, ())}
    dropped |= set() if name == LOOK_AHEAD else {"forecast"}
    dropped |= {*GRID_SETTINGS} - {*BATTERY_GRID_SETTINGS}
    return scenario.with_overrides({f"dispatch.{key}": None for key in sorted(dropped)} | {"dispatch.strategy": name})


def _is_same(under: Scenario, scenario: Scenario) -> bool:
    own = scenario.settings.dispatch
    return under.settings.dispatch == own.model_copy(update={"strategy": own.strategy or "load_following"})


def _inherited(under: Scenario, found: dict[str, Checked]) -> list[Checked]:
    """The designs of the strategies that this one includes, since a search may miss what a narrower one found."""
    name, system = under.settings.dispatch.strategy, under.system
    if name == "set_points":
        usual = load_following(system)._asdict()
        return [each._replace(design=design_of(usual | flat_values(each.design))) for each in found.values()]
    if name != FORESIGHT:
        return []
    designs = (single_design(under, _sizes(each.design)) for each in found.values())
    return [
        Checked(np.zeros(0), design, jax.tree.map(float, run_in_detail(system, design).metrics)) for design in designs
    ]


def _sizes(design: Design[float]) -> Design[float]:
    return design_of({name: value for name, value in flat_values(design).items() if name in SIZES})


def _table(rows: list[StrategyRow]) -> Columns:
    flat = []
    for row in rows:
        if row.design and row.metrics:
            flat.append(
                {"strategy": row.strategy, "feasible": row.feasible} | flat_values(row.design) | row.metrics.to_dict()
            )
        if years := row.unseen:
            chance = {f"unseen_met_{name}": value for name, value in vars(years.all_limits).items()}
            flat[-1] |= {"unseen_asc": years.expected_asc, "unseen_objective": years.expected_objective} | chance
    return columns_of(flat)
