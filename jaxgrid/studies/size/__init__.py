"""The best design for one scenario."""
