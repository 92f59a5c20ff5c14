"""However a fold is batched, it gives what a plain loop gives."""

import jax
import numpy as np
import pytest

from jaxgrid.engine.scan import fold, larger


def step(constants, carry, now):
    level = larger(carry[0] * constants["keep"] + now[0] * constants["gain"] - now[1], 0)
    return level, carry[1] + level


def plain(keep, gain, supply, demand):
    level = total = 0.0
    for a, b in zip(supply, demand, strict=True):
        level = max(level * keep + a * gain - b, 0)
        total += level
    return total


def folded(keep, gain, supply, demand):
    return fold(step, {"keep": keep, "gain": gain}, (0.0, 0.0), (supply, demand))[1]


def arguments(steps, *batches):
    """For each vmap from the outermost, its size and which arguments it maps."""
    rng = np.random.default_rng(steps)
    return [
        rng.uniform(0.1, 1, [size for size, axes in batches if axes[index] == 0] + [steps] * (index > 1))
        for index in range(4)
    ]


GAIN, KEEP, SUPPLY = (None, 0, None, None), (0, None, None, None), (None, None, 0, None)


@pytest.mark.parametrize(
    ("steps", "batches"),
    [
        (20, []),
        (1, [(3, GAIN)]),
        (2, [(3, GAIN)]),
        (21, [(300, GAIN)]),
        (20, [(5, SUPPLY)]),
        (20, [(5, (0, 0, 0, 0))]),
        (20, [(3, KEEP), (5, GAIN)]),
        (20, [(3, SUPPLY), (5, GAIN)]),
        (20, [(3, GAIN), (5, SUPPLY)]),
        (20, [(2, SUPPLY), (3, KEEP), (4, GAIN)]),
    ],
)
def test_batches_match_a_plain_loop(steps, batches):
    args, function = arguments(steps, *batches), folded
    for _, axes in reversed(batches):
        function = jax.vmap(function, axes)
    found = jax.jit(function)(*args)
    for place in np.ndindex(*(size for size, _ in batches)):
        own = [
            arg[tuple(row for row, (_, axes) in zip(place, batches, strict=True) if axes[index] == 0)]
            for index, arg in enumerate(args)
        ]
        assert found[place] == pytest.approx(plain(*own), rel=1e-4, abs=1e-5)


def test_derivatives_match_finite_differences():
    keep, gain, supply, demand = arguments(36)
    with jax.enable_x64(True):
        slope = float(jax.grad(folded, 1)(keep, gain + 1, supply, demand))
    assert slope == pytest.approx(
        (plain(keep, gain + 1 + 1e-7, supply, demand) - plain(keep, gain + 1, supply, demand)) / 1e-7, rel=1e-4
    )
