"""What can only be seen from a fresh process: devices, the cache and imports."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

SEARCH = """
import hashlib, sys
import jax, numpy as np, jaxgrid
from jaxgrid.studies.search.problems import Problem, Problems
from jaxgrid.studies.search.runs import Method, run_searches
from tests.sites import random_designs, village
jaxgrid.configure(cores=int(sys.argv[1]), cache=False)
assert jax.device_count() == int(sys.argv[1])
metrics = jaxgrid.evaluate(village(), random_designs(1001))
runs = run_searches(Problems.of([Problem.of(village())] * 5), Method("random", 8, 3), np.arange(5))
lone = run_searches(Problems.of([Problem.of(village())]), Method("random", 1025, 2), np.arange(1))
print(hashlib.sha256(b"".join(leaf.tobytes() for leaf in jax.tree.leaves((metrics, runs, lone)))).hexdigest())
"""
CACHED = """
import jaxgrid, jaxgrid.model.year as year
from tests.sites import village
jaxgrid.configure()
traces, step = [], year.step
year.step = lambda *args: traces.append(1) or step(*args)
print(jaxgrid.evaluate(village(), jaxgrid.Design(50, 10, 100, 45)).asc, bool(traces))
"""


def python(code, *args, **environment):
    command = [sys.executable, "-c", code, *args]
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | environment, cwd=Path(__file__).parents[2]
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.mark.slow
def test_one_and_four_devices_give_the_same_bits():
    assert python(SEARCH, "1") == python(SEARCH, "4")


@pytest.mark.slow
def test_the_cache_spares_tracing_heals_and_is_safe_to_lose(tmp_path):
    folder = tmp_path / "cache"
    asc, traced = python(CACHED, JAXGRID_CACHE_DIR=str(folder))
    assert traced == "True"
    for path in folder.iterdir():
        path.write_bytes(path.read_bytes()[:100])
    assert python(CACHED, JAXGRID_CACHE_DIR=str(folder)) == [asc, "True"]
    assert python(CACHED, JAXGRID_CACHE_DIR=str(folder)) == [asc, "False"]
    assert python(CACHED, JAXGRID_CACHE_DIR=str(next(folder.iterdir()) / "under a file")) == [asc, "True"]


@pytest.mark.skipif(os.name != "posix", reason="it sets POSIX permissions")
def test_a_cache_that_others_can_write_to_is_not_used(tmp_path):
    from jaxgrid.engine.cache import _own_folder

    assert _own_folder(tmp_path) == tmp_path
    tmp_path.chmod(0o777)
    assert _own_folder(tmp_path) is None


@pytest.mark.slow
def test_importing_changes_no_jax_setting():
    code = "import jax; old = dict(jax.config.values); from jaxgrid import *; print(old == jax.config.values)"
    assert python(code) == ["True"]


@pytest.mark.parametrize("words", [["--help"], ["size", "--help"], ["--version"]])
def test_help_imports_nothing_heavy(words):
    code = (
        "import atexit, sys; from jaxgrid.cli import main\n"
        "atexit.register(lambda: print(len({'jax', 'pandas', 'numpy'} & set(sys.modules)))); main()"
    )
    assert python(code, *words)[-1] == "0"


PRODUCTS = """
import sys, jax, jax.numpy as jnp, numpy as np, jaxgrid
from jaxgrid.engine.devices import map_rows
rng = np.random.default_rng(0)
weights, rows = (rng.normal(size=(count, 3)).astype("float32") for count in (3, 40_000))
def network(weights, rows):
    return jax.vmap(lambda row: jnp.sum((weights @ row) ** 2))(rows)
if sys.argv[1] == "own jit":
    jaxgrid.configure(cache=False)
found = jax.jit(network)(weights, rows) if sys.argv[1] == "own jit" else map_rows(network, weights, rows)
print(np.allclose(found, ((rows @ weights.T) ** 2).sum(1), rtol=1e-3))
"""


@pytest.mark.parametrize("within", ["own jit", "a study, unconfigured"])
def test_a_large_batch_of_matrix_products_is_summed_rightly(within):
    assert python(PRODUCTS, within, XLA_FLAGS="", JAX_NUM_CPU_DEVICES="1") == ["True"]
