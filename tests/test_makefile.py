"""`make demo` with stand-ins for Python, so that nothing is installed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")

# It makes a .venv of itself, "installs" a command that prints its version, and runs -c as the version that it claims.
STAND_IN = """#!{python} -IS
import importlib.util, pathlib, platform, shutil, sys
VERSION, words, own = {version!r}, [word for word in sys.argv[1:] if word != "-I"], pathlib.Path(".venv/bin")
if words[:2] == ["-m", "venv"]:
    own.mkdir(parents=True)
    shutil.copy(__file__, own / "python")
    (own.parent / "pyvenv.cfg").touch()
elif words[:2] == ["-m", "pip"]:
    if not {installs}:
        sys.exit("No matching distribution")
    print("installed")
    (own / "jaxgrid").write_text("#!/bin/sh\\necho sized on " + VERSION)
    (own / "jaxgrid").chmod(0o755)
else:
    sys.version_info, sys.executable = tuple(map(int, VERSION.split("."))), __file__
    platform.python_version, platform.system, platform.machine = lambda: VERSION, lambda: {system!r}, lambda: "x86_64"
    importlib.util.find_spec = lambda name: name == "pip" or (own / name).exists()
    exec(words[1])
"""


@pytest.fixture(autouse=True)
def clone(tmp_path, monkeypatch):
    shutil.copy(ROOT / "Makefile", tmp_path)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    for name in ("PYTHON", "MAKEFLAGS"):  # of a make that runs these tests
        monkeypatch.delenv(name, raising=False)


def python(name, version, installs=True, system="Linux"):
    path = Path(name).absolute()
    path.write_text(STAND_IN.format(python=sys.executable, version=version, installs=installs, system=system))
    path.chmod(0o755)
    return path


def demo(chosen=None):
    words = ["make", "--silent", "demo", *([f"PYTHON={chosen}"] if chosen else [])]
    return subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout


def test_an_old_python_is_named_and_leaves_nothing_in_the_way():
    python("python3", "3.9.6")
    assert "python3 is Python 3.9.6, which is too old" in demo()
    assert not Path(".venv").exists()
    assert "sized on 3.13.0" in demo(python("new", "3.13.0"))
    assert demo() == "sized on 3.13.0\n"


@pytest.mark.parametrize("version", ["3.9.6", "3.99.0"])
def test_a_venv_in_which_the_install_failed_is_moved_aside(version):
    subprocess.run([python("python3", version, installs=False), "-m", "venv", ".venv"], check=True)
    Path(".venv/mine").touch()
    assert "sized" not in demo()
    assert Path(".venv/mine").exists()
    assert "sized on 3.13.0" in demo(python("new", "3.13.0"))
    assert Path(".venv.old1/mine").exists()


def test_a_venv_whose_python_has_gone_is_made_again():
    python("python3", "3.12.1")
    demo()
    Path(".venv/bin/python").unlink()
    python("python3", "3.13.0")
    assert "installed\nsized on 3.13.0" in demo()


@pytest.mark.parametrize("version", ["3.9.6", "3.13.0"])
def test_a_venv_that_works_is_kept(version):
    python("python3", "3.12.1")
    demo()
    said = demo(python("other", version))
    assert "Keeping .venv" in said and "sized on 3.12.1" in said and "installed" not in said


def test_a_python_that_cannot_serve_is_explained():
    assert "absent cannot be run" in demo("absent")
    assert "built for Intel Macs" in demo(python("intel", "3.13.0", system="Darwin"))
    assert not Path(".venv").exists()
