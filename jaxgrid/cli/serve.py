"""`jaxgrid app`."""

from importlib.util import find_spec
from typing import Annotated

import typer

import jaxgrid
from jaxgrid.cli import options as flag
from jaxgrid.cli import terminal
from jaxgrid.errors import InputError


def app(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="The port. By default it is 8760, or else any that is free.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address, and open no browser.")] = False,
    device: flag.Device = None,
) -> None:
    """Size a microgrid in your browser.

    The app runs on this computer alone, and needs no network.
    """
    if find_spec("nicegui") is None:
        raise InputError(
            'the app needs NiceGUI. Install jaxgrid with its app extra: pip install ".[app]", or make app.'
        )
    import webbrowser
    from threading import Thread

    from jaxgrid.app.server import serve

    def announce(address: str) -> None:
        terminal.say(f"The app is at {address}\nLeave this window open while you work. Ctrl-C stops the app.")
        if not no_browser:  # some browsers do not return until they are closed
            Thread(target=webbrowser.open, args=[address], daemon=True).start()

    jaxgrid.configure(device=device)
    serve(port, announce)
