"""The physics and the money of one design, in JAX."""

import jax

from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics

__all__ = ["Design", "Metrics"]

# They are defined without JAX, so that a result can be drawn without it.
jax.tree_util.register_dataclass(Design)
jax.tree_util.register_dataclass(Metrics)
