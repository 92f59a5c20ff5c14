"""NSGA-II (Deb et al., 2002) with the steps of differential evolution. It runs on the host, around a compiled score."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from jaxgrid.studies.pareto.front import dominates, scaled

WEIGHT = (0.2, 0.9)  # the range of a step's factor
CROSSOVER = 0.9
NEIGHBOURS = 20  # in the space of the aims
LOCAL_SHARE = 0.8  # of the steps, those along the difference of two neighbours, which follows the front


class Swarm(NamedTuple):
    position: np.ndarray  # (count, dimensions), in the unit cube
    aims: np.ndarray  # (count, aims), each to be minimised
    violation: np.ndarray

    @classmethod
    def joined(cls, swarms: Sequence["Swarm"]) -> "Swarm":
        return cls(*map(np.concatenate, zip(*swarms, strict=True)))

    def take(self, rows: np.ndarray) -> "Swarm":
        return Swarm(*(part[rows] for part in self))


def evolve(
    score: Callable[[np.ndarray], Swarm], first: np.ndarray, rng: np.random.Generator
) -> Iterator[tuple[Swarm, Swarm]]:
    """Generation after generation, those just scored and those that survive. Sorting is quadratic in their number."""
    scored = swarm = score(first)
    while True:
        yield scored, swarm
        scored = score(_offspring(swarm, rng))
        both = Swarm.joined([swarm, scored])
        swarm = both.take(_survivors(both, len(first)))


def _offspring(swarm: Swarm, rng: np.random.Generator) -> np.ndarray:
    from scipy.spatial import KDTree

    x, aims = swarm.position, scaled(swarm.aims)
    near = KDTree(aims).query(aims, min(NEIGHBOURS, len(x)))[1]
    local = np.take_along_axis(near, rng.integers(near.shape[1], size=(len(x), 2)), 1)
    a, b = np.where(rng.random((len(x), 1)) < LOCAL_SHARE, local, rng.integers(len(x), size=(len(x), 2))).T
    mutant = x + rng.uniform(*WEIGHT, (len(x), 1)) * (x[a] - x[b])
    return np.clip(np.where(rng.random(x.shape) < CROSSOVER, mutant, x), 0, 1)


def _survivors(swarm: Swarm, count: int) -> np.ndarray:
    """The feasible, front by front and the least crowded first, then the rest by violation. Equals count once."""
    order = np.unique(np.column_stack([swarm.violation, swarm.aims]), axis=0, return_index=True)[1]
    feasible = order[swarm.violation[order] == 0]
    if len(feasible) <= count:
        return np.resize(order, count)
    beats, left, chosen = dominates(swarm.aims[feasible]), np.ones(len(feasible), bool), np.zeros(0, int)
    while len(chosen) < count:
        front = np.flatnonzero(left & ~beats[left].any(0))
        left[front] = False
        chosen = np.append(chosen, front[np.argsort(-_room(swarm.aims[feasible[front]]), kind="stable")])
    return feasible[chosen[:count]]


def _room(aims: np.ndarray) -> np.ndarray:
    """The crowding distance."""
    room = np.zeros(len(aims))
    for column in scaled(aims).T:
        order = np.argsort(column, kind="stable")
        ends = np.concatenate([[-np.inf], column[order], [np.inf]])
        room[order] += ends[2:] - ends[:-2]
    return room
