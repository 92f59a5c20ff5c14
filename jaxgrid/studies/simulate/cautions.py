"""What looks wrong in how one design ran."""

import numpy as np

from jaxgrid.model.system import System
from jaxgrid.results.life import LifeSummary
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.simulate.detail import Detail
from jaxgrid.vocabulary.design import GRID_SETTINGS, Design, flat_values, scenario_key

OVERLOAD = 1.01
BIAS = 1.3  # a forecast whose mean is off by this factor was probably misread


def cautions(scenario: Scenario, design: Design[float], full: Design[float], detail: Detail) -> list[str]:
    """`full` is the design spelt out."""
    system = scenario.system
    found = (
        _mostly_dark(detail),
        _undefined_orders(system, detail),
        _cut_off(system, full, detail),
        _overloaded(system, design, full, detail),
        _borrowed_hydrogen(system, detail),
        *_biased_forecasts(detail),
        *_untuned(scenario, design),
    )
    return [text for text in found if text]


def _mostly_dark(detail: Detail) -> str:
    lpsp = detail.metrics.lpsp
    text = (
        f"limits.max_lpsp lets {lpsp:.0%} of the load go unserved. It is a fraction, so 1% is limits.max_lpsp = 0.01."
    )
    return text if lpsp > 0.5 and detail.metrics.violation == 0 else ""


def _undefined_orders(system: System, detail: Detail) -> str:
    order = detail.trace.flows.parts.get("strategy")
    if not (system.strategy and order and (count := np.count_nonzero(np.isnan(order.output_kw)))):
        return ""
    return (
        f"The {system.strategy.label} asked for NaN kW in {count:,} steps, which counts as 0. "
        "Look for 0/0, as with a size of 0."
    )


def _cut_off(system: System, full: Design[float], detail: Detail) -> str:
    text = "The inverter's size is 0, so nothing on the DC bus can serve the load. Give it a size, or leave those out."
    flows = detail.trace.flows.parts
    has_dc = full.battery_kwh or any(flows[source.name].any() for source in system.sources if source.is_on_dc_bus)
    return text if has_dc and full.inverter_kw == 0 else ""


def _overloaded(system: System, design: Design[float], full: Design[float], detail: Detail) -> str:
    """An inverter with no rating is paid for at the peak load, which is too little where it passes more."""
    if system.inverter.rating(design) is not None or not full.inverter_kw:
        return ""
    most_kw = np.abs(detail.trace.flows.parts["inverter"].ac_kw).max() if system.is_ac_coupled else 0
    if most_kw > OVERLOAD * full.inverter_kw:
        cause = f"it passes up to {most_kw:,.4g} kW"
    elif system.ageing is not None and system.ageing.load_growth > 0:
        cause = "the load grows past that"
    else:
        return ""
    return (
        f"The inverter is priced at {full.inverter_kw:,.4g} kW, the first year's peak load, but {cause}. "
        'To pay for what it needs, set inverter.size_kw = "search", or give it a size.'
    )


def _borrowed_hydrogen(system: System, detail: Detail) -> str:
    if not system.has_hydrogen:
        return ""
    stored_kg, last_kg = detail.trace.states["hydrogen_tank"], detail.trace.last["hydrogen_tank"]
    if stored_kg[0] - last_kg <= 1e-9 * stored_kg.max():
        return ""
    return (
        f"The hydrogen tank ends the year {stored_kg[0] - last_kg:,.3g} kg lower than it began, since the plant "
        "ran differently in the year before. That hydrogen was not paid for."
    )


def _biased_forecasts(detail: Detail) -> list[str]:
    year = detail.year
    means = {
        name: (series.mean(), year.per_kw.get(name, year.load_kw).mean())
        for name, series in (year.foretold or {}).items()
    }
    return [
        f"The {name} forecast averages {foretold:,.3g}, but what it forecasts averages {actual:,.3g}. "
        f"Check dispatch.forecast.{name}.column and its unit."
        for name, (foretold, actual) in means.items()
        if max(foretold, actual) > BIAS * min(foretold, actual)
    ]


def _untuned(scenario: Scenario, design: Design[float]) -> list[str]:
    """A named strategy is worth little until its settings are searched."""
    name, given = scenario.settings.dispatch.strategy, flat_values(design)
    keys = [scenario_key(each) for each in scenario.space.names if each not in given and each not in GRID_SETTINGS]
    if not (name and design.battery_kwh and (keys := [key for key in keys if key.startswith("dispatch.")])):
        return []
    return [
        f'The strategy "{name}" ran with general values for {len(keys)} of its settings, such as {keys[0]}. '
        "They were not tuned for this design. To tune them, fix the sizes in the scenario and run jaxgrid size."
    ]


def misjudged_fade(detail: Detail, life: LifeSummary) -> list[str]:
    if detail.metrics.violation != 0 or not life.first_broken_year:
        return []
    return [
        f"The battery's fade was estimated for these figures. Counted exactly, as in stress, the design breaks "
        f"{' and '.join(life.broken_limits)} in year {life.first_broken_year}."
    ]
