"""The plants that a design is compared with."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from jaxgrid.model.components.base import Component
from jaxgrid.model.components.generator import Generator
from jaxgrid.model.system import Dispatch, GridDispatch, System
from jaxgrid.vocabulary.design import Design, design_of, value_of, with_values


def diesel_only(system: System, like: Design) -> tuple[System, Design]:
    """A new generator as large as the highest peak load that follows it at any hour, with no inverter and no grid.

    Its design has the fields that `like` has, so that one compiled program often serves both.
    """

    def new(component: Component) -> Component:
        free: Any = {"allowed_by_hour": None, "min_run_hours": None} if isinstance(component, Generator) else {}
        return replace(component, owned_size=None, **free)

    peak_kw = system.peak_kw
    if ageing := system.ageing:
        growth = (1 + ageing.load_growth) ** (len(ageing.years) - 1) - 1
        peak_kw = peak_kw + system.load.peak_kw * growth * (growth > 0) * (1 + 1e-9)  # a little more, against rounding
    sizes = {each.size_name: None if value_of(like, each.size_name) is None else 0.0 for each in system.components}
    if system.inverter.is_rated is not None:
        sizes["inverter_kw"] = 0.0
    design = replace(with_values(like, sizes | {"generator_kw": peak_kw}), strategy_settings=None, expansion=None)
    return _alone(system)._replace(components=tuple(map(new, system.components)), grid=None), design


def given_plant(system: System, sizes: Mapping[str, float], *, has_grid: bool) -> tuple[System, Design]:
    """A plant of those sizes under the plainest dispatch. It pays the fixed capital only if it buys something."""
    owned = {each.size_name: each.owned_size or 0 for each in system.components}
    design = design_of(dict.fromkeys(owned, 0.0) | {"inverter_kw": None} | dict(sizes))
    is_bought = any(size > owned[name] for name, size in sizes.items() if name != "inverter_kw")
    inverter = replace(system.inverter, fixed_kw=None)  # without a size of its own, it has the usual one or none
    return _alone(system)._replace(
        components=tuple(inverter if each.name == "inverter" else each for each in system.components),
        grid=system.grid if has_grid else None,
        economics=system.economics._replace(fixed_capital=system.economics.fixed_capital * is_bought),
        dispatch=Dispatch(None, None, None),
        grid_dispatch=GridDispatch(),
        generator_first=None,
    ), design


def _alone(system: System) -> System:
    return system._replace(outage=None, years=None, strategy=None, forecast=None, goal=None)
