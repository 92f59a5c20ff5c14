"""From files to validated settings and aligned NumPy series. Nothing here imports JAX."""
