"""Speed and memory of the batch studies, against the evaluator on one large batch in the same process.

    python -m experiments.throughput [SCENARIO] [--quick]

Each study runs in a fresh process with no compile cache and stores its result, so its time includes compiling,
checking the points and writing. --quick is a hundredth of the work, to check the script. Needs Linux or macOS.
"""

import argparse
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import jax
import numpy as np

import jaxgrid

STUDIES = ("compare", "population", "sweep")
CHECKED_POINTS = 20


def run_study(study: str, scenario: jaxgrid.Scenario, out: str, quick: bool) -> tuple[str, jaxgrid.Result]:
    if study == "sweep":
        side = 10 if quick else 50
        vary = dict.fromkeys(("economics.fuel_price", "battery.capital_per_kwh"), f"-50%:+50%:{side}")
        return f"sweep, {side} x {side} points", jaxgrid.sweep(scenario, vary, out=out)
    if study == "population":
        agents = 1000 if quick else 100_000
        return f"APO, population {agents:,}", jaxgrid.compare(scenario, ["apo"], seeds=1, population=agents, out=out)
    seeds = 10 if quick else 1000
    return f"compare, 4 x {seeds:,} seeds", jaxgrid.compare(scenario, seeds=seeds, out=out)


def years_simulated(summary: dict) -> int:
    if "optimizers" in summary:
        return summary["seeds"] * sum(own["evaluations"] for own in summary["optimizers"].values())
    return summary["years_simulated"]


def evaluator_speed(scenario: jaxgrid.Scenario, near: dict, count: int) -> float:
    """Years a second on designs scattered around one, leaving out the call that compiles."""
    sizes = np.array(list(near.values())[:4]) * np.random.default_rng(0).uniform(0, 2, (count, 4))
    times_s = []
    for _ in range(6):
        start_s = perf_counter()
        jaxgrid.evaluate(scenario, jaxgrid.Design(*sizes.T))
        times_s.append(perf_counter() - start_s)
    return count / median(times_s[1:])


def against_size(scenario: jaxgrid.Scenario, rows: list[dict]) -> str:
    gaps = []
    for number in np.random.default_rng(0).choice(len(rows), CHECKED_POINTS, replace=False):
        sized, row = jaxgrid.size(scenario.with_overrides(rows[number]["settings"])), rows[number]
        gaps.append(row["metrics"]["objective"] / sized.metrics.objective - 1 if row["feasible"] else np.inf)
    return f"median {np.median(gaps):+.3%}, worst {max(gaps):+.3%}"


def measure(study: str, source: str, quick: bool) -> str:
    jaxgrid.configure(cache=False)
    scenario, compiles = jaxgrid.load_scenario(source), []
    jax.monitoring.register_event_duration_secs_listener(
        lambda event, *_, **__: compiles.append(1) if event.endswith("backend_compile_duration") else None
    )
    with TemporaryDirectory() as out:
        start_s = perf_counter()
        label, result = run_study(study, scenario, out, quick)
        seconds, count = perf_counter() - start_s, len(compiles)
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    summary = result.summary
    years, design = years_simulated(summary), (summary.get("best") or summary["rows"][0])["design"]
    share = years / seconds / evaluator_speed(scenario, design, 8192 if quick else 65_536)
    check = against_size(scenario, summary["rows"]) if study == "sweep" else ""
    speed = f"{years:,} | {seconds:.0f} | {years / seconds:,.0f} | {share:.0%}"
    return f"| {label} | {speed} | {peak_gb:.2f} | {count} | {check} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("scenario", nargs="?", default="ras-ghareb")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--only", choices=STUDIES)
    args = parser.parse_args()
    print("| Study | Years | Seconds | Years a second | Of `evaluate` | Peak GB | Compiles | Against `size` |")
    print("|---" * 8 + "|")
    for study in [args.only] if args.only else STUDIES:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            print(process.submit(measure, study, args.scenario, args.quick).result(), flush=True)


if __name__ == "__main__":
    main()
