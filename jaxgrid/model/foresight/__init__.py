"""Optimal dispatch with the whole year known. It is a yardstick, and no real controller reaches it."""
