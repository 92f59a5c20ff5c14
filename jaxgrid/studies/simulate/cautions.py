"""What looks wrong in how one design ran."""

from typing import Any

import numpy as np

from jaxgrid.model.components.base import Source
from jaxgrid.model.forming import coupling_ratio
from jaxgrid.model.system import Outage, System
from jaxgrid.results.life import LifeSummary
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.strategy import idle_settings
from jaxgrid.studies.simulate.detail import Detail
from jaxgrid.vocabulary.design import GRID_SETTINGS, Design, flat_values, scenario_key, value_of

OVERLOAD = 1.01
ROUNDING = 1e-9  # of the peak load
FORMING_MEND = (
    "Set inverter.ac_coupling_ratio = 1 to hold them to the power of the battery's inverter, the running generators "
    "and the fuel cell, or inf if they can form a grid themselves."
)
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
        _idle_fuel_cell(scenario, full, detail),
        _unformed(system, full, detail),
        _held_back(system, detail),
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


def _idle_fuel_cell(scenario: Scenario, full: Design[float], detail: Detail) -> str:
    """Without a setting it is only a backup, so a search sees no use for it beside a grid at any price."""
    system, trace = scenario.system, detail.trace
    if not (system.grid and system.has_hydrogen) or (full.generator_above_price, full.generator_above_kw) != (
        None,
        None,
    ):
        return ""
    could_give = trace.states["hydrogen_tank"] > 0 if full.fuel_cell_kw else "fuel_cell_kw" in scenario.space.names
    if not (could_give & (trace.flows.parts["grid"].import_kw > ROUNDING * system.peak_kw)).any():
        return ""
    text = "A fuel cell is only a backup here: at any price, it gives only what the grid and the battery cannot."
    if "generator_above_price" in idle_settings(system):
        return text
    return (
        f"{text} To run it in place of the grid, set dispatch.generator_above_price, or add --search-dispatch. "
        "A price above the tariff keeps it as a backup."
    )


def _unformed(system: System, full: Design[float], detail: Detail) -> str:
    """A plant with no grid is held to the rule only where the scenario asks for it."""
    sources, flows = _ac_sources(system), detail.trace.flows.parts
    if system.inverter.ac_coupling_ratio is not None and not sources:
        return 'inverter.ac_coupling_ratio has no effect, as neither PV nor wind has bus = "ac".'
    if not sources or system.grid or coupling_ratio(system) is not None:
        return ""
    forming_kw = _battery_forming_kw(system, full, full.battery_kwh)
    forming_kw += sum(flows[each.name].running_share * value_of(full, each.size_name) for each in system.generators)
    if system.has_hydrogen:
        kg_per_kw = system.component("fuel_cell").kg_per_kwh(system) * system.step_hours
        forming_kw += np.minimum(full.fuel_cell_kw or 0, detail.trace.states["hydrogen_tank"] / kg_per_kw)
    used_kw = sum(flows[source.name] for source in sources) - flows["inverter"].ac_excess_kw
    if not (steps := np.count_nonzero(used_kw > forming_kw + ROUNDING * system.peak_kw)):
        return unformed_in_outage(system, system.outage, full) if system.outage else ""
    return (
        f"For {steps * system.step_hours:,.0f} hours a year, the sources on the AC bus give more than the power that "
        f"forms the plant's grid. Ordinary inverters would cut back or disconnect. {FORMING_MEND}"
    )


def unformed_in_outage(system: System, outage: Outage, full: Design[float]) -> str:
    """The same for what an outage leaves, by sizes alone."""

    def left(name: str) -> float:
        return float(outage.left[name]) * value_of(full, system.component(name).size_name)

    if system.grid or coupling_ratio(system) is not None:
        return ""
    forming_kw = _battery_forming_kw(system, full, left("battery")) + sum(left(each.name) for each in system.generators)
    forming_kw += left("fuel_cell") if system.has_hydrogen else 0
    if min(sum(left(each.name) for each in _ac_sources(system)), outage.critical_share * system.peak_kw) <= forming_kw:
        return ""
    return (
        "In an outage, the sources on the AC bus may give more than the power that is left to form the plant's grid. "
        f"Ordinary inverters would cut back or disconnect. {FORMING_MEND}"
    )


def _held_back(system: System, detail: Detail) -> str:
    flows = detail.trace.flows
    if not _ac_sources(system) or coupling_ratio(system) is None:
        return ""
    lost_kwh = np.minimum(flows.unmet_kw, flows.parts["inverter"].ac_excess_kw).sum() * system.step_hours
    if lost_kwh <= ROUNDING * system.peak_kw * len(flows.unmet_kw):
        return ""
    return (
        f"{max(lost_kwh, 1):,.0f} kWh of load goes unserved while sources on the AC bus are held back. Without the "
        "utility's grid, they give at most inverter.ac_coupling_ratio times the power of the battery's inverter, the "
        "running generators and the fuel cell. Enlarge one of those, or raise that key if the equipment allows."
    )


def _ac_sources(system: System) -> list[Source]:
    return [source for source in system.sources if not source.is_on_dc_bus]


def _battery_forming_kw(system: System, full: Design[float], size_kwh: Any) -> Any:
    rating_kw = system.inverter.rating(full)
    return min(
        system.inverter.efficiency * system.battery.discharge_rate * size_kwh,
        np.inf if rating_kw is None else rating_kw,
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
