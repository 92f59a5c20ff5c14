"""The dispatch strategies that a scenario can name, and the settings of look-ahead."""

from typing import NamedTuple

LOOK_AHEAD, FORESIGHT = "look_ahead", "foresight"
STRATEGY_NAMES = {
    "load_following": "Load following",
    "cycle_charging": "Cycle charging",
    "set_points": "Set points",
    LOOK_AHEAD: "Look-ahead",
    FORESIGHT: "Foresight",
}
HORIZON_HOURS = (1, 4, 9, 18)  # none may pass a day, since the forecast from the past reads the day before


class LookAheadSetting(NamedTuple):
    usual: float  # for a design that was not searched
    top: float  # of its range, which begins at 0


# A "soc" is a share of the battery's usable energy, and a "cover" a share of some coming deficit.
GENERATOR_AHEAD = {
    "guard_soc": LookAheadSetting(0.0, 1.0),
    "guard_load": LookAheadSetting(0.65, 1.0),
    "guard_cover": LookAheadSetting(1.2, 3.0),
    "start_soc": LookAheadSetting(0.2, 1.0),
    "start_cover": LookAheadSetting(0.5, 2.0),
    "start_load": LookAheadSetting(1.0, 1.5),
    "start_charging": LookAheadSetting(0.2, 1.0),
    "target_soc": LookAheadSetting(0.02, 1.0),
    "target_cover": LookAheadSetting(0.3, 2.0),
    "run_on_soc": LookAheadSetting(0.3, 1.0),
}
GRID_AHEAD = {
    "outage_cover": LookAheadSetting(1.2, 3.0),
    "buy_soc": LookAheadSetting(0.0, 1.0),
    "buy_cover": LookAheadSetting(1.0, 3.0),
    "save_cover": LookAheadSetting(1.0, 3.0),
}
LOOK_AHEAD_SETTINGS = GENERATOR_AHEAD | GRID_AHEAD
