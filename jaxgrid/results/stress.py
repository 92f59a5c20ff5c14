"""What `stress` returns."""

from typing import TYPE_CHECKING

from jaxgrid.results.design import OneDesign

if TYPE_CHECKING:
    pass


class StressResult(OneDesign):
    """What `stress` returns. Its summary has an entry for each part that was run: "outage", "years" and "life"."""
