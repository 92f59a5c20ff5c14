"""One design through an outage from every hour of the year."""

import numpy as np

from jaxgrid.engine.devices import call_once
from jaxgrid.inputs.schema.resilience import SURVIVAL_HOURS
from jaxgrid.model.conditions import conditions
from jaxgrid.model.outage import Rides, ride_out
from jaxgrid.model.system import Outage, System
from jaxgrid.results.stress import OutageSummary
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.system import build_outage
from jaxgrid.studies.money.ledger import Columns
from jaxgrid.vocabulary.calendar import CALENDAR_START, HOURS_PER_YEAR
from jaxgrid.vocabulary.design import Design


def outage_study(scenario: Scenario, design: Design) -> tuple[OutageSummary, dict[str, Columns]]:
    settings, outage = scenario.settings, scenario.settings.outage
    rides = call_once(_ride_out, scenario.system, build_outage(settings, outage.hours), design)
    time = CALENDAR_START + np.arange(HOURS_PER_YEAR) * np.timedelta64(1, "h")
    starts: Columns = {
        "time": time,
        "month": time.astype("datetime64[M]").astype(int) % 12 + 1,
        "hour": np.arange(HOURS_PER_YEAR) % 24,
        "soc": rides.stored_kwh / (design.battery_kwh or 1),
        "hours_survived": rides.steps_survived * settings.simulation.step_minutes / 60,
    }
    hours, survived = np.arange(1, outage.hours + 1), starts["hours_survived"]
    curve: Columns = {"hours": hours, "survival": _survival(survived, hours)}
    at_hours = min(settings.limits.survival_hours or SURVIVAL_HOURS, outage.hours)
    tables = {"survival": curve, "outage_starts": starts}
    at_that_hour = {}
    for name in ("month", "hour"):
        groups = np.unique(starts[name])
        shares = np.array([_survival(survived[starts[name] == group], hours) for group in groups])
        at_that_hour[name] = shares[:, at_hours - 1].tolist()
        tables[f"survival_by_{name}"] = {
            name: groups.repeat(len(hours)),
            "hours": np.tile(hours, len(groups)),
            "survival": shares.ravel(),
        }
    summary = OutageSummary(
        hours=hours.tolist(),
        survival=curve["survival"].tolist(),
        lose=outage.lost,
        critical_share=outage.critical_share,
        tank_litres=outage.tank_litres,
        shortest_hours=survived.min(),
        median_hours=float(np.median(survived)),
        at_hours=at_hours,
        by_month=at_that_hour["month"],
        by_hour=at_that_hour["hour"],
    )
    return summary, tables


def _ride_out(system: System, outage: Outage, design: Design) -> Rides:
    return ride_out(system, outage, design, conditions(system))


def _survival(survived: np.ndarray, hours: np.ndarray) -> np.ndarray:
    return 1 - np.searchsorted(np.sort(survived), hours) / len(survived)
