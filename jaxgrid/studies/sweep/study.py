"""Size a scenario again, or hold one design, as its keys vary."""

from collections.abc import Iterable, Mapping
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxgrid.errors import InputError, whole_number
from jaxgrid.model.design import SIZES
from jaxgrid.model.plant import load_following
from jaxgrid.optimizers.base import Factory
from jaxgrid.optimizers.registry import name_of
from jaxgrid.results.storage.folder import table_files
from jaxgrid.results.sweep import SweepResult
from jaxgrid.scenario.scenario import Scenario, require_scenario
from jaxgrid.scenario.space import scenario_key
from jaxgrid.studies.conclusion import new_result
from jaxgrid.studies.evaluate import evaluate
from jaxgrid.studies.execution.batch import (
    MOST_ROWS,
    Execution,
    Group,
    checked_seeds,
    design_records,
    nested,
    signature,
)
from jaxgrid.studies.execution.checkpoints import identify, open_store
from jaxgrid.studies.execution.cluster import Records
from jaxgrid.studies.search.float64_check import Checked
from jaxgrid.studies.search.optimum import Plan, Progress, find_optima, find_optimum
from jaxgrid.studies.search.problems import Problem, Problems, measure_points
from jaxgrid.studies.simulate.study import single_design
from jaxgrid.studies.size.study import edge_warnings
from jaxgrid.studies.sweep import sobol as indices
from jaxgrid.studies.sweep.factors import base_value, read_factors
from jaxgrid.studies.sweep.points import Layout, Point, check_ends, grouped
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design
from jaxgrid.vocabulary.values import given_fields

if TYPE_CHECKING:
    import pandas as pd

SOBOL_SAMPLES = 1024
BATCHES_PER_ITERATION = 3.5  # of the hungriest optimizer; this only sizes chunks


