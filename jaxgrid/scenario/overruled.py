"""Keys whose effect another key or input takes away, so that varying them would change nothing."""

from collections.abc import Collection, Iterator

from jaxgrid.model.system import Sampling
from jaxgrid.scenario.scenario import Scenario

PV_MODEL = ("derate", "temperature_coefficient", "cell_heating", "tilt", "azimuth")
WIND_CURVE = ("cut_in_speed", "rated_speed", "cut_out_speed")
WIND_MODEL = (*WIND_CURVE, "derate", "hub_height_m", "shear")
SYNTHETIC_LOAD = ("customers", "day_variation", "hour_variation", "seed")
SYNTHETIC_WEATHER = ("temperature_swing_c", "weibull_shape", "seed")


def overruling(scenario: Scenario, key: str, also_set: Collection[str] = ()) -> str | None:
    """What takes the place of that key here, if anything does. `also_set` are keys that get a value with it."""
    head = ".".join(key.split(".")[:2])
    found = (cause for cause, table, names in _rules(scenario, also_set) if head in (f"{table}.{n}" for n in names))
    return next(found, None)


def _rules(scenario: Scenario, also_set: Collection[str]) -> Iterator[tuple[str, str, Collection[str]]]:
    """Each cause, with the table and the names of the keys that it overrules."""
    settings, site, series = scenario.settings, scenario.site, scenario.recipe.series or {}
    prices = {f"{name}.fuel_price": table.fuel_price for name, table in settings.generator_tables.items()}
    if prices and all(price is not None or key in also_set for key, price in prices.items()):
        yield " and ".join(prices), "economics", ["fuel_price"]
    if site.pv_output is not None:
        yield "the given series of PV output (pv.output)", "pv", PV_MODEL
    if site.wind_output is not None:
        yield "the given series of wind output (wind.output)", "wind", WIND_MODEL
        yield "the given series of wind output (wind.output)", "weather", ["wind_height_m", "weibull_shape"]
    if settings.wind and settings.wind.power_curve:
        yield "wind.power_curve", "wind", WIND_CURVE
    if settings.load.file or "load_kw" in series:
        yield "load.file" if settings.load.file else "the given series of load", "load", SYNTHETIC_LOAD
    if settings.weather.file:
        yield "weather.file", "weather", SYNTHETIC_WEATHER
    if (years := scenario.system.years) and not isinstance(years.source, Sampling):
        yield "the use of real years (uncertainty.real_years)", "uncertainty", (*Sampling._fields, "sizing_years")
