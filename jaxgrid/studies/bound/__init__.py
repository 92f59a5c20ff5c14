"""A lower bound on the objective of any design under any dispatch, from a linear programme."""
