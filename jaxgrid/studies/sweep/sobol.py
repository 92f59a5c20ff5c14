"""How much of each metric's variance each factor explains."""

from collections.abc import Mapping
from dataclasses import fields
from functools import partial

import numpy as np

from jaxgrid.results.sweep import SobolIndices
from jaxgrid.studies.compare.statistics import resampled_interval

METRICS = ("asc", "lcoe", "objective", "co2_kg", "lpsp", "renewable_fraction", "excess_ratio")
COLUMNS = [field.name for field in fields(SobolIndices)]
RESAMPLES = 200
CONSTANT = 1e-12  # a spread below this share of the values is rounding


def sobol_records(factors: list[str], outputs: Mapping[str, np.ndarray]) -> list[SobolIndices]:
    """One record for each factor and each output that varies. The outputs follow the points of a "sobol" layout."""
    varying = {
        name: output for name, output in outputs.items() if np.ptp(output) > CONSTANT * max(np.abs(output).max(), 1)
    }
    if not varying:
        return []
    values = np.array(list(varying.values())).reshape(len(varying), len(factors) + 2, -1).swapaxes(0, 1)
    samples, estimate = np.arange(values.shape[-1]), partial(_indices, values)
    parts = np.stack([estimate(samples), *resampled_interval(samples, estimate, RESAMPLES, vectorized=False)], 1)
    figures = parts.reshape(-1, len(varying), len(factors))
    return [
        SobolIndices(metric, factor, *figures[:, row, column].tolist())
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
