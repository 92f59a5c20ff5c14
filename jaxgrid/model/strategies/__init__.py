"""Dispatch strategies. Each says what the generator should do, and step.py applies that within every limit."""
