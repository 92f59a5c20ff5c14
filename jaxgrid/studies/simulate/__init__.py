"""One design in full detail."""
