"""A scenario: a site, prices and limits, checked and ready to simulate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import jax
import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.inputs.assemble import read_site, site_key
from jaxgrid.inputs.document import Document
from jaxgrid.inputs.schema.components import TABLES
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.site import Site
from jaxgrid.model.system import System
from jaxgrid.scenario.custom import Custom
from jaxgrid.scenario.ranges import ranges
from jaxgrid.scenario.recipe import Recipe
from jaxgrid.scenario.space import Space, build_space
from jaxgrid.scenario.system import DOUBT, build_system
from jaxgrid.vocabulary.components import KINDS


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A site with its prices and limits, ready for any study. Make one with `load_scenario`.

    Only `name`, `synthetic`, `notes`, `warnings` and `with_overrides` are public. It is a JAX pytree of its numbers,
    so it can be an argument of your own jitted function that calls `evaluate`.

    Example:
        >>> scenario = jaxgrid.load_scenario("ras-ghareb")
        >>> scenario.synthetic
        ('weather', 'load')
    """

    recipe: Recipe
    document: Document
    settings: Settings
    site: Site
    custom: Custom = field(default_factory=Custom)
    doubt: float = DOUBT

    def __repr__(self) -> str:
        return f"Scenario({self.name!r})"

    @property
    def name(self) -> str:
        """What its results and reports are headed with."""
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

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Scenario":
        """A copy with some keys set, just as if it had been loaded with them.

        Files are read again only if a key changes the series.

        Args:
            overrides: Values by "table.key", in the units of the scenario file. None removes a key or a table.

        Example:
            >>> dearer = jaxgrid.load_scenario("ras-ghareb").with_overrides({"economics.fuel_price": 2, "name": "Dear"})
            >>> dearer
            Scenario('Dear')
        """
        scenario = require_scenario(self)
        return scenario.changed(overrides, scenario._site_for)

    @property
    def origin(self) -> str:
        """What messages call it."""
        return self.recipe.origin

    @cached_property
    def system(self) -> System:
        system = build_system(self.settings, self.site, self.doubt)
        return system._replace(strategy=self.custom.controller or system.strategy, goal=self.custom.goal)

    @cached_property
    def space(self) -> Space:
        return build_space(self.settings, self.system, self.origin, self.custom.ranges)

    def changed(self, overrides: Mapping[str, Any], site_for: Callable[[Settings], Site]) -> "Scenario":
        """As `with_overrides`, for a caller that keeps the sites which it has read."""
        recipe = self.recipe.overridden(overrides)
        return Scenario(recipe, *recipe.followed(site_for), self.custom).checked()

    def checked(self) -> "Scenario":
        """Itself, if its inputs are enough for its components."""
        if self.site.load_kw is None:
            raise InputError(f"{self.origin}: there is no load. Give --load FILE, or set load.file.")
        sizes = ranges(self.settings, self.system)
        for name, table in self.settings.components.items():
            if table.resource and sizes[table.kind().size_name][1] > 0:
                self.require(name)
        if self.site.wind_output is not None and self.settings.weather.wind_scale != 1:
            raise InputError(
                f"{self.origin}: weather.wind_scale scales wind speed, but the turbines' output is a given series. "
                "Remove the key, or give wind speeds in place of wind.output."
            )
        self.space  # noqa: B018 (building it checks the ranges)
        return self

    def require(self, name: str) -> None:
        """Refuse a component that has no prices, or no resource to run on."""
        table = TABLES[KINDS[name].family]
        if name not in self.settings.components:
            raise InputError(
                f"{self.origin}: it has no [{name}] table, so that size must be 0. Add the table with its prices."
            )
        if table.resource and not self.site.feeds(table):
            raise InputError(
                f"{self.origin}: it has {name} but no {table.resource.name} data. Give a weather file that holds it, "
                f"set {name}.output, or leave {name} out with {table.kind().size_key} = 0."
            )

    def _site_for(self, settings: Settings) -> Site:
        is_same = site_key(settings) == site_key(self.settings)
        return self.site if is_same else read_site(settings, self.recipe.series)


class _Origin:
    """The scenario that some numbers were taken from. All are equal, so that another scenario compiles nothing new."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Origin)

    def __hash__(self) -> int:
        return 0


def is_rebuilt(scenario: Scenario) -> bool:
    """Whether JAX has made it from numbers. Then only its `system` can be trusted."""
    return "_origin" in vars(scenario)


def require_scenario(scenario: object) -> Scenario:
    """The scenario as it was loaded, if that is what its numbers still are."""
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"scenario: got {type(scenario).__name__}. Open it with jaxgrid.load_scenario, "
            'which also takes result.scenario["settings"].'
        )
    if not is_rebuilt(scenario):
        return scenario
    original: Scenario = vars(scenario)["_origin"].scenario
    if not all(map(_is_unchanged, jax.tree.leaves(scenario.system), jax.tree.leaves(original.system))):
        raise InputError(
            "scenario: JAX has traced or changed its numbers, so they are no longer those of its keys, and only "
            "evaluate can take it. To change a key, use with_overrides or evaluate(..., parameters=...)."
        )
    return original


def _is_unchanged(leaf: Any, original: Any) -> bool:
    """Apart from a rounding to float32."""
    if isinstance(leaf, jax.core.Tracer) or np.shape(leaf) != np.shape(original):
        return False
    leaf = np.asarray(leaf)
    return leaf.dtype.kind in "fiu" and np.array_equal(leaf, np.asarray(original).astype(leaf.dtype))


def _flatten(scenario: Scenario) -> tuple[tuple[System], _Origin]:
    return (scenario.system,), vars(scenario).get("_origin") or _Origin(scenario)


def _unflatten(origin: _Origin, children: tuple[System]) -> Scenario:
    rebuilt = object.__new__(Scenario)
    vars(rebuilt).update(vars(origin.scenario), system=children[0], _origin=origin)
    return rebuilt


jax.tree_util.register_pytree_node(Scenario, _flatten, _unflatten)
