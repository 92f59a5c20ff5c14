"""The four sizes that flags and tables name."""

SIZES = {"pv": "pv_kw", "wind": "wind_kw", "battery": "battery_kwh", "generator": "generator_kw"}
