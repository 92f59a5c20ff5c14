"""Numbers and sentences that the terminal and the report share."""

from typing import Any

COMPONENT_NAMES = {
    "pv": "PV",
    "wind": "Wind",
    "battery": "Battery",
    "generator": "Generator",
    "inverter": "Inverter",
    "other": "Fixed capital",
}
COST_NAMES = {
    "capital": "Capital",
    "replacement": "Replacement",
    "salvage": "Salvage",
    "om": "O&M",
    "fuel": "Fuel",
    "emissions": "Emissions",
}
SIZE_NAMES = {
    "pv_kw": ("PV", "kW"),
    "wind_kw": ("Wind", "kW"),
    "battery_kwh": ("Battery", "kWh"),
    "generator_kw": ("Generator", "kW"),
}


def exact(value: float) -> str:
    """Every digit, so that a size can be typed back in."""
    return f"{value:.12g}"


def amount(value: float | None) -> str:
    """Whole numbers when large, and three significant digits when small."""
    if value is None:
        return "n/a"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0.0:.3g}"


def percent(share: float | None) -> str:
    """Never rounded to 0% or 100% unless it is."""
    if share is None:
        return "n/a"
    if share in (0, 1):
        return f"{share + 0.0:.0%}"
    if 0.999 < share < 1:
        return f"{min(share, 0.99999):.3%}"
    return f"{share:.1%}" if abs(share) >= 0.01 else f"{100 * share:.2g}%"


def design_phrase(design: dict[str, Any]) -> str:
    return ", ".join(f"{label} {exact(design[name])} {unit}" for name, (label, unit) in SIZE_NAMES.items())


def synthetic_notice(scenario: dict[str, Any]) -> str:
    parts = " and ".join(scenario["synthetic"])
    return f"Synthetic {parts}: generated, not measured." if parts else ""


def defaults_notice(scenario: dict[str, Any]) -> str:
    values = ", ".join(f"{key} = {value:g}" for key, value in scenario["defaults"].items())
    return f"Defaults to replace with your own figures (prices in US dollars): {values}." if values else ""


def broken_limits(summary: dict[str, Any]) -> str:
    broken = {key: limit for key, limit in summary["limits"].items() if not limit["met"]}
    return "; ".join(
        f"limits.{key} = {limit['limit']:g} (it reaches {limit['value']:.6g})" for key, limit in broken.items()
    )


def lcoe_of(metrics: dict[str, Any]) -> float | None:
    """A design that serves nothing has no cost per kWh."""
    return metrics["lcoe"] if metrics["lpsp"] < 0.9999 else None


def lcoe_cell(metrics: dict[str, Any]) -> str:
    return "n/a" if (lcoe := lcoe_of(metrics)) is None else f"{lcoe:.4f}"


def sobol_cell(record: dict[str, Any], order: str) -> str:
    value, low, high = (round(record[f"{order}{end}"] or 0, 2) + 0.0 for end in ("", "_low", "_high"))
    return f"{value:.2f} ({low:.2f} to {high:.2f})"


def cost_kinds(costs: dict[str, Any]) -> dict[str, str]:
    """The names of the kinds of cost that any of these components has."""
    return {kind: name for kind, name in COST_NAMES.items() if any(cost[kind] for cost in costs.values())}


def has_payback(summary: dict[str, Any]) -> bool:
    """Not if the design drops load past a limit, or most of it: its saving would come of not doing the job."""
    return summary["metrics"]["lpsp"] <= (0.5 if summary["feasible"] else 0)


def diesel_sentence(summary: dict[str, Any]) -> str:
    diesel = summary["diesel_only"]
    verb = "saves" if diesel["saving"] >= 0 else "costs an extra"
    share = "" if diesel["saving_share"] is None else f" ({percent(abs(diesel['saving_share']))})"
    text = (
        f"Against diesel alone ({amount(diesel['asc'])} a year) it {verb} {amount(abs(diesel['saving']))} a year{share}"
    )
    if not has_payback(summary):
        return f"Diesel alone would cost {amount(diesel['asc'])} a year, and serve the whole load."
    if diesel["payback_years"] and diesel["irr"] is not None:
        text += f"; payback {diesel['payback_years']:.1f} years, IRR {percent(diesel['irr'])}"
    return f"{text}."


def dispatch_sentence(summary: dict[str, Any]) -> str:
    """What searching the dispatch gained, where it was searched."""
    if "load_following" not in summary:
        return ""
    following = summary["load_following"]
    if following["saving_share"] is None:
        return "No design with load following met the limits."
    return (
        f"Searching the dispatch saves {percent(following['saving_share'])} of the objective against the best design "
        f"with load following ({following['objective']:,.7g})."
    )


def limit_cost_sentences(summary: dict[str, Any]) -> list[str]:
    sentences = []
    for key, cost in summary.get("limit_costs", {}).items():
        change = f"With {key} eased to {cost['eased_to']:g}" if key.endswith(("lpsp", "shortage")) else f"Without {key}"
        if not cost["feasible"]:
            sentences.append(f"{change}, still no design meets the limits.")
        elif cost["saving_share"] is not None and cost["saving_share"] < 1e-4:
            sentences.append(f"{change}, nothing is saved.")
        else:
            less = "" if cost["saving_share"] is None else f" ({percent(cost['saving_share'])} less)"
            sentences.append(
                f"{change}, the objective is {cost['objective']:,.7g}{less} and the annual cost {amount(cost['asc'])}."
            )
    return sentences


def site_rows(site: dict[str, Any]) -> list[list[str]]:
    """Label, value and unit of each of a site's totals."""
    rows = [["Steps", f"{site['steps']:,}", f"of {site['step_minutes']} minutes"]]
    for key, label, form, unit in (
        ("load_kwh", "Load", ",.0f", "kWh"),
        ("peak_kw", "Peak load", ",.2f", "kW"),
        ("ghi_kwh_m2", "Irradiation", ",.1f", "kWh/m²"),
        ("panel_kwh_m2", "On the panels", ",.1f", "kWh/m²"),
        ("mean_wind_m_s", "Mean wind", ".2f", f"m/s at {site.get('wind_height_m', 0):g} m"),
        ("mean_temperature_c", "Mean temperature", ".2f", "°C"),
        ("pv_capacity_factor", "PV capacity factor", ".1%", f"{site.get('pv_kwh_per_kw', 0):,.1f} kWh per kW"),
        ("wind_capacity_factor", "Wind capacity factor", ".1%", f"{site.get('wind_kwh_per_kw', 0):,.1f} kWh per kW"),
    ):
        if key in site and not (key == "panel_kwh_m2" and site[key] == site.get("ghi_kwh_m2")):
            rows.append([label, format(site[key], form), unit])
    return rows


def source_rows(source: dict[str, Any]) -> list[list[str]]:
    """What was read from one input, without its hash."""

    def text(value: Any) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{key}: {text(item)}" for key, item in value.items())
        return ", ".join(map(text, value)) if isinstance(value, list) else str(value)

    shown = {
        key: value for key, value in source.items() if key not in {"role", "sha256"} and value not in (None, {}, [])
    }
    return [[key.replace("_", " "), text(value)] for key, value in shown.items()]
