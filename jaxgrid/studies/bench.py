"""How fast this machine simulates."""

from statistics import median
from time import perf_counter

import jax
import numpy as np

from jaxgrid.engine import backends
from jaxgrid.results.records import Json
from jaxgrid.scenario.load import load_scenario
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.evaluate import evaluate
from jaxgrid.studies.search.optimum import Progress
from jaxgrid.vocabulary.design import Design

BATCHES = (1, 150, 1024, 16_384, 65_536, 1_048_576)
REPEATS = 5


def time_evaluator(largest: int | None, progress: Progress) -> Json:
    """Median speed by batch size on a bundled example, with the device's kernel and with the plain scan.

    `years_per_second` and `compile_s` are those of the form that studies use, which `time_loop` names.
    """
    largest = largest or BATCHES[-2 if jax.default_backend() == "cpu" else -1]
    counts = [count for count in BATCHES if count < largest] + [largest]
    scenario, batches = load_scenario("ras-ghareb"), []
    for done, count in enumerate(counts):
        progress(f"Timing a batch of {count:,}", done, len(counts))
        designs = Design(*(np.random.default_rng(0).random((count, 4)) * scenario.space.axes.high).T)
        timings = {}
        for choice in ("auto" if backends.chosen() == "scan" else backends.chosen(), "scan"):
            with backends.choosing(choice):
                timing = _timed(scenario, designs)
                timings[backends.in_use()] = timing
        speeds = {
            f"{form}_years_per_second": timings[form]["years_per_second"] if form in timings else None
            for form in ("kernel", "scan")
        }
        batches.append({"designs": count} | timings[backends.in_use()] | speeds)
    devices = jax.local_devices()
    machine = {"device": devices[0].device_kind, "devices": len(devices), "jax": jax.__version__}
    return machine | {"time_loop": backends.in_use(), "batches": batches}


def _timed(scenario: Scenario, designs: Design) -> dict[str, float]:
    """Compile time is the first call's time less the median of the others."""
    times_s = []
    for _ in range(1 + REPEATS):
        start_s = perf_counter()
        evaluate(scenario, designs)
        times_s.append(perf_counter() - start_s)
    steady_s = median(times_s[1:])
    return {"years_per_second": len(designs.pv_kw) / steady_s, "compile_s": max(times_s[0] - steady_s, 0)}
