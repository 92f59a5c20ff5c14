"""A damaged file gives a whole, finite year or an InputError, and nothing else."""

import random
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from jaxgrid.errors import InputError
from jaxgrid.inputs.readers.power_curve import read_power_curve
from tests.inputs.made import load_site, saved, weather_site
from tests.inputs.readers.test_weather import FORMATS
from tests.inputs.tables.test_saved_forms import FORMS

pytestmark = pytest.mark.filterwarnings("error")

MAKERS = FORMS | FORMATS | {"curve": lambda: "Speed (m/s),Power (kW)\n" + "\n".join(f"{v},{v**2}" for v in range(25))}
DEBRIS = [
    *(b"", b",", b";", b"\t", b'"', b"\n", b"\r", b" ", b"-", b".", b":", b"/", b"#", b"{", b"\x00", b"\xff", b"0"),
    *(b"nan", b"inf", b"1e400", b"-1", b"9" * 30, b"24:00", b"+25:00", b"9999-12-31", b"29/02", "²½٣".encode()),
]


@cache
def clean(name):
    content = MAKERS[name]()
    return content if isinstance(content, bytes) else content.encode()


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        # Most of a file's meaning is in its first and last lines.
        at = rng.randrange(rng.choice([60, 400, len(data) + 1]))
        at = rng.choice([at, at, max(len(data) - at, 0)])
        match rng.randrange(8):
            case 0:
                data = data[:at]
            case 1:
                data = data[:at] + data[at + rng.choice([5, 200, 50_000]) :]
            case 2:
                data = data[: at + 300] + data[at:]
            case 3:
                data = data.replace(data[at : at + rng.randint(1, 3)] or b",", rng.choice(DEBRIS)[:8])
            case _:
                data = data[:at] + rng.choice(DEBRIS) + data[at + rng.randrange(6) :]
    return data


def check(folder, seed):
    rng = random.Random(seed)
    name = rng.choice([rng.choice(list(FORMS)), rng.choice(list(FORMATS)), "curve"])
    data = damaged(clean(name), rng)
    try:
        if name == "curve":
            arrays = [np.array(read_power_curve(Path(saved(folder, data))))]
        else:
            site = (load_site if name in FORMS else weather_site)(folder, data)
            arrays = [each for name, each in vars(site).items() if isinstance(each, np.ndarray)]
            assert {array.size for array in arrays} == {8760}
    except InputError as error:
        assert "data.csv" in str(error) and len(str(error)) < 1500
    else:
        assert all(np.isfinite(array).all() for array in arrays)


@pytest.mark.parametrize("batch", range(6))
def test_damaged_files(tmp_path, batch):
    for seed in range(25 * batch, 25 * batch + 25):
        check(tmp_path, seed)
