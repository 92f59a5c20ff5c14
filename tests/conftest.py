import os
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("the real data in ../shared is absent")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def private_compile_cache(tmp_path_factory):
    """Keep the tests, and the commands that they start, out of the user's own cache."""
    os.environ.setdefault("JAXGRID_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
