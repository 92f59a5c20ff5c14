"""Bring a stored result's manifest up to the present format. No stored figure is changed, and no file."""

from collections.abc import Callable

from jaxgrid.results.records import Json

FORMAT_VERSION = 2
MIN_SOC_OF_VERSION_1 = 0.2  # where the scenario had no battery


def migrated(manifest: Json) -> Json:
    for version in range(manifest["format_version"], FORMAT_VERSION):
        _STEPS[version](manifest)
    return manifest


def _from_version_1(manifest: Json) -> None:
    scenario, summary = manifest["scenario"], manifest["summary"]
    scenario["custom"] = {"strategy": None, "objective": None, "constraints": []}
    if "details" in summary:
        summary["details"]["source_kwh"] = {name: summary["details"][f"{name}_kwh"] for name in ("pv", "wind")}
    if design := summary.get("design"):
        design["inverter_kw"] = scenario["site"]["peak_kw"]  # every design paid for one
        # It did not say which settings it had spelt out. Those that mean load following are taken to be such.
        min_soc = scenario["settings"].get("battery", {}).get("min_soc", MIN_SOC_OF_VERSION_1)
        following = {"reserve_soc": min_soc, "stop_soc": min_soc, "charge_fraction": 0}
        given = scenario["settings"]["dispatch"]
        unset = [name for name, value in following.items() if name not in given and design[name] == value]
        summary["unset"] = [*unset, "inverter_kw"]


_STEPS: dict[int, Callable[[Json], None]] = {1: _from_version_1}
