"""One design in outages, in other years and with age."""
