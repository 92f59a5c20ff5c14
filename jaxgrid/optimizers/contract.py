"""Hold a user's optimizer to the terms of `Optimizer`, and know it by what it computes."""

import hashlib
from dataclasses import replace

import jax
from jax import Array

from jaxgrid.engine.user_code import UserCode
from jaxgrid.optimizers.base import Factory, Optimizer
from jaxgrid.optimizers.driver import Best, Score, run
from jaxgrid.optimizers.registry import build


def checked_factory(factory: Factory, dimensions: int, population: int, iterations: int) -> UserCode:
    """Unfinished studies have the digest on record, so the program that it is taken from must not change."""
    code = UserCode.of("optimizer", factory)
    optimizer = build(code, dimensions, population, iterations)

    def search(key: Array) -> Best:
        return run(optimizer, lambda x: Score(x.sum(1), x[:, 0]), key, iterations, lambda x: x)[0]

    with code.blamed():
        jax.eval_shape(lambda: _one_round(code, optimizer, dimensions))
        code.refuse_captured(jax.make_jaxpr(search)(jax.random.key(0)).consts)
        program = jax.jit(search).lower(jax.random.key(0))
    return replace(code, digest=hashlib.sha256(program.as_text().encode()).hexdigest())


def _one_round(code: UserCode, optimizer: Optimizer, dimensions: int) -> None:
    key = jax.random.key(0)
    first = optimizer.init(key)
    if optimizer.start:
        if getattr(getattr(first, "position", None), "shape", ())[1:] != (dimensions,):
            raise code.mistake(
                "it has a start, but its state has no position to score",
                f"Give the state a field `position` of shape (n, {dimensions}), or leave start out.",
            )
        first = optimizer.start(first, first.position[:, 0].astype(float))
    asked = optimizer.ask(key, first)
    if not isinstance(asked, tuple | list) or len(asked) != 2:
        raise code.mistake("its ask does not return two things", "Return (candidates, state).")
    candidates, state = asked
    shape = getattr(candidates, "shape", None)
    if shape is None or len(shape) != 2 or shape[1] != dimensions or not shape[0]:
        found = type(candidates).__name__ if shape is None else f"shape {shape}"
        raise code.mistake(
            f"its ask gives {found} as candidates", f"Return (candidates, state), the first of shape (n, {dimensions})."
        )
    candidates = jax.numpy.asarray(candidates, float)
    last = optimizer.tell(state, candidates, candidates[:, 0], *[candidates] * optimizer.uses_gradient)
    if _form(last) != _form(first):
        raise code.mistake(
            "its tell does not return a state like the one that init gives",
            "Return the state alone, with the same fields and shapes.",
        )


def _form(state: object) -> tuple[object, list[tuple[int, ...]]]:
    leaves, structure = jax.tree.flatten(state)
    return structure, [jax.numpy.shape(leaf) for leaf in leaves]
