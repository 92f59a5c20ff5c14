"""The tables of a scenario file, with every key's default and allowed range."""
