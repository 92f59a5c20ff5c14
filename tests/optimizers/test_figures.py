"""A sample of the reference figures. experiments/optimizer_figures.py runs them all."""

import pytest

from experiments.optimizer_figures import REFERENCE, agrees, median


@pytest.mark.parametrize("name", REFERENCE)
@pytest.mark.parametrize("problem", ["rosenbrock 4", "rosenbrock 4 shifted"])
@pytest.mark.slow
def test_matches_the_reference_figures_in_a_box_about_the_origin(name, problem):
    assert agrees(name, problem, median(name, problem, seeds=100))
