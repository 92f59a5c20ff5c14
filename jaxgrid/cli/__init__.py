"""The command: parse, call a study, print. JAX and pandas load only inside a command, so `--help` is instant."""

import os
import sys
from typing import Any


def _stop_on_interrupt(failure: Any) -> None:
    """Ctrl-C often lands in a callback of JAX's during garbage collection, where Python would ignore it."""
    if failure.exc_type is KeyboardInterrupt:
        os._exit(130)
    sys.__unraisablehook__(failure)


def main() -> None:
    sys.unraisablehook = _stop_on_interrupt
    from jaxgrid.cli.app import app
    from jaxgrid.cli.terminal import complain
    from jaxgrid.errors import InputError

    try:
        app(prog_name="jaxgrid")
    except InputError as error:
        complain(str(error))
        sys.exit(2)
    except (MemoryError, RuntimeError) as error:
        if not isinstance(error, MemoryError) and "RESOURCE_EXHAUSTED" not in str(error):
            raise
        complain("this needs more memory than there is. Ask for a smaller population, or fewer seeds or years.")
        sys.exit(2)
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
