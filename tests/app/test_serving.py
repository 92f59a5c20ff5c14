"""The command, and whom the server answers."""

import asyncio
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
