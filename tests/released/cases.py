"""One run of each study on the examples, through the public names alone.

answers.json holds what release 0.1.0 gave. It was written by running this file in a checkout of that release:
`python -m tests.released.cases > answers.json`. Never write it again with a later one.
"""

import json
from functools import partial

import jaxgrid
from jaxgrid import Design, load_scenario

EXAMPLES = ("ras-ghareb", "ras-ghareb-wind", "sand-point")
GIVEN = {
    "ras-ghareb": Design(100, 30, 400, 48),
    "ras-ghareb-wind": Design(0, 120, 300, 40, 0.3, 0.8, 0.5),
    "sand-point": Design(200, 500, 1000, 400),
}
FEATURES = {
    "generator.units": 3,
    "generator.start_cost": 2,
    "operating_reserve.load_share": 0.1,
    "operating_reserve.pv_share": 0.25,
    "operating_reserve.wind_share": 0.5,
    "dispatch.stop_soc": 0.7,
    "dispatch.charge_fraction": 0.5,
}


def simulate(name, overrides=None):
    return jaxgrid.simulate(load_scenario(name, overrides), GIVEN[name])


def size(name, overrides=None, **options):
    return jaxgrid.size(load_scenario(name, overrides), **options)


CASES = {
    **{f"simulate {name}": partial(simulate, name) for name in EXAMPLES},
    "simulate with every feature": partial(simulate, "sand-point", FEATURES),
    **{f"size {name}": partial(size, name) for name in EXAMPLES},
    "size with dispatch": partial(size, "sand-point", search_dispatch=True, effort="quick"),
    "size for outages": partial(
        size, "ras-ghareb", {"limits.min_survival": 0.9, "outage.critical_share": 0.3}, effort="quick", iterations=10
    ),
    "size for many years": partial(
        size, "ras-ghareb", {"uncertainty.sizing_years": 30}, robust=0.8, effort="quick", iterations=10
    ),
    "compare": lambda: jaxgrid.compare(load_scenario("ras-ghareb"), seeds=3, iterations=10),
    "sweep": lambda: jaxgrid.sweep(load_scenario("ras-ghareb"), {"economics.fuel_price": [1, 2]}),
    "sweep of a held design": lambda: jaxgrid.sweep(
        load_scenario("sand-point"), {"load.scale": [0.8, 1.2], "wind.hub_height_m": [30, 60]}, hold=GIVEN["sand-point"]
    ),
    "pareto": lambda: jaxgrid.pareto(load_scenario("ras-ghareb"), points=8, effort="quick"),
    "stress": lambda: jaxgrid.stress(load_scenario("ras-ghareb"), GIVEN["ras-ghareb"], years=64, hours=24),
}


def answer(result):
    """Its summary, and of each table the length and the sum of each numeric column."""
    tables = {name: result.table(name) for name in result.table_names}
    sums = {
        name: {"rows": len(table)}
        | {column: float(total) for column, total in table.select_dtypes("number").sum().items()}
        for name, table in tables.items()
    }
    return {"summary": result.summary, "site": result.scenario["site"], "tables": sums}


if __name__ == "__main__":
    jaxgrid.configure()
    print("{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(answer(run()))}" for name, run in CASES.items()) + "\n}")
