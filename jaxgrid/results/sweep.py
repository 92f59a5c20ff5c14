"""What `sweep` returns."""

from typing import TYPE_CHECKING

from jaxgrid.results.base import Result

if TYPE_CHECKING:
    import pandas as pd


class SweepResult(Result):
    """What `sweep` returns. Its tables are rows and, where asked for, sobol."""

    @property
    def rows(self) -> "pd.DataFrame":
        """For each point and seed: the keys' values, the design and its metrics."""
        return self.table("rows")
