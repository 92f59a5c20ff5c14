"""The evaluator beside its yardsticks, in interleaved rounds. Run it on an idle Linux machine.

python -m experiments.speed [SCENARIO ...] [--samapy PYTHON]
"""

import argparse
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from statistics import median
from time import perf_counter
from unittest import mock

import numpy as np

import jaxgrid

BATCH = 16_384
BATCHES = (1, 16, 150, 1024, BATCH, 100_000, 1_000_000)
YARDSTICKS = {"c": BATCH, "numba": BATCH, "plain": BATCH, "microgrids": 16}


def start_worker(cores: int) -> ProcessPoolExecutor:
    """A process confined to that many cores, since JAX fixes its devices once."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), confine, (cores,))


def confine(cores: int) -> None:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
    jaxgrid.configure(cores=cores, cache=False)


@cache
def contestant(source: str, name: str, count: int) -> Callable[[], object]:
    """A warmed-up call that simulates `count` years. A yardstick's answers are first checked against jaxgrid's."""
    scenario = jaxgrid.load_scenario(source)
    typical = jaxgrid.simulate(scenario, jaxgrid.Design(1, 1, 1, 1)) if name != "jaxgrid" else None
    sizes = np.random.default_rng(0).uniform(0.01, 1, (4, count)) * scenario.space.axes.high[:, None]
    designs = jaxgrid.Design(*sizes)
    if name == "jaxgrid":
        call = partial(jaxgrid.evaluate, scenario, designs)
    elif name == "microgrids":
        import microgrids

        from experiments.yardsticks.peers import microgrids_case

        cases = [microgrids_case(jaxgrid.simulate(scenario, jaxgrid.Design(*row))) for row in sizes.T]
        return lambda: [microgrids.simulate(case) for case in cases]
    else:
        from experiments.yardsticks import loops

        loop = (
            plain_scan(scenario) if name == "plain" else {"c": loops.c_loop, "numba": loops.numba_loop}[name](typical)
        )
        call, expected = partial(loop, sizes), loops.sums_of(jaxgrid.evaluate(scenario, designs), sizes)
        error = abs(call() - expected) / expected.mean(axis=1, keepdims=True)
        if np.median(error, axis=1).max() > 1e-4 or error.max() > 0.02:
            raise AssertionError(f"{name} disagrees with jaxgrid: {np.median(error, axis=1)}, worst {error.max()}")
        if name == "c":  # on several cores, it shows how well this machine scales at all
            parts = np.array_split(sizes, len(os.sched_getaffinity(0)), axis=1)
            pool = ThreadPoolExecutor(len(parts))
            return lambda: list(pool.map(loop, parts))
    call()
    return call


def plain_scan(scenario: jaxgrid.Scenario) -> Callable[[np.ndarray], np.ndarray]:
    """`jit(vmap(scan))` of jaxgrid's own step, with nothing of its engine."""
    import jax

    from experiments.yardsticks.loops import sums_of
    from jaxgrid.model import metrics, year

    def fold(step: Callable, constants: object, carry: object, series: object) -> object:
        return jax.lax.scan(lambda carry, now: (step(constants, carry, now), None), carry, series)[0]

    batch = jax.jit(jax.vmap(metrics.measure, (None, 0)))

    def loop(sizes: np.ndarray) -> np.ndarray:
        with mock.patch.object(year, "fold", fold):
            return sums_of(batch(scenario.system, jaxgrid.Design(*sizes)), sizes)

    return loop


