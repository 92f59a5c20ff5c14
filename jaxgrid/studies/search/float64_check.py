"""The last word on a search, in float64.

An optimum lies on the edge of a limit, and float32 may put it on the wrong side. So the finalists are simulated
again together with their lattice neighbours, and the design returned is one that float64 has passed.
"""

from typing import NamedTuple

import jax
import numpy as np
from jax import Array

from jaxgrid.studies.search.problems import Problem, Problems, measure_points
from jaxgrid.vocabulary.components import SIZES
from jaxgrid.vocabulary.design import EXPANSION_PREFIX, Design
from jaxgrid.vocabulary.metrics import Metrics

NUDGES = (1, 4, 32, 256)  # lattice steps
FORESIGHT_NUDGES = (1, 256)  # each of its points takes a good part of a second
ROUNDING = 1e-4  # of a violation


class Checked(NamedTuple):
    """Designs with their metrics. Each leaf has a row for each problem, and may have a column for each point."""

    point: np.ndarray  # on the lattice
    design: Design
    metrics: Metrics

    def at(self, row: int) -> "Checked":
        design, metrics = jax.tree.map(lambda leaf: leaf[row].item(), (self.design, self.metrics))
        return Checked(self.point[row], design, metrics)

    @property
    def rank(self) -> tuple[float, float]:
        """Of one design: the least violation is best, and then the least objective."""
        return self.metrics.violation, self.metrics.objective

    def saving_against(self, other: "Checked") -> float | None:
        """Of one design, as a share of the other's objective. None unless both are feasible."""
        if self.metrics.violation or other.metrics.violation or not other.metrics.objective:
            return None
        return (other.metrics.objective - self.metrics.objective) / abs(other.metrics.objective)

    def best_columns(self) -> np.ndarray:
        """In each row, the feasible point of least objective, or else the one of least violation; the first on ties."""
        return np.lexsort((self.metrics.objective, self.metrics.violation), axis=1)[:, 0]

    def picked(self, columns: np.ndarray) -> "Checked":
        return jax.tree.map(lambda leaf: leaf[np.arange(len(columns)), columns], self)


def in_float64(problems: Problems, points: np.ndarray) -> Checked:
    """Each problem at its lattice points, which have the shape (problems, count, dimensions)."""
    with jax.enable_x64(True):
        return problems.map(checked_points, np.asarray(points, float))


def checked_points(problem: Problem, points: Array) -> Checked:
    return Checked(points, jax.vmap(problem.space.design)(points), measure_points(problem, points))  # type: ignore[arg-type]


def with_neighbours(problems: Problems, finalists: np.ndarray, *, leaving_out: bool) -> np.ndarray:
    """The finalists, and then points near the first: each way along each axis, and up along all at once.

    leaving_out: also the first with each size in turn at its least, since a search may leave a needless trace of one.
    """
    names, leader = problems.common.space.names, finalists[:, :1]
    axes = np.eye(len(names))
    directions = np.concatenate([axes, -axes, np.ones((1, len(names)))])
    nudges = FORESIGHT_NUDGES if problems.common.system.has_foresight else NUDGES
    near = np.clip(leader + np.concatenate([steps * directions for steps in nudges]), 0, problems.steps[:, None])
    simpler = leader * (1 - axes[[leaving_out and name.removeprefix(EXPANSION_PREFIX) in SIZES for name in names]])
    return np.concatenate([finalists, near, simpler], axis=1)


def mended(checked: Checked, was_feasible: np.ndarray) -> Checked:
    """The first point of each row, unless only a rounding has made it infeasible."""
    violation = checked.metrics.violation[:, 0]
    is_rounding = (violation > 0) & ((violation < ROUNDING) | was_feasible)
    return checked.picked(np.where(is_rounding, checked.best_columns(), 0))
