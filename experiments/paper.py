"""Our counterpart of every table and figure of results in Yakout et al. See docs/paper.md.

    python -m experiments.paper OUT [--scenario FILE] [--seeds 200] [--quick]

Case 2 is the scenario, by default ras-ghareb, and case 1 is the same without PV. OUT gets tables.md, figures/, and
each study's result with its report. Run it again to resume.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import jaxgrid

# Tables 5 and 6 of the paper, as PV kW, wind kW, battery kWh and generator kW.
PAPER_DESIGNS = {
    1: {
        "gwo": (0, 123, 4558.2, 48.0064),
        "alo": (0, 121.5, 4671.6, 48.0144),
        "sfoa": (0, 123, 4611.6, 48.0064),
        "apo": (0, 121.5, 4548.9, 48.0144),
    },
    2: {
        "gwo": (118.04, 10.5, 630, 46.6437),
        "alo": (113.1, 18, 935.1, 47.7062),
        "sfoa": (114.14, 13.5, 612, 47.9446),
        "apo": (115.96, 12, 541.8, 48.0241),
    },
}
# By the paper's table: its case, the key that moves, and whether it moves up.
SENSITIVITIES = {
    7: (1, "load.scale", True),
    8: (1, "generator.size_kw", False),
    9: (1, "weather.wind_scale", False),
    10: (1, "weather.wind_scale", True),
    11: (2, "load.scale", True),
    12: (2, "generator.size_kw", False),
    13: (2, "weather.wind_scale", False),
    14: (2, "weather.wind_scale", True),
    15: (2, "weather.irradiance_scale", False),
}
# By the paper's figure: its case, and ours.
FIGURES = {
    3: (2, "load-day"),
    4: (2, "wind-year"),
    5: (2, "wind-month"),
    6: (2, "temperature-year"),
    7: (2, "irradiance-month"),
    8: (2, "irradiance-year"),
    9: (2, "pv-output-year"),
    10: (1, "week-july"),
    11: (1, "week-january"),
    12: (1, "week-october"),
    13: (1, "week-april"),
    14: (1, "excess-year"),
    15: (2, "week-january"),
    16: (2, "week-october"),
    17: (2, "week-april"),
    18: (2, "week-july"),
    19: (2, "excess-year"),
}
SIZES = ["pv_kw", "wind_kw", "battery_kwh", "generator_kw"]
SHARES = ["renewable_fraction", "lpsp", "excess_ratio"]
COSTS = ["acc", "arc", "aom", "afc", "aec", "asc"]
WEIGHTS = "objective.cost_weight/objective.co2_weight"


class Case(NamedTuple):
    scenario: jaxgrid.Scenario
    best: jaxgrid.Result
    comparisons: dict[str, jaxgrid.Result]  # by budget
    sweeps: dict[str, jaxgrid.Result]  # held, and sized again


def run_case(scenario: jaxgrid.Scenario, folder: Path, seeds: int, quick: bool) -> Case:
    effort = {"population": 8, "iterations": 3} if quick else {}
    search = effort | {"refine": not quick}
    optimizers = ["apo", "gwo"] if quick else ["apo", "gwo", "alo", "sfoa", "apo-paper"]
    best = jaxgrid.size(scenario, limit_costs=not quick, **search)
    best.save(folder / "size", overwrite=True)
    comparisons = {
        budget: jaxgrid.compare(scenario, optimizers, seeds=seeds, budget=budget, out=folder / budget, **effort)
        for budget in ("iterations", "evaluations")
    }
    sweeps = {
        "held": jaxgrid.sweep(scenario, preset="paper", hold=best.design, out=folder / "held"),
        "sized again": jaxgrid.sweep(scenario, preset="paper", effort="standard", out=folder / "sized", **search),
    }
    if not quick:
        for name, result in zip(
            ("size", *comparisons, "held", "sized"), (best, *comparisons.values(), *sweeps.values()), strict=True
        ):
            jaxgrid.write_report(result, folder / name, overwrite=True)
    return Case(scenario, best, comparisons, sweeps)


def optimizer_table(result: jaxgrid.Result) -> pd.DataFrame:
    """Each optimizer's statistics, its best run's design, and its test against APO."""
    columns = ["evaluations", "best", "median", "std", "feasible_share", "mean_rank", "seconds_per_run"]
    runs, pairs = result.table("runs"), result.table("pairs").query("first == 'apo'").set_index("second")
    medians = runs[runs.feasible].groupby("optimizer")[["asc", *SHARES]].median().add_prefix("median_")
    best = runs.sort_values(["violation", "objective"]).groupby("optimizer").head(1).set_index("optimizer")
    table = result.table("summary").set_index("optimizer")[columns].join([medians, best[SIZES]])
    return table.join(pairs[["p_holm", "better"]].add_suffix("_against_apo")).reset_index()


def sensitivity_table(case: Case, key: str, upward: bool) -> pd.DataFrame:
    parts = []
    for way, result in case.sweeps.items():
        rows = result.table("rows")
        if key in rows:
            base = rows[rows.factor == "base"].iloc[0]
            rows = rows.assign(design=way, change=rows[key] / base[key] - 1, asc_change=rows.asc / base.asc - 1)
            chosen = (rows.factor == "base") | (rows.factor == key) & ((rows.change > 0) == upward)
            parts.append(rows[chosen].sort_values("change", ascending=upward))
    columns = ["design", "change", "asc", "asc_change", "afc", "aec", *SHARES, "feasible", *SIZES]
    return pd.concat(parts)[columns] if parts else pd.DataFrame(columns=columns)


def weight_table(case: Case) -> pd.DataFrame:
    rows = case.sweeps["sized again"].table("rows")
    return rows[rows.factor == WEIGHTS].filter([*WEIGHTS.split("/"), "asc", "co2_kg", *SHARES, "feasible", *SIZES])


def design_table(results: dict[str, jaxgrid.Result]) -> pd.DataFrame:
    rows = [
        {"design": name, "feasible": result.summary["feasible"]} | result.summary["design"] | result.summary["metrics"]
        for name, result in results.items()
    ]
    return pd.DataFrame(rows)[["design", *SIZES, *COSTS, "co2_kg", *SHARES, "feasible"]]


def tables(cases: dict[int, Case]) -> dict[str, pd.DataFrame]:
    found = {}
    for number, case in cases.items():
        for budget, result in case.comparisons.items():
            found[f"Table {4 + number}: case {number}, equal {budget}"] = optimizer_table(result)
    for table, (number, key, upward) in SENSITIVITIES.items():
        title = f"Table {table}: case {number}, {key} {'up' if upward else 'down'}"
        found[title] = sensitivity_table(cases[number], key, upward)
    diesel = jaxgrid.Design(generator_kw=cases[2].best.summary["diesel_only"]["generator_kw"])
    bare = cases[2].scenario.with_overrides({"economics.fixed_capital": 0, "inverter.capital_per_kw": 0})
    ours = {f"case {number}": case.best for number, case in cases.items()}
    found["Table 16: our designs"] = design_table(ours | {"diesel only": jaxgrid.simulate(bare, diesel)})
    found["The paper's designs on this year"] = design_table(
        {
            f"case {number}, {optimizer}": jaxgrid.simulate(cases[number].scenario, jaxgrid.Design(*sizes))
            for number, designs in PAPER_DESIGNS.items()
            for optimizer, sizes in designs.items()
        }
    )
    for number, case in cases.items():
        found[f"Weights: case {number}"] = weight_table(case)
        if costs := case.best.summary.get("limit_costs"):
            found[f"What each limit costs: case {number}"] = (
                pd.DataFrame(costs).drop("design").T.reset_index(names="limit")
            )
    return found


def markdown(table: pd.DataFrame) -> str:
    def cell(value: object) -> str:
        if pd.isna(value):
            return ""
        return str(value) if not isinstance(value, float) else f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.5g}"

    lines = [list(table), ["---"] * table.shape[1], *(map(cell, row) for row in table.itertuples(index=False))]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def save_figures(cases: dict[int, Case], folder: Path, formats: list[str]) -> None:
    wanted = {
        f"{figure:02}-case{number}-{name}": (cases[number].best, name) for figure, (number, name) in FIGURES.items()
    }
    for number, case in cases.items():
        names = {"iterations": "convergence-iterations", "evaluations": "convergence"}
        wanted |= {f"20-case{number}-equal-{budget}": (own, names[budget]) for budget, own in case.comparisons.items()}
    folder.mkdir(exist_ok=True)
    for stem, (result, name) in wanted.items():
        if name in jaxgrid.figure_names(result):  # a scenario given as output series has no weather to draw
            figure = jaxgrid.figure(result, name)
            for suffix in formats:
                figure.savefig(folder / f"figure-{stem}.{suffix}")


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--scenario", default="ras-ghareb")
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--quick", action="store_true", help="tiny searches, only to see that it all runs")
    args = parser.parse_args(words)
    if args.out.exists() and any(args.out.iterdir()) and not (args.out / "case1").is_dir():
        parser.error(f"{args.out} holds other files. Give a new folder.")
    jaxgrid.configure()
    scenario = jaxgrid.load_scenario(args.scenario)
    scenarios = {1: scenario.with_overrides({"pv.size_kw": 0, "name": f"{scenario.name}, no PV"}), 2: scenario}
    seeds = 4 if args.quick else args.seeds
    cases = {number: run_case(own, args.out / f"case{number}", seeds, args.quick) for number, own in scenarios.items()}

    synthetic = ", ".join(scenario.synthetic) or "none"
    heading = f"# {scenario.name}\n\nSynthetic series: {synthetic}. Seeds: {seeds}. Shares are fractions."
    sections = [f"## {title}\n\n{markdown(table)}" for title, table in tables(cases).items()]
    (args.out / "tables.md").write_text("\n\n".join([heading, *sections]) + "\n", encoding="utf-8")
    save_figures(cases, args.out / "figures", ["svg"] if args.quick else ["png", "pdf"])
    print(f"Wrote {args.out / 'tables.md'} and {args.out / 'figures'}")


if __name__ == "__main__":
    try:
        main()
    except jaxgrid.InputError as error:
        raise SystemExit(f"Error: {error}") from None
