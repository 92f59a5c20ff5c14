"""The physics and the running costs of each kind of component, one kind to a module."""
