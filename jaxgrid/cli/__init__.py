"""The command: parse, call a study, print. JAX and pandas load only inside a command, so `--help` is instant."""

import os
import sys


def main() -> None:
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
