"""Other tools, set up to be compared with."""

import subprocess
import tempfile

import microgrids

import jaxgrid

SAMAPY_TIMER = """
import sys, time
import numpy as np
from samapy.core.Fitness import fitness
design = np.array([20.0, 2, 10, 1, 10])
fitness(design)
for _ in sys.stdin:
    start = time.perf_counter()
    for _ in range(20):
        fitness(design)
    print("seconds", (time.perf_counter() - start) / 20, flush=True)
"""


def microgrids_case(result: jaxgrid.Result) -> microgrids.Microgrid:
    """The simulated design in Microgrids.py. It is the same model only under settings like Ouessant's."""
    settings, design, hourly = result.scenario["settings"], result.summary["design"], result.table("hourly")
    pv, wind, battery, generator, money = (settings[key] for key in ("pv", "wind", "battery", "generator", "economics"))
    return microgrids.Microgrid(
        microgrids.Project(money["project_years"], money["interest_rate"], 1.0),
        hourly.load_kw.to_numpy(),
        microgrids.DispatchableGenerator(
            design["generator_kw"],
            generator["fuel_per_rated_kwh"],
            generator["fuel_per_kwh"],
            money["fuel_price"],
            generator["capital_per_kw"],
            generator["om_per_kw_hour"],
            float(generator["lifetime_hours"]),
        ),
        microgrids.Battery(
            design["battery_kwh"],
            *(battery[key] for key in ("capital_per_kwh", "om_per_kwh_year", "lifetime_years", "lifetime_cycles")),
            battery["charge_rate"],
            battery["discharge_rate"],
            1 - battery["charge_efficiency"],
        ),
        {
            "pv": microgrids.Photovoltaic(design["pv_kw"], hourly.pv_per_kw.to_numpy(), *_prices(pv), 1.0),
            "wind": microgrids.WindPower(design["wind_kw"], hourly.wind_per_kw.to_numpy(), *_prices(wind)),
        },
    )


def _prices(table: dict) -> list[float]:
    return [table[key] for key in ("capital_per_kw", "om_per_kw_year", "lifetime_years")]


class Samapy:
    """Times SAMAPy's objective on its own default case. It is AGPL, so it runs in an environment of its own."""

    def __init__(self, python: str) -> None:
        self.folder = tempfile.TemporaryDirectory()  # it writes into its working folder
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(
            [python, "-c", SAMAPY_TIMER], stdin=pipe, stdout=pipe, text=True, cwd=self.folder.name
        )

    def seconds_per_year(self) -> float:
        print(file=self.process.stdin, flush=True)
        return next(float(line.split()[1]) for line in self.process.stdout if line.startswith("seconds"))
