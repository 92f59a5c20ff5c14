"""The CPU hints rest on XLA's internals. If one stops working the results stay right, and these tests fail."""

import platform
import re
import subprocess
import sys
from pathlib import Path

import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid.engine import cpu
from jaxgrid.studies.evaluate import measure_rows
from jaxgrid.studies.search import Method, Problem, _search
from tests.sites import random_designs, village

DUMP = """
import jaxgrid
from tests.sites import random_designs, village
jaxgrid.evaluate(village(), random_designs(256, dispatch=True))
"""


@pytest.fixture(scope="module")
def dump(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dump")
    code = f"import os; os.environ['XLA_FLAGS'] = '--xla_dump_to={folder} --xla_dump_emitter_re=llvm'\n{DUMP}"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])
    return folder


def test_the_year_is_one_kernel_and_each_step_one_fusion(dump):
    (program,) = (path.read_text() for path in dump.glob("*measure_rows*after_optimizations.txt"))
    assert re.search(r" call\(.*xla_cpu_small_call", program)
    assert len(re.findall(r"= \((?:(?:/\*index=5\*/)?f32\[\d+\]\{0\}(?:, )?){7}\) fusion\(", program)) == 2


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the vector widths here are x86's")
def test_the_fused_step_is_vectorised(dump):
    calls = [path for path in dump.glob("*measure_rows*with-opt.ll") if re.search(r"\.(call|jit_loop_)\.", path.name)]
    kernel = max((path.read_text() for path in calls), key=len)
    assert len(re.findall(r"fmul [a-z ]*<(?:4|8|16) x float>", kernel)) >= 30


def test_every_compiler_option_is_known_and_an_unknown_one_is_dropped(monkeypatch):
    wanted = dict(cpu.COMPILER_OPTIONS)
    monkeypatch.setitem(cpu.COMPILER_OPTIONS, "xla_cpu_since_removed", True)
    assert cpu.compiler_options.__wrapped__() == wanted


def lowered(function, platform, *args):
    return jax.export.export(jax.jit(function), platforms=[platform])(*args).mlir_module()


def test_the_evaluator_lowers_for_cuda_without_the_cpu_hints():
    args = village().system, random_designs(1000)
    on_cpu, on_gpu = (lowered(measure_rows, platform, *args) for platform in ("cpu", "cuda"))
    assert "xla_cpu_small_call" in on_cpu
    assert "tensor<4x256xf32>" in on_cpu
    assert "xla_cpu" not in on_gpu
    assert "x256xf32>" not in on_gpu


def test_a_whole_search_lowers_for_cuda():
    def search(problem, seeds):
        return jax.vmap(lambda seed: _search(Method("apo", 50, 50), False, problem, (seed, 0, None)).indices)(seeds)

    program = lowered(search, "cuda", Problem.of(village()), np.arange(8))
    assert "tensor<1200xf32>" in program  # every seed's candidates in one batch
    assert "xla_cpu" not in program


def test_constant_operands_do_not_abort_the_kernel():
    scenario, design = village(), jaxgrid.Design(50.0, 10.0, 100.0, 45.0)
    assert jax.jit(lambda: jaxgrid.evaluate(scenario, design).asc)() == pytest.approx(
        jaxgrid.simulate(scenario, design).metrics.asc, rel=1e-3
    )
