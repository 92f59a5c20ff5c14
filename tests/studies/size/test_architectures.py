"""The best design of each mix of components."""

import numpy as np
import pytest

import jaxgrid
from jaxgrid.studies.size.architectures import _problem
from tests.report.pages import drawn, printed, words
from tests.sites import village


@pytest.mark.slow
def test_each_mix_is_sized_as_if_it_were_the_scenario(tmp_path):
    scenario = village({"wind": None, "pv.capital_per_kw": 9000})
    jaxgrid.size(scenario, architectures=True, effort="quick").save(tmp_path)
    result = jaxgrid.load_result(tmp_path)
    rows = {"+".join(row.components): row for row in result.architectures}
    assert set(rows) == {"pv", "generator", "pv+battery", "pv+generator", "battery+generator", "pv+battery+generator"}
    ranks = [(not row.feasible, row.metrics.violation, row.metrics.objective) for row in rows.values()]
    assert ranks == sorted(ranks)
    assert result.architectures[0].metrics == result.metrics
    assert result.table("architectures").components.tolist() == list(rows)
    assert not rows["pv"].feasible
    assert (rows["generator"].design.inverter_kw, rows["generator"].investment) == (
        0,
        pytest.approx(500 * scenario.system.peak_kw, rel=1e-4),
    )
    assert rows["pv+generator"].token == ["pv"]

    alone = jaxgrid.size(scenario.with_overrides({"pv.size_kw": [0, 0]}), effort="quick")
    assert min(rows[name].metrics.asc for name in ("generator", "battery+generator")) == pytest.approx(
        alone.metrics.asc, rel=1e-3
    )
    assert "PV* + Generator" in printed(result)
    assert words(result).row("PV")[0] == "breaks a limit"
    drawn(result, "architectures")


UNITS = {"wind": None, "pv.unit_kw": 0.5, "battery.unit_kwh": 1, "inverter.size_kw": [0, 60]}


def test_the_least_part_is_one_unit_behind_an_inverter_that_can_pass_something():
    scenario = village(UNITS)
    floor_kw = pytest.approx(0.05 * scenario.system.peak_kw, rel=1e-3)
    for mix, least in (
        (("pv", "battery", "generator"), (0.5, 1, floor_kw, floor_kw)),
        (("generator",), (0, 0, floor_kw, 0)),
    ):
        space = _problem(scenario, mix).space
        design = space.design(np.zeros(len(space.names)))
        assert tuple(map(float, (design.pv_kw, design.battery_kwh, design.generator_kw, design.inverter_kw))) == least


@pytest.mark.slow
def test_a_single_unit_is_marked_only_where_it_does_not_pay():
    keys = UNITS | {"pv.unit_kw": 50, "pv.size_kw": [0, 50], "battery.unit_kwh": 5, "battery.capital_per_kwh": 9000}
    result = jaxgrid.size(village(keys), architectures=True, refine=False)
    rows = {"+".join(row.components): row for row in result.architectures}
    assert rows["battery+generator"].token == rows["pv+battery+generator"].token == ["battery"]
    assert rows["pv+generator"].token == []


def test_one_mix_is_refused():
    with pytest.raises(jaxgrid.InputError, match="only one mix"):
        jaxgrid.size(
            village({"pv": None, "wind": None, "battery": None, "generator.size_kw": [30, 60]}), architectures=True
        )
