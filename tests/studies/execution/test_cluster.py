"""A real scheduler and real worker processes, on 127.0.0.1 with no dashboard."""

import os
import socket
import subprocess
import sys

import pandas as pd
import pytest

import jaxgrid
from jaxgrid.studies.execution import cluster
from tests.studies.batches import held

distributed = pytest.importorskip("distributed")

MANY = {"economics.fuel_price": "1:2:90"}


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 1)
    monkeypatch.setattr(cluster, "DESERTED_S", 0.5)


@pytest.fixture
def scheduler():
    options = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}  # its health page, on a free port
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", scheduler_kwargs=options) as local:
        yield local


@pytest.fixture
def workers(scheduler, tmp_path):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address, "--host", "127.0.0.1"]
    command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    # One device each, against two here, shows that their number changes no row either.
    options = {"cwd": tmp_path, "env": os.environ | {"JAX_NUM_CPU_DEVICES": "1"}, "stderr": subprocess.DEVNULL}
    processes = [subprocess.Popen([*command, "--local-directory", tmp_path], **options) for _ in range(2)]
    try:
        with distributed.Client(scheduler.scheduler_address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def killing(process):
    return lambda stage, done, total: done >= 9 and process.kill()


def test_workers_that_differ_or_die_never_change_the_rows(scheduler, workers, tmp_path, monkeypatch):
    address, local = scheduler.scheduler_address, held(vary=MANY).rows
    with monkeypatch.context() as patch, pytest.raises(jaxgrid.InputError, match=r"Install jaxgrid 99\.0 on every"):
        patch.setattr(cluster, "__version__", "99.0")
        held(scheduler=address)

    remote = held(vary=MANY, scheduler=address, progress=killing(workers[0]))
    assert workers[0].wait(10) != 0
    pd.testing.assert_frame_equal(remote.rows, local, check_exact=True)

    with pytest.raises(jaxgrid.InputError, match=r"every worker of .* has gone"):
        held(vary=MANY, scheduler=address, progress=killing(workers[1]), out=tmp_path / "out")
    assert len(list(tmp_path.glob("out/chunks/*"))) >= 3
    pd.testing.assert_frame_equal(held(vary=MANY, out=tmp_path / "out").rows, local, check_exact=True)


def test_a_scheduler_that_stops_is_an_error(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "_check_workers", lambda *_: None)
    with pytest.raises(jaxgrid.InputError, match="was lost"):
        held(scheduler=scheduler.scheduler_address, progress=lambda *_: scheduler.close())


def test_a_scheduler_without_workers_is_an_error(scheduler):
    with pytest.raises(jaxgrid.InputError, match="has no workers"):
        held(scheduler=scheduler.scheduler_address)


def test_a_closed_port_is_an_error():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(jaxgrid.InputError, match=r"cannot reach tcp://127\.0\.0\.1"):
            held(scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(jaxgrid.InputError, match=r"\.\[cluster\]"):
        held(scheduler="unused")
