"""Look-ahead: a rule that a real controller could run, which weighs the battery against the deficit that is coming.

The forecast's sums over each horizon are series that all designs share (forecast.py). A design's deficit is then a
multiply-add for each source, so the rule runs in the same time loop as any other. docs/dispatch.md has it in words.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from operator import sub
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import larger, smaller, total
from jaxgrid.model.components.base import SourcePart
from jaxgrid.model.components.generator import Genset, Order
from jaxgrid.model.conditions import Window
from jaxgrid.model.strategies.base import Outlook, with_settings_of
from jaxgrid.model.strategies.grid_rule import GridRule
from jaxgrid.model.strategies.set_points import STOP_MARGIN, SetPoints, with_other_needs
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.strategies import LOOK_AHEAD, LOOK_AHEAD_SETTINGS


class Aim(NamedTuple):
    """An amount for the battery to hold: a fixed part, and a share of a deficit."""

    fixed: Array
    cover: Array

    def at(self, deficit: Array) -> Array:
        return self.fixed + self.cover * deficit


class Sized(NamedTuple):
    """The settings in a design's own units. Energy is in kW on the AC bus over one step, as the windows have it."""

    ac_kw: dict[str, Array]  # by source, what the AC bus gets of each kW in a window
    kw_per_kwh: Array  # of what is stored
    trusted_kw: dict[str, Array]  # by generator, the output that the guard counts on
    guard: Aim
    start: Aim
    target: Aim
    start_kw: Array
    start_charging: Array
    run_on_kwh: Array | None


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class LookAhead:
    settings: dict[str, Any]  # only those that can make a difference in the scenario
    sized: Sized | None = None  # once it is fitted to a plant with a battery and a generator

    label, always_covers, reads_clock = LOOK_AHEAD, True, False
    kept_kwh = first_memory = None

    @property
    def reads_running(self) -> bool:
        return self.sized is not None and self.sized.run_on_kwh is not None

    def set_by(self, design: Design) -> "LookAhead":
        """A design that was tuned for another scenario may have settings that have nothing to act on in this one."""
        given = with_settings_of(design, LookAhead(dict.fromkeys(LOOK_AHEAD_SETTINGS) | self.settings))
        used = {*self.settings, *["run_on_soc"] * ("guard_soc" in self.settings)}
        return LookAhead({name: value for name, value in given.items() if name in used and value is not None})

    def fitted(self, parts: dict[str, Any]) -> "LookAhead":
        """For the time loop, which then does no arithmetic on the settings."""
        bank, given = parts.get("battery"), self.settings
        generators_kw = {name: part.size_kw for name, part in parts.items() if isinstance(part, Genset)}
        if bank is None or not generators_kw or "guard_soc" not in given:
            return LookAhead({})
        usable_kwh, kw_per_kwh = bank.ceiling_kwh - bank.floor_kwh, bank.given_per_kwh * parts["inverter"].to_ac
        guard, start, target = (
            Aim((bank.floor_kwh + given[f"{name}_soc"] * usable_kwh) * kw_per_kwh, given[f"{name}_cover"])
            for name in ("guard", "start", "target")
        )
        run_on_kwh = None
        if "run_on_soc" in given:
            run_on_kwh = jnp.where(
                given["run_on_soc"] > 0, bank.floor_kwh + (given["run_on_soc"] - STOP_MARGIN) * usable_kwh, -1
            )
        trusted_kw = {name: given["guard_load"] * size_kw for name, size_kw in generators_kw.items()}
        early = given["start_load"] * total(*generators_kw.values()), given["start_charging"]
        return LookAhead({}, Sized(_ac_kw(parts), kw_per_kwh, trusted_kw, guard, start, target, *early, run_on_kwh))

    def decide(self, outlook: Outlook) -> tuple[Order, None]:
        own, plant, coming = self.sized, outlook.plant, outlook.now.coming
        if own is None or coming is None or outlook.headroom is None:
            return SetPoints().decide(outlook)
        deficits_kw = [_deficit_kw(outlook, own.ac_kw, window) for window in coming.islanded]
        deepest_kw = _deepest(deficits_kw)
        beyond_kw = _deepest(
            reduce(sub, (own.trusted_kw[name] * steps for name, steps in window.may_run.items()), deficit_kw)
            for deficit_kw, window in zip(deficits_kw, coming.islanded, strict=True)
            if window.may_run
        )
        held_kw = outlook.headroom.stored_kwh * own.kw_per_kwh
        # The outputs at which the battery rests, would give all that it holds, and takes all that it can.
        resting_kw, most_kw = outlook.firm_net_kw - outlook.unaided_kw(), outlook.firm_net_kw - outlook.charging_kw
        emptying_kw, lacking_kw = resting_kw - held_kw, own.start.at(deepest_kw) - held_kw

        need_kw = larger(smaller(emptying_kw + own.guard.at(beyond_kw), most_kw), outlook.shortfall_kw)
        need_kw, running_kw = with_other_needs(outlook, need_kw)
        output_kw = larger(emptying_kw + own.target.at(deepest_kw), resting_kw + smaller(lacking_kw, 0))
        output_kw = larger(smaller(output_kw, most_kw), need_kw)
        load_kw = resting_kw + own.start_charging * (output_kw - resting_kw)
        hold = smaller(load_kw - own.start_kw, lacking_kw)  # positive for an early start
        if own.run_on_kwh is not None:
            hold = larger(hold, smaller(outlook.running_share(), own.run_on_kwh - outlook.state["battery"]))
        if outlook.grid_kw is not None:  # while the grid is up, the generator gives only what is needed
            is_up = outlook.grid_kw > 0
            hold, output_kw = jnp.where(is_up, 0, hold), jnp.where(is_up, need_kw, output_kw)
        if plant.fleet is not None or any(genset.unit_share is not None for genset in plant.gensets.values()):
            running_kw = jnp.where(hold > 0, larger(running_kw, smaller(output_kw, resting_kw)), running_kw)
        return Order(output_kw, running_kw, hold), None


