"""How a plant with a grid, hydrogen or a choice of mixes is run and ranked, in words."""

import numpy as np

from jaxgrid.report.text.designs import component_label, design_words
from jaxgrid.report.text.grammar import listed
from jaxgrid.report.text.numbers import NEGLIGIBLE_SHARE, amount, money, percent
from jaxgrid.results import Architecture, DesignResult
from jaxgrid.vocabulary.calendar import DAYS_PER_YEAR, MONTH_STARTS
from jaxgrid.vocabulary.components import HYDROGEN
from jaxgrid.vocabulary.strategies import FORESIGHT, LOOK_AHEAD

TOKEN_NOTE = "A part marked * ended at the least size that counts as having it, so it does not pay in that mix."


def grid_sentences(result: DesignResult) -> str:
    """The settings as they act on this tariff. A price beyond the tariff's own means always or never."""
    strategy = result.inputs.setting("dispatch.strategy")
    if "grid" not in result.inputs.settings or strategy == FORESIGHT:
        return ""
    design, inputs, hourly = result.full_design, result.inputs, result.hourly
    prices, scale = hourly["price_per_kwh"].to_numpy(), inputs.number("grid.price_scale")

    def when(chosen: np.ndarray, side: str) -> str:
        if chosen.all() or not chosen.any():
            return "at any price" if chosen.any() else ""
        edge = prices[chosen].min() if side == "more" else prices[chosen].max()
        return f"at prices of {money(edge, inputs.currency)} or {side}"

    sentences = []
    if design.battery_kwh:
        is_shaving, above, below = (
            design.shave_to_kw is not None,
            design.discharge_above_price,
            design.charge_below_price,
        )
        serves = np.full(len(prices), not is_shaving) if above is None else prices > scale * above
        charges = is_shaving & ~serves if below is None else prices < scale * below
        if strategy == LOOK_AHEAD and below is None:
            charges = np.ones(len(prices), bool) if above is None else ~serves
        verb, given = ("may charge", serves) if strategy == LOOK_AHEAD else ("charges", serves & ~charges)
        acts = [f"{verb} from the grid {words}" for words in [when(charges, "less")] if words]
        acts += [f"serves the load {words}" for words in [when(given, "more")] if words]
        if design.shave_to_kw is not None:
            acts.append(
                f"holds the import to {_level(result, design.shave_to_kw, design.shave_follow_share)} while it can"
            )
        if (design.backup_soc or 0) > inputs.number("battery.min_soc"):
            acts.append(f"stays {percent(design.backup_soc)} full for outages")
        sentences.append(f"The battery {listed(['stores surplus', *acts])}.")
    relief = []
    if design.generator_above_price is not None and (
        words := when(prices > scale * design.generator_above_price, "more")
    ):
        relief.append(f"in place of the grid {words}")
    if design.generator_above_kw is not None:
        relief.append(
            f"for any import above {_level(result, design.generator_above_kw, design.generator_follow_share)}"
        )
    if design.fuel_cell_kw and relief and not inputs.custom.strategy:
        sentences.append(f"The fuel cell runs {listed(relief).removesuffix(',')}.")
    if result.metrics.generator_kwh and not inputs.custom.strategy:
        sentences.append(
            f"The generator starts {listed(['for what nothing else can give', *relief]).removesuffix(',')}."
        )
    return " ".join(sentences)


def _level(result: DesignResult, highest_kw: float, follow_share: float | None) -> str:
    peaks_kw = np.maximum.reduceat(result.hourly["load_kw"].to_numpy().reshape(DAYS_PER_YEAR, -1).max(1), MONTH_STARTS)
    lowest_kw = max(highest_kw - (follow_share or 0) * np.ptp(peaks_kw), 0)
    if amount(lowest_kw) == amount(highest_kw):
        return f"{amount(highest_kw)} kW"
    return f"a level that follows each month's peak load, from about {amount(lowest_kw)} to {amount(highest_kw)} kW,"


def mix_name(row: Architecture) -> str:
    names: dict[str, bool] = {}
    for name in row.components:
        label = "Hydrogen" if name in HYDROGEN else component_label(name)
        names[label] = names.get(label, False) or name in row.token
    return " + ".join(label + "*" * is_token for label, is_token in names.items())


def extra_cell(row: Architecture, best: Architecture) -> str:
    """How much more its objective is than the best one's."""
    if not row.feasible:
        return "breaks a limit"
    if row is best or not best.metrics.objective:
        return "best" if row is best else ""
    share = (row.metrics.objective - best.metrics.objective) / abs(best.metrics.objective)
    return f"+{percent(share)}" if share >= NEGLIGIBLE_SHARE else "the same"


def at_once_sentence(result: DesignResult) -> str:
    if not (at_once := result.at_once) or not result.feasible:
        return ""
    if not at_once.feasible:
        return "No design that is all built at the start met the limits."
    if not result.design.expansion:
        return "A later expansion was searched for, and saves nothing against building everything at the start."
    currency = result.inputs.currency
    return (
        f"The later expansion saves {money(at_once.asc - result.metrics.asc, currency)} a year "
        f"({percent(at_once.saving_share)}) against the best design that is all built at the start "
        f"({design_words(result, at_once.design)})."
    )


def lifetime_sentence(result: DesignResult) -> str:
    inputs = result.inputs
    if not inputs.setting("economics.lifetime"):
        return ""
    return (
        f"The figures span all {inputs.number('economics.project_years'):g} years, with the load changing by "
        f"{100 * inputs.number('ageing.load_growth'):+zg}% a year and the equipment ageing. Shares are those of the "
        "worst year, and other amounts are means. The hourly table and the energy balance are of the first year."
    )
