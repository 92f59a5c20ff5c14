"""Compile jaxgrid for NVIDIA cards that are not there, and count what comes out. Nothing is run, and nothing timed.

    pip install '.[cuda]' nvidia-cuda-nvdisasm   # and have nvcc, ptxas and a C++ compiler on the PATH
    python -m experiments.gpu [--cards A100 H100] [--all]

--all adds the other uses of the time loop. The exit status is 1 if a target is missed.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import jax
import numpy as np
from jax.experimental import topologies

import jaxgrid
from experiments.cases import EVERYTHING
from experiments.yardsticks import cuda, loops
from jaxgrid.engine import backends, capacity, compiling, gpu
from jaxgrid.studies.execution import batch
from jaxgrid.studies.search import optimum
from jaxgrid.studies.sweep import points
from jaxgrid.studies.sweep import study as sweep
from jaxgrid.studies.sweep.factors import read_factors

MOST_RATIO = 1.4
DESIGNS = 2**20
LIKE_THE_YARDSTICK = {"evaluate", "size: APO", "size: refine", "sweep chunk: APO", "sweep chunk: refine"}
CARDS = {  # compute capability, multiprocessors, threads on each, and GB/s
    "A100": (8, 0, 108, 2048, 2039),
    "H100": (9, 0, 132, 2048, 3350),
}
DESCRIPTION = """
platform_name: "CUDA" device_description_str: "{name}"
gpu_device_info {{
  cuda_compute_capability {{ major: {major} minor: {minor} }} core_count: {cores} fpus_per_core: 64 clock_rate_ghz: 1.4
  threads_per_warp: 32 threads_per_block_limit: 1024 threads_per_core_limit: {threads}
  block_dim_limit_x: 2147483647 block_dim_limit_y: 65535 block_dim_limit_z: 65535
  registers_per_core_limit: 65536 registers_per_block_limit: 65536
  shared_memory_per_block: 49152 shared_memory_per_block_optin: 101376 shared_memory_per_core: 102400
  l2_cache_size: 41943040 device_memory_size: 25000000000 memory_bandwidth: {bandwidth}000000000
}}"""


class Call(NamedTuple):
    label: str
    program: compiling.Program
    signature: compiling.Signature


def calls_of(study: str, stages: list[str], work: Callable[[], object], time_loop: str = "kernel") -> list[Call]:
    """The programs that `work` would run on a card, with the sizes that it would choose there."""
    seen: dict[tuple, Any] = {}

    def note(program: compiling.Program, signature: compiling.Signature, _: object) -> Any:
        if (program, signature) not in seen:
            arguments = compiling._outlined(*signature[:2])
            seen[program, signature] = compiling._jitted(program, "call", False).eval_shape(*arguments)
        return mock.Mock(results=seen[program, signature])

    with (
        mock.patch.object(capacity, "CPU", capacity.ACCELERATOR),
        mock.patch.object(compiling, "_build_for", note),
        backends.choosing(time_loop),
        compiling.rehearsal(),
    ):
        work()
    return [Call(f"{study}{stage}", *key) for stage, key in zip(stages, seen, strict=True)]


def studies(everything: bool) -> Iterator[Call]:
    scenario = jaxgrid.load_scenario("sand-point")
    plan = optimum.Plan.of(optimum.checked_method("apo", 50, 50, scenario), True, "standard")
    designs, few = (jaxgrid.Design(*np.ones((4, count))) for count in (DESIGNS, 256))
    stages = [": begin", ": APO", ": begin refining", ": refine", ": float64 check"]

    def evaluating(label: str, overrides: dict[str, Any], designs: jaxgrid.Design, **options: str) -> list[Call]:
        return calls_of(label, [""], lambda: jaxgrid.evaluate(scenario.with_overrides(overrides), designs), **options)

    def chunk() -> None:
        factors = read_factors(scenario, dict.fromkeys(("economics.fuel_price", "pv.capital_per_kw"), "1:2:100"), None)
        (own,) = points.grouped(scenario, points.Layout("grid", factors, None, 0).points(scenario), lambda *_: None)
        group = sweep._group(*own, plan._replace(effort="quick"), [0])
        job = next(batch._jobs(group, np.zeros(len(group.rows), bool), None))
        optimum.find_optima(job.compute.args[1], plan._replace(effort="quick"), job.compute.args[2])

    yield from evaluating("evaluate", {}, designs)
    yield from evaluating("evaluate, as a scan", {}, designs, time_loop="scan")
    yield from calls_of("size", stages, lambda: optimum.find_optimum(scenario, plan, 0))
    yield from calls_of("sweep chunk", stages, chunk)
    if everything:
        yield from evaluating("evaluate, every feature", EVERYTHING, designs)
        yield from evaluating("256 designs, outages", {"limits.min_survival": 0.9, "outage.lose": "pv"}, few)
        years = {"limits.min_share_of_years": 0.9, "uncertainty.generator_availability": 0.99}
        yield from evaluating("256 designs, sampled years", years, few)


def compiled_for(card: str, call: Call) -> tuple[str, list[cuda.Kernel]]:
    """The optimised program, and the kernels of its time loops."""
    major, minor, cores, threads, bandwidth = CARDS[card]
    description = DESCRIPTION.format(
        name=card, major=major, minor=minor, cores=cores, threads=threads, bandwidth=bandwidth
    )
    device = topologies.get_topology_desc(card, "cuda", target_config=description, topology="1x1x1").devices[0]
    where = jax.sharding.SingleDeviceSharding(device)
    arguments = jax.tree.map(lambda leaf: leaf.update(sharding=where), compiling._outlined(*call.signature[:2]))
    named = jax.sharding.AbstractDevice(f"NVIDIA {card}", None, "cuda")  # by which newer JAX knows its instructions
    is_double = any(dtype == np.float64 for _, dtype, _ in call.signature.kinds)
    with (
        tempfile.TemporaryDirectory() as folder,
        jax.enable_x64(is_double),
        backends.choosing(call.signature.time_loop),
        jax.sharding.use_abstract_mesh(jax.sharding.AbstractMesh((), (), abstract_device=named)),
    ):
        lowered = compiling._jitted(call.program, "call", False).lower(*arguments)
        text = lowered.compile({"xla_gpu_autotune_level": 0, "xla_dump_to": folder}).as_text()
        sources = [path for path in sorted(Path(folder).glob("*.ptx")) if ".entry time_loop" in path.read_text()]
        return text, [cuda.assembled(source, f"sm_{major}{minor}", gpu.UNROLL) for source in sources]


def report(card: str, calls: list[Call]) -> bool:
    best = cuda.best_yardstick("sm_{}{}".format(*CARDS[card]))
    print(f"\n## {card}\n\nHand-written CUDA: {best.per_step:.1f} instructions an hour, {best.registers} registers.\n")
    print("| Call | Launches | Of time loops | Waits for the host | Registers | Spilled bytes |", end="")
    print(" Instructions an hour | In float64 | Over CUDA |\n" + "|---" * 9 + "|")
    met = True
    for call in calls:
        text, kernels = compiled_for(card, call)
        launches = cuda.launches(text)
        cells = [call.label, f"{launches.all:,}", f"{launches.time_loops:,}", launches.waits, *[""] * 5]
        if kernels:
            kernel = max(kernels, key=lambda own: own.per_step)
            spilled, ratio = sum(own.spilled_bytes for own in kernels), kernel.per_step / best.per_step
            is_like = call.label in LIKE_THE_YARDSTICK
            cells[4:] = kernel.registers, spilled, f"{kernel.per_step:.1f}", f"{kernel.double_per_step:.0f}", ""
            cells[8] = f"{ratio:.2f}" if is_like else ""
            met &= not spilled and (ratio <= MOST_RATIO or not is_like)
        met &= bool(kernels) == bool(launches.time_loops)  # else this XLA left no PTX to count
        met &= launches.time_loops == 1 or call.label != "evaluate"
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cards", nargs="+", choices=CARDS, default=["A100", "H100"])
    parser.add_argument("--all", action="store_true")
    args = parser.parse_args()
    jaxgrid.configure(device="cpu", cores=1, cache=False)
    scenario = jaxgrid.load_scenario("sand-point")
    loops.checked(
        cuda.on_host(jaxgrid.simulate(scenario, jaxgrid.Design())), scenario, loops.random_sizes(scenario, 192)
    )
    calls = list(studies(args.all))
    sys.exit(not all([report(card, calls) for card in args.cards]))  # noqa: C419 (every card is reported)


if __name__ == "__main__":
    main()
