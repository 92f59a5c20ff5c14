"""One module for each step. Its `show` draws the step from the project."""
