"""Serve the app on this computer alone, from a folder of its own that goes when it stops."""

import os
import shutil
import signal
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import FrameType

import uvicorn
from fastapi import FastAPI

from jaxgrid.app.guard import ADDRESS, Guard
from jaxgrid.errors import InputError

USUAL_PORT = 8760
RECONNECT_S = 30.0  # compiling can keep a small machine from answering for many seconds
ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="7" fill="#0B6B63"/>'
    '<path d="M18 4 8 18h7l-1 10 10-14h-7z" fill="#FFC94D"/></svg>'
)


def serve(port: int | None, announce: Callable[[str], None]) -> None:
    """Run until the process is told to stop. `announce` is given the address once it answers."""
    with listening(port) as listener, tempfile.TemporaryDirectory(prefix="jaxgrid-app-") as folder:
        tempfile.tempdir = folder  # where the server keeps a large upload as it arrives
        port = listener.getsockname()[1]
        app = _app(Path(folder), lambda: announce(f"http://{ADDRESS}:{port}"))

        class Server(uvicorn.Server):
            def handle_exit(self, sig: int, frame: FrameType | None) -> None:
                shutil.rmtree(folder, ignore_errors=True)  # now, as the command does not wait for an orderly end
                super().handle_exit(sig, frame)

        config = uvicorn.Config(
            Guard(app, port), loop="asyncio", ws="wsproto", log_level="warning", timeout_graceful_shutdown=1
        )
        server = Server(config)
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:  # the terminal is closed
            signal.signal(signal.SIGHUP, server.handle_exit)
        server.run([listener])


def listening(port: int | None) -> socket.socket:
    try:
        listener = socket.create_server((ADDRESS, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listening(0)
        cause = os.strerror(error.errno or 0)
        raise InputError(f"--port {port}: it cannot be used ({cause}). Choose another, or leave it out.") from None
    # Connections inherit this. Without it, the second of two small messages waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _app(folder: Path, on_start: Callable[[], None]) -> FastAPI:
    # NiceGUI reads these as it is imported, and would otherwise use the working directory, or a server.
    os.environ["NICEGUI_STORAGE_PATH"] = str(folder / "nicegui")
    os.environ.pop("NICEGUI_REDIS_URL", None)
    from nicegui import app, run, ui

    from jaxgrid.app.frame import open_page
    from jaxgrid.app.work.project import Projects

    projects = Projects(folder)

    @ui.page("/")
    async def index() -> None:
        await open_page(projects)

    def drop_process_pool() -> None:
        """Nothing uses it, and Python would warn of its semaphores when the app is stopped at once."""
        if run.process_pool is not None:
            run.process_pool.shutdown()
            run.process_pool = None

    app.on_startup(drop_process_pool)
    app.on_startup(on_start)
    outer = FastAPI(openapi_url=None)
    ui.run_with(
        outer,
        title="jaxgrid",
        favicon=ICON,
        language="en-US",
        binding_refresh_interval=None,
        reconnect_timeout=RECONNECT_S,
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    return outer
