"""A real scheduler and real worker processes, on 127.0.0.1 with no dashboard."""

import logging
import os
import pickle
import re
import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import jaxgrid
from jaxgrid.studies.execution import cluster, roster, worker
from tests.studies.batches import held

distributed = pytest.importorskip("distributed")

MANY = {"economics.fuel_price": "1:2:90"}


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 1)
    monkeypatch.setattr(cluster, "FETCH_S", 0.5)
    monkeypatch.setattr(cluster, "ROSTER_S", 0.1)
    monkeypatch.setattr(roster, "DESERTED_S", 0.5)
    monkeypatch.setattr(roster, "PAUSED_S", 0.2)


@pytest.fixture
def scheduler():
    options = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}  # its health page, on a free port
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", scheduler_kwargs=options) as local:
        yield local


@pytest.fixture
def workers(scheduler, tmp_path):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address, "--host", "127.0.0.1"]
    command += [*roster.WORKER_FLAGS.split(), "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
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


@pytest.mark.slow
def test_workers_that_differ_or_die_never_change_the_rows(scheduler, workers, tmp_path, monkeypatch):
    address, local = scheduler.scheduler_address, held(vary=MANY).rows
    with monkeypatch.context() as patch, pytest.raises(jaxgrid.InputError, match=r"Install jaxgrid 99\.0 on every"):
        patch.setattr(jaxgrid, "__version__", "99.0")
        held(scheduler=address)

    remote = held(vary=MANY, scheduler=address, progress=killing(workers[0]))
    assert workers[0].wait(10) != 0
    pd.testing.assert_frame_equal(remote.rows, local, check_exact=True)

    with pytest.raises(jaxgrid.InputError, match=r"every worker of .* has gone"):
        held(vary=MANY, scheduler=address, progress=killing(workers[1]), out=tmp_path / "out")
    assert len(list(tmp_path.glob("out/chunks/*"))) >= 3
    pd.testing.assert_frame_equal(held(vary=MANY, out=tmp_path / "out").rows, local, check_exact=True)


def add_worker(scheduler, memory_limit):
    """One in this process, which starts at once. Returns it."""
    options = {"nthreads": 1, "memory_limit": memory_limit, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    name = len(scheduler.workers)
    scheduler.worker_spec[name] = {"cls": distributed.Worker, "options": options}
    scheduler.sync(scheduler._correct_state)
    return scheduler.workers[name]


def pause(own):
    """As when its memory passes Dask's threshold."""
    own.memory_manager.memory_pause_fraction = 1e-9


@pytest.mark.slow
def test_a_cluster_that_is_all_paused_is_an_error_that_can_be_resumed(scheduler, tmp_path, caplog):
    only = add_worker(scheduler, 0.9)
    options = {"vary": MANY, "out": tmp_path, "chunk_size": 1}
    with pytest.raises(jaxgrid.InputError, match=r"paused the worker .* MiB of its limit .* --memory-limit"):
        held(scheduler=scheduler.scheduler_address, progress=lambda _, done, __: done and pause(only), **options)
    assert f"Warning: Dask has paused the worker at {only.address}" in caplog.text
    assert list(tmp_path.glob("chunks/*"))
    assert len(held(vary=MANY, out=tmp_path).rows) == 90


def test_a_paused_workers_chunks_go_to_another(scheduler, monkeypatch, caplog):
    monkeypatch.setattr(roster, "DESERTED_S", 60)
    scheduler.sync(scheduler.scheduler.extensions["stealing"].stop)  # it moves a paused worker's tasks only at times
    first = add_worker(scheduler, 0.9)
    first.state.nthreads = 0  # so that it holds its chunks, and begins none
    held_by = cluster._held_by

    def swap_workers(client, stuck, running):
        if first.state.ready and len(scheduler.workers) == 1:
            pause(first)
            add_worker(scheduler, 0.9)
        return held_by(client, stuck, running)

    monkeypatch.setattr(cluster, "_held_by", swap_workers)
    pd.testing.assert_frame_equal(held(scheduler=scheduler.scheduler_address).rows, held().rows, check_exact=True)
    assert caplog.text.count("Warning: Dask has paused") == 1


def test_a_worker_too_small_for_jax_is_refused(scheduler):
    add_worker(scheduler, "200MiB")
    with pytest.raises(jaxgrid.InputError, match=r"memory limit of 200 MiB, .* --memory-limit 0\.9"):
        held(scheduler=scheduler.scheduler_address)


def test_the_manuals_workers_get_their_memory_on_a_host_of_many_threads():
    from distributed.worker_memory import parse_memory_limit

    manual = (Path(__file__).parents[3] / "docs/clusters.md").read_text(encoding="utf-8")
    assert roster.WORKER_FLAGS in manual
    for flags in re.findall(r"dask worker tcp.*", manual):
        limit = re.search(r"--memory-limit (\S+)", flags)[1]
        limit_bytes = parse_memory_limit(limit, nthreads=1, total_cores=256, logger=logging.getLogger())
        assert limit_bytes > distributed.system.MEMORY_LIMIT / 5


@pytest.mark.parametrize("name", ["Python", "jax", "jaxlib", "optax", "numpy", "cloudpickle"])
@pytest.mark.parametrize("late", [False, True])
def test_a_version_that_differs_is_named(name, late, scheduler, monkeypatch):
    add_worker(scheduler, 0.9)
    here = worker.versions()
    monkeypatch.setattr(cluster, "versions", lambda: here | {name: "1.2.3"})
    if late:
        monkeypatch.setattr(cluster, "_check_workers", lambda *_: None)
    with pytest.raises(jaxgrid.InputError, match=rf"has {name} {re.escape(here[name])}\. Install {name} 1\.2\.3 on"):
        held(scheduler=scheduler.scheduler_address)


def test_a_dask_that_differs_is_named(scheduler, monkeypatch):
    other = add_worker(scheduler, 0.9)
    monkeypatch.setitem(other.handlers, "versions", lambda packages: {"packages": {"distributed": "2020.1"}})
    with pytest.raises(jaxgrid.InputError, match=r"the worker at .* has distributed 2020\.1"):
        held(scheduler=scheduler.scheduler_address)


def test_only_the_parts_of_a_version_that_matter_are_compared():
    wanted = {"Python": "3.11.7", "numpy": "2.4.6", "jax": "0.10.2", "optax": "0.2.9"}
    assert worker.differing(wanted, {"Python": "3.11.9", "numpy": "2.4.0", "jax": "0.10.3"}) == ["jax", "optax"]


def test_a_task_holds_no_bytecode_and_needs_nothing_installed():
    sent = pickle.dumps(cluster._task(worker.versions(), b"never opened"))  # plain pickle cannot hold bytecode
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)())"
    bare = subprocess.run([sys.executable, "-I", "-S", "-c", code], input=sent, capture_output=True, check=True)
    assert bare.stdout.decode().strip() == str(({"Python": worker.versions()["Python"]}, None))


def test_a_module_that_a_worker_lacks_is_named():
    with pytest.raises(jaxgrid.InputError, match="a worker cannot import my_optimizers"):
        cluster.compute_sent(b"cmy_optimizers\nmine\n.")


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
