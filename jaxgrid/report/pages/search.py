"""How a design was searched for."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from jaxgrid.report.pages.blocks import Block, Chart, Section, Text
from jaxgrid.report.plots import style
from jaxgrid.report.text.grammar import plural
from jaxgrid.report.text.inputs import objective_name, objective_unit
from jaxgrid.results import DesignResult, Inputs, SearchRecord

STAGE_NAMES = {"search": "Search", "refine": "Refinement", "simpler": "Simpler plant"}
SIMPLER = "A simpler plant, with nothing on the DC bus and so no inverter to pay for, was tried too and did better."


def search_section(result: DesignResult, search: SearchRecord) -> Section:
    refined = "The best of them was then refined." if search.refine else "The best of them was not refined."
    text = (
        f"A search method tried {search.population:,} designs at a time, and improved them over "
        f"{plural(search.iterations, 'round')}. {refined} In all, {search.years_simulated:,} years were simulated. "
        "A search of this kind does not prove that no better design exists. "
        f"To repeat it, use the optimizer {search.optimizer} with seed {search.seed}."
    )
    blocks: list[Block] = [Text(text)]
    if "convergence" in result.table_names:
        table = result.table("convergence")
        caption = "The best so far. While no design meets the limits, there is no objective to show."
        blocks += [
            Text(SIMPLER if "simpler" in table["stage"].to_numpy() else ""),
            Chart("convergence", "Convergence", caption, partial(_convergence, table, result.inputs)),
        ]
    return Section("The search", blocks, "annex")


def _convergence(table: pd.DataFrame, inputs: Inputs, axes: Axes) -> None:
    feasible = table["objective"].notna().any()
    values = table["objective" if feasible else "violation"].to_numpy(float)
    divisor, unit = style.in_bulk(values, objective_unit(inputs))
    aim = objective_name(inputs)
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
