"""The paper's optimizers on standard test problems, beside reference figures.

    python experiments/optimizer_figures.py [--seeds 100] [--optimizers apo,gwo]

The reference figures are the quartiles of the final best value over 90 seeds, at 50 agents and 50 iterations in
float64, from separate NumPy transcriptions of the algorithms. A median agrees if it lies between the quartiles,
widened by 1% and by 1e-8. The exit status is 1 if any does not.
"""

import argparse
import sys
from functools import cache, partial

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxgrid.optimizers.alo import alo
from jaxgrid.optimizers.apo import apo
from jaxgrid.optimizers.apo_paper import apo_paper
from jaxgrid.optimizers.base import Optimizer
from jaxgrid.optimizers.driver import Score, run
from jaxgrid.optimizers.gwo import gwo
from jaxgrid.optimizers.sfoa import sfoa

POPULATION = ITERATIONS = 50
FACTORIES = {"apo": apo, "apo-paper": apo_paper, "gwo": gwo, "alo": alo, "sfoa": sfoa}
BOXES = {"sphere": (-100, 100), "rosenbrock": (-30, 30), "rastrigin": (-5.12, 5.12), "box": (0, 100)}

# "function dimensions variant": (lower quartile, median, upper quartile). Every minimum is 0.
REFERENCE = {
    "apo": {
        "sphere 4": (3.65e-5, 6.81e-5, 0.000144),
        "sphere 4 shifted": (0.00246, 0.00398, 0.00603),
        "rosenbrock 4": (0.511, 0.854, 1.21),
        "rosenbrock 4 shifted": (1.36, 1.98, 3.08),
        "rastrigin 4": (0.569, 1.13, 1.92),
        "rastrigin 4 shifted": (2.71, 3.48, 4.6),
        "sphere 30": (2.71e3, 3.14e3, 3.8e3),
        "sphere 30 shifted": (8.88e3, 9.99e3, 1.17e4),
        "rosenbrock 30": (7.85e5, 1.06e6, 1.3e6),
        "rosenbrock 30 shifted": (6.79e6, 9.79e6, 1.2e7),
        "rastrigin 30": (222, 234, 241),
        "rastrigin 30 shifted": (278, 289, 300),
        "box 4 interior": (0.000624, 0.00117, 0.00194),
        "box 4 face": (0.121, 0.171, 0.255),
    },
    "apo-paper": {
        "sphere 4": (3.9e-7, 3.31e-6, 8.82e-6),
        "sphere 4 shifted": (1.33, 2.47, 4.71),
        "rosenbrock 4": (0.769, 1.17, 1.55),
        "rosenbrock 4 shifted": (23.6, 63.4, 131),
        "rastrigin 4": (0.000133, 0.00118, 0.00731),
        "rastrigin 4 shifted": (5.04, 6.56, 7.73),
        "sphere 30": (0.0309, 0.147, 0.754),
        "sphere 30 shifted": (2.22e4, 2.79e4, 3.35e4),
        "rosenbrock 30": (29.2, 30.3, 33.7),
        "rosenbrock 30 shifted": (3.83e7, 5.45e7, 7.51e7),
        "rastrigin 30": (0.0111, 0.0902, 0.29),
        "rastrigin 30 shifted": (315, 335, 349),
        "box 4 interior": (0.782, 2.1, 4.5),
        "box 4 face": (0.235, 0.636, 1.77),
    },
    "gwo": {
        "sphere 4": (0, 0, 0),
        "sphere 4 shifted": (0.078, 0.143, 0.2),
        "rosenbrock 4": (0.624, 1.19, 1.33),
        "rosenbrock 4 shifted": (3.34, 7.57, 28.4),
        "rastrigin 4": (1.14e-5, 2, 2.13),
        "rastrigin 4 shifted": (2.02, 3.09, 5),
        "sphere 30": (1.4, 1.98, 2.64),
        "sphere 30 shifted": (871, 1.98e3, 3.26e3),
        "rosenbrock 30": (101, 131, 198),
        "rosenbrock 30 shifted": (1.86e4, 7.56e5, 2.16e6),
        "rastrigin 30": (48.7, 60.3, 76.9),
        "rastrigin 30 shifted": (115, 136, 183),
        "box 4 interior": (0.093, 0.143, 0.211),
        "box 4 face": (0.0293, 0.0679, 0.672),
    },
    "alo": {
        "sphere 4": (5.89e-9, 3.33e-8, 1.71e-7),
        "sphere 4 shifted": (1.04e-8, 5.74e-8, 4.25e-7),
        "rosenbrock 4": (0.207, 6.65, 229),
        "rosenbrock 4 shifted": (7.33, 26.4, 1.14e3),
        "rastrigin 4": (1.99, 2.98, 5.97),
        "rastrigin 4 shifted": (1.99, 2.98, 5.97),
        "sphere 30": (4.47e3, 5.65e3, 6.42e3),
        "sphere 30 shifted": (2.14e4, 2.42e4, 2.82e4),
        "rosenbrock 30": (1.13e6, 2e6, 2.83e6),
        "rosenbrock 30 shifted": (2.74e7, 3.54e7, 4.59e7),
        "rastrigin 30": (102, 113, 128),
        "rastrigin 30 shifted": (168, 182, 212),
        "box 4 interior": (9.63e-10, 2.66e-9, 9.87e-9),
        "box 4 face": (1.06e-9, 5.26e-9, 3.37e-8),
    },
    "sfoa": {
        "sphere 4": (0, 0, 0),
        "sphere 4 shifted": (3.77, 6.94, 10.3),
        "rosenbrock 4": (2.9, 3, 3),
        "rosenbrock 4 shifted": (63.3, 119, 235),
        "rastrigin 4": (0, 0, 0),
        "rastrigin 4 shifted": (3.16, 4, 4.91),
        "sphere 30": (0, 0, 0),
        "sphere 30 shifted": (2.56e4, 2.96e4, 3.43e4),
        "rosenbrock 30": (29, 29, 29),
        "rosenbrock 30 shifted": (4.73e7, 6.37e7, 8.2e7),
        "rastrigin 30": (0, 0, 0),
        "rastrigin 30 shifted": (306, 325, 347),
        "box 4 interior": (1.55, 3.38, 5.39),
        "box 4 face": (0.242, 0.469, 0.704),
    },
}


