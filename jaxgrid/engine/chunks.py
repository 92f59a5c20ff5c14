"""Bound the memory of a function that needs much of it for each row."""

from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

import jax
import jax.numpy as jnp
from jax import lax
from jax.custom_batching import custom_vmap, sequential_vmap


def even_width(count: int, widest: int) -> int:
    """The least width that needs no more chunks than `widest` does."""
    chunks = -(-count // widest)
    return -(-count // chunks)


def repeated_to(multiple: int, rows: Any, numpy: ModuleType = jnp) -> Any:
    """With the first rows again at the end, so that their number is a multiple of that."""
    spare = -len(jax.tree.leaves(rows)[0]) % multiple
    return jax.tree.map(lambda leaf: numpy.concatenate([leaf, leaf[:spare]]), rows) if spare else rows


def map_in_chunks(function: Callable[[Any], Any], rows: Any, widest: int) -> Any:
    """`vmap(function)(rows)`, at most `widest` at a time. Repeats fill the last chunk, so one program serves all."""
    size = len(jax.tree.leaves(rows)[0])
    if size <= widest:
        return jax.vmap(function)(rows)
    width = even_width(size, widest)
    chunks = jax.tree.map(lambda leaf: leaf.reshape(-1, width, *leaf.shape[1:]), repeated_to(width, rows))
    results = lax.map(jax.vmap(function), chunks)
    return jax.tree.map(lambda leaf: leaf.reshape(-1, *leaf.shape[2:])[:size], results)


def in_chunks(rows: int) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """A decorator. Under `vmap` the function takes `rows` rows at a time, and any `vmap` around that runs in turn."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        one = custom_vmap(function)

        @one.def_vmap
        def _rows(size: int, batched: list[Any], *args: Any) -> tuple[Any, Any]:
            def chunks(*args: Any) -> Any:
                def row(index: jax.Array) -> Any:
                    return function(
                        *jax.tree.map(lambda leaf, is_batched: leaf[index] if is_batched else leaf, args, (*batched,))
                    )

                return map_in_chunks(row, jnp.arange(size), rows)

            result = sequential_vmap(chunks)(*args)
            return result, jax.tree.map(lambda _: True, result)

        differentiable = jax.custom_jvp(one)
        differentiable.defjvp(partial(jax.jvp, function))
        return differentiable

    return decorate
