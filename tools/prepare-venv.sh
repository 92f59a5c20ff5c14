#!/bin/sh
# Leave a .venv into which jaxgrid can be installed, or say why there cannot be one. Nothing is ever deleted.
# PYTHON is the interpreter to make it with, and CHOSEN is set if the user named that interpreter.
set -eu
OWN=.venv/bin/python

fail() { echo "Error: $*" >&2; exit 2; }
is_recent() { "$@" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }
describe() { "$@" -c 'import platform as p; print(" ".join([p.python_version(), p.system(), p.machine()]))'; }
has() { $OWN -I -c "import importlib.util, sys; sys.exit(not importlib.util.find_spec('$1'))"; }
has_pip() { has pip || $OWN -m ensurepip >/dev/null 2>&1; }
is_other() { [ -n "${CHOSEN:-}" ] && [ "$(describe $PYTHON 2>/dev/null)" != "$(describe $OWN)" ]; }

if is_recent $OWN; then
    if has jaxgrid; then
        if is_other; then
            echo "Keeping .venv, which works. To use $PYTHON, move .venv away first." >&2
        fi
        has_pip || true  # it is needed only if there is more to install
        exit 0
    fi
    if ! is_other && has_pip; then
        exit 0
    fi
fi

MEND="Install Python 3.11 or newer and name it, as in: make demo PYTHON=python3.13"
found=$(describe $PYTHON 2>/dev/null) || fail "$PYTHON cannot be run. $MEND"
is_recent $PYTHON || fail "$PYTHON is Python ${found%% *}, which is too old for jaxgrid. $MEND"
case $found in
*"Darwin x86_64")
    fail "$PYTHON is built for Intel Macs, for which JAX has no recent release." \
        "On Apple silicon, name an arm64 Python with PYTHON=. On an Intel Mac, use a Linux container or virtual machine."
esac

if [ -e .venv ] || [ -L .venv ]; then
    # The interpreter may be the one in .venv, if that is active.
    PYTHON_FILE=$($PYTHON -c 'import os, sys; print(os.path.realpath(sys.executable))')
    number=1
    while [ -e .venv.old$number ] || [ -L .venv.old$number ]; do number=$((number + 1)); done
    mv .venv .venv.old$number
    echo "Moved .venv, which cannot run jaxgrid, to .venv.old$number. You may delete it." >&2
    set -- "$PYTHON_FILE"
else
    set -- $PYTHON
fi
"$@" -m venv .venv || fail "$PYTHON could not make .venv. On Debian or Ubuntu, install the package python3-venv."