def sweep(
    scenario: Scenario,
    vary: Mapping[Any, Any] | None = None,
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
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    chunk_size: int | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """The best design, or a held design's metrics, at every combination of the values in `vary`.

    vary: by "table.key", a list of numbers or changes such as "-10%", or a range "LOW:HIGH:COUNT".
    preset: "paper" is the paper's factors, one at a time.
    ofat: move one factor at a time. samples: take this many quasi-random points; a range may then be "LOW:HIGH".
    hold: a design to keep at every point, or True for the scenario's best. sobol: add its Sobol indices.
    seeds: how many searches at each point, counted from 0, or a list of seeds. The first also seeds the sample.
    effort: as in `size`; by default "quick" at each point, and "standard" for the design to hold.
    out, overwrite, scheduler, chunk_size: as in `compare`.
    """
    require_scenario(scenario)
    seeds, execution = checked_seeds(seeds), Execution.of(scheduler, chunk_size, progress)
    hold = _checked_hold(scenario, hold, sobol, seeds)
    plan = Plan.of(optimizer, population, iterations, refine, effort or ("standard" if hold else "quick"))
    kind, samples = _kind(ofat or (preset is not None and samples is None and not sobol), samples, sobol)
    layout = Layout(kind, read_factors(scenario, vary, preset), samples, seeds[0]).checked(len(seeds))
    options = _options(layout, plan, seeds, hold)
    identity = identify("sweep", scenario, options | {"code": signature(plan.method, len(scenario.space.names) or 1)})

    with open_store(out, identity, table_files(["rows", "sobol"] if sobol else ["rows"]), overwrite) as store:
        if result := store.finished():
            return result
        warnings = []
        with execution.started(store) as run:
            if hold is True:
                check_ends(scenario, layout.factors)
                hold = Design(**store.kept("design", partial(_best, scenario, plan, seeds[0], execution.progress)))
                warnings = _best_warnings(scenario, hold)
            base = _holding(scenario, hold) if hold else scenario
            points = layout.points(base)
            groups = [_group(*own, plan, seeds) for own in grouped(base, points, execution.progress)]
            records = run(groups, "Simulating" if hold else "Sizing")
        summary, tables = _conclude(base, layout, points, None if hold else seeds, records)
        summary["held"] = given_fields(hold) if hold else None
        summary["warnings"] += warnings
        return store.finish(new_result(SweepResult, "sweep", scenario, summary, options, tables))


def _checked_hold(scenario: Scenario, hold: Any, sobol: bool, seeds: list[int]) -> Any:
    """A design, True for the best, or None."""
    if hold is None or hold is False:
        if sobol and scenario.space.names:
            raise InputError("sobol: the indices are for one design. Give its sizes, or --hold for the best one.")
        return None
    if len(seeds) > 1:
        raise InputError("seeds: a held design is not searched for at each point, so its rows would repeat. Give one.")
    if hold is not True and not isinstance(hold, Design):
        raise InputError(f"hold: {hold!r} will not do. Give a jaxgrid.Design, or True for the best one.")
    return hold is True or single_design(scenario, hold)


def _kind(ofat: bool, samples: int | None, sobol: bool) -> tuple[str, int | None]:
    if samples is None and not sobol:
        return "ofat" if ofat else "grid", None
    if ofat:
        raise InputError("ofat moves one factor at a time, and a sample moves them all. Ask for one or the other.")
    samples = whole_number("samples", SOBOL_SAMPLES if samples is None else samples, 1, MOST_ROWS)
    if sobol and (samples < 8 or samples.bit_count() > 1):
        raise InputError(f"samples: Sobol indices need a power of two from 8 up, such as 1024, not {samples}.")
    return "sobol" if sobol else "samples", samples


def _options(layout: Layout, plan: Plan, seeds: list[int], hold: Any) -> dict[str, Any]:
    def written(levels: list[Any]) -> list[str]:
        return [
            "/".join(f"{own.number:+}%" if own.is_change else repr(own.number) for own in level) for level in levels
        ]

    optimizer, population, iterations = plan.method
    return {
        "vary": [f"{own.name}={(':' if own.is_interval else ',').join(written(own.levels))}" for own in layout.factors],
        "layout": layout.kind,
        "samples": layout.samples,
        "seeds": seeds,
        "hold": hold.to_dict() if isinstance(hold, Design) else hold,
        "optimizer": name_of(optimizer),
        "population": population,
        "iterations": iterations,
        "effort": plan.effort,
    }


def _best(scenario: Scenario, plan: Plan, seed: int, progress: Progress) -> dict[str, Any]:
    optimum = find_optimum(scenario, plan, seed, progress)
    return optimum.checked.at(0).design.to_dict()


def _best_warnings(scenario: Scenario, design: Design) -> list[str]:
    with jax.enable_x64(True):
        missed = evaluate(scenario, design).violation > 0
    text = "No design met the scenario's limits, so the nearest one was held. jaxgrid size names the limit at fault."
    return [text] if missed else edge_warnings(scenario.space, design)


def _holding(scenario: Scenario, design: Design) -> Scenario:
    """The scenario with nothing left to search, so that a size key varies the held size."""
    values = {name: getattr(design, name) for table, name in SIZES.items() if getattr(scenario.settings, table)}
    settings = {name: getattr(design, name) for name in DISPATCH_SETTINGS}
    following = load_following(scenario.system)
    # Load following that was only spelt out must go on following battery.min_soc as that varies.
    if tuple(settings.values()) != following or any(own is not None for own in scenario.system.dispatch):
        values |= {name: getattr(scenario.space.fixed, name) if own is None else own for name, own in settings.items()}
    return scenario.with_overrides({scenario_key(name): value for name, value in values.items() if value is not None})


def _group(numbers: np.ndarray, problems: Problems, plan: Plan, seeds: list[int]) -> Group:
    point, turn = np.divmod(np.arange(problems.size * len(seeds)), len(seeds))
    work, years = _simulate, 1
    if dimensions := len(problems.common.space.names):
        work = partial(_size, plan)
        years = round(BATCHES_PER_ITERATION * plan.method.population * plan.method.iterations)
        years += int(np.prod(plan.refinement(dimensions) or 0))
    return Group(numbers[point] * len(seeds) + turn, problems.take(point), np.array(seeds)[turn], work, years)


def _size(plan: Plan, problems: Problems, seeds: np.ndarray) -> Records:
    optimum = find_optima(problems, plan, seeds)
    records = design_records(problems, optimum.checked)
    for row, record in enumerate(records):
        on_edge = edge_warnings(problems.at(row).space, Design(**nested(record)["design"]))
        record |= {"on_edge": bool(on_edge), "years_simulated": optimum.years}
    return records


def _simulate(problems: Problems, seeds: np.ndarray) -> Records:
    with jax.enable_x64(True):
        checked = problems.map(_fixed, np.zeros(problems.size))
    return [record | {"on_edge": False, "years_simulated": 1} for record in design_records(problems, checked)]


def _fixed(problem: Problem, _: Any) -> Checked:
    metrics = measure_points(problem, jnp.zeros((1, 0)))
    return Checked(problem.space.fixed, jax.tree.map(lambda leaf: leaf[0], metrics))


def _conclude(
    base: Scenario, layout: Layout, points: list[Point], seeds: list[int] | None, records: "pd.DataFrame"
) -> tuple[dict[str, Any], dict[str, Any]]:
    import pandas as pd

    years = records.pop("years_simulated").sum()
    bases = {key: base_value(base, key) for factor in layout.factors for key in factor.keys}
    labels = [
        {"point": number}
        | ({"factor": point.factor} if point.factor else {})
        | ({"seed": seed} if seeds else {})
        | {"settings": bases | point.overrides}
        for number, point in enumerate(points)
        for seed in seeds or [0]
    ]
    table = pd.concat([pd.DataFrame(map(_flat, labels)), records], axis=1)
    names = [factor.name for factor in layout.factors]
    summary = {
        "layout": layout.kind,
        "factors": names,
        "base": bases,
        "years_simulated": years,
        "rows": [label | nested(record) for label, record in zip(labels, records.to_dict("records"), strict=True)],
        "warnings": _range_warnings(table),
    }
    if layout.kind != "sobol":
        return summary, {"rows": table}
    once = records[:: len(seeds or [0])]
    found = indices.sobol_records(names, {name: once[name].to_numpy() for name in indices.METRICS})
    return summary | {"sobol": found}, {"rows": table, "sobol": pd.DataFrame(found, columns=indices.COLUMNS)}


def _flat(label: dict[str, Any]) -> dict[str, Any]:
    """With a column for each key. A searched range shows as its upper end."""
    values = {key: value[1] if isinstance(value, list) else value for key, value in label["settings"].items()}
    values = {key: value if isinstance(value, int | float) else np.nan for key, value in values.items()}
    return {name: value for name, value in label.items() if name != "settings"} | values


def _range_warnings(table: "pd.DataFrame") -> list[str]:
    text = (
        f"In {table.on_edge.sum():,} of {len(table):,} rows a size ended at the top of its range (on_edge in the "
        "table). A larger size may be better there: raise the range."
    )
    return [text] if table.on_edge.any() else []