def microseconds(source: str, name: str, count: int) -> float:
    call, repeats = contestant(source, name, count), max(1, min(30, 4000 // count)) if name == "jaxgrid" else 1
    start = perf_counter()
    for _ in range(repeats):
        call()
    return (perf_counter() - start) / repeats / count * 1e6


def peak_gb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def race(source: str, rounds: int, cores: int, samapy: object) -> None:
    with start_worker(1) as one, start_worker(cores) as every:
        entries = {("jaxgrid", 1, count): one for count in BATCHES if count != BATCH}
        entries |= {("jaxgrid", cores, count): every for count in BATCHES if count != BATCH}
        # Those that are compared run next to each other.
        entries |= {("c", cores, BATCH): every, ("jaxgrid", cores, BATCH): every, ("jaxgrid", 1, BATCH): one}
        entries |= {(name, 1, count): one for name, count in YARDSTICKS.items()}
        times: dict[tuple, list[float]] = {entry: [] for entry in entries}
        for number in range(rounds):
            for (name, used, count), worker in entries.items():
                if count <= BATCH or number < 3:
                    times[name, used, count].append(worker.submit(microseconds, source, name, count).result())
            if samapy:
                times.setdefault(("samapy, own case", 1, 1), []).append(samapy.seconds_per_year() * 1e6)
        memory_gb = every.submit(peak_gb).result()

    print(
        f"\n## {Path(source).stem}\n\n| Way | Cores | Designs | µs per year | Least | Most |\n|---|---|---|---|---|---|"
    )
    for (name, used, count), values in sorted(times.items()):
        print(f"| {name} | {used} | {count:,} | {median(values):,.2f} | {min(values):,.2f} | {max(values):,.2f} |")
    single, both = ("jaxgrid", 1, BATCH), ("jaxgrid", cores, BATCH)
    print("\n| Ratio of times, median over the rounds | |\n|---|---|")
    for label, above, below in (
        ("Microgrids.py / jaxgrid on all cores", ("microgrids", 1, YARDSTICKS["microgrids"]), both),
        ("Plain scan / jaxgrid, one core", ("plain", 1, BATCH), single),
        ("Numba / jaxgrid, one core", ("numba", 1, BATCH), single),
        ("jaxgrid / C, one core", single, ("c", 1, BATCH)),
        ("One core / all cores", single, both),
        ("The same for the C loop", ("c", 1, BATCH), ("c", cores, BATCH)),
        ("150 designs / 16,384, one core", ("jaxgrid", 1, 150), single),
        ("1,000,000 designs / 100,000, all cores", ("jaxgrid", cores, 1_000_000), ("jaxgrid", cores, 100_000)),
    ):
        print(f"| {label} | {median(a / b for a, b in zip(times[above], times[below], strict=True)):,.2f} |")
    print(f"\nPeak memory of the process that ran 1,000,000 designs: {memory_gb:.2f} GB")


def start_up(rounds: int) -> None:
    size = [sys.executable, "-m", "jaxgrid", "size", "ras-ghareb"]
    commands = {"import jax, pandas": [sys.executable, "-c", "import jax, pandas"], "size": size}
    commands |= {"size --no-refine": [*size, "--no-refine"], "--help": [*size[:3], "--help"]}
    with tempfile.TemporaryDirectory() as folder:

        def seconds(command: list[str]) -> float:
            start = perf_counter()
            subprocess.run(command, check=True, capture_output=True, env=os.environ | {"JAXGRID_CACHE_DIR": folder})
            return perf_counter() - start

        print(f"\n## Whole process\n\nsize with an empty cache: {seconds(size):.1f} s\n")
        seconds(commands["size --no-refine"])
        times = np.array([[seconds(command) for command in commands.values()] for _ in range(rounds)])
    print("| Command | Seconds | Ratio to the import |\n|---|---|---|")
    for name, column in zip(commands, times.T, strict=True):
        print(f"| {name} | {median(column):.2f} | {median(column / times[:, 0]):.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("scenarios", nargs="*", default=["ras-ghareb"], help="hourly, with all four sizes searched")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--samapy", metavar="PYTHON", help="the interpreter of an environment that has SAMAPy")
    args = parser.parse_args()
    samapy = None
    if args.samapy:
        from experiments.yardsticks.peers import Samapy

        samapy = Samapy(args.samapy)
    for source in args.scenarios:
        race(source, args.rounds, len(os.sched_getaffinity(0)), samapy)
    start_up(args.rounds)


if __name__ == "__main__":
    main()
