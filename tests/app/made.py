"""Files for the app's tests."""

from pathlib import Path

import pandas as pd
import pvlib

from tests.sites import series

WEATHER = Path(pvlib.__file__).parent / "data/723170TYA.CSV"
HTML = """<img src=x onerror="window.hacked=1"></script><b>{{ 7*7 }} & `${1}` \\ 'Ñ'"""


def meter(scale=1.0):
    stamps = pd.date_range("2023-01-01", periods=8760, freq="h").strftime("%d.%m.%Y %H:%M")
    table = pd.DataFrame({"Time": stamps, "Import (kWh)": scale * series()["load_kw"].round(3)})
    return table.to_csv(sep=";", decimal=",", index=False).encode()