class GridAhead(NamedTuple):
    """The grid's rule, with what the battery holds set by the outages and the prices that are coming."""

    rule: GridRule
    ac_kw: dict[str, Array]
    kwh_per_kw: Array
    outage_cover: Array | None
    buy_kwh: Array
    buy_cover: Array | None
    save_cover: Array | None

    @classmethod
    def of(cls, rule: GridRule, settings: dict[str, Any], parts: dict[str, Any]) -> "GridAhead | GridRule":
        if (bank := parts.get("battery")) is None or "buy_soc" not in settings:
            return rule
        rule = rule._replace(backup_kwh=bank.floor_kwh if rule.backup_kwh is None else rule.backup_kwh)
        buy_kwh = bank.floor_kwh + settings["buy_soc"] * (bank.ceiling_kwh - bank.floor_kwh)
        covers = (settings.get(f"{name}_cover") for name in ("buy", "save"))
        kwh_per_kw = bank.kwh_per_given * parts["inverter"].to_dc
        return cls(rule, _ac_kw(parts), kwh_per_kw, settings.get("outage_cover"), buy_kwh, *covers)

    def wanted_kw(self, outlook: Outlook, rest_kw: Array) -> Array:
        return self._now(outlook).wanted_kw(outlook, rest_kw)

    def relief_kw(self, outlook: Outlook) -> Array | None:
        return self._now(outlook).relief_kw(outlook)

    def _now(self, outlook: Outlook) -> GridRule:
        rule, bank, coming = self.rule._replace(bought_kwh=self.buy_kwh), outlook.plant.bank, outlook.now.coming
        if bank is None or coming is None or rule.backup_kwh is None:
            return rule

        def deepest_kwh(windows: tuple[Window, ...]) -> Array:
            return self.kwh_per_kw * _deepest(_deficit_kw(outlook, self.ac_kw, window) for window in windows)

        if self.outage_cover is not None:
            needed_kwh = bank.floor_kwh + self.outage_cover * deepest_kwh(coming.outages)
            rule = rule._replace(backup_kwh=larger(needed_kwh, rule.backup_kwh))
        if self.buy_cover is not None and self.save_cover is not None:
            dear_kwh = deepest_kwh(coming.dearer)
            rule = rule._replace(
                bought_kwh=self.buy_kwh + self.buy_cover * dear_kwh,
                saved_kwh=bank.floor_kwh + self.save_cover * dear_kwh,
            )
        return rule


def _ac_kw(parts: dict[str, Any]) -> dict[str, Array]:
    sources = {name: part for name, part in parts.items() if isinstance(part, SourcePart)}
    return {
        name: part.size_kw * (parts["inverter"].to_ac if part.is_on_dc_bus else 1) for name, part in sources.items()
    }


def _deficit_kw(outlook: Outlook, ac_kw: dict[str, Array], window: Window) -> Array:
    deficit_kw, growth = window.load_kw, outlook.plant.load_growth
    deficit_kw = deficit_kw if growth is None else growth * deficit_kw
    for name, size_kw in ac_kw.items():
        deficit_kw -= size_kw * window.per_kw[name]
    if (forming := outlook.plant.forming) is not None and window.steps is not None:
        coupled = (name for name in ac_kw if not outlook.plant.parts[name].is_on_dc_bus)
        coupled_kw = total(*(ac_kw[name] * window.per_kw[name] for name in coupled))
        deficit_kw += larger(coupled_kw - forming.steady_kw * window.steps, 0)  # more than the battery lets in
    return deficit_kw


def _deepest(deficits_kw: Iterable[Array]) -> Array:
    return larger(reduce(larger, deficits_kw), 0)
