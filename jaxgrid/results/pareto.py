"""What `pareto` returns."""

from typing import TYPE_CHECKING

from jaxgrid.results.base import Result

if TYPE_CHECKING:
    import pandas as pd


class ParetoResult(Result):
    """What `pareto` returns. Its one table is rows."""

    @property
    def rows(self) -> "pd.DataFrame":
        """The designs of the front and their metrics, cheapest first. Empty if no design met the limits."""
        return self.table("rows")
