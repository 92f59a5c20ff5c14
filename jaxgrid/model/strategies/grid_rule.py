"""How the battery and the grid share the load: shifting by price, shaving peaks, and standing by for outages."""

from typing import NamedTuple, Protocol

import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import larger, smaller
from jaxgrid.model.strategies.base import Outlook
from jaxgrid.model.system import GridDispatch, System
from jaxgrid.vocabulary.design import GRID_SETTINGS, Design


class Importer(Protocol):
    """A rule for the grid, with its settings for one design: a pytree of scalars."""

    def wanted_kw(self, outlook: Outlook, rest_kw: Array) -> Array:
        """The import that it would like, where the generators have left `rest_kw` of the net load."""

    def relief_kw(self, outlook: Outlook) -> Array | None:
        """What the generator is to give in place of the grid, if anything is ever asked of it."""


class GridRule(NamedTuple):
    """With all None, the battery stores surplus and serves the load before the grid does."""

    discharge_above_price: Array | None = None
    charge_below_price: Array | None = None
    shave_to_kw: Array | None = None
    shave_follow_share: Array | None = None
    backup_kwh: Array | None = None
    generator_above_price: Array | None = None
    generator_above_kw: Array | None = None
    generator_follow_share: Array | None = None
    bought_kwh: Array | None = None  # under look-ahead, the grid charges the battery no further than this
    saved_kwh: Array | None = None  # and only shaving takes it below this

    def wanted_kw(self, outlook: Outlook, rest_kw: Array) -> Array:
        wanted_kw = self._planned_kw(outlook, rest_kw)
        if self.generator_above_kw is not None:  # charging must not make the peak that the generator is to prevent
            level_kw = _level_kw(outlook, self.generator_above_kw, self.generator_follow_share)
            wanted_kw = smaller(wanted_kw, larger(level_kw, _without_battery(outlook, rest_kw)))
        return wanted_kw

    def relief_kw(self, outlook: Outlook) -> Array | None:
        level_kw, tariff = self.generator_above_kw, outlook.now.tariff
        if (level_kw is None and self.generator_above_price is None) or tariff is None or outlook.grid_kw is None:
            return None
        import_kw = smaller(self._planned_kw(outlook, outlook.net_kw), _without_battery(outlook, outlook.net_kw))
        relief_kw = (
            jnp.zeros(()) if level_kw is None else import_kw - _level_kw(outlook, level_kw, self.generator_follow_share)
        )
        if self.generator_above_price is not None:
            relief_kw = jnp.where(tariff.price > self.generator_above_price, import_kw, relief_kw)
        return jnp.where(outlook.grid_kw > 0, relief_kw, 0)

    def _planned_kw(self, outlook: Outlook, rest_kw: Array) -> Array:
        bank, headroom, tariff = outlook.plant.bank, outlook.headroom, outlook.now.tariff
        if bank is None or headroom is None or tariff is None:
            return _without_battery(outlook, rest_kw)
        converter, renewable_kw = outlook.plant.converter, outlook.renewable_kw
        is_shaving = self.shave_to_kw is not None  # unless prices say otherwise, it then stays full for the next peak
        discharges, charges = jnp.asarray(not is_shaving), jnp.asarray(is_shaving or self.bought_kwh is not None)
        if self.discharge_above_price is not None:
            discharges = tariff.price > self.discharge_above_price
            charges &= ~discharges
        if self.charge_below_price is not None:
            charges = tariff.price < self.charge_below_price

        freed_kw = outlook.inverted_kw(self.backup_kwh)
        given_kw, refilled_kwh = freed_kw, self.backup_kwh  # the backup is refilled at any price
        if self.bought_kwh is not None and refilled_kwh is not None:
            refilled_kwh = jnp.where(charges, larger(self.bought_kwh, refilled_kwh), refilled_kwh)
            given_kw = outlook.inverted_kw(
                refilled_kwh if self.saved_kwh is None else larger(self.saved_kwh, refilled_kwh)
            )
        passed_kw = jnp.where(discharges, given_kw, outlook.unaided_kw())
        if refilled_kwh is not None:
            refill_kw = larger((headroom.stored_kwh - refilled_kwh) * bank.taken_per_kwh, headroom.intake_kw)
            passed_kw = jnp.where(refill_kw < 0, converter.charging_kw(renewable_kw, refill_kw), passed_kw)
        if self.bought_kwh is None:
            passed_kw = jnp.where(charges, outlook.charging_kw, passed_kw)
        wanted_kw = rest_kw - passed_kw
        if self.shave_to_kw is not None:
            level_kw = _level_kw(outlook, self.shave_to_kw, self.shave_follow_share)
            wanted_kw = smaller(wanted_kw, larger(level_kw, rest_kw - freed_kw))
        return wanted_kw


def grid_rule(system: System, design: Design, kept_kwh: Array | None) -> GridRule:
    """`kept_kwh` is what the generator's strategy keeps in the battery, which the grid then keeps there too."""
    settings = grid_settings(system, design)._asdict()
    backup_soc = settings.pop("backup_soc")
    if backup_soc is not None and design.battery_kwh is not None:
        backup_kwh = backup_soc * design.battery_kwh
        kept_kwh = backup_kwh if kept_kwh is None else jnp.maximum(backup_kwh, kept_kwh)
    return GridRule(**settings, backup_kwh=kept_kwh)


def grid_settings(system: System, design: Design) -> GridDispatch:
    """The design's own settings, or else the system's."""
    given = (getattr(design, name) for name in GRID_SETTINGS)
    pairs = zip(given, system.grid_dispatch, strict=True)
    return GridDispatch(*(usual if value is None else value for value, usual in pairs))


def _level_kw(outlook: Outlook, highest_kw: Array, follow_share: Array | None) -> Array:
    """A demand charge is on each month's own peak, so the level moves with that, also as the load grows."""
    tariff = outlook.now.tariff
    if follow_share is None or tariff is None or tariff.dip_kw is None:
        return highest_kw
    dip_kw, plant = tariff.dip_kw, outlook.plant
    if plant.load_growth is not None and plant.followed_peak_kw is not None:
        dip_kw = plant.followed_peak_kw - plant.load_growth * (plant.followed_peak_kw - dip_kw)
    return larger(highest_kw - follow_share * dip_kw, 0)


def _without_battery(outlook: Outlook, rest_kw: Array) -> Array:
    return rest_kw - outlook.unaided_kw()
