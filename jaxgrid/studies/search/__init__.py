"""The search that every sizing runs."""
