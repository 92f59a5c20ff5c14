"""Optimizers over the unit cube, one a file, and the driver that runs them. They know nothing of microgrids."""
