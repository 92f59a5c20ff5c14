"""A small time loop with a warm-up, and the same as plain Python."""

import numpy as np

from jaxgrid.engine.arithmetic import larger
from jaxgrid.engine.loop import fold


def step(constants, level, now):
    level = larger(level * constants["keep"] + now[0] * constants["gain"] - now[1], 0)
    return level, level


def folded(keep, gain, supply, demand, warm_up=0):
    """The total, the last level, and the level before each step."""
    passed = fold(step, {"keep": keep, "gain": gain}, 0.0, (supply, demand), warm_up=warm_up, record=True)
    return passed.sums, passed.state, passed.states


def plain(keep, gain, supply, demand, warm_up=0):
    levels = [0.0]
    for at in range(-warm_up, len(supply)):
        levels.append(max(levels[-1] * keep + supply[at] * gain - demand[at], 0))
    return sum(levels[warm_up + 1 :]), levels[-1], np.array(levels[warm_up:-1])


def arguments(steps, *batches):
    """For each vmap from the outermost, its size and which arguments it maps."""
    rng = np.random.default_rng(steps)
    shapes = ([size for size, axes in batches if axes[index] == 0] + [steps] * (index > 1) for index in range(4))
    return [rng.uniform(0.1, 1, shape) * scale for shape, scale in zip(shapes, (1, 2, 1, 0.5), strict=True)]