def objective(problem: str, position: Array) -> Array:
    """The problem's value at each row of `position`, which is in the unit cube."""
    function, _, *variant = problem.split()
    low, high = BOXES[function]
    z = low + (high - low) * position
    if variant == ["shifted"]:
        z -= ((-1) ** np.arange(z.shape[1]) * high * np.linspace(0.3, 0.6, z.shape[1]))[None]
    if function == "sphere":
        return (z**2).sum(1)
    if function == "rosenbrock":
        return (100 * (z[:, 1:] - z[:, :-1] ** 2) ** 2 + (z[:, :-1] - 1) ** 2).sum(1)
    if function == "rastrigin":
        return (z**2 + 10 - 10 * jnp.cos(2 * jnp.pi * z)).sum(1)
    squares = (z - np.array([[30, 40, 50, 60]])) ** 2
    return squares.sum(1) if variant == ["interior"] else squares[:, :3].sum(1) + 100 * jnp.abs(z[:, 3])


@partial(jax.jit, static_argnums=(0, 1))
def final_values(optimizer: Optimizer, problems: tuple[str, ...], which: int, keys: Array) -> Array:
    def score(position: Array) -> Score:
        fitness = lax.switch(which, [partial(objective, problem) for problem in problems], position)
        return Score(fitness, jnp.zeros_like(fitness))

    return jax.vmap(lambda key: run(optimizer, score, key, ITERATIONS).best.fitness)(keys)


@cache
def optimizer_for(name: str, function: str, dimensions: int) -> Optimizer:
    return FACTORIES[name](dimensions, POPULATION, ITERATIONS, box=BOXES[function])


def median(name: str, problem: str, seeds: int) -> float:
    function, dimensions, *_ = problem.split()
    alike = tuple(other for other in REFERENCE[name] if other.split()[:2] == [function, dimensions])  # compiled as one
    with jax.enable_x64():
        keys = jax.random.split(jax.random.key(0), seeds)
        values = final_values(optimizer_for(name, function, int(dimensions)), alike, alike.index(problem), keys)
    return float(np.median(np.asarray(values)))


def agrees(name: str, problem: str, value: float) -> bool:
    lower, _, upper = REFERENCE[name][problem]
    return 0.99 * lower - 1e-8 <= value <= 1.01 * upper + 1e-8


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=100, help="in 30 dimensions; five times as many run in 4")
    parser.add_argument("--optimizers", default=",".join(FACTORIES))
    arguments = parser.parse_args()
    names = arguments.optimizers.split(",")
    if arguments.seeds < 1 or not set(names) <= set(FACTORIES):
        parser.error(f"give 1 or more seeds, and optimizers from {', '.join(FACTORIES)}")
    print("| Optimizer | Problem | Median | Reference median [quartiles] | Agrees |\n|---|---|---|---|---|")
    verdicts = []
    for name in names:
        for problem, (lower, middle, upper) in REFERENCE[name].items():
            value = median(name, problem, arguments.seeds * (5 if problem.split()[1] == "4" else 1))
            verdicts.append(agrees(name, problem, value))
            reference = f"{middle:.3g} [{lower:.3g}, {upper:.3g}]"
            print(f"| {name} | {problem} | {value:.3g} | {reference} | {'yes' if verdicts[-1] else 'NO'} |", flush=True)
    print(f"\n{sum(verdicts)} of {len(verdicts)} agree.")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
