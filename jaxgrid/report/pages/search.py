"""How a design was searched for."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from jaxgrid.report.pages.blocks import Block, Chart, Section, Text
from jaxgrid.report.plots import style
from jaxgrid.report.text.inputs import objective_name
from jaxgrid.results import DesignResult, SearchRecord

STAGE_NAMES = {"search": "Search", "refine": "Refinement", "simpler": "Simpler plant"}
SIMPLER = "A simpler plant, with nothing on the DC bus and so no inverter to pay for, was tried too and did better."


def search_section(result: DesignResult, search: SearchRecord) -> Section:
    refined = ", then refined its result" if search.refine else ", and its result was not refined"
    text = (
        f"The optimizer {search.optimizer} ran {search.population:,} agents for {search.iterations:,} "
        f"iterations from seed {search.seed}{refined}. In all, {search.years_simulated:,} years were simulated. "
        "A search of this kind does not prove that no better design exists."
    )
    blocks: list[Block] = [Text(text)]
    if "convergence" in result.table_names:
        table = result.table("convergence")
        caption = "The best so far. While no design meets the limits, there is no objective to show."
        blocks += [
            Text(SIMPLER if "simpler" in table["stage"].to_numpy() else ""),
            Chart("convergence", "Convergence", caption, partial(_convergence, table, objective_name(result.inputs))),
        ]
    return Section("The search", blocks)


def _convergence(table: pd.DataFrame, aim: str, axes: Axes) -> None:
    feasible = table["objective"].notna().any()
    values = table["objective" if feasible else "violation"].to_numpy(float)
    divisor, unit = style.in_bulk(values)
    for index, stage in enumerate(table["stage"].unique()):
        rows = np.flatnonzero(table["stage"] == stage)
        rows = np.arange(max(rows[0] - 1, 0), rows[-1] + 1)  # joined to the stage before
        look: style.Look = style.series_style(index) | {
            "label": STAGE_NAMES.get(stage, stage),
            "marker": "o",
            "markevery": [-1],
        }
        axes.step(table["evaluations"].to_numpy()[rows], values[rows] / divisor, where="post", **look)
    axes.set(xscale="log", xlabel="Designs evaluated", ylabel=f"Best {aim}{unit}" if feasible else "Least violation")
    style.legend(axes)
