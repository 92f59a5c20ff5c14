from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from jaxgrid.errors import InputError
from jaxgrid.inputs.readers.power_curve import read_power_curve
from tests.inputs.made import saved


@pytest.mark.parametrize(
    "content",
    [
        "3,0\n5,2.5\n10,50\n25,50",
        "Turbine X\r\nWindgeschwindigkeit;Leistung\r\n3;0\r\n5;2,5\r\n10;50\r\n25;50\r\nDichte 1,225",
        "Wind Speed [m/s],Power [kW],Cp [-]\n3,-0.01,0\n5,2.5,0.3\n10,50,0.4\n25,50,0.1",
        "Power (W)\tSpeed (km/h)\n50000\t90\n50000\t36\n2500\t18\n0\t10.8",
        "v P\n3 0\n5 2.5\n10 50\n25 50",
    ],
)
def test_a_makers_curve(tmp_path, content):
    assert_allclose(read_power_curve(Path(saved(tmp_path, content))), [(3, 0), (5, 2.5), (10, 50), (25, 50)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("v,P\n3,0\n5,\n10,50\n25,50", "row 3"),
        ("v,P\nthree,0\n5,2\n10,50\n25,50", "row 2"),
        ("v,P\n3,0\n5,2\n10,50\nmax,50", "row 5"),
        ("3,0\n5,2\n5,3\n25,50", "listed twice"),
        ("3,0\n5,0\n9,0", "above zero"),
        ("3,0,1\n5,1,1\n9,2,1", "two columns"),
    ],
)
def test_a_bad_curve(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_power_curve(Path(saved(tmp_path, content)))
