"""What many runs say about the optimizers. docs/studies.md defines each figure."""

from itertools import combinations
from typing import Any

import numpy as np

from jaxgrid.results.compare import FriedmanTest, PairTest

SUCCESS_GAP = 0.001  # a run within this share of the best found is a success
SIGNIFICANCE = 0.05
CONFIDENCE = 0.95
RESAMPLES = 2000
RESAMPLED_VALUES = 2_000_000  # held at once


def describe_runs(objective: np.ndarray, violation: np.ndarray, best_found: float) -> dict[str, float]:
    """One optimizer's figures. The shares count every run and the rest only the feasible; NaN where too few are."""
    values = objective[violation == 0]
    figures = dict.fromkeys(("best", "median", "mean", "std", "worst"), np.nan)
    if len(values):
        figures |= {"best": values.min(), "median": np.median(values), "mean": values.mean(), "worst": values.max()}
    if len(values) > 1:
        figures["std"] = (values - values[0]).std(ddof=1)  # exactly 0 for equal values
    for name, statistic in (("median", np.median), ("mean", np.mean)):
        figures[f"{name}_low"], figures[f"{name}_high"] = _interval(values, statistic)
    return figures | {
        "feasible_share": len(values) / len(objective),
        "success_rate": np.count_nonzero(values <= best_found * (1 + np.copysign(SUCCESS_GAP, best_found)))
        / len(objective),
        "best_gap": gap(figures["best"], best_found),
        "median_gap": gap(figures["median"], best_found),
    }


def gap(value: Any, best_found: float) -> Any:
    """How far above the best found, as a share of it."""
    return value / best_found - 1 if best_found > 0 else value * np.nan


def standings(objective: np.ndarray, violation: np.ndarray) -> np.ndarray:
    """Each run's place among all, equal for ties. Feasible runs go by objective, and the rest follow by violation."""
    keys = np.stack([violation, np.where(violation == 0, objective, 0)], -1).reshape(-1, 2)
    return np.unique(np.nan_to_num(keys, nan=np.inf), axis=0, return_inverse=True)[1].reshape(objective.shape)


def mean_ranks(places: np.ndarray) -> np.ndarray:
    """`places` has a row for each optimizer and a column for each seed. 1 is first on every seed."""
    from scipy.stats import rankdata

    return rankdata(places, axis=0).mean(1)


def friedman(places: np.ndarray) -> FriedmanTest | None:
    """Whether the optimizers differ at all. It takes three optimizers and two seeds."""
    from scipy.stats import friedmanchisquare

    if places.shape[0] < 3 or places.shape[1] < 2:
        return None
    statistic, p_value = (0.0, 1.0) if (places == places[0]).all() else friedmanchisquare(*places)
    return FriedmanTest(statistic, p_value, bool(p_value < SIGNIFICANCE))


def pairwise(names: list[str], places: np.ndarray) -> list[PairTest]:
    """A two-sided Mann-Whitney test of each pair. `a12` is the chance that a run of the first beats the second's."""
    from scipy.stats import mannwhitneyu

    tests = [mannwhitneyu(second, first) for first, second in combinations(places, 2)]
    p_values = np.nan_to_num([test.pvalue for test in tests], nan=1)  # NaN where every run ties
    pairs = []
    for (first, second), test, p_value, p_holm in zip(
        combinations(names, 2), tests, p_values, holm(p_values), strict=True
    ):
        a12, significant = test.statistic / places.shape[1] ** 2, bool(p_holm < SIGNIFICANCE)
        better = (first if a12 > 0.5 else second) if significant else None
        pairs.append(PairTest(first, second, a12, p_value, p_holm, significant, better))
    return pairs


def holm(p_values: np.ndarray) -> np.ndarray:
    """The p-values corrected for their number."""
    order = np.argsort(p_values)
    corrected = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)[np.argsort(order)]


def resampled_interval(values: np.ndarray, statistic: Any, resamples: int = RESAMPLES, **options: Any) -> Any:
    """A percentile bootstrap interval that is the same every time."""
    from scipy.stats import bootstrap

    options |= {"n_resamples": resamples, "confidence_level": CONFIDENCE, "rng": np.random.default_rng(0)}
    batch = max(RESAMPLED_VALUES // len(values), 1)
    return bootstrap([values], statistic, method="percentile", batch=batch, **options).confidence_interval


def _interval(values: np.ndarray, statistic: Any) -> tuple[float, float]:
    return resampled_interval(np.sort(values), statistic) if len(values) > 1 else (np.nan, np.nan)
