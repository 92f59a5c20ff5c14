"""The command, and whom the server answers."""

import asyncio
import os
import subprocess
import sys

import pytest

from jaxgrid.app.guard import Guard
from jaxgrid.app.server import listening
from jaxgrid.cli import serve
from tests.commands import run

OWN = {"host": "127.0.0.1:8760"}


def answer(kind, headers):
    """The status of a request, or the type of a websocket's first message."""
    sent = []

    async def inner(scope, receive, send):
        await send({"type": "http.response.start", "status": 200} if kind == "http" else {"type": "websocket.accept"})

    async def send(message):
        sent.append(message)

    scope = {"type": kind, "headers": [(name.encode(), value.encode()) for name, value in headers.items()]}
    asyncio.run(Guard(inner, 8760)(scope, None, send))
    return sent[0].get("status", sent[0]["type"])


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        (OWN, 200),
        ({"host": "localhost:8760", "origin": "http://localhost:8760"}, 200),
        (OWN | {"sec-fetch-site": "cross-site", "sec-fetch-dest": "document"}, 200),
        ({}, 403),
        ({"host": "other.example:8760", "origin": "http://other.example:8760"}, 403),
        ({"host": "127.0.0.1.other.example:8760"}, 403),
        (OWN | {"origin": "http://other.example"}, 403),
        (OWN | {"origin": "http://127.0.0.1:8761"}, 403),
        (OWN | {"origin": "null"}, 403),
        (OWN | {"sec-fetch-site": "cross-site", "sec-fetch-dest": "script"}, 403),
        (OWN | {"content-length": str(10**9)}, 413),
        (OWN | {"transfer-encoding": "chunked"}, 413),
    ],
)
def test_only_its_own_page_is_answered(headers, status):
    assert answer("http", headers) == status
    assert answer("websocket", headers) == ("websocket.accept" if status == 200 else "websocket.close")


def test_it_listens_on_the_loopback_and_a_port_in_use_is_named(monkeypatch):
    with listening(0) as taken:
        address, port = taken.getsockname()
        done = run("app", "--port", port, "--no-browser")
        monkeypatch.setattr("jaxgrid.app.server.USUAL_PORT", port)
        with listening(None) as other:
            assert other.getsockname()[1] != port
    assert (address, done.status) == ("127.0.0.1", 2)
    assert f"--port {port}: it cannot be used" in done.err


def test_a_missing_extra_is_explained(monkeypatch):
    monkeypatch.setattr(serve, "find_spec", lambda _: None)
    done = run("app")
    assert done.status == 2
    assert "app extra" in done.err


def test_help_loads_nothing_heavy():
    code = "import sys, jaxgrid.cli.app; print(*{'numpy', 'pydantic', 'nicegui', 'uvicorn'} & set(sys.modules), end='')"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == ""


FETCHED = """
import http.client, os, threading
from jaxgrid.app import frame, server
frame.CONNECT_S, given_up, open_page = 0.2, threading.Event(), frame.open_page
async def watched(projects):
    try:
        await open_page(projects)
    finally:  # NiceGUI drops stale clients after the same wait, so on a busy machine the two coincide
        frame.Client.prune_instances(client_age_threshold=0)
        given_up.set()
def fetch(address):
    connection = http.client.HTTPConnection(address.removeprefix("http://"))
    for _ in range(2):  # by the second answer, the server has logged any failure of the first
        given_up.clear()
        connection.request("GET", "/")
        (reply := connection.getresponse()).read()
        print(reply.status, given_up.wait(60), flush=True)
    os._exit(0)
frame.open_page = watched
server.serve(0, lambda address: threading.Thread(target=fetch, args=[address]).start())
"""


def test_a_page_that_is_fetched_and_never_connects_logs_nothing(tmp_path):
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    environment.pop("PYTEST_CURRENT_TEST")  # on which NiceGUI would act
    done = subprocess.run([sys.executable, "-c", FETCHED], capture_output=True, text=True, env=environment, timeout=120)
    assert (done.stdout.split(), done.stderr) == (["200", "True"] * 2, "")
