"""What could make a design cost more or serve less. Every risk is read from the result, and none is simulated."""

from jaxgrid.inputs.schema.money import DOLLARS
from jaxgrid.report.text.designs import chosen_settings
from jaxgrid.report.text.grammar import listed
from jaxgrid.report.text.inputs import custom_notice
from jaxgrid.report.text.keys import key_term, plain_warning
from jaxgrid.report.text.numbers import amount, money, percent
from jaxgrid.report.text.strategies import set_points_sentence
from jaxgrid.results import DesignResult, Inputs, Result

NOTABLE_SHARE = 0.05  # of the annual cost; a smaller exposure is not worth a line
PRICE_RISE = 0.2
MOST_DEFAULTS_NAMED = 3


def cautions(result: Result) -> list[str]:
    """Those of any study: its warnings, and the prices that are not the site's own."""
    return [*map(plain_warning, result.warnings), *filter(None, [_defaults(result.inputs)])]


def risks(result: DesignResult) -> list[str]:
    """The gravest first, since the first page may not have room for all."""
    first = [_unserved(result), _low_tariff(result), _thin_cover(result), _other_years(result)]
    first.append(plain_warning(set_points_sentence(result)))
    rest = [_synthetic(result), _one_year(result), _prices(result), _replacement(result), _controller(result)]
    return [text for text in (*first, *cautions(result), *rest) if text]


def _defaults(inputs: Inputs) -> str:
    if not (defaults := inputs.defaults):
        return ""
    names = [key_term(key).name for key in defaults]
    which = f"the {listed(names)}" if len(names) <= MOST_DEFAULTS_NAMED else f"{len(names)} prices and rates"
    text = f"A general default, and not this site's own figure, was used for {which}."
    if inputs.currency.upper() not in DOLLARS and any(
        word in key for key in defaults for word in ("price", "capital", ".om_")
    ):
        text += f" Default prices are in US dollars, and were not converted to {inputs.currency}."
    return text


def _unserved(result: DesignResult) -> str:
    metrics, details = result.metrics, result.details
    if result.life:
        return f"In its worst year the plant leaves {percent(metrics.lpsp)} of the load unserved." * bool(metrics.lpsp)
    if not details.unmet_hours:
        return ""
    return (
        f"The plant leaves {amount(metrics.unmet_kwh)} kWh a year unserved, which is {percent(metrics.lpsp)} of the "
        f"load. It falls short for {amount(details.unmet_hours)} h in all, and for "
        f"{amount(details.longest_shortfall_hours)} h at the longest."
    )


def _low_tariff(result: DesignResult) -> str:
    finance, currency = result.finance, result.inputs.currency
    if not finance or finance.npv is None or finance.npv >= 0:
        return ""
    grant = "Even a grant of the whole investment would not close the gap."
    if finance.required_grant is not None:
        grant = f"A grant of {money(finance.required_grant, currency)} in all would close the gap."
    return f"The planned tariff is too low, by {money(-finance.npv, currency)} in present value. {grant}"


def _thin_cover(result: DesignResult) -> str:
    cover = result.finance.least_dscr if result.finance else None
    if cover is None or cover >= 1:
        return ""
    share = f"only {percent(cover)}" if cover > 0 else "none"
    return f"In the worst year, income after running costs covers {share} of the loan's payment."


def _other_years(result: DesignResult) -> str:
    if not (robust := result.robust):
        return ""
    return (
        f"The design meets the limits in {percent(robust.all_limits.share)} of {robust.unseen_years:,} sampled years "
        f"that the search never saw; {percent(robust.share_asked)} was asked for."
    )


def _synthetic(result: DesignResult) -> str:
    if not (parts := result.synthetic):
        return ""
    return f"The {listed(parts)} data are not measured. If the real site differs, so will the sizes and costs."


def _one_year(result: DesignResult) -> str:
    """What the figures leave out."""
    if result.life:
        first = result.life.first_broken_year
        return f"With age, the plant first breaks a limit in year {first}." if first else _same_weather(result)
    if result.robust:
        return "The figures allow for neither a growing load nor ageing equipment."
    text = "The figures come from one year of data, with no load growth and no ageing."
    is_tight = result.feasible and any(check.binding for check in result.limits.values())
    return text + " The design only just meets a limit, so a worse year may break it." * is_tight


def _same_weather(result: DesignResult) -> str:
    text = "Every year of the project is given the same weather, so a bad year may be worse than these figures."
    return text if any(result.details.source_kwh.values()) else ""


def _prices(result: DesignResult) -> str:
    metrics, sentences = result.metrics, []
    for name, cost in (("Fuel", metrics.afc), ("The grid's bill", metrics.grid_cost or 0)):
        if cost > NOTABLE_SHARE * metrics.asc > 0:
            rise = money(PRICE_RISE * cost, result.inputs.currency)
            sentences.append(
                f"{name} is {percent(cost / metrics.asc)} of the annual cost; {PRICE_RISE:.0%} more adds {rise} a year."
            )
    return " ".join(sentences)


def _replacement(result: DesignResult) -> str:
    by_year = result.table("cash_flow").set_index("year")["replacement"]
    if not (count := int((by_year > 0).sum())):
        return ""
    most = f"{money(by_year.max(), result.inputs.currency)} in year {by_year.idxmax()}"
    if count == 1:
        return f"Money must be set aside to replace equipment: {most}."
    return f"Money must be set aside to replace equipment {count} times. The largest sum is {most}."


def _controller(result: DesignResult) -> str:
    is_tuned = bool(chosen_settings(result, result.full_design))
    tuned = "The figures hold only if the controller is set as described under Limits and dispatch." * is_tuned
    return f"{custom_notice(result.inputs)} {tuned}".strip()
