"""The best design for each mix of components, all searched as one batch."""

from dataclasses import replace
from itertools import product

import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.model.plant import spelt_out
from jaxgrid.results.search import Architecture
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.space import Axis
from jaxgrid.studies.money.ledger import Columns, investment
from jaxgrid.studies.search.float64_check import Checked
from jaxgrid.studies.search.optimum import Optimum, Plan, Progress, find_optima
from jaxgrid.studies.search.problems import Problem, Problems
from jaxgrid.studies.simulate.detail import columns_of
from jaxgrid.vocabulary.components import HYDROGEN, KINDS
from jaxgrid.vocabulary.design import Design, flat_values, value_of

LEAST_SHARE = 0.05  # of the peak load: a component without units is not said to be in a mix if it is smaller
MOST_MIXES, MANY_MIXES = 128, 16

Mix = tuple[str, ...]
"""The names of those components that a design may or may not have, and has."""


def mixes_of(scenario: Scenario) -> list[Mix]:
    """Each size that is searched from zero is a choice. The three parts of hydrogen are one choice."""
    if scenario.settings.economics.expansion:
        raise InputError("architectures: with an expansion, the mix may change over the years. Ask for one of the two.")
    optional = _optional(scenario)
    choices = list(
        dict.fromkeys(tuple(n for n in optional if n in HYDROGEN) if name in HYDROGEN else (name,) for name in optional)
    )
    if not choices:
        raise InputError(
            f"{scenario.origin}: no size is searched from 0, so there is only one mix of components. "
            "Give a size a range that starts at 0, or leave out --architectures."
        )
    if 2 ** len(choices) > MOST_MIXES:
        raise InputError(
            f"{scenario.origin}: its {len(choices)} optional components make {2 ** len(choices):,} mixes, and at most "
            f"{MOST_MIXES} are searched. Fix some sizes, or start their ranges above 0."
        )
    mixes = [sum(chosen, ()) for chosen in product(*(((), choice) for choice in choices))]
    makers = {source.name for source in scenario.system.sources} | set(scenario.settings.generator_tables)
    always = _present(scenario, scenario.space.fixed)
    return [mix for mix in mixes if scenario.settings.grid or not makers.isdisjoint([*mix, *always])]


def search_mixes(scenario: Scenario, mixes: list[Mix], plan: Plan, seed: int, progress: Progress | None) -> Optimum:
    if len(mixes) > MANY_MIXES and plan.effort == "standard":
        plan = plan._replace(effort="quick")
    problems = Problems.of([_problem(scenario, mix) for mix in mixes])
    return find_optima(problems, plan._replace(tries_simpler=False), np.full(len(mixes), seed), progress)


def ranked(
    scenario: Scenario, mixes: list[Mix], found: list[Checked], best: Checked
) -> tuple[list[Architecture], Columns]:
    """`best` is the best design of all, which takes the row of its own mix."""
    by_mix = {frozenset(mix): each for mix, each in zip(mixes, found, strict=True)}
    by_mix[frozenset(_present(scenario, best.design)) & frozenset(_optional(scenario))] = best
    rows = [_row(scenario, mix, by_mix) for mix in sorted(by_mix, key=lambda mix: by_mix[mix].rank)]
    flat = [
        {"components": "+".join(row.components), "feasible": row.feasible, "investment": row.investment}
        | flat_values(row.design)
        | row.metrics.to_dict()
        for row in rows
    ]
    return rows, columns_of(flat)


def _optional(scenario: Scenario) -> list[str]:
    space = scenario.space
    from_zero = {name for name, low in zip(space.names, space.axes.low, strict=True) if low == 0}
    return [name for name in scenario.settings.components if KINDS[name].size_name in from_zero and name != "inverter"]


def _present(scenario: Scenario, design: Design) -> list[str]:
    return [
        name for name in scenario.settings.components if name != "inverter" and value_of(design, KINDS[name].size_name)
    ]


def _least_steps(scenario: Scenario, name: str) -> tuple[int, float]:
    """The axis of that component's size, and the lattice steps of the least size that counts as having it."""
    place = scenario.space.names.index(KINDS[name].size_name)
    if scenario.settings.components[name].size_step:
        return place, 1.0
    axis = Axis(*(column[place] for column in scenario.space.axes))
    steps = np.ceil(LEAST_SHARE * scenario.system.peak_kw * axis.denominator / axis.numerator)
    return place, float(np.clip(steps, 1, np.ceil(axis.steps / 10)))


def _problem(scenario: Scenario, mix: Mix) -> Problem:
    space, system = scenario.space, scenario.system
    first, steps = np.array(space.axes.first), np.array(space.axes.steps)
    for name in _optional(scenario):
        place, least = _least_steps(scenario, name)
        first[place], steps[place] = (least, steps[place] - least) if name in mix else (0, 0)
    has_dc = any(system.component(name).is_on_dc_bus for name in (*mix, *_present(scenario, space.fixed)))
    if "inverter_kw" in space.names:
        place, least = _least_steps(scenario, "inverter")
        if not has_dc:
            steps[place] = 0
        elif least > first[place]:  # else a part that does not pay would be cut off, to save the inverter's price
            first[place], steps[place] = least, first[place] + steps[place] - least
    axes = space.axes  # a gradient follows the ends, and not the lattice
    low, high = (
        np.clip(index * axes.numerator / axes.denominator, axes.low, axes.high) for index in (first, first + steps)
    )
    return Problem(system, replace(space, axes=axes._replace(low=low, high=high, first=first, steps=steps)))


def _row(scenario: Scenario, mix: frozenset[str], by_mix: dict[frozenset[str], Checked]) -> Architecture:
    system, found = scenario.system, by_mix[mix]
    design, token = found.design, []
    is_choked = "inverter_kw" in scenario.space.names and _is_least(scenario, design, "inverter")
    for name in filter(mix.__contains__, _optional(scenario)):
        without = by_mix.get(mix - {*(HYDROGEN if name in HYDROGEN else [name])})
        is_least = _is_least(scenario, design, name) or (is_choked and system.component(name).is_on_dc_bus)
        if is_least and without and without.rank <= found.rank:
            token.append(name)
    components = _present(scenario, design) + (["grid"] if system.grid else [])
    is_feasible = found.metrics.violation == 0
    return Architecture(
        components, spelt_out(system, design), found.metrics, is_feasible, investment(system, design), token
    )


def _is_least(scenario: Scenario, design: Design[float], name: str) -> bool:
    axes, (place, least) = scenario.space.axes, _least_steps(scenario, name)
    return value_of(design, KINDS[name].size_name) <= 1.001 * least * axes.numerator[place] / axes.denominator[place]
