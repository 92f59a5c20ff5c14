"""The terms that every layer shares: components, designs, metrics and the calendar. Nothing here imports JAX."""
