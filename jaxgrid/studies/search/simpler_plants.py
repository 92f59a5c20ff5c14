"""Plants with nothing on the DC bus, such as the generator alone.

They need no inverter, so their cost is a step below that of any plant beside them, and no search of the whole
space can be trusted to land on one. They are searched on their own, along one size at a time, in float64.
"""

from typing import TypeVar

import jax
import numpy as np

from jaxgrid.studies.search.float64_check import Checked, in_float64
from jaxgrid.studies.search.problems import Problem, Problems
from jaxgrid.vocabulary.components import SIZES
from jaxgrid.vocabulary.design import BATTERY_GRID_SETTINGS, DISPATCH_SETTINGS, EXPANSION_PREFIX, STRATEGY_PREFIX

Tree = TypeVar("Tree")

BATTERY_SETTINGS = (*DISPATCH_SETTINGS, *BATTERY_GRID_SETTINGS)


def dc_axes(problem: Problem) -> np.ndarray:
    """Whether each axis is the size of the inverter, or of something that needs one."""
    sizes = {component.size_name for component in problem.system.components if component.is_on_dc_bus}
    return np.array([name.removeprefix(EXPANSION_PREFIX) in {*sizes, "inverter_kw"} for name in problem.space.names])


def needs_a_search(problem: Problem) -> bool:
    """Whether such a plant has more to choose than one line can find.

    The built-in settings of the battery do nothing without it. An inverter that is itself searched makes no step.
    """
    names, is_dc = problem.space.names, dc_axes(problem)
    free = [name for name, dc in zip(names, is_dc, strict=True) if not dc and name not in BATTERY_SETTINGS]
    if problem.system.forecast is not None:  # nor do look-ahead's
        free = [name for name in free if not name.startswith(STRATEGY_PREFIX)]
    is_custom = any(name.startswith(STRATEGY_PREFIX) for name in free)
    return is_custom or (len(free) > 1 and "inverter_kw" not in names)


def with_simpler_plants(problems: Problems, best: Checked, start: np.ndarray, width: int) -> tuple[Checked, np.ndarray]:
    """Each problem's best, or such a plant where that is better; and the designs that were simulated for each.

    start: the lattice points whose dispatch settings these plants take.
    width: the points of a round. As many as the check of the finalists had will compile nothing new.
    """
    names, is_dc = problems.common.space.names, dc_axes(problems.common)
    counts, start = np.zeros(problems.size, int), start * ~is_dc
    free = [axis for axis, name in enumerate(names) if name in SIZES and not is_dc[axis]]
    directions = np.eye(len(names))[free] if free else np.zeros((1, len(names)))
    for direction in directions:
        best, start, rounds = _along(problems, best, start * (1 - direction), direction, width)
        counts += rounds * width
    return best, counts


def _along(
    problems: Problems, best: Checked, start: np.ndarray, direction: np.ndarray, width: int
) -> tuple[Checked, np.ndarray, np.ndarray]:
    """Narrow a grid on that line around its best point. Gives the best so far, that point, and each row's rounds."""
    rows, rounds = np.arange(problems.size), np.zeros(problems.size, int)
    low, high, is_open = np.zeros(problems.size), problems.steps @ direction, np.ones(problems.size, bool)
    ended = start
    while is_open.any():
        steps = np.round(np.linspace(low, high, width, axis=1))
        tried = in_float64(problems, start[:, None] + steps[..., None] * direction)
        column = tried.best_columns()
        found = tried.picked(column)
        best = _where(is_open & _beats(found, best), found, best)
        ended, rounds = _where(is_open, found.point, ended), rounds + is_open

        around = np.clip(column[:, None] + [-1, 0, 1], 0, width - 1)
        # The optimum lies between the best point's neighbours. If even they cost more, feasible or not, it does too.
        could_win = tried.metrics.objective[rows[:, None], around].min(1) <= best.metrics.objective
        is_open &= (high - low >= width) & (could_win | (best.metrics.violation > 0))
        low, high = steps[rows, around[:, 0]], steps[rows, around[:, 2]]
    return best, ended, rounds


def _beats(new: Checked, old: Checked) -> np.ndarray:
    is_as_near = new.metrics.violation == old.metrics.violation
    return (new.metrics.violation < old.metrics.violation) | is_as_near & (
        new.metrics.objective < old.metrics.objective
    )


def _where(condition: np.ndarray, chosen: Tree, otherwise: Tree) -> Tree:
    """By row."""
    return jax.tree.map(lambda a, b: np.where(condition.reshape(-1, *[1] * (a.ndim - 1)), a, b), chosen, otherwise)
