"""Size a sweep's rows again under set points, where load following runs a generator below the peak load."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from jaxgrid.model.measure import years_measured
from jaxgrid.results.search import NOTABLE_SAVING
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.execution.batch import Group
from jaxgrid.studies.search.optimum import Progress, find_optima
from jaxgrid.studies.size.set_points import SET_POINTS, SHORT_SEARCH, follows_below_the_peak
from jaxgrid.studies.sweep.points import Point, grouped
from jaxgrid.vocabulary.design import design_of

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS, LEAST_ROWS = 24, 3  # to size again; fewer where each design costs many years


def add_set_points(
    records: "pd.DataFrame", base: Scenario, points: list[Point], groups: Sequence[Group], progress: Progress
) -> list[str]:
    """Give the records what set points would cost and save, and return the warning that says so."""
    seeds = _seeds_of_rows_held_back(records, groups)
    if not seeds:
        return []
    count = min(len(seeds), max(MOST_ROWS // years_measured(base.system), LEAST_ROWS))
    rows = np.array(sorted(seeds))[np.linspace(0, len(seeds) - 1, count).round().astype(int)]
    again = [Point(points[row * len(points) // len(records)].overrides | SET_POINTS) for row in rows]
    records["set_points_asc"] = records["set_points_saving_share"] = np.nan
    done = 0
    for numbers, problems in grouped(base, again, progress):
        progress("Sizing with set points", done, count)
        own, done = rows[numbers], done + len(numbers)
        optimum = find_optima(problems, SHORT_SEARCH, np.array([seeds[row] for row in own]))
        metrics, before = optimum.checked.metrics, records.loc[own]
        is_feasible, objective = metrics.violation == 0, before["objective"].where(before["feasible"])
        records.loc[own, "years_simulated"] += optimum.years
        records.loc[own, "set_points_asc"] = np.where(is_feasible, metrics.asc, np.nan)
        saving = (objective - metrics.objective) / objective.abs().where(objective != 0)
        records.loc[own, "set_points_saving_share"] = saving.where(is_feasible)
    return _warnings(records, len(seeds), count)


def _seeds_of_rows_held_back(records: "pd.DataFrame", groups: Sequence[Group]) -> dict[int, int]:
    designs = records.to_dict("records")
    return {
        row: int(group.seeds[place])
        for group in groups
        for place, row in enumerate(group.rows.tolist())
        if follows_below_the_peak(group.problems.at(place), design_of(designs[row]))
    }


def _warnings(records: "pd.DataFrame", held_back: int, sized_again: int) -> list[str]:
    savings, gains = records["set_points_saving_share"].dropna().clip(lower=0), []
    if savings.max() >= NOTABLE_SAVING:
        span = " to ".join(dict.fromkeys(f"{share:.1%}" for share in (savings.min(), savings.max())))
        gains.append(f"save {span} of the objective")
    if rescued := int((records["set_points_asc"].notna() & ~records["feasible"]).sum()):
        gains.append(f"meet the limits in {rescued:,} where load following does not")
    if not gains:
        return []
    which = "those rows" if sized_again == held_back else f"{sized_again} of those rows"
    return [
        f"In {held_back:,} of {len(records):,} rows load following runs a generator below the peak load, which "
        f"oversizes the rest of the plant and may rank the rows wrongly. When {which} are sized again, set points "
        f'{", and ".join(gains)}. To sweep with them, set dispatch.strategy = "set_points".'
    ]
