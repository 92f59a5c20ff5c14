"""The command as a process of its own: a quick start, and a quick end on Ctrl-C."""

import gc
import os
import signal
import socket
import sys
import threading
import time
from typing import TYPE_CHECKING, NoReturn

from jaxgrid.cli import main
from jaxgrid.cli.terminal import CONTROL_CODES

if TYPE_CHECKING:
    from subprocess import Popen

INTERRUPTED = 130
GRACE_S = 0.7  # for the main thread to tidy up after Ctrl-C
YOUNG_OBJECTS = 200_000  # between collections; Python's own few hundred make importing and tracing slow
SHOW_CURSOR = "\x1b[?25h"  # a progress bar hides it

advice = ""  # what a command wants said if it is interrupted
children: "list[Popen[bytes]]" = []  # to end on Ctrl-C, even if the main thread has no time to
_interrupted = threading.Event()
_stopping = threading.Lock()


def speed_up_tracing() -> None:
    """For the whole process, before JAX is imported."""
    gc.set_threshold(YOUNG_OBJECTS, 20, 20)
    os.environ.setdefault("JAX_TRACEBACK_IN_LOCATIONS_LIMIT", "0")  # source lines in compiled code, for debuggers


def run() -> None:
    speed_up_tracing()
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # else it is meant to be ignored
        _listen()
    try:
        main()
    finally:
        if _interrupted.is_set():  # whatever became of the exception: an import may have turned it into another
            _stop()
        gc.freeze()  # there is no point in collecting on the way out


def _listen() -> None:
    """The main thread may be deep in XLA, or in a callback whose errors Python ignores. So another listens too."""
    heard, told = socket.socketpair()

    def interrupt(*_: object) -> None:
        _interrupted.set()
        raise KeyboardInterrupt

    def watch(_kept_open: socket.socket) -> None:
        while heard.recv(1)[0] != signal.SIGINT:
            pass
        time.sleep(GRACE_S)
        _stop()

    told.setblocking(False)
    signal.set_wakeup_fd(told.fileno())
    signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = lambda failure: None if _interrupted.is_set() else sys.__unraisablehook__(failure)
    threading.Thread(target=watch, args=[told], daemon=True).start()


def _stop() -> NoReturn:
    """Leave at once. An orderly exit would wait for whatever is still compiling or computing."""
    try:
        _stopping.acquire()  # the other thread may be here too
        message = CONTROL_CODES.sub("?", f"Stopped. {advice}".strip())
        os.write(2, f"{SHOW_CURSOR * os.isatty(2)}{message}\n".encode(errors="replace"))
        for child in children:
            child.kill()
        for child in children:
            child.wait(GRACE_S)
    finally:
        os._exit(INTERRUPTED)
