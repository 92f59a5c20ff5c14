"""Optimizers against one another."""
