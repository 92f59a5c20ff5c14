"""The design that a command's flags give."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import jaxgrid
from jaxgrid.errors import InputError, suggest
from jaxgrid.vocabulary.components import KINDS, SIZES
from jaxgrid.vocabulary.design import (
    DISPATCH_SETTINGS,
    SETTINGS,
    STRATEGY_PREFIX,
    Design,
    design_of,
    flat_values,
    scenario_key,
)
from jaxgrid.vocabulary.strategies import LOOK_AHEAD

if TYPE_CHECKING:
    from jaxgrid.results.design import OneDesign
    from jaxgrid.scenario.scenario import Scenario


class DesignFlags(NamedTuple):
    pv: float | None
    wind: float | None
    battery: float | None
    generator: float | None
    sizes: list[str] | None  # each NAME=VALUE
    folder: Path | None

    def applied(self, scenario: "Scenario") -> tuple["Scenario", Design[float] | None]:
        """The design, or None if no flag is given, and the scenario, which has a rated inverter if the design does.

        A size left out is the stored one, or else the scenario's fixed one, or else what is already there.
        """
        sizes = self._sizes(scenario)
        if not sizes and self.folder is None:
            return scenario, None
        stored = None if self.folder is None else _stored_result(self.folder)
        scenario = scenario if stored is None else _with_strategy_of(stored, scenario)
        fixed = flat_values(fixed_design(scenario))
        if stored is None:
            tables = scenario.settings.components.items()
            owned = {
                KINDS[name].size_name: table.owned_size
                for name, table in tables
                if table.is_searched and table.existing
            }
            values = owned | {name: value for name, value in fixed.items() if name in SIZES} | sizes
        else:
            by_set = {name: value for name, value in fixed.items() if scenario_key(name) in scenario.recipe.set_keys}
            values = _load_following(scenario) | _stored_values(stored, scenario) | by_set | sizes
        if "inverter_kw" in values and not scenario.settings.inverter.is_rated:
            scenario = scenario.with_overrides({"inverter.size_kw": values["inverter_kw"]})
        return scenario, design_of(values)

    def _sizes(self, scenario: "Scenario") -> dict[str, float]:
        flags = {"pv": self.pv, "wind": self.wind, "battery": self.battery, "generator": self.generator}
        sizes = {KINDS[name].size_name: size for name, size in flags.items() if size is not None}
        for text in self.sizes or ():
            name, size = _parsed_size(text, scenario)
            if name in sizes:
                raise InputError(f"--size {text}: {name} is given twice. Give each size once.")
            sizes[name] = size
        return sizes


def fixed_design(scenario: "Scenario") -> Design[float]:
    """The values that the scenario does not leave to a search."""
    space = scenario.space
    return design_of({name: value for name, value in flat_values(space.fixed).items() if name not in space.names})


def _parsed_size(text: str, scenario: "Scenario") -> tuple[str, float]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise InputError(f"--size {text}: it needs a name and a value, such as --size battery_kwh=400.")
    is_size_name = name in SIZES and name not in scenario.settings.components  # generators.x_kw could be either
    name = KINDS[name].size_name if name in KINDS and not is_size_name else name
    if name in SETTINGS:
        raise InputError(f"--size {text}: that is not a size. Write --set {scenario_key(name)}={value}.")
    if name not in SIZES:
        raise InputError(f"--size {text}: there is no size called {name}. {suggest(name, SIZES)}")
    try:
        return name, float(value)
    except ValueError:
        raise InputError(f"--size {text}: {value} is not a number. Give {SIZES[name].unit}, with no unit.") from None


def _load_following(scenario: "Scenario") -> dict[str, float]:
    """In place of the scenario's dispatch settings, since a stored design that lacks one ran without it."""
    from jaxgrid.model.strategies.set_points import load_following

    following = load_following(scenario.system)._asdict()
    return {
        name: following[name] for name in DISPATCH_SETTINGS if getattr(scenario.settings.dispatch, name) is not None
    }


def _stored_result(folder: Path) -> "OneDesign":
    from jaxgrid.results.design import OneDesign

    result = jaxgrid.load_result(folder)
    if not isinstance(result, OneDesign):
        raise InputError(
            f"--design {folder}: it holds a {result.study} study, which has many designs. "
            "Give a folder from size, simulate or stress, or give the sizes with --size."
        )
    if strategy := result.scenario["custom"]["strategy"]:
        raise InputError(
            f"--design {folder}: its dispatch is the strategy {strategy}, which only Python can give. "
            "Pass result.design and that strategy to jaxgrid.simulate, stress or sweep."
        )
    return result


def _with_strategy_of(result: "OneDesign", scenario: "Scenario") -> "Scenario":
    """The scenario under the strategy and the forecast that the design was made for, unless --set names others."""
    own, stored = scenario.settings.dispatch, result.inputs.table("dispatch")
    if "dispatch.strategy" in scenario.recipe.set_keys and stored.get("strategy") != own.strategy:
        return scenario
    keys: dict[str, object] = {"dispatch.forecast": stored.get("forecast")}
    if stored.get("strategy") != own.strategy:
        keys |= {f"dispatch.{key}": None for key in own.model_dump(exclude_none=True, exclude={"forecast"})}
        keys |= {f"dispatch.{key}": stored.get(key) for key in ("strategy", "generator_first")}
    elif own.strategy != LOOK_AHEAD:
        return scenario
    if any(key.startswith("dispatch.forecast") for key in scenario.recipe.set_keys):
        del keys["dispatch.forecast"]
    changed = scenario.with_overrides(
        {key: value for key, value in keys.items() if key not in scenario.recipe.set_keys}
    )
    return replace(changed, recipe=replace(changed.recipe, set_keys=scenario.recipe.set_keys))


def _stored_values(result: "OneDesign", scenario: "Scenario") -> dict[str, float]:
    """The design as it ran, with all that its own scenario gave it. Under another strategy, its settings go."""
    from jaxgrid.scenario.strategy import idle_settings

    inputs, values = result.inputs, flat_values(result.design)
    for name, value in flat_values(result.full_design).items():
        given = inputs.setting(scenario_key(name))
        if given is not None and not (name == "inverter_kw" and isinstance(given, list)):  # else it was the usual one
            values[name] = value
    if inputs.setting("dispatch.strategy") == scenario.settings.dispatch.strategy:
        return values
    idle = (*DISPATCH_SETTINGS, *idle_settings(scenario.system))
    return {name: value for name, value in values.items() if name not in idle and not name.startswith(STRATEGY_PREFIX)}
