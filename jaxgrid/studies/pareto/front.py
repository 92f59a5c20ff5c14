"""Choose among points of three aims, each to be minimised: cost, then two more that index a grid."""

import heapq

import numpy as np

CELLS = 200  # along each of the two
BEYOND = 0.1  # the hypervolume's reference point lies this share of the front's extent past its worst values


def dominates(aims: np.ndarray) -> np.ndarray:
    """[i, j] says that i is as good as j in every aim, and better in one."""
    no_worse = np.logical_and.reduce([column[:, None] <= column for column in aims.T])
    return no_worse & ~no_worse.T


def undominated(aims: np.ndarray) -> np.ndarray:
    """The rows that no other dominates, with equal ones given once, in order of cost. For up to a few thousand."""
    distinct = np.unique(aims, axis=0, return_index=True)[1]
    return distinct[~dominates(aims[distinct]).any(0)]


def scaled(aims: np.ndarray, extent: np.ndarray | None = None) -> np.ndarray:
    """With each aim running from 0 to 1 over `extent`, or else over the points themselves."""
    extent = aims if extent is None else extent
    width = np.ptp(extent, axis=0)
    return (aims - extent.min(0)) / np.where(width > 0, width, 1)


def knee(aims: np.ndarray) -> int:
    """The row where the front bulges furthest toward the best of every aim."""
    return int(scaled(aims).sum(1).argmin())


def shortlist(unit_aims: np.ndarray) -> np.ndarray:
    """Of any number of scaled points, the cheapest of each cell, unless a cell as good holds one as cheap."""
    (i, j), cost = _cells(unit_aims).T, unit_aims[:, 0]
    order = np.argsort(cost, kind="stable")
    rows = order[np.unique((i * (CELLS + 1) + j)[order], return_index=True)[1]]
    least = np.full((CELLS + 2, CELLS + 2), np.inf)
    least[i[rows] + 1, j[rows] + 1] = cost[rows]
    least = np.minimum.accumulate(np.minimum.accumulate(least, 0), 1)
    return rows[cost[rows] < np.minimum(least[i[rows], j[rows] + 1], least[i[rows] + 1, j[rows]])]


def extended(unit_aims: np.ndarray, chosen: list[int], offered: np.ndarray, count: int) -> list[int]:
    """`chosen`, with those rows of `offered` added one by one that add the most hypervolume, up to `count` in all."""
    cells, cost, chosen = _cells(unit_aims), unit_aims[:, 0], list(chosen)
    ceiling = np.full((round(CELLS * (1 + BEYOND)),) * 2, 1 + BEYOND)  # the least cost so far at each cell

    def covered(row: int) -> np.ndarray:
        return ceiling[cells[row, 0] :, cells[row, 1] :]

    for row in chosen:
        np.minimum(covered(row), cost[row], out=covered(row))
    queue = [(-np.inf, int(row)) for row in offered]
    while queue and len(chosen) < count:
        row = heapq.heappop(queue)[1]
        gain = np.maximum(covered(row) - cost[row], 0).sum()
        # A gain only ever shrinks, so one that still leads the stale figures leads them all.
        if gain > 0 and queue and gain < -queue[0][0]:
            heapq.heappush(queue, (-gain, row))
        elif gain > 0:
            chosen.append(row)
            np.minimum(covered(row), cost[row], out=covered(row))
    return chosen


def _cells(unit_aims: np.ndarray) -> np.ndarray:
    return np.ceil(np.clip(unit_aims[:, 1:], 0, 1) * CELLS).astype(int)
