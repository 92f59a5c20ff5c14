"""What `compare` returns."""

from typing import TYPE_CHECKING

from jaxgrid.results.base import Result
from jaxgrid.results.latex import summary_table
from jaxgrid.results.storage.folder import Writer, text_writer

if TYPE_CHECKING:
    import pandas as pd


class CompareResult(Result):
    """What `compare` returns. Its tables are summary, pairs, runs and convergence."""

    @property
    def runs(self) -> "pd.DataFrame":
        """The design and metrics that each optimizer ended on with each seed."""
        return self.table("runs")

    def _writers(self) -> dict[str, Writer]:
        return {"summary.tex": text_writer(summary_table(self.summary["optimizers"]))} | super()._writers()
