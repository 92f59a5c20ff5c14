"""Every public name says what it takes and gives, and has an example that runs."""

import dataclasses
import doctest
import inspect
import re

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxgrid
import jaxgrid.results

PUBLIC = {name: getattr(jaxgrid, name) for name in jaxgrid.__all__}
RECORDS = {name: getattr(jaxgrid.results, name) for name in getattr(jaxgrid.results, "__all__", ())}
SEARCHES = {"Optimizer", "Strategy", "size", "compare", "pareto", "CompareResult", "ParetoResult"}


def described(item):
    """The names of the arguments or fields that its own docstring must explain."""
    if inspect.isfunction(item):
        return [name for name in inspect.signature(item).parameters if name != "self"]
    if dataclasses.is_dataclass(item) and item is not jaxgrid.Scenario:
        return [name for name in inspect.get_annotations(item) if not name.startswith("_")]
    return getattr(item, "_fields", ())


@pytest.mark.parametrize("name", PUBLIC | RECORDS)
def test_every_argument_and_field_is_explained(name):
    item = (PUBLIC | RECORDS)[name]
    assert [each for each in described(item) if not re.search(rf"^ +{each}: \S", inspect.getdoc(item), re.M)] == []
    members = vars(item).items() if inspect.isclass(item) and item is not jaxgrid.Scenario else ()
    offered = {key: member for key, member in members if key[0] != "_" and isinstance(member, property)}
    assert [key for key, member in offered.items() if not member.__doc__] == []


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SEARCHES)) for name in PUBLIC])
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"jaxgrid": jaxgrid, "jax": jax, "jnp": jnp, "np": np}
    examples = doctest.DocTestFinder().find(PUBLIC[name], name, globs=names)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    assert [example for example in examples if example.name == name and example.examples]
    assert sum(runner.run(example).failed for example in examples) == 0
