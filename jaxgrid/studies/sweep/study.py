"""Size a scenario again, or hold one design, as its keys vary."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from jaxgrid.errors import InputError, whole_number
from jaxgrid.model.goal import Criterion
from jaxgrid.model.strategies.custom import Strategy
from jaxgrid.model.strategies.grid_rule import grid_settings
from jaxgrid.model.strategies.set_points import dispatch_settings, load_following
from jaxgrid.optimizers.base import Factory
from jaxgrid.optimizers.registry import name_of
from jaxgrid.results.records import Json
from jaxgrid.results.storage.folder import table_files
from jaxgrid.results.sweep import SweepResult, SweepRow
from jaxgrid.scenario.custom import Constraints
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.conclusion import new_result
from jaxgrid.studies.designs import single_design
from jaxgrid.studies.execution.batch import MOST_ROWS, Execution, Group, checked_seeds
from jaxgrid.studies.execution.checkpoints import as_begun, identify, open_store
from jaxgrid.studies.execution.cluster import Records
from jaxgrid.studies.execution.rows import design_rows, nested
from jaxgrid.studies.money.rows import finance_of, finance_warnings
from jaxgrid.studies.preparation import prepared
from jaxgrid.studies.search.edges import edge_warnings
from jaxgrid.studies.search.optimum import Plan, Progress, checked_method, find_optima, find_optimum
from jaxgrid.studies.search.problems import Problems
from jaxgrid.studies.simulate.detail import run_in_detail
from jaxgrid.studies.sweep import sobol as indices
from jaxgrid.studies.sweep.factors import Level, Levels, base_value, read_factors
from jaxgrid.studies.sweep.points import Layout, Point, check_ends, grouped
from jaxgrid.studies.sweep.set_points import add_set_points
from jaxgrid.vocabulary.components import KINDS
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design, design_of, flat_values, scenario_key, value_of
from jaxgrid.vocabulary.strategies import FORESIGHT, LOOK_AHEAD
from jaxgrid.vocabulary.values import given_fields

if TYPE_CHECKING:
    import pandas as pd

SOBOL_SAMPLES = 1024
BATCHES_PER_ITERATION = 3.5  # of the hungriest optimizer; this only sizes chunks


def sweep(
    scenario: Scenario,
    vary: Mapping[Any, Levels] | None = None,
    *,
    preset: str | None = None,
    ofat: bool = False,
    samples: int | None = None,
    hold: Design | bool | None = None,
    sobol: bool = False,
    seeds: int | Iterable[int] = 1,
    optimizer: str | Factory = "apo",
    population: int = 50,
    iterations: int = 50,
    refine: bool = True,
    effort: str | None = None,
    objective: Criterion | None = None,
    constraints: Constraints = (),
    strategy: Strategy | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    chunk_size: int | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Find the best design, or a held design's metrics, at every combination of the values in `vary`.

    Args:
        scenario: The site, prices, limits and the ranges to search.
        vary: By "table.key", a list of numbers in that key's unit, a list of changes such as "-10%", or a range
            "LOW:HIGH:COUNT".
        preset: "paper" gives the paper's factors, one at a time.
        ofat: Move one factor at a time, in place of the full grid.
        samples: Take this many quasi-random points. A range may then be "LOW:HIGH".
        hold: A design to keep at every point, or True for the scenario's best.
        sobol: Add the Sobol indices of the held design.
        seeds: How many searches to make at each point, counted from 0, or a list of seeds. The first also seeds
            the sample.
        optimizer: A name, or a function that returns an `Optimizer`.
        population: The number of the optimizer's agents.
        iterations: The number of its iterations.
        refine: Improve the optimizer's design with differential evolution.
        effort: As in `size`. By default it is "quick" at each point, and "standard" for the design to hold.
        objective: Your own objective, as in `size`.
        constraints: Your own constraints, as in `size`.
        strategy: Your own dispatch, as in `size`.
        out: A folder for the result. The same call resumes there.
        overwrite: Replace a different study in that folder.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        chunk_size: The rows computed at once. Like the scheduler, it changes no result.
        progress: A function that is called with the name of the current stage, the work done and the total work.

    Returns:
        A row for each point and seed.

    Example:
        >>> scenario, design = jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48)
        >>> result = jaxgrid.sweep(scenario, {"economics.fuel_price": [1, 1.5, 2]}, hold=design)
        >>> result.rows["economics.fuel_price"].tolist(), result.rows.asc.is_monotonic_increasing
        ([1.0, 1.5, 2.0], True)
    """
    scenario = prepared(scenario, strategy, objective, constraints)
    seeds, execution = checked_seeds(seeds), Execution.of(scheduler, chunk_size, progress)
    kind, samples = _kind(ofat or (preset is not None and samples is None and not sobol), samples, sobol)
    layout = Layout(kind, read_factors(scenario, vary, preset), samples, seeds[0]).checked(len(seeds))
    layout.refuse_overruled(scenario)
    if scenario.settings.finance is None and any(
        key.startswith("finance.") for each in layout.factors for key in each.keys
    ):
        scenario = scenario.with_overrides({"finance": {}})  # so that every row has its figures
    # What is there stays what it is, whatever size is held or tried.
    components = scenario.settings.components.items()
    if owned := {f"{name}.existing": own.size for name, own in components if own.existing is True and own.size}:
        scenario = scenario.with_overrides(owned)

    def set_up(scenario: Scenario) -> tuple[Design | Literal[True] | None, Plan, Json, Json]:
        held = _checked_hold(scenario, hold, sobol, seeds)
        method = checked_method(optimizer, population, iterations, scenario)
        plan = Plan.of(method, refine, effort or ("standard" if held else "quick"))
        options = _options(layout, plan, seeds, held)
        return held, plan, options, identify("sweep", scenario, options | {"code": method.identity})

    scenario = as_begun(scenario, out, overwrite, lambda begun: set_up(begun)[-1])
    hold, plan, options, identity = set_up(scenario)
    with open_store(out, scenario, identity, table_files(["rows", "sobol"] if sobol else ["rows"]), overwrite) as store:
        if result := store.finished(SweepResult):
            return result
        warnings = []
        with execution.started(store) as run:
            if hold is True:
                check_ends(scenario, layout.factors)
                hold = Design(**store.kept("design", partial(_best, scenario, plan, seeds[0], execution.progress)))
                warnings = _best_warnings(scenario, hold)
            base = _holding(scenario, hold) if hold else scenario
            points = layout.points(base)
            groups = [_group(*alike, plan, seeds) for alike in grouped(base, points, execution.progress)]
            records = run(groups, "Simulating" if hold else "Sizing")
        if plan.effort and not hold:
            warnings += add_set_points(records, base, points, groups, execution.progress)
        summary, tables = _conclude(base, layout, points, None if hold else seeds, records)
        summary["held"] = given_fields(hold) if hold else None
        summary["warnings"] += warnings
        return store.finish(new_result(SweepResult, "sweep", scenario, summary, options, tables))


