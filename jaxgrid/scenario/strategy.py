"""The strategy that `dispatch.strategy` names, as the model takes it."""

from typing import Any

import numpy as np

from jaxgrid.inputs.schema.fields import span
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.schema.strategies import IDLE_KEYS, look_ahead_keys
from jaxgrid.model.strategies.look_ahead import LookAhead
from jaxgrid.model.strategies.schedule import Schedule
from jaxgrid.model.system import Forecast, System
from jaxgrid.vocabulary.design import BATTERY_GRID_SETTINGS, SETTINGS
from jaxgrid.vocabulary.strategies import FORESIGHT, LOOK_AHEAD, LOOK_AHEAD_SETTINGS

ON: Any = 1.0
FULL_CHARGE: Any = 1.0  # the charge_fraction that makes set points into cycle charging


def with_strategy(system: System, settings: Settings) -> System:
    dispatch = settings.dispatch
    if dispatch.strategy == "cycle_charging":
        return system._replace(dispatch=system.dispatch._replace(charge_fraction=FULL_CHARGE))
    if dispatch.strategy == FORESIGHT:
        return system._replace(strategy=Schedule())
    if dispatch.strategy != LOOK_AHEAD:
        return system
    usual = {
        key: float(np.clip(LOOK_AHEAD_SETTINGS[key].usual, *ends)) for key, ends in look_ahead_spans(settings).items()
    }
    announced: Any = (
        system.grid.is_planned_up if system.grid and settings.grid and settings.grid.has_announced_outages else None
    )
    return system._replace(
        strategy=LookAhead(usual), forecast=Forecast(ON if dispatch.forecast == "perfect" else None, announced)
    )


def look_ahead_spans(settings: Settings) -> dict[str, tuple[float, float]]:
    """A setting that is not given has its whole range."""
    given = {key: getattr(settings.dispatch, key) for key in look_ahead_keys(settings)}
    return {key: (0.0, LOOK_AHEAD_SETTINGS[key].top) if value is None else span(value) for key, value in given.items()}


def idle_settings(system: System) -> tuple[str, ...]:
    """Of the built-in settings, those that the system's strategy does not read."""
    if system.strategy is None:
        return ()
    return IDLE_KEYS.get(system.strategy.label) or tuple(name for name in SETTINGS if name not in BATTERY_GRID_SETTINGS)


def strategy_words(system: System) -> str:
    label = system.strategy.label if system.strategy else ""
    return f'dispatch.strategy = "{label}"' if label in IDLE_KEYS else "your own strategy"
