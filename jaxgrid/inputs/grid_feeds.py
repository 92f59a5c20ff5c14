"""The grid's prices and outages, where files give them."""

import copy
from dataclasses import replace
from datetime import tzinfo

import numpy as np

from jaxgrid.inputs.feeds import Feed, file_feed
from jaxgrid.inputs.readers.currencies import STRONG, WHOLE
from jaxgrid.inputs.readers.outage_events import EVENT_LIST
from jaxgrid.inputs.readers.outage_marks import likely_outage_value
from jaxgrid.inputs.readers.units import spaced
from jaxgrid.inputs.record import quoted
from jaxgrid.inputs.schema.grid import Grid, OutageFile, PriceFile


def grid_feeds(grid: Grid | None, site_zone: tzinfo | None) -> list[Feed]:
    feeds = []
    for key, source in grid.files.items() if grid else ():
        feed = file_feed(source, key, site_zone)
        feed = replace(feed, log=copy.deepcopy(feed.log))  # the feed is cached
        feeds.append(
            _as_outages(feed, source) if isinstance(source, OutageFile) else _checked_prices(feed, source, key)
        )
    return feeds


def _checked_prices(feed: Feed, source: PriceFile, key: str) -> Feed:
    """Only in a weak currency does a kWh cost more than 3, and in hardly any does it cost less than 0.003."""
    mean, heading = np.nanmean(np.abs(feed.line.values[key])), spaced(feed.source["columns"][key])
    may_be_weak = WHOLE.search(heading) and not STRONG.search(heading) and key not in feed.source["assumed_units"]
    is_odd = 0 < mean < 0.003 or (mean > 3 and not may_be_weak)
    if is_odd and source.unit is None and not feed.log.unit_warnings:
        feed.log.warn(
            f"its prices were read as {feed.source['units'][key]}, so a kWh costs {mean:,.4g} on average. Set "
            f"grid.{key}.unit to confirm or correct that."
        )
    return feed


def _as_outages(feed: Feed, source: OutageFile) -> Feed:
    """With 1 where the grid is down. Files mark that with either value, so it is never guessed in silence."""
    values, heading, log = feed.line.values["outage_hours"], feed.source["columns"]["outage_hours"], feed.log
    if (odd := np.flatnonzero((values != 0) & (values != 1) & ~np.isnan(values))).size:
        raise log.error(f"it holds {values[odd[0]]:g}. Mark each step with 0 or 1.", feed.line.rows[odd[0]])
    said = feed.format.outage_value if source.outage_value is None else source.outage_value
    marked = likely_outage_value(heading) if said is None else said
    line = feed.line if marked else feed.line.with_values(lambda up: 1 - up)
    share, key = np.nanmean(line.values["outage_hours"]), "grid.outage_hours.outage_value"
    if marked is None or (said is None and share > 0.5):
        raise log.error(
            f"its heading, {quoted(heading)}, does not say beyond doubt whether 0 or 1 is an outage. Set {key}. "
            "True counts as 1."
        )
    reading = f"{marked} was read as an outage, so the grid is down for {share:.1%} of the time."
    if feed.source["format"] == EVENT_LIST:
        log.note(f"the grid is down for {share:.1%} of the time.")
    elif said is None:
        log.warn(f"not all of its heading, {quoted(heading)}, is understood. {reading} Set {key} to confirm that.")
    elif source.outage_value is None and share > 0.5:
        log.warn(f"{reading} Set {key} to confirm or correct that.")
    else:
        log.note(reading)
    return replace(feed, line=line)
