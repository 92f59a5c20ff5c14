"""Each study gives on the examples what release 0.1.0 gave. New keys and columns may stand beside the old."""

import json
from pathlib import Path

import pytest

from tests.released.cases import CASES, answer

RELEASED = json.loads((Path(__file__).parent / "answers.json").read_text(encoding="utf-8"))
# The search does more now, and counts the sizing years in every study. The rest are times.
CHANGED = {"years_simulated", "seconds_per_run"}
SLOW = {"size ras-ghareb-wind", "size with dispatch", "size for outages", "size for many years", "pareto"}
SLOW |= {"size ras-ghareb", "compare", "sweep", "simulate with every feature"}


def differences(old, new, path=""):
    if isinstance(old, dict):
        if path.endswith(".design") and None in new.values():  # a program may take each for a number
            yield path, old, new
        always_bound = {"binding"} if old.get("limit") == 0 else set()  # which was wrong
        for key in old.keys() - CHANGED - always_bound:
            yield from differences(old[key], new.get(key, "missing"), f"{path}.{key}")
    elif isinstance(old, list) and len(old) == len(new):
        for place, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{place}]")
    else:
        share = 1e-6 if "convergence" in path else 1e-9  # the search's own figures are float32
        if new != (pytest.approx(old, rel=share, abs=1e-7) if isinstance(old, float) else old):
            yield path, old, new


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in CASES])
def test_the_released_answer_holds(name):
    found = answer(CASES[name]())
    if name == "sweep":  # one row's generator is below the peak load, which now has a warning
        assert "set points save" in found["summary"]["warnings"].pop()
    assert list(differences(RELEASED[name], found)) == []
