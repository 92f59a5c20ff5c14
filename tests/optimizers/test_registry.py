import subprocess
import sys
from dataclasses import dataclass

import pytest

from jaxgrid.errors import InputError
from jaxgrid.optimizers.de import de
from jaxgrid.optimizers.registry import NAMES, build

MINIMUM = {"apo": 3, "apo-paper": 3, "gwo": 3, "alo": 2, "sfoa": 5, "pso": 2, "de": 4, "cmaes": 4}


@pytest.mark.parametrize("optimizer", NAMES)
def test_the_same_arguments_give_the_same_object(optimizer):
    assert build(optimizer, 4, 20, 10) is build(optimizer, 4, 20, 10)
    assert build(optimizer, 4, 20, 10) is not build(optimizer, 4, 20, 11)


@pytest.mark.parametrize("name", NAMES)
def test_too_small_a_population_is_told_the_minimum(name):
    least = MINIMUM.get(name, 1)
    build(name, 4, least, 10)
    message = f"{least - 1} is too small for {name}. Give {least} or more" if least > 1 else "a whole number from 1"
    with pytest.raises(InputError, match=message):
        build(name, 4, least - 1, 10)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("cma-es", 4, 50, 50), "Did you mean cmaes"),
        (("base", 4, 50, 50), "Choose from: apo, apo-paper"),
        (("apo", 4, 50, 0), "iterations: 0 will not do"),
        (("apo", 0, 50, 50), "dimensions: 0 will not do"),
        (("apo", 4, 50.0, 50), "population: 50.0 will not do"),
        ((lambda *sizes: None, 4, 50, 50), "returned NoneType"),
        ((lambda *sizes: None, 4, 0, 50), "population: 0 will not do"),
        ((de(4, 50, 50), 4, 50, 50), "got Optimizer. Give a name, or a function"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        build(*arguments)


def test_a_factory_need_not_be_hashable():
    @dataclass
    class Tuned:
        crossover: float

        def __call__(self, *sizes):
            return de(*sizes, crossover=self.crossover)

    assert build(Tuned(0.5), 4, 20, 10).rounds == 9


def test_only_adam_loads_a_heavy_library():
    script = f"""
import sys
from jaxgrid.optimizers.registry import build
for name in {[name for name in NAMES if name != "adam"]}:
    build(name, 4, 50, 50)
print({{"optax", "scipy"}} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
