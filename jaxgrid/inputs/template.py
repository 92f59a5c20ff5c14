"""The commented scenario that `jaxgrid init` writes. Its numbers are the schema's own defaults."""

import json
import os
from pathlib import Path

from jaxgrid.inputs.assemble import read_site
from jaxgrid.inputs.document import anchored, validated
from jaxgrid.inputs.schema.components import TABLES as COMPONENTS
from jaxgrid.inputs.schema.keys import all_keys
from jaxgrid.inputs.schema.settings import LOCAL_KEYS

# By table: its heading's comment, then keys with their comments. A key with a value is an example, commented out.
TABLES: dict[str, tuple[str, dict[str, str]]] = {
    **{name: (table.heading_comment, table.commented_keys) for name, table in COMPONENTS.items()},
    "generators.spare": ("A further generator, with any of the keys of [generator].", {"size_kw = [0, 50]": ""}),
    "grid": (
        "",
        {
            "price_per_kwh": "or 24 prices by hour, a table by month and day, or a file",
            "capacity_kw = 100": "most import",
            "export_kw = 50": "",
            "sell_price_per_kwh = 0.04": "",
            "demand_charge_per_kw_month = 8": "",
            "outage_hours = [18, 19]": "hours of each day with no grid",
        },
    ),
    "flexible_load": (
        "Such as a pump with a water tank.",
        {"daily_kwh = 40": "", "max_kw = 8": "", "storage_kwh = 80": ""},
    ),
    "dispatch": (
        "Size with --strategies to compare them all.",
        {"strategy": "remove this key if there is no battery or no generator"},
    ),
    "economics": (
        "",
        {
            'currency = "USD"': "a label",
            "project_years": "",
            "interest_rate": "real: net of inflation",
            "fuel_price": "per litre, delivered",
            "fixed_om_per_year = 6000": "staff and the like",
        },
    ),
    "finance": (
        "Without these, the tariff that is reported pays for everything.",
        {
            "grant = 50000": "",
            "billed_share = 0.9": "of the energy served, what is paid for",
            "tariff_per_kwh = 0.6": "gives the rates of return",
            "loan_share = 0.6": "",
            "nominal_loan_rate = 0.12": "as the bank quotes it",
            "inflation = 0.05": "a year",
        },
    ),
    "ageing": ("Size with --lifetime to allow for it.", {"load_growth = 0.03": "a year"}),
    "limits": (
        "",
        {
            "max_lpsp": "share of the year's demand that may go unserved",
            "min_renewable_fraction = 0.7": "",
            "max_excess_ratio = 0.2": "share of the energy made that may be wasted",
        },
    ),
}
STARTS = {"inverter.size_kw": "search", "dispatch.strategy": "set_points"}  # better to start from than the defaults
SAMPLE_WEATHER = ('file = "pvlib:703165TY.csv"', "a sample (Sand Point, Alaska): put your own weather file here")
SAMPLE_DAY_KW = [20, 18, 17, 17, 18, 22, 30, 36, 35, 33, 32, 33, 34, 33, 32, 33, 37, 45, 52, 54, 50, 42, 32, 24]


def scenario_text(file: Path, weather: Path | None, load: Path | None) -> str:
    """A scenario for `file` that runs as it stands. Samples stand in for inputs that are not given."""
    tables = {name: {"file": path} for name, path in (("weather", weather), ("load", load)) if path}
    site = read_site(validated(anchored(tables, Path.cwd()), str(file)))
    unfed = [name for name, table in COMPONENTS.items() if weather and not site.feeds(table)]
    left_out = unfed + [name for name, table in COMPONENTS.items() if not table.kind().is_core]
    left_out += ["generators.spare", "grid", "flexible_load", "finance", "ageing"]

    lines = [
        "# A jaxgrid scenario. The prices shown are the defaults, in US dollars.",
        "# To put in your own, in any one currency, remove the # in front of the key.",
        "# Paths are relative to this file. The manual's scenario reference lists every key.",
        f"name = {_quoted(file.stem)}",
        "\n[weather]",
        _file_line(weather, file) if weather else _line(*SAMPLE_WEATHER),
        "\n[load]",
        _file_line(load, file) if load else '# file = "meter.csv"  # use this in place of the synthetic day below',
        *([] if load else [f"daily_kw = {SAMPLE_DAY_KW}"]),
        *([] if load else [_line("# customers = { tier_2 = 120, shop = 6, clinic = 1 }", "or this, in its place")]),
        *([] if load else [_line("# hour_variation = 0.08", "a real load peaks above its average day")]),
        _line('# unit = "kW"', "W, kW, MW, Wh or kWh, where the file does not say"),
        _line("# scale = 1.2", "for growth"),
    ]
    for name, (comment, keys) in TABLES.items():
        table = [_line(f"[{name}]", "The weather file has no data for this." if name in unfed else comment)]
        table += [_line(_entry(name, key), note) for key, note in keys.items()]
        lines += ["", *(f"# {line.removeprefix('# ')}" if name in left_out else line for line in table)]
    return "\n".join(lines) + "\n"


def _entry(table: str, key: str) -> str:
    """The figures to replace are commented out, so that the output lists them until they are."""
    if "=" in key:
        return f"# {key}"
    if start := STARTS.get(f"{table}.{key}"):
        return f"{key} = {_quoted(start)}"
    return f"{'# ' * (f'{table}.{key}' in LOCAL_KEYS)}{key} = {all_keys()[f'{table}.{key}'].default:g}"


def _line(entry: str, comment: str) -> str:
    return f"{entry:<30}  # {comment}" if comment else entry


def _file_line(path: Path, scenario: Path) -> str:
    try:
        path = Path(os.path.relpath(path.resolve(), scenario.resolve().parent))
    except ValueError:  # on another drive
        path = path.resolve()
    return f"file = {_quoted(path.as_posix())}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)  # a JSON string is a TOML string
