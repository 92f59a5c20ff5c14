"""Size off-grid microgrids by simulating whole populations of designs in JAX."""

__version__ = "0.1.0"
