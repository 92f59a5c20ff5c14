"""The user's own forecasts. Each is read like the series that it forecasts, and then takes a name of its own."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import tzinfo
from typing import Any

from jaxgrid.errors import InputError
from jaxgrid.inputs.feeds import Feed, file_feed, series_feed
from jaxgrid.inputs.schema.dispatch import Dispatch
from jaxgrid.inputs.schema.sources import Source

# By the key of dispatch.forecast, the series that is forecast and the forecast.
FORECASTS = {
    "load": ("load_kw", "load_forecast_kw"),
    "pv": ("pv_output", "pv_forecast"),
    "wind": ("wind_output", "wind_forecast"),
}
FORECAST_SERIES = tuple(name for _, name in FORECASTS.values())


def forecast_feeds(dispatch: Dispatch, series: Mapping[str, Any], site_zone: tzinfo | None) -> list[Feed]:
    feeds = []
    for key, (like, name) in FORECASTS.items():
        source = dispatch.forecast_files.get(key)
        if name in series and source:
            raise InputError(f"series {name}: dispatch.forecast.{key} gives that forecast too. Give only one.")
        if name in series:
            feeds.append(_renamed(series_feed(like, series[name], Source(), site_zone, name), key))
        elif source:
            feeds.append(_renamed(file_feed(source, like, site_zone, table=f"dispatch.forecast.{key}"), key))
    return feeds


def _renamed(feed: Feed, key: str) -> Feed:
    like, name = FORECASTS[key]
    about = {part: {name: feed.source[part][like]} for part in ("columns", "units") if part in feed.source}
    line = replace(feed.line, values={name: feed.line.values[like]})
    return replace(feed, line=line, source=feed.source | about | {"role": f"{key} forecast"})
