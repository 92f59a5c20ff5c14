"""What `simulate` and `size` return."""

from typing import TYPE_CHECKING

from jaxgrid.results.base import Result
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics

if TYPE_CHECKING:
    import pandas as pd


class OneDesign(Result):
    """A result that is about one design."""

    @property
    def design(self) -> Design:
        return Design(**self.summary["design"])

    @property
    def metrics(self) -> Metrics:
        return Metrics(**self.summary["metrics"])

    @property
    def feasible(self) -> bool:
        """Whether the design meets every limit. Where `size` gives False, the design is only the nearest."""
        return self.summary["feasible"]


class DesignResult(OneDesign):
    """What `simulate` and `size` return."""

    @property
    def hourly(self) -> "pd.DataFrame":
        """The inputs and flows of every step."""
        return self.table("hourly")