def _checked_hold(
    scenario: Scenario, hold: Design | bool | None, sobol: bool, seeds: list[int]
) -> Design | Literal[True] | None:
    """A design, True for the best, or None."""
    if hold is None or hold is False:
        if sobol and scenario.space.names:
            raise InputError("sobol: the indices are for one design. Give its sizes, or --hold for the best one.")
        return None
    if len(seeds) > 1:
        raise InputError("seeds: a held design is not searched for at each point, so its rows would repeat. Give one.")
    if scenario.settings.economics.expansion or getattr(hold, "expansion", None):
        raise InputError(
            "hold: a design with an expansion cannot be held in a sweep. Leave the expansion out, or in Python give "
            "evaluate the design and arrays of parameters."
        )
    if hold is not True and not isinstance(hold, Design):
        raise InputError(f"hold: {hold!r} will not do. Give a jaxgrid.Design, or True for the best one.")
    return True if hold is True else single_design(scenario, hold)


def _kind(ofat: bool, samples: int | None, sobol: bool) -> tuple[str, int | None]:
    if samples is None and not sobol:
        return "ofat" if ofat else "grid", None
    if ofat:
        raise InputError("ofat moves one factor at a time, and a sample moves them all. Ask for one or the other.")
    samples = whole_number("samples", SOBOL_SAMPLES if samples is None else samples, 1, MOST_ROWS)
    if sobol and (samples < 8 or samples.bit_count() > 1):
        raise InputError(f"samples: Sobol indices need a power of two from 8 up, such as 1024, not {samples}.")
    return "sobol" if sobol else "samples", samples


def _options(layout: Layout, plan: Plan, seeds: list[int], hold: Design | bool | None) -> Json:
    def written(levels: list[tuple[Level, ...]]) -> list[str]:
        return [
            "/".join(f"{part.number:+}%" if part.is_change else repr(part.number) for part in level) for level in levels
        ]

    optimizer, population, iterations = plan.method
    return {
        "vary": [
            f"{factor.name}={(':' if factor.is_interval else ',').join(written(factor.levels))}"
            for factor in layout.factors
        ],
        "layout": layout.kind,
        "samples": layout.samples,
        "seeds": seeds,
        "hold": hold.to_dict() if isinstance(hold, Design) else hold,
        "optimizer": name_of(optimizer),
        "population": population,
        "iterations": iterations,
        "effort": plan.effort,
    }


def _best(scenario: Scenario, plan: Plan, seed: int, progress: Progress) -> Json:
    optimum = find_optimum(scenario, plan, seed, progress)
    return single_design(scenario, optimum.checked.at(0).design).to_dict()


def _best_warnings(scenario: Scenario, design: Design) -> list[str]:
    missed = run_in_detail(scenario.system, design).metrics.violation > 0
    text = "No design met the scenario's limits, so the nearest one was held. jaxgrid size names the limit at fault."
    return [text] if missed else edge_warnings(scenario.space, design)


