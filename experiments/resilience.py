"""Do designs sized for a share of years keep it, and do many sampled years stay cheap? See docs/resilience.md.

python experiments/resilience.py [SCENARIO ...] [--quick] [--only sizing|scaling]

Exits with 1 if a target is missed.
"""

import argparse
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import perf_counter

import jaxgrid

SHARE, LEAST_SHARE = 0.95, 0.92
MOST_BYTES = 2e9
MOST_SLOWING = 1.5  # of the time for each year, from the fewest years to the most


def sizing(sources: list[str], seeds: int, search: dict) -> bool:
    """Each seed has its own search and its own sampled years."""
    print("| Scenario | Seed | Share met | One-year design | Extra cost | Seconds |\n|---|---|---|---|---|---|")
    passed = True
    for source in sources:
        for seed in range(seeds):
            scenario, start_s = jaxgrid.load_scenario(source, {"uncertainty.seed": seed}), perf_counter()
            result = jaxgrid.size(scenario, robust=SHARE, seed=seed, **search)
            robust = result.summary["robust"]
            share, plain = robust["all_limits"]["share"], robust["one_year"]["all_limits"]["share"]
            passed &= result.feasible and share >= LEAST_SHARE
            print(
                f"| {scenario.name} | {seed} | {share:.1%}{'' if result.feasible else ' (infeasible)'} | {plain:.1%} "
                f"| {robust['extra_cost_share']:.2%} | {perf_counter() - start_s:.0f} |",
                flush=True,
            )
    return passed


def scaling(source: str, counts: list[int]) -> bool:
    """Each count runs in a process of its own, so that the peak memory is its own."""
    print("| Years | Seconds | ms a year | Peak MB |\n|---|---|---|---|")
    rates, peaks = [], []
    for count in counts:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            seconds, peak_bytes = process.submit(time_years, source, count).result()
        rates.append(seconds / count)
        peaks.append(peak_bytes)
        print(f"| {count:,} | {seconds:.2f} | {1000 * rates[-1]:.3f} | {peak_bytes / 1e6:.0f} |", flush=True)
    return max(peaks) < MOST_BYTES and rates[-1] < MOST_SLOWING * rates[0]


def time_years(source: str, count: int) -> tuple[float, int]:
    """Seconds once compiled, and the peak memory in bytes. Any design costs the same."""
    jaxgrid.configure()
    scenario, design = jaxgrid.load_scenario(source), jaxgrid.Design(battery_kwh=100, generator_kw=50)
    jaxgrid.stress(scenario, design, parts="years", years=1)
    start_s = perf_counter()
    jaxgrid.stress(scenario, design, parts="years", years=count)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return perf_counter() - start_s, peak * (1 if sys.platform == "darwin" else 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenarios", nargs="*", default=["sand-point"], help="files or examples")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--only", choices=["sizing", "scaling"])
    parser.add_argument("--quick", action="store_true", help="one seed, a short search and fewer years")
    args = parser.parse_args()

    passed = True
    if args.only != "sizing":  # first, since a process inherits the peak memory of the one that starts it
        passed &= scaling(args.scenarios[0], [500, 2000] if args.quick else [1000, 2500, 5000, 10_000])
        print()
    if args.only != "scaling":
        jaxgrid.configure()
        search = {"optimizer": "de", "population": 64, "iterations": 30, "refine": False} if args.quick else {}
        passed &= sizing(args.scenarios, 1 if args.quick else args.seeds, search)
    sys.exit(not passed)


if __name__ == "__main__":
    main()
