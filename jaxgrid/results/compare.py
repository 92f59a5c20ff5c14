"""What `compare` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from jaxgrid.results.base import Result
from jaxgrid.results.display import Facts, short_number, shortened
from jaxgrid.results.latex import summary_table
from jaxgrid.results.records import FloatOrNan, parsed, parsed_or_none
from jaxgrid.results.storage.folder import Writer, text_writer
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class OptimizerFigures:
    """One optimizer over all its runs. A figure of the objective counts only feasible runs, and is None if too few are.

    Attributes:
        best: The least objective.
        median: The median objective.
        mean: The mean objective.
        std: The objective's standard deviation.
        worst: The greatest objective.
        median_low: The lower end of the median's 95% bootstrap interval.
        median_high: Its upper end.
        mean_low: The lower end of the mean's 95% bootstrap interval.
        mean_high: Its upper end.
        feasible_share: The share of the runs that met the limits, from 0 to 1.
        success_rate: The share that also ended within `success_gap` of the best of any run in the study.
        best_gap: How far `best` is above the study's best, as a share of it. It is None unless that is positive.
        median_gap: The same for `median`.
        mean_rank: Its rank among the optimizers, averaged over the seeds. 1 is first on every seed.
        evaluations: The designs that one run scored.
        iterations: The iterations of one run.
        seconds_per_run: One run's share of the time, without compiling, in seconds.
    """

    best: float | None
    median: float | None
    mean: float | None
    std: float | None
    worst: float | None
    median_low: float | None
    median_high: float | None
    mean_low: float | None
    mean_high: float | None
    feasible_share: float
    success_rate: float
    best_gap: float | None
    median_gap: float | None
    mean_rank: float
    evaluations: int
    iterations: int
    seconds_per_run: float


@dataclass(frozen=True)
class BestRun:
    """The run that ranks first of all.

    Attributes:
        optimizer: Its optimizer's name.
        seed: Its seed.
        design: The design that it ended on.
        metrics: That design's figures for one year.
        feasible: Whether it meets the limits and constraints. If not, no run does, and this is the nearest.
    """

    optimizer: str
    seed: int
    design: Design[float]
    metrics: Metrics[FloatOrNan]
    feasible: bool


@dataclass(frozen=True)
class FriedmanTest:
    """Whether the optimizers differ at all, with the seeds as blocks.

    Attributes:
        statistic: Friedman's chi-squared.
        p_value: Its p-value.
        significant: Whether that is below 0.05.
    """

    statistic: float
    p_value: float
    significant: bool


@dataclass(frozen=True)
class PairTest:
    """A two-sided Mann-Whitney test of two optimizers.

    Attributes:
        first: One optimizer's name.
        second: The other's.
        a12: The chance that a run of the first beats a run of the second, with ties counting half.
        p_value: The test's p-value.
        p_holm: The same, corrected by Holm's method for the number of pairs.
        significant: Whether that is below 0.05.
        better: The better one's name, or None unless the difference is significant.
    """

    first: str
    second: str
    a12: float
    p_value: float
    p_holm: float
    significant: bool
    better: str | None


class CompareResult(Result):
    """What `compare` returns. Its tables are summary, pairs, runs and convergence.

    Attributes:
        optimizers: By name, each optimizer's figures.
        best: The run that ranks first.
        pairs: A test of each pair of optimizers.
        friedman: A test of them all together.
        runs: Every run, as a DataFrame.

    Example:
        >>> result = jaxgrid.compare(jaxgrid.load_scenario("ras-ghareb"), ["apo", "gwo"], seeds=3, iterations=10)
        >>> result.optimizers["apo"].iterations, result.pairs[0].second, result.best.seed in range(3)
        (10, 'gwo', True)
    """

    @property
    def runs(self) -> "pd.DataFrame":
        """The design and metrics that each optimizer ended on with each seed."""
        return self.table("runs")

    @property
    def optimizers(self) -> dict[str, OptimizerFigures]:
        """By name, each optimizer's figures over its runs."""
        return parsed(dict[str, OptimizerFigures], self.summary["optimizers"])

    @property
    def best(self) -> BestRun:
        """The feasible run of least objective or, if there is none, the nearest."""
        return parsed(BestRun, self.summary["best"])

    @property
    def pairs(self) -> list[PairTest]:
        """A test of each pair of optimizers."""
        return parsed(list[PairTest], self.summary["pairs"])

    @property
    def friedman(self) -> FriedmanTest | None:
        """Whether the optimizers differ at all. It is None with fewer than three of them, or with one seed."""
        return parsed_or_none(FriedmanTest, self.summary["friedman"])

    @property
    def success_gap(self) -> float:
        """A run is a success within this share of the best objective found."""
        return parsed(float, self.summary["success_gap"])

    @property
    def seeds(self) -> int:
        """How many runs each optimizer made. `options` has the seeds themselves."""
        return parsed(int, self.summary["seeds"])

    @property
    def population(self) -> int:
        """The agents of each optimizer."""
        return parsed(int, self.summary["population"])

    @property
    def budget(self) -> str:
        """What was equal for all: "evaluations" or "iterations"."""
        return parsed(str, self.summary["budget"])

    def _facts(self) -> Facts:
        best, ranks = self.best, sorted((figures.mean_rank, name) for name, figures in self.optimizers.items())
        run = f"{shortened(best.optimizer, 30)}, seed {best.seed}, objective {short_number(best.metrics.objective)}"
        return {
            "mean ranks": shortened(", ".join(f"{shortened(name, 30)} {rank:.2f}" for rank, name in ranks), 160),
            "seeds": f"{self.seeds:,}",
            "best run" if best.feasible else "nearest run": run,
        } | self._design_facts(best.design, best.metrics, best.feasible)

    def _writers(self) -> dict[str, Writer]:
        return {"summary.tex": text_writer(summary_table(self.optimizers))} | super()._writers()
