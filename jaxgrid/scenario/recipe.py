"""What a scenario is made from. A fresh load and `with_overrides` both go through here, so they cannot differ."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from jaxgrid.inputs.document import Document, example_names, overridden, validated
from jaxgrid.inputs.forecast_feeds import FORECAST_SERIES
from jaxgrid.inputs.remarks import restated
from jaxgrid.inputs.schema.components import TABLES
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.schema.strategies import idle_look_ahead_keys
from jaxgrid.inputs.site import Site
from jaxgrid.vocabulary.design import FOLLOWED_LEVELS
from jaxgrid.vocabulary.strategies import LOOK_AHEAD


@dataclass(frozen=True)
class Recipe:
    origin: str  # what messages call it
    document: Document  # with the overrides so far
    series: Mapping[str, ArrayLike] | None  # the caller's own, where no file gives them
    written_tables: frozenset[str] | None  # before any override; None where there is no scenario, but only data
    has_own_weather: bool  # given beside the scenario
    dropped_keys: tuple[str, ...]  # which described a file that was replaced
    set_keys: frozenset[str] = frozenset()

    @property
    def searches_inverter(self) -> bool:
        """Whether its size is searched for want of a scenario that says what it is."""
        return self.written_tables is None and self.set_keys.isdisjoint(
            {"inverter", "inverter.size_kw", "inverter.existing"}
        )

    def overridden(self, overrides: Mapping[str, Any]) -> "Recipe":
        document = overridden(self.document, overrides)
        return replace(self, document=document, set_keys=self.set_keys.union(overrides))

    def followed(self, site_for: Callable[[Settings], Site]) -> tuple[Document, Settings, Site]:
        """`site_for` may give any site with the right series."""
        document, settings = self.document, validated(self.document, self.origin)
        site = site_for(settings)
        if self.written_tables is None:
            fed = [name for name, table in TABLES.items() if table.kind().is_core and site.feeds(table)]
            document = {name: {} for name in fed if name not in self.set_keys} | document
            if self.searches_inverter:
                document["inverter"] = {"size_kw": "search"} | document["inverter"]
            settings = validated(document, self.origin)
        site = restated(site, settings)
        return document, settings, replace(site, warnings=(*site.warnings, *self._warnings(settings)))

    def _warnings(self, settings: Settings) -> Iterator[str]:
        if dropped := [key for key in self.dropped_keys if key not in self.set_keys]:
            yield f"These keys describe the scenario's own source, and were not applied: {', '.join(dropped)}."
        written = self.written_tables
        for name, table in settings.components.items():
            if self.has_own_weather and getattr(table, "output", None):
                yield f"{name}.output is set, so the weather file has no effect on {name}."
            if written is not None and name.partition(".")[0] not in {*written, "inverter"} and table.size is None:
                yield f"The scenario has no [{name}], so setting a key of it has added one, at default prices."
        if (grid := settings.grid) and not (grid.outage_hours or grid.outages_per_year or settings.limits.min_survival):
            for key in ("stop_soc", "charge_fraction", "generator_first"):
                if getattr(settings.dispatch, key):
                    yield f"dispatch.{key} acts only while the grid is down, and this grid has no outages."
        for key, level in FOLLOWED_LEVELS.items():
            if getattr(settings.dispatch, key) and getattr(settings.dispatch, level) is None:
                yield f"dispatch.{key} acts only on a design that has {level}, and dispatch.{level} is not set."
        if idle := idle_look_ahead_keys(settings):
            yield f"These keys of [dispatch] have no effect with this grid's prices and outages: {', '.join(idle)}."
        if settings.dispatch.strategy != LOOK_AHEAD or settings.dispatch.forecast == "perfect":
            for name in filter((self.series or {}).__contains__, FORECAST_SERIES):
                yield f'The series {name} has no effect. Only look-ahead reads it, and not with forecast = "perfect".'
        if written is None and self.has_own_weather and settings.pv is None and "pv" not in self.set_keys:
            yield "The weather holds no irradiance that was recognised, so PV is left out."
        if (settings.weather.file or "").startswith("pvlib:") and self.origin not in example_names():
            yield f"The weather is the sample {settings.weather.file}. For your own site, set weather.file."
