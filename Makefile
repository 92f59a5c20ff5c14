PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo app docs test test-slow lint FORCE

demo: .venv/.installed
	$(BIN)/jaxgrid size sand-point

app: .venv/.installed-app
	$(BIN)/jaxgrid app

docs: .venv/.installed-dev
	$(BIN)/sphinx-build -W -q docs site

test: .venv/.installed-dev
	$(BIN)/pytest -n 2 --dist loadscope -m "not slow"

test-slow: .venv/.installed-dev
	$(BIN)/pytest -n 2 --dist loadscope -m slow

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Checked every time, since .venv may be from a Python that is too old or gone. A new one makes the installs run again.
.venv/pyvenv.cfg: FORCE
	@PYTHON="$(PYTHON)" CHOSEN="$(filter-out file,$(origin PYTHON))" sh tools/prepare-venv.sh

.venv/.installed: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.installed-app: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[app]"
	@touch $@ .venv/.installed

.venv/.installed-dev: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch $@ .venv/.installed .venv/.installed-app
