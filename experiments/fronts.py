"""The front of `jaxgrid.pareto` against pymoo's NSGA-II, on the same evaluator and with as many simulated years.

    python -m experiments.fronts [--data FOLDER] [--seeds 3] [--quick]

FOLDER holds ouessant.toml and red-sea-village.toml. Both fronts have up to 100 points. Each aim is scaled to the
extent of the two together, and the hypervolume's reference point is 1.1 in each. "Cheapest end" is the cheapest row
within the scenario's own limits against `size` on cost alone, with another seed. "Knee" is that row's cost against
`size` under the row's own CO2 and LPSP as limits.
"""

import argparse
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

import jaxgrid

AIMS = ["asc", "co2_kg", "lpsp"]
POINTS = 100
ON_COST = {"objective": {"minimize": "cost"}}
SIZES = (("pv", "kw"), ("wind", "kw"), ("battery", "kwh"), ("generator", "kw"))


class Sizing(Problem):
    """The four sizes over the scenario's ranges, in whole units where it has them."""

    def __init__(self, scenario: jaxgrid.Scenario, settings: dict) -> None:
        tables = [(settings.get(name, {}), unit) for name, unit in SIZES]
        low, high = np.array([np.broadcast_to(table.get(f"size_{unit}", 0), 2) for table, unit in tables], float).T
        super().__init__(n_var=4, n_obj=3, n_ieq_constr=1, xl=low, xu=high)
        self.scenario, self.units = scenario, np.array([table.get(f"unit_{unit}", 1e-6) for table, unit in tables])

    def _evaluate(self, sizes: np.ndarray, out: dict) -> None:
        metrics = jaxgrid.evaluate(self.scenario, jaxgrid.Design(*(np.round(sizes / self.units) * self.units).T))
        out["F"], out["G"] = np.stack([getattr(metrics, name) for name in AIMS], 1), metrics.violation


def hypervolumes(*fronts: np.ndarray) -> list[float]:
    every = np.concatenate(fronts)
    low, width = every.min(0), np.maximum(np.ptp(every, axis=0), 1e-12)
    return [HV(ref_point=np.full(3, 1.1))((own - low) / width) for own in fronts]


def measure(scenario: jaxgrid.Scenario, seed: int, effort: str) -> list[str]:
    result = jaxgrid.pareto(scenario, points=POINTS, seed=seed, effort=effort)
    rows, years = result.rows, result.summary["years_simulated"]
    wide = scenario.with_overrides({"limits.max_lpsp": result.summary["max_lpsp"]})
    rival = minimize(Sizing(wide, result.scenario["settings"]), NSGA2(POINTS), ("n_eval", years), seed=seed).F
    aims = rows[AIMS].to_numpy()
    dominated = len(aims) - len(NonDominatedSorting().do(aims, only_non_dominated_front=True))
    volumes = hypervolumes(aims, np.zeros((0, 3)) if rival is None else rival)

    on_cost, knee = scenario.with_overrides(ON_COST), rows[rows.knee].iloc[0]
    at_knee = on_cost.with_overrides({"limits.max_co2_kg": knee.co2_kg, "limits.max_lpsp": knee.lpsp})
    gaps = [
        cost / jaxgrid.size(own, seed=seed + 1000).metrics.asc - 1
        for cost, own in ((rows.asc[rows.within_limits].min(), on_cost), (knee.asc, at_knee))
    ]
    counts = (seed, years, len(rows), dominated)
    return [*(f"{count:,}" for count in counts), *(f"{own:.4f}" for own in volumes), *(f"{gap:+.3%}" for gap in gaps)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--quick", action="store_true", help="the quick effort in place of the standard one")
    args = parser.parse_args()
    jaxgrid.configure()
    real = [args.data / "ouessant.toml", args.data / "red-sea-village.toml"] if args.data else []
    print("| Scenario | Seed | Years | Rows | Dominated | Hypervolume | pymoo's | Cheapest end | Knee |")
    print("|---" * 9 + "|")
    for scenario in map(jaxgrid.load_scenario, [*real, "ras-ghareb", "sand-point"]):
        for seed in range(args.seeds):
            cells = measure(scenario, seed, "quick" if args.quick else "standard")
            print(f"| {' | '.join([scenario.name, *cells])} |", flush=True)


if __name__ == "__main__":
    main()