def _holding(scenario: Scenario, design: Design) -> Scenario:
    """The scenario with nothing left to search, so that a size key varies the held size."""
    tables, fixed = scenario.settings.components, flat_values(scenario.space.fixed)
    values = {KINDS[name].size_name: value_of(design, KINDS[name].size_name) for name in tables}
    settings = {name: getattr(design, name) for name in DISPATCH_SETTINGS}
    following = load_following(scenario.system)
    # Load following that was only spelt out must go on following battery.min_soc as that varies.
    if tuple(settings.values()) != following or any(given is not None for given in scenario.system.dispatch):
        values |= {name: fixed.get(name) if value is None else value for name, value in settings.items()}
    held = replace(scenario, custom=scenario.custom.holding(design.strategy_settings or {}))
    keys = {scenario_key(name): value for name, value in values.items() if value is not None}
    keys |= {scenario_key(name): value for name, value in grid_settings(scenario.system, design)._asdict().items()}
    if scenario.settings.dispatch.strategy:
        keys |= _held_strategy(scenario, design)
    if design.inverter_kw is None and tables["inverter"].is_searched:
        keys |= {"inverter.size_kw": None, "inverter.rectifier_ratio": None}
    return held.with_overrides(keys)


def _held_strategy(scenario: Scenario, design: Design) -> dict[str, Any]:
    """The keys that leave a named strategy nothing to search."""
    system, name = scenario.system, scenario.settings.dispatch.strategy
    if name == LOOK_AHEAD and system.strategy is not None:
        return {f"dispatch.{key}": value for key, value in system.strategy.set_by(design).settings.items()}
    if name == FORESIGHT:
        return {}
    settings = dispatch_settings(system, design)._asdict()
    return {"dispatch.strategy": None} | {scenario_key(key): value for key, value in settings.items()}


def _group(numbers: np.ndarray, problems: Problems, plan: Plan, seeds: list[int]) -> Group:
    point, turn = np.divmod(np.arange(problems.size * len(seeds)), len(seeds))
    years = 1
    if problems.common.space.names:
        years = round(BATCHES_PER_ITERATION * plan.method.population * plan.method.iterations)
        years += int(np.prod(plan.refinement(problems.common) or 0))
    rows = numbers[point] * len(seeds) + turn
    return Group(rows, problems.take(point), np.array(seeds)[turn], partial(_size, plan), years)


def _size(plan: Plan, problems: Problems, seeds: np.ndarray) -> Records:
    optimum = find_optima(problems, plan, seeds)
    records = design_rows(problems, optimum.checked)
    for row, record in enumerate(records):
        on_edge = problems.common.space.names and edge_warnings(problems.at(row).space, design_of(record))
        record |= {"on_edge": bool(on_edge), "years_simulated": int(optimum.years[row])}
    return records


def _conclude(
    base: Scenario, layout: Layout, points: list[Point], seeds: list[int] | None, records: "pd.DataFrame"
) -> tuple[Json, dict[str, "pd.DataFrame"]]:
    import pandas as pd

    years = records.pop("years_simulated").sum()
    bases = {key: base_value(base, key) for factor in layout.factors for key in factor.keys}
    labels: list[Json] = [
        {"point": number}
        | ({"factor": point.factor} if point.factor else {})
        | ({"seed": seed} if seeds else {})
        | {"settings": bases | point.overrides}
        for number, point in enumerate(points)
        for seed in seeds or [0]
    ]
    table = pd.concat([pd.DataFrame(map(_flat, labels)), records], axis=1)
    names = [factor.name for factor in layout.factors]
    outcomes: Iterable[Json] = (nested(row) | {"finance": finance_of(row)} for row in records.to_dict("records"))
    summary = {
        "layout": layout.kind,
        "factors": names,
        "base": bases,
        "years_simulated": years,
        "rows": [SweepRow(**label, **outcome) for label, outcome in zip(labels, outcomes, strict=True)],
        "warnings": _range_warnings(table) + finance_warnings(table, base.settings.finance),
    }
    if layout.kind != "sobol":
        return summary, {"rows": table}
    once = records[:: len(seeds or [0])]
    funders = [name for name in ("required_tariff", "npv") if name in once and once[name].notna().all()]
    found = indices.sobol_records(names, {name: once[name].to_numpy() for name in (*indices.METRICS, *funders)})
    return summary | {"sobol": found}, {"rows": table, "sobol": pd.DataFrame(map(vars, found), columns=indices.COLUMNS)}


def _flat(label: dict[str, Any]) -> dict[str, Any]:
    """With a column for each key. A searched range shows as its upper end."""
    values = {key: value[1] if isinstance(value, list) else value for key, value in label["settings"].items()}
    values = {key: value if isinstance(value, int | float) else np.nan for key, value in values.items()}
    return {name: value for name, value in label.items() if name != "settings"} | values


def _range_warnings(table: "pd.DataFrame") -> list[str]:
    text = (
        f"In {table.on_edge.sum():,} of {len(table):,} rows a size ended at the top of its range, so a larger size may "
        "be better there. Raise the range. Those rows have on_edge set in rows.csv."
    )
    return [text] if table.on_edge.any() else []
