"""The evaluator beside its yardsticks, in interleaved rounds. Run it on an idle Linux machine.

python -m experiments.speed [SCENARIO ...] [--samapy PYTHON]
"""

import argparse
import multiprocessing
import os
import resource
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

import jaxgrid
from experiments import cases
from experiments.yardsticks import loops
from jaxgrid.engine import backends
from jaxgrid.engine.devices import map_batches

BATCH = 16_384
BATCHES = (1, 16, 150, 1024, BATCH, 100_000, 1_000_000)
MIXES = {"everything": cases.EVERYTHING, "set points": cases.SET_POINTS, "reserve": cases.RESERVE, "units": cases.UNITS}
CARRIED = {"6 carried": cases.six_carried, "14 carried": cases.fourteen_carried}
# One build is fastest on a core that it has to itself, and another on a shared one. Each round takes the better.
C_BUILDS = {"c": 0.0, "c, busy core": 0.8}
ON_ONE_CORE = dict.fromkeys([*C_BUILDS, "jaxgrid", *MIXES, *CARRIED, "numba", "plain"], BATCH) | {
    "microgrids": 16,
    "simulate": 16,
}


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
    sizes = loops.random_sizes(scenario, count)
    designs = jaxgrid.Design(*sizes)
    if name == "jaxgrid" or name in MIXES:
        call = partial(jaxgrid.evaluate, scenario.with_overrides(MIXES.get(name, {})), designs)
    elif name == "plain":
        call = partial(as_plain_scan, scenario, designs)
    elif name in CARRIED:
        call = partial(map_batches, CARRIED[name], scenario.system, designs)
    elif name in {"simulate", "microgrids"}:
        call = one_by_one(name, scenario, [jaxgrid.Design(*row) for row in sizes.T])
    else:
        typical = jaxgrid.simulate(scenario, jaxgrid.Design())
        loop = loops.checked(
            loops.c_loop(typical, sizes, C_BUILDS[name]) if name in C_BUILDS else loops.numba_loop(typical),
            scenario,
            sizes,
        )
        # On several cores, the C loop shows how well this machine scales at all.
        parts = np.array_split(sizes, len(os.sched_getaffinity(0)), axis=1)
        pool = ThreadPoolExecutor(len(parts))
        return lambda: list(pool.map(loop, parts))
    call()
    return call


def as_plain_scan(scenario: jaxgrid.Scenario, designs: jaxgrid.Design) -> None:
    with backends.choosing("scan"):
        jaxgrid.evaluate(scenario, designs)


def one_by_one(name: str, scenario: jaxgrid.Scenario, designs: list[jaxgrid.Design]) -> Callable[[], object]:
    if name == "simulate":
        return lambda: [jaxgrid.simulate(scenario, design) for design in designs]
    import microgrids

    from experiments.yardsticks.peers import microgrids_case

    grids = [microgrids_case(jaxgrid.simulate(scenario, design)) for design in designs]
    return lambda: [microgrids.simulate(grid) for grid in grids]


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
        entries |= {("c", cores, BATCH): every, ("jaxgrid", cores, BATCH): every}
        entries |= {(name, 1, count): one for name, count in ON_ONE_CORE.items()}
        times: dict[tuple, list[float]] = {entry: [] for entry in entries}
        for number in range(rounds):
            for (name, used, count), worker in entries.items():
                if count <= BATCH or number < 3:
                    times[name, used, count].append(worker.submit(microseconds, source, name, count).result())
            if samapy:
                times.setdefault(("samapy, own case", 1, 1), []).append(samapy.seconds_per_year() * 1e6)
        memory_gb = every.submit(peak_gb).result()
    times["c", 1, BATCH] = list(map(min, times["c", 1, BATCH], times.pop(("c, busy core", 1, BATCH))))

    print(
        f"\n## {Path(source).stem}\n\n| Way | Cores | Designs | µs per year | Least | Most |\n|---|---|---|---|---|---|"
    )
    for (name, used, count), values in sorted(times.items()):
        print(f"| {name} | {used} | {count:,} | {median(values):,.2f} | {min(values):,.2f} | {max(values):,.2f} |")
    single, both = ("jaxgrid", 1, BATCH), ("jaxgrid", cores, BATCH)
    print("\n| Ratio of times, median over the rounds | |\n|---|---|")
    for label, above, below in (
        ("Microgrids.py / jaxgrid on all cores", ("microgrids", 1, 16), both),
        ("Plain scan / jaxgrid, one core", ("plain", 1, BATCH), single),
        ("Numba / jaxgrid, one core", ("numba", 1, BATCH), single),
        ("jaxgrid / C, one core", single, ("c", 1, BATCH)),
        ("simulate / Microgrids.py, one core", ("simulate", 1, 16), ("microgrids", 1, 16)),
        *((f"With {name} / load following", (name, 1, BATCH), single) for name in MIXES),
        ("14 carried values / 6", ("14 carried", 1, BATCH), ("6 carried", 1, BATCH)),
        ("One core / all cores", single, both),
        ("The same for the C loop", ("c", 1, BATCH), ("c", cores, BATCH)),
        ("150 designs / 16,384, one core", ("jaxgrid", 1, 150), single),
        ("1,000,000 designs / 100,000, all cores", ("jaxgrid", cores, 1_000_000), ("jaxgrid", cores, 100_000)),
    ):
        print(f"| {label} | {median(a / b for a, b in zip(times[above], times[below], strict=True)):,.2f} |")
    print(f"\nPeak memory of the process that ran 1,000,000 designs: {memory_gb:.2f} GB")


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


if __name__ == "__main__":
    main()
