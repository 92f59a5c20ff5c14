"""A design's look-ahead settings in words, for whoever has to set up its controller."""

from collections.abc import Mapping

from jaxgrid.report.text.designs import size_of
from jaxgrid.report.text.grammar import listed
from jaxgrid.report.text.numbers import amount, percent
from jaxgrid.results import DesignResult, Inputs
from jaxgrid.vocabulary.components import is_generator
from jaxgrid.vocabulary.strategies import HORIZON_HOURS, LOOK_AHEAD

FORECAST_NOUNS = {"load": "the load", "pv": "PV", "wind": "wind"}


def look_ahead_sentences(result: DesignResult) -> list[str]:
    """The first says what it expects, and each of the others is one of its rules."""
    design, inputs = result.full_design, result.inputs
    if inputs.setting("dispatch.strategy") != LOOK_AHEAD or not design.battery_kwh:
        return []
    given = design.strategy_settings or {}
    usable_kwh = design.battery_kwh * (inputs.number("battery.max_soc") - inputs.number("battery.min_soc"))
    generator_kw = sum(size_of(design, kind) for kind in inputs.components if is_generator(kind.name))
    rules = _generator_rules(inputs, given, usable_kwh, generator_kw) if generator_kw and "guard_soc" in given else []
    if not (rules := rules + _grid_rules(given, usable_kwh)):
        return []
    opening = (
        f"The controller looks {HORIZON_HOURS[-1]} hours ahead, with {_forecast_words(inputs)}. The coming deficit is "
        "the most energy that the load is expected to need beyond the renewables. Amounts in the battery are above its "
        "lowest charge."
    )
    return [opening, *rules]


def _forecast_words(inputs: Inputs) -> str:
    if inputs.setting("dispatch.forecast") == "perfect":
        return "a perfect forecast"
    roles = {source.role for source in inputs.sources}
    own = [noun for name, noun in FORECAST_NOUNS.items() if f"{name} forecast" in roles]
    return (
        f"the given forecast of {listed(own)}, and the past for the rest"
        if own
        else "a forecast made from the past alone"
    )


def _generator_rules(inputs: Inputs, given: Mapping[str, float], usable_kwh: float, generator_kw: float) -> list[str]:
    def aim(name: str, of: str = "the coming deficit") -> str:
        return _sum_words(given[f"{name}_soc"] * usable_kwh, given[f"{name}_cover"], of)

    has_quiet_hours = any(inputs.setting(f"{kind.name}.forbidden_hours") for kind in inputs.components)
    beyond = f"deficit above {amount(given['guard_load'] * generator_kw)} kW"
    guard = aim(
        "guard", f"the coming {beyond}, or in its quiet hours" if has_quiet_hours else f"the next hour's {beyond}"
    )
    rules = [
        "The generator starts when nothing else can serve the load"
        + (f", or to keep in the battery {guard}." if guard else ".")
    ]
    where = "While the grid is down, it" if "grid" in inputs.settings else "It"
    if start := aim("start"):
        counted = f", with {percent(share)} of what it would charge," if (share := given["start_charging"]) else ""
        rules.append(
            f"{where} starts early if the battery holds less than {start}, and the net load{counted} is above "
            f"{amount(given['start_load'] * generator_kw)} kW. While it runs, the battery gives only what it holds "
            "beyond that amount."
        )
    if target := aim("target"):
        rules.append(
            f"{where} charges the battery up to {target} whenever it runs, but never so that energy is wasted."
        )
    if given.get("run_on_soc"):
        rules.append(
            f"{where} runs on after a start until the battery holds {amount(given['run_on_soc'] * usable_kwh)} kWh."
        )
    return rules


def _grid_rules(given: Mapping[str, float], usable_kwh: float) -> list[str]:
    if "buy_soc" not in given:
        return []
    dearer, rules = "the coming deficit in more expensive hours", []
    if backup := _sum_words(0, given.get("outage_cover", 0), "the deficit that is expected in it"):
        rules.append(f"Before a known outage, the grid charges the battery to {backup}, at any price.")
    bought = _sum_words(given["buy_soc"] * usable_kwh, given.get("buy_cover", 0), dearer)
    rules.append(
        f"For the tariff, the grid charges the battery only up to {bought}."
        if bought
        else "The grid does not charge the battery for the tariff."
    )
    if saved := _sum_words(0, given.get("save_cover", 0), dearer):
        rules.append(f"While the grid is up, the battery keeps back {saved}.")
    return rules


def _sum_words(fixed_kwh: float, share: float, of: str) -> str:
    """It is empty where both parts are 0."""
    return " plus ".join([f"{amount(fixed_kwh)} kWh"] * bool(fixed_kwh) + [f"{percent(share)} of {of}"] * bool(share))
