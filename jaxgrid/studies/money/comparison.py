"""A design against diesel alone, and against the plant that its owner would otherwise have."""

from typing import Any

import numpy as np

from jaxgrid.inputs.schema.fields import LARGEST
from jaxgrid.model.plant import spelt_out
from jaxgrid.model.system import System
from jaxgrid.model.yardsticks import given_plant
from jaxgrid.results.money import BaseCase, DieselOnly
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.money import ledger
from jaxgrid.studies.money.accounts import Accounts
from jaxgrid.vocabulary.components import KINDS, SIZES
from jaxgrid.vocabulary.design import Design, flat_values


def base_plant(scenario: Scenario) -> tuple[str, System, Design] | None:
    """Where the base case is not diesel alone: where it comes from, and its system and design."""
    settings, table = scenario.settings, scenario.settings.base_case
    owned = {
        KINDS[name].size_name: own.owned_size
        for name, own in settings.components.items()
        if own.existing and (name != "inverter" or own.owned_size < LARGEST)
    }
    has_grid = settings.grid is not None and (table is None or table.grid is not False)
    given = table.sizes if table else {}
    if not (table or has_grid or owned.keys() - {"inverter_kw"}):
        return None
    in_system = {component.size_name for component in scenario.system.components}
    sizes = {name: size for name, size in (given if table else owned).items() if name in in_system}
    system = scenario.system
    if "inverter_kw" not in sizes and settings.inverter.is_rated and (most_kw := _most_dc_kw(system, sizes)):
        sizes["inverter_kw"] = settings.inverter.fixed_kw or min(most_kw, float(system.peak_kw))
    if "inverter_kw" in sizes and system.inverter.is_rated is None:
        system = scenario.with_overrides({"inverter.size_kw": sizes["inverter_kw"]}).system
    return "given" if table else "existing" if owned else "grid", *given_plant(system, sizes, has_grid=has_grid)


def _most_dc_kw(system: System, sizes: dict[str, float]) -> float:
    """The most that a plant of those sizes could offer its inverter."""
    sources_kw = sum(sizes.get(source.size_name, 0) for source in system.sources if source.is_on_dc_bus)
    return sources_kw + sizes.get("battery_kwh", 0) * float(system.battery.discharge_rate)


def inverter_warnings(scenario: Scenario, base: BaseCase) -> list[str]:
    if base.source != "existing" or "inverter_kw" not in base.sizes or scenario.settings.inverter.existing:
        return []
    return [
        f"The existing plant needs an inverter, so it was taken to buy one of {base.sizes['inverter_kw']:,.4g} kW. "
        "If you own one, give its size in inverter.existing."
    ]


def rate_warnings(system: System, savings: np.ndarray) -> list[str]:
    """Only several rates need words: the payback already says where there is none."""
    rate = float(system.economics.interest_rate)
    if len(ledger.break_even_rates(savings, rate)) < 2:
        return []
    return [f"The saving against the base case {ledger.why_no_rate(savings, rate)}."]


def against_diesel(system: System, design: Design, own: Accounts, diesel: Accounts, savings: np.ndarray) -> DieselOnly:
    return DieselOnly(**_compared(system, own, diesel, savings), generator_kw=float(design.generator_kw))


def against_base(
    source: str, system: System, design: Design, own: Accounts, base: Accounts, savings: np.ndarray
) -> BaseCase:
    sizes = flat_values(spelt_out(system, design))
    return BaseCase(
        **_compared(system, own, base, savings),
        source=source,
        sizes={name: float(size) for name, size in sizes.items() if name in SIZES and size},
        has_grid=system.grid is not None,
        lpsp=base.metrics.lpsp,
    )


def _compared(system: System, own: Accounts, other: Accounts, savings: np.ndarray) -> dict[str, Any]:
    asc, other_asc = own.metrics.asc, other.metrics.asc
    return {
        **{name: getattr(other.metrics, name) for name in ("asc", "npc", "lcoe", "fuel_litres", "co2_kg")},
        "saving": other_asc - asc,
        "saving_share": 1 - asc / other_asc if other_asc > 0 else None,
        "payback_years": ledger.payback_years(savings),
        "irr": ledger.internal_rate(savings, float(system.economics.interest_rate)),
    }
