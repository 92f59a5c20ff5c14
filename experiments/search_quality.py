"""How close the default search comes to the best design, over many seeds.

    python -m experiments.search_quality [--data FOLDER] [--seeds 20]

FOLDER holds ouessant.toml and red-sea-village.toml. The reference is the lower of the known best, where there is
one, and a search of over a million years with other seeds.
"""

import argparse
from pathlib import Path

import numpy as np

import jaxgrid

LITHIUM = {"battery.capital_per_kwh": 200, "pv.capital_per_kw": 500, "economics.fuel_price": 2.2}
NO_FLOOR = {"limits.min_renewable_fraction": 0}
OWN_CASES = {
    "ras-ghareb": ("ras-ghareb", {}, None),
    "ras-ghareb-wind (no PV)": ("ras-ghareb-wind", {}, None),
    "ras-ghareb, cheap storage, dear fuel": ("ras-ghareb", LITHIUM | {"economics.method": "cash_flow"}, None),
    "ras-ghareb, no generator": ("ras-ghareb", {"generator": None, "limits": {"max_lpsp": 0.01}}, None),
    "ras-ghareb, no battery": ("ras-ghareb", {"battery": None} | NO_FLOOR, None),
    "ras-ghareb, 95% renewable": ("ras-ghareb", {"limits.min_renewable_fraction": 0.95}, None),
    "ras-ghareb, excess under 0.5%": ("ras-ghareb", {"limits.max_excess_ratio": 0.005}, None),
    "sand-point": ("sand-point", {}, None),
    "sand-point, 70% renewable": ("sand-point", {"limits.min_renewable_fraction": 0.7}, None),
    "sand-point, dispatch searched": ("sand-point", {}, None),
}


def real_cases(folder: Path) -> dict:
    ouessant, red_sea = folder / "ouessant.toml", folder / "red-sea-village.toml"
    return {
        "Ouessant, LPSP 0": (ouessant, {}, 0.2073470),
        "Ouessant, LPSP 0.1%": (ouessant, {"limits.max_lpsp": 0.001}, 0.2007338),
        "Ouessant, LPSP 1%": (ouessant, {"limits.max_lpsp": 0.01}, 0.1906271),
        "Ouessant, dispatch searched": (ouessant, {}, 0.198469),
        "Red Sea village": (red_sea, {}, 62_539.73),
        "Red Sea village, dispatch searched": (red_sea, {}, 61_152.76),
    }


def objectives(scenario: jaxgrid.Scenario, seeds: range, **options: object) -> tuple[np.ndarray, int]:
    """Each seed's objective, infinite where it is infeasible, and the years that one search simulates."""
    results = [jaxgrid.size(scenario, seed=seed, **options) for seed in seeds]
    values = [result.metrics.objective if result.feasible else np.inf for result in results]
    return np.array(values), results[0].summary["search"]["years_simulated"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--seeds", type=int, default=20)
    args = parser.parse_args()
    jaxgrid.configure()
    print(
        "| Scenario | Known best | Long search | Feasible | Years | Median | Worst | Quick, worst | APO alone, median |"
    )
    print("|---" * 9 + "|")
    for name, (source, overrides, known) in ((real_cases(args.data) if args.data else {}) | OWN_CASES).items():
        scenario, seeds = jaxgrid.load_scenario(source, overrides), range(args.seeds)
        dispatch = {"search_dispatch": name.endswith("dispatch searched")}
        long = objectives(scenario, range(1000, 1002), effort="thorough", **dispatch)[0].min()
        default, years = objectives(scenario, seeds, **dispatch)
        quick, alone = (
            objectives(scenario, seeds, **how, **dispatch)[0] for how in ({"effort": "quick"}, {"refine": False})
        )
        best = min(long, known or np.inf)
        gaps = [
            f"{value / best - 1:.4%}" for value in (np.median(default), default.max(), quick.max(), np.median(alone))
        ]
        cells = [
            name,
            f"{known:.7g}" if known else "",
            f"{long:.7g}",
            f"{np.isfinite(default).sum()}/{args.seeds}",
            f"{years:,}",
        ]
        print("|", " | ".join(cells + gaps), "|", flush=True)


if __name__ == "__main__":
    main()
