"""Look-ahead and foresight: how close their searches come, and what a year of each costs.

    python -m experiments.dispatch quality look_ahead|foresight [CASE ...] [--seeds 10]
    python -m experiments.dispatch speed [SCENARIO]

The cases other than sand-point read the data folder. Run `speed` on an idle machine.
"""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter

import jax
import numpy as np

import jaxgrid
from experiments.plant import objective

SCENARIOS = Path(__file__).parents[2] / "shared" / "scenarios"
# With the best objectives that separate programs in C found, by look-ahead from the past and by foresight.
CASES = {
    "ouessant": (SCENARIOS / "ouessant.toml", {}, 0.1976785, 0.1953314),
    "sand-point": ("sand-point", {}, 654_260, 643_688),
    "el-espino": (SCENARIOS / "el-espino.toml", {}, 27_475, 26_913),
    "red-sea-village": (SCENARIOS / "red-sea-village.toml", {"limits.max_excess_ratio": 1}, 27_663, 26_695),
}
ROUNDS = 7


def quality(strategy: str, names: list[str], seeds: int) -> None:
    print("| Case | Reference | Feasible | Best | Median | Worst |\n" + "|---" * 6 + "|")
    for name in names:
        source, overrides, *references = CASES[name]
        scenario = jaxgrid.load_scenario(source, overrides | {"dispatch.strategy": strategy})
        reference = references[strategy == "foresight"]
        found = np.array([objective(scenario, "standard", seed) for seed in range(seeds)])
        gaps = " | ".join(f"{value / reference - 1:+.2%}" for value in np.percentile(found, (0, 50, 100)))
        print(f"| {name} | {reference:,} | {np.isfinite(found).sum()}/{seeds} | {gaps} |", flush=True)


def speed(source: str) -> None:
    """Each design is random in every value that `size` would search."""
    import microgrids

    from experiments.yardsticks.peers import microgrids_case

    def batch(strategy: str, count: int, *, is_exact: bool = False) -> tuple[Callable[[], object], int]:
        scenario = jaxgrid.load_scenario(source, {"dispatch.strategy": strategy})
        positions = np.random.default_rng(0).random((count, len(scenario.space.names)))
        designs = jax.tree.map(np.asarray, scenario.space.relaxed_design(positions))

        def call() -> object:
            with jax.enable_x64(is_exact):
                return jaxgrid.evaluate(scenario, designs)

        return call, count

    scenario = jaxgrid.load_scenario(source)
    middle = jax.tree.map(float, scenario.space.relaxed_design(np.full(len(scenario.space.names), 0.5)))
    calls = {
        "Load following": batch("load_following", 16_384),
        "Look-ahead": batch("look_ahead", 16_384),
        "Foresight": batch("foresight", 256),
        "Foresight in float64": batch("foresight", 32, is_exact=True),
        "Microgrids.py": (partial(microgrids.simulate, microgrids_case(jaxgrid.simulate(scenario, middle))), 1),
    }
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(ROUNDS + 1):
        for name, (call, count) in calls.items():
            start = perf_counter()
            call()
            times[name].append((perf_counter() - start) / count * 1e6)
    print("| A year of | µs | Over load following | Over Microgrids.py |\n|---|---|---|---|")
    for name, values in times.items():
        ratios = (median(np.divide(values, times[other])[1:]) for other in ("Load following", "Microgrids.py"))
        print(f"| {name} | {median(values[1:]):,.1f} | {' | '.join(f'{ratio:.3g}' for ratio in ratios)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["quality", "speed"])
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--cores", type=int)
    args = parser.parse_args()
    jaxgrid.configure(cores=args.cores)
    if args.what == "speed":
        speed(args.names[0] if args.names else str(CASES["ouessant"][0]))
    else:
        quality(args.names[0], args.names[1:] or list(CASES), args.seeds)


if __name__ == "__main__":
    main()
