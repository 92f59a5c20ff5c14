"""What went into a result, in words: the data, the defaults, and a user's own functions."""

from pydantic import JsonValue

from jaxgrid.report.text.grammar import listed
from jaxgrid.report.text.numbers import money
from jaxgrid.results.inputs import Inputs, InputSource, SiteTotals
from jaxgrid.vocabulary.components import KINDS


def synthetic_notice(inputs: Inputs) -> str:
    parts = " and ".join(inputs.synthetic)
    return f"Synthetic {parts}: generated, not measured." if parts else ""


def defaults_notice(inputs: Inputs) -> str:
    values = ", ".join(f"{key} = {value:zg}" for key, value in inputs.defaults.items())
    return f"Defaults to replace with your own figures (prices in US dollars): {values}." if values else ""


def custom_notice(inputs: Inputs) -> str:
    """Which of a user's own functions took part."""
    custom, sentences = inputs.custom, []
    if custom.strategy:
        sentences.append(f"The generator is run by the custom strategy {custom.strategy}.")
    if custom.objective:
        sentences.append(f"The objective is the custom function {custom.objective}.")
    if custom.constraints:
        noun = "constraints" if len(custom.constraints) > 1 else "constraint"
        sentences.append(f"Beside the limits, a design must meet the custom {noun} {listed(custom.constraints)}.")
    return " ".join(sentences)


def objective_name(inputs: Inputs) -> str:
    if inputs.custom.objective:
        return "objective"
    if inputs.setting("objective.minimize") == "lcoe":
        return "cost per kWh"
    return "annual cost" if _weights(inputs) == (1, 0) else "objective"


def objective_unit(inputs: Inputs) -> str:
    """The currency, where the objective is a sum of money."""
    return "" if objective_name(inputs) == "objective" else inputs.currency


def currency_notice(inputs: Inputs) -> str:
    return f"Money is in {inputs.currency or 'the currency of the prices given'}, without inflation."


def weights_sentence(inputs: Inputs) -> str:
    """What a weighted objective means in money."""
    if inputs.custom.objective or objective_name(inputs) != "objective":
        return ""
    (cost, co2), price = _weights(inputs), inputs.number("economics.co2_price_per_tonne")
    if not co2:
        return f"The objective is {cost:g} × the annual cost."
    if not cost:
        return f"The objective is {co2:g} × the kg of CO₂ a year: cost plays no part in it."
    included = f"{price:g} {inputs.currency}".rstrip()
    paid = f"on top of the {included} per tonne that the costs include" if price else "which the costs do not include"
    return (
        f"The objective is {cost:g} × the annual cost + {co2:g} × the kg of CO₂ a year. That weight acts as a CO₂ "
        f"price of {money(1000 * co2 / cost, inputs.currency)} per tonne, {paid}."
    )


def _weights(inputs: Inputs) -> tuple[float, float]:
    return inputs.number("objective.cost_weight"), inputs.number("objective.co2_weight")


def site_rows(site: SiteTotals) -> list[list[str]]:
    """Label, value and unit of each of a site's totals."""
    totals = [
        ("Load", site.load_kwh, ",.0f", "kWh"),
        ("Peak load", site.peak_kw, ",.2f", "kW"),
        ("Irradiation", site.ghi_kwh_m2, ",.1f", "kWh/m²"),
        ("On the panels", None if site.panel_kwh_m2 == site.ghi_kwh_m2 else site.panel_kwh_m2, ",.1f", "kWh/m²"),
        ("Mean wind", site.mean_wind_m_s, ".2f", f"m/s at {site.wind_height_m or 0:g} m"),
        ("Mean temperature", site.mean_temperature_c, ".2f", "°C"),
        *(
            (f"{kind.label} capacity factor", site.capacity_factor[name], ".1%", f"{kwh:z,.1f} kWh per kW")
            for name, kind in KINDS.items()
            if (kwh := site.kwh_per_kw.get(name)) is not None
        ),
    ]
    rows = [[label, format(value, f"z{form}"), unit] for label, value, form, unit in totals if value is not None]
    return [["Steps", f"{site.steps:,}", f"of {site.step_minutes} minutes"], *rows]


def source_rows(source: InputSource) -> list[list[str]]:
    """What was read from one input, without its hash."""

    def text(value: JsonValue) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{key}: {text(item)}" for key, item in value.items())
        return ", ".join(map(text, value)) if isinstance(value, list) else str(value)

    facts = {"file": source.file, "format": source.format, **source.details}
    return [[key.replace("_", " "), text(value)] for key, value in facts.items() if value not in (None, {}, [])]
