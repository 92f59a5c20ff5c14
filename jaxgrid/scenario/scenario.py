"""A scenario: a site, prices and limits, checked and ready to simulate."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import jax

from jaxgrid.errors import InputError
from jaxgrid.inputs.assemble import read_site, site_key
from jaxgrid.inputs.document import Document, has_resource, overridden, validated
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.site import Site
from jaxgrid.model.design import SIZES
from jaxgrid.model.system import System
from jaxgrid.scenario.space import Space, build_space, ranges
from jaxgrid.scenario.system import build_system


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Make one with `load_scenario`. Only `name`, `synthetic`, `notes`, `warnings` and `with_overrides` are public."""

    origin: str  # what messages call it
    document: Document
    settings: Settings
    site: Site
    series: Mapping[str, Any] | None = None  # the caller's own, where no file gives them

    def __repr__(self) -> str:
        return f"Scenario({self.name!r})"

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def synthetic(self) -> tuple[str, ...]:
        """Of "weather" and "load", those that were generated and not measured."""
        return self.site.synthetic

    @property
    def notes(self) -> tuple[str, ...]:
        """What was repaired or assumed in reading the inputs."""
        return self.site.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        """What looks wrong in the inputs."""
        return self.site.warnings

    @cached_property
    def system(self) -> System:
        return build_system(self.settings, self.site)

    @cached_property
    def space(self) -> Space:
        return build_space(self.settings, self.system, self.origin)

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Scenario":
        """A copy with each "table.key" set. Files are read again only if a key changes the series."""
        document = overridden(self.document, overrides)
        settings = validated(document, self.origin)
        site = self.site if site_key(settings) == site_key(self.settings) else read_site(settings, self.series)
        return replace(self, document=document, settings=settings, site=site).checked()

    def checked(self) -> "Scenario":
        """Itself, if its inputs are enough for its components."""
        if self.site.load_kw is None:
            raise InputError(f"{self.origin}: there is no load. Give --load FILE, or set load.file.")
        sizes = ranges(self.settings, self.system)
        for component in ("pv", "wind"):
            if sizes[SIZES[component]][1] > 0:
                self.require(component)
        if self.site.wind_output is not None and self.settings.weather.wind_scale != 1:
            raise InputError(
                f"{self.origin}: weather.wind_scale scales wind speed, but the turbines' output is a given series. "
                "Remove the key, or give wind speeds in place of wind.output."
            )
        self.space  # noqa: B018 (building it checks the ranges)
        return self

    def require(self, component: str) -> None:
        """Refuse a component that has no prices, or no resource to run on."""
        if getattr(self.settings, component) is None:
            raise InputError(
                f"{self.origin}: it has no [{component}] table, so that size must be 0. Add the table with its prices."
            )
        if not has_resource(self.site, component):
            data = "irradiance" if component == "pv" else "wind speed"
            raise InputError(
                f"{self.origin}: it has {component} but no {data} data. Give a weather file that holds it, "
                f"set {component}.output, or leave {component} out with {component}.size_kw = 0."
            )


def require_scenario(scenario: Any) -> None:
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"scenario: got {type(scenario).__name__}. Open it with jaxgrid.load_scenario, "
            'which also takes result.scenario["settings"].'
        )


def _unflatten(_: None, children: tuple[System]) -> Scenario:
    traced = object.__new__(Scenario)
    traced.__dict__["system"] = children[0]
    return traced


# As an argument of the user's own jit it is just its numbers, which is all that `evaluate` needs.
jax.tree_util.register_pytree_node(Scenario, lambda scenario: ((scenario.system,), None), _unflatten)
