"""Does the search ever miss a simpler plant? Size under many prices, then again with each component left out.

    python -m experiments.simpler_plants [SCENARIO ...] [--samples 64]

The exit status is 1 if a search of the whole space ends more than 0.1% above a simpler plant.
"""

import argparse
import sys

import numpy as np

import jaxgrid

PRICES = {
    "economics.fuel_price": "0.2:3",
    "pv.capital_per_kw": "500:6000",
    "wind.capital_per_kw": "1000:12000",
    "battery.capital_per_kwh": "60:1500",
    "generator.capital_per_kw": "200:4000",
    "inverter.capital_per_kw": "100:1500",
}
SIZES = {"pv": "pv.size_kw", "wind": "wind.size_kw", "battery": "battery.size_kwh", "generator": "generator.size_kw"}
OPEN = {"limits.min_renewable_fraction": 0, "limits.max_excess_ratio": 1}
MOST_GAP = 1e-3


def objectives(scenario: jaxgrid.Scenario, samples: int, effort: str) -> np.ndarray:
    rows = jaxgrid.sweep(scenario, PRICES, samples=samples, effort=effort).rows
    return np.where(rows.feasible, rows.objective, np.inf)


def widened(scenario: jaxgrid.Scenario, factor: float) -> jaxgrid.Scenario:
    tops = dict(zip(scenario.space.names, scenario.space.axes.high, strict=True))
    return scenario.with_overrides(
        {key: [0, factor * top] for key, top in zip(SIZES.values(), tops.values(), strict=True)}
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "scenarios", nargs="*", default=["sand-point", "ras-ghareb"], help="with all four sizes searched"
    )
    parser.add_argument("--samples", type=int, default=64)
    args = parser.parse_args()
    jaxgrid.configure()
    print(
        "| Scenario | Ranges | Generator alone is best | Worst gap, quick | Worst gap, standard |\n" + "|---" * 5 + "|"
    )
    worst = 0.0
    for name in args.scenarios:
        scenario = jaxgrid.load_scenario(name, OPEN)
        mixes = [{key: 0} for key in SIZES.values()] + [dict.fromkeys(list(SIZES.values())[:3], 0)]
        simpler = np.array([objectives(scenario.with_overrides(mix), args.samples, "quick") for mix in mixes])
        alone = np.count_nonzero(simpler[-1] <= simpler.min(0) * (1 + 1e-9))
        for factor in (1, 20):
            found = [objectives(widened(scenario, factor), args.samples, effort) for effort in ("quick", "standard")]
            gaps = [max((each / simpler.min(0) - 1).max(), 0) for each in found]
            worst = max(worst, *gaps)
            cells = [scenario.name, f"{factor} x", f"{alone} of {args.samples}", *(f"{gap:.4%}" for gap in gaps)]
            print("|", " | ".join(cells), "|", flush=True)
    sys.exit(int(worst > MOST_GAP))


if __name__ == "__main__":
    main()
