import os
import tempfile
from pathlib import Path

import pytest

import jaxgrid
from jaxgrid.cli.process import speed_up_tracing

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data."""
    if not SHARED.is_dir():
        pytest.skip("the real data in ../shared is absent")
    return SHARED


def pytest_configure(config):
    """Two devices, and one compile cache for all workers and the commands that they start, apart from the user's."""
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory(prefix="jaxgrid-tests-")
        config.add_cleanup(folder.cleanup)
        os.environ.setdefault("JAXGRID_CACHE_DIR", folder.name)
    speed_up_tracing()
    os.environ.setdefault("JAX_NUM_CPU_DEVICES", "2")
    jaxgrid.configure(cores=int(os.environ["JAX_NUM_CPU_DEVICES"]))
