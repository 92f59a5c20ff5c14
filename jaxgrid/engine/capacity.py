"""How much work suits one device of each kind. A row here is one run of the time loop over hourly series.

The figures for an accelerator follow from instruction counts and from its memory. They have not been timed.
"""

from typing import NamedTuple

import jax


class Capacity(NamedTuple):
    batch_rows: int  # in one call of the evaluator
    slice_rows: int  # in one call of a search: a fraction of a second, which is how long an interruption may wait
    slice_rounds: int  # the same, for a search so narrow that each round's latency is what counts
    chunk_rows: int  # in one chunk of a study: some seconds of work, which is all that an interruption loses
    own_series: int  # rows at once that each need series of their own, as a multiple of what a CPU core takes
    spare_runs: int  # how many times the usual runs a lone refinement can make, in the time that it takes anyway
    programmes: int  # dynamic programmes side by side, each of which holds megabytes


CPU = Capacity(
    batch_rows=2**14, slice_rows=20_000, slice_rounds=512, chunk_rows=10**6, own_series=1, spare_runs=1, programmes=1
)
ACCELERATOR = Capacity(
    batch_rows=2**20, slice_rows=2**22, slice_rounds=512, chunk_rows=2**26, own_series=32, spare_runs=16, programmes=128
)


def capacity() -> Capacity:
    return CPU if jax.default_backend() == "cpu" else ACCELERATOR
