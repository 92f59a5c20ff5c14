"""The last word on a search, in float64.

An optimum lies on the edge of a limit, and float32 may put it on the wrong side. So the finalists are simulated
again together with their lattice neighbours, and the design returned is one that float64 has passed.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.optimizers.driver import Score, best_of
from jaxgrid.studies.search.problems import Problem, Problems, measure_points
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics

NUDGES = (1, 4, 32, 256)  # lattice steps


class Checked(NamedTuple):
    """One row for each problem."""

    design: Design
    metrics: Metrics

    def at(self, row: int) -> "Checked":
        return jax.tree.map(lambda leaf: leaf[row].item(), self)


def check_in_float64(problems: Problems, finalists: np.ndarray, *, improve: bool) -> Checked:
    """The best of each problem's finalists, which are lattice points of shape (problems, count, dimensions).

    The first finalist's neighbours compete too: always with `improve`, else only if it turns out infeasible.
    """
    with jax.enable_x64(True):
        return problems.map(_best_finalist, np.asarray(finalists, float), improve)


def checking_years(finalists: int, dimensions: int) -> int:
    return finalists + len(_offsets(dimensions))


def _best_finalist(improve: bool, problem: Problem, finalists: Array) -> Checked:
    dimensions = finalists.shape[1]
    points = jnp.concatenate([finalists, jnp.clip(finalists[0] + _offsets(dimensions), 0, problem.space.axes.steps)])
    metrics = measure_points(problem, points)
    index: Any = best_of(jnp.arange(len(points)), Score(metrics.objective, metrics.violation)).position
    if not improve:
        # A rounding is mended, but a design that is plainly infeasible is left as the optimizer's own answer.
        index = jnp.where((metrics.violation[0] > 0) & (metrics.violation[0] < 1e-4), index, 0)
    return Checked(problem.space.design(points[index]), jax.tree.map(lambda leaf: leaf[index], metrics))


def _offsets(dimensions: int) -> np.ndarray:
    """Each way along each axis, and up along all at once."""
    directions = np.concatenate([np.eye(dimensions), -np.eye(dimensions), np.ones((1, dimensions))])
    return np.concatenate([steps * directions for steps in NUDGES])
