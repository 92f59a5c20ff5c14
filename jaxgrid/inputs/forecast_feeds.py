"""The user's own forecasts. Each is read like the series that it forecasts, and then takes a name of its own."""

import copy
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
ORIGINS = {"load": {"load_kw"}, "pv": {"pv_output", "ghi_w_m2", "panel_w_m2"}, "wind": {"wind_output", "wind_m_s"}}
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


def is_forecast(feed: Feed) -> bool:
    return not feed.line.values.keys().isdisjoint(FORECAST_SERIES)


def with_their_years(feeds: list[Feed], years: list[dict[str, int]], labels: list[str]) -> tuple[list[Feed], list[str]]:
    """`labels` has the years of the feeds before the forecasts. Each forecast takes the year of what it forecasts."""
    feeds, count = list(feeds), len(labels)
    for place in range(count, len(feeds)):
        feed, own = feeds[place], years[place]
        origins = ORIGINS[feed.source["role"].removesuffix(" forecast")]
        origin = next((at for at in range(count) if origins & feeds[at].line.values.keys()), 0)
        labels = [*labels, labels[origin] if count and labels[origin] in own else max(own)]
        if count and feed.line.dated and feeds[origin].line.dated and (lacked := years[origin].keys() - own.keys()):
            feeds[place] = feed = replace(feed, log=copy.deepcopy(feed.log))  # the feed is cached
            feed.log.warn(
                f"it has no forecast for {', '.join(sorted(lacked))}, which {feeds[origin].log.name} has. Wherever "
                "that is simulated, another year's forecast stands in. Give a forecast of the same years."
            )
    return feeds, labels


def _renamed(feed: Feed, key: str) -> Feed:
    like, name = FORECASTS[key]
    about = {part: {name: feed.source[part][like]} for part in ("columns", "units") if part in feed.source}
    line = replace(feed.line, values={name: feed.line.values[like]})
    return replace(feed, line=line, source=feed.source | about | {"role": f"{key} forecast"})
