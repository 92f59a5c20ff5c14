"""Run the command in this process, as the shell would."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock

from jaxgrid.cli import main


class Done(NamedTuple):
    status: int
    out: str
    err: str


def run(*words):
    out, err, status = io.StringIO(), io.StringIO(), 0
    process = mock.patch.object(sys, "argv", ["jaxgrid", *map(str, words)])
    with redirect_stdout(out), redirect_stderr(err), process:
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    return Done(status, out.getvalue(), err.getvalue())
