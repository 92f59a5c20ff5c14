"""A linear programme written a block of rows at a time, for HiGHS."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial
from threading import Thread
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

METHODS = ("highs-ds", "highs-ipm")  # the second is several times slower here, and is tried only if the first fails
OPTIONS = {"simplex_dual_edge_weight_strategy": "devex"}  # the default takes several times as long with many stores
SOLVED, OUT_OF_TIME = 0, 1
INFEASIBLE = "The problem is infeasible"  # SciPy gives this the same status as a model that HiGHS refuses
Terms = Sequence[tuple[ArrayLike, np.ndarray]]
"""Each is (factors, variables). All of them broadcast together."""


class Programme:
    """Minimise a sum of variables' prices, where each row is at most its limit."""

    def __init__(self) -> None:
        self._bounds: list[np.ndarray] = []
        self._prices: list[tuple[np.ndarray, ...]] = []
        self._entries: list[tuple[np.ndarray, ...]] = []
        self._limits: list[np.ndarray] = []

    def variables(self, count: int = 1, *, low: ArrayLike = 0.0, high: ArrayLike = np.inf) -> np.ndarray:
        """The numbers of that many new ones."""
        first = sum(map(len, self._bounds))
        self._bounds.append(np.column_stack([np.broadcast_to(end, count) for end in (low, high)]))
        return np.arange(first, first + count)

    def pay(self, terms: Terms) -> None:
        self._prices += [(*np.broadcast_arrays(prices, variables),) for prices, variables in terms]

    def each_at_most(self, terms: Terms, limit: ArrayLike = 0.0) -> None:
        """A row for each place along the terms."""
        count = np.broadcast_shapes(np.shape(limit), *(np.shape(part) for term in terms for part in term))[0]
        self._add(terms, np.arange(count), np.broadcast_to(limit, count))

    def sum_at_most(self, terms: Terms, limit: ArrayLike) -> None:
        """One row for all of them."""
        self._add(terms, np.zeros(1, int), np.array([limit]))

    def least(self, deadline: float) -> float:
        """It is infinite where nothing meets the rows. `deadline` is on the clock of `time.monotonic`."""
        from scipy.optimize import linprog
        from scipy.sparse import csr_array

        bounds, limits = np.concatenate(self._bounds), np.concatenate(self._limits)
        factors, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        prices = np.zeros(len(bounds))
        for values, variables in self._prices:
            np.add.at(prices, variables, values)
        matrix, scale = csr_array((factors, (rows, columns)), (len(limits), len(bounds))), _usual(prices)
        matrix.eliminate_zeros()
        for method in METHODS:
            options = OPTIONS | {"time_limit": max(deadline - time.monotonic(), 0)}
            found = _interruptibly(
                partial(linprog, prices / scale, matrix, limits, bounds=bounds, method=method, options=options)
            )
            if found.status == SOLVED:
                return found.fun * scale
            if found.status == OUT_OF_TIME:
                raise TimeoutError
            if found.message.startswith(INFEASIBLE):
                return np.inf
        raise ArithmeticError(found.message)

    def _add(self, terms: Terms, rows: np.ndarray, limits: np.ndarray) -> None:
        rows = rows + sum(map(len, self._limits))
        self._entries += [(*np.broadcast_arrays(factors, rows, variables),) for factors, variables in terms]
        self._limits.append(limits)


def _interruptibly(solve: Callable[[], Any]) -> Any:
    """HiGHS takes no notice of Ctrl-C, so it gets a thread that the process need not wait for."""
    future = Future[Any]()

    def run() -> None:
        try:
            future.set_result(solve())
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future.result()


def _usual(prices: np.ndarray) -> float:
    """HiGHS's tolerances are absolute, so the prices must be near 1 in any currency."""
    return float(np.median(np.abs(prices[prices != 0]))) if prices.any() else 1.0
