"""Bound the memory of a function that needs much of it for each row."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
from jax import lax
from jax.custom_batching import custom_vmap, sequential_vmap


def in_chunks(rows: int) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """A decorator. Under `vmap` the function takes `rows` rows at a time, and any `vmap` around that runs in turn."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        one = custom_vmap(function)

        @one.def_vmap
        def _rows(size: int, batched: list[Any], *args: Any) -> tuple[Any, Any]:
            def chunks(*args: Any) -> Any:
                def row(index: jax.Array) -> Any:
                    return function(*jax.tree.map(lambda leaf, own: leaf[index] if own else leaf, args, (*batched,)))

                count = -(-size // rows)
                width = -(-size // count)
                indices = (jax.numpy.arange(count * width) % size).reshape(count, width)
                return jax.tree.map(
                    lambda leaf: leaf.reshape(-1, *leaf.shape[2:])[:size], lax.map(jax.vmap(row), indices)
                )

            result = sequential_vmap(chunks)(*args)
            return result, jax.tree.map(lambda _: True, result)

        differentiable = jax.custom_jvp(one)
        differentiable.defjvp(partial(jax.jvp, function))
        return differentiable

    return decorate
