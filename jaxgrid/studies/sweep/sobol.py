"""How much of each metric's variance each factor explains."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from jaxgrid.studies.compare.statistics import resampled_interval

METRICS = ("asc", "lcoe", "objective", "co2_kg", "lpsp", "renewable_fraction", "excess_ratio")
ORDERS = ("first_order", "total_order")
COLUMNS = ["metric", "factor", *(f"{order}{end}" for order in ORDERS for end in ("", "_low", "_high"))]
RESAMPLES = 200
CONSTANT = 1e-12  # a spread below this share of the values is rounding


def sobol_records(factors: list[str], outputs: Mapping[str, np.ndarray]) -> list[dict[str, Any]]:
    """One record for each factor and each output that varies. The outputs follow the points of a "sobol" layout."""
    varying = {name: own for name, own in outputs.items() if np.ptp(own) > CONSTANT * max(np.abs(own).max(), 1)}
    if not varying:
        return []
    values = np.array(list(varying.values())).reshape(len(varying), len(factors) + 2, -1).swapaxes(0, 1)
    samples, estimate = np.arange(values.shape[-1]), partial(_indices, values)
    parts = np.stack([estimate(samples), *resampled_interval(samples, estimate, RESAMPLES, vectorized=False)], 1)
    figures = parts.reshape(-1, len(varying), len(factors))
    return [
        dict(zip(COLUMNS, (metric, factor, *figures[:, row, column].tolist()), strict=True))
        for row, metric in enumerate(varying)
        for column, factor in enumerate(factors)
    ]


def _indices(values: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """By order, output and factor, from those samples."""
    from scipy.stats import sobol_indices

    chosen = values[..., samples]
    if len(chosen) == 3:  # scipy cannot take a lone factor, so it gets the same one twice
        return _indices(values[[0, 1, 2, 2]], samples)[..., :1]
    with np.errstate(invalid="ignore", divide="ignore"):  # a resample may be constant
        found = sobol_indices(func={"f_A": chosen[0], "f_B": chosen[1], "f_AB": chosen[2:]}, n=len(samples))
    return np.reshape([found.first_order, found.total_order], (2, values.shape[1], -1))
