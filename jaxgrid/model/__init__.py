"""Physics and money as pure JAX functions of one design. `vmap` makes them functions of many."""
