# PYTHON names the interpreter that builds .venv; ARGS goes to the command, as in: make run ARGS="--port 9000"
PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run setup test check lock lowest bench validation browser

run: setup
	$(BIN)/mortality-lab serve $(ARGS)

setup: .venv/.installed

test: .venv/.dev browser
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Keeps the pins that still fit pyproject.toml; `make lock ARGS=--upgrade` moves them all.
lock: $(BIN)/python
	$(INSTALL) uv
	$(BIN)/uv pip compile pyproject.toml --extra hosting --quiet --universal --python-version 3.11 --no-annotate \
		--custom-compile-command 'make lock' --output-file requirements.txt $(ARGS)

# Tests the lowest versions that pyproject.toml allows, in an environment of its own.
lowest: $(BIN)/python
	$(INSTALL) uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct --editable '.[hosting]'
	$(BIN)/uv pip install --quiet --python .venv/lowest --editable '.[dev]'
	.venv/lowest/bin/python -m pytest $(or $(ARGS),tests/released tests/dashboard/cli tests/dashboard/export \
		tests/dashboard/hosting tests/dashboard/storage)

# The peers come without their dependencies, which would replace our pins.
bench: .venv/.dev browser
	$(INSTALL) --no-deps --requirement benchmarks/peers.txt
	$(BIN)/python -m benchmarks $(ARGS)

validation: setup
	$(BIN)/python -m validation $(ARGS)

# The system's Chromium if there is one, else Debian's for root on Debian, else Playwright's own.
browser: .venv/.dev
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
		|| { test "$$(id -u)" = 0 && grep -qs '^ID=debian' /etc/os-release \
			&& apt-get update && apt-get install --yes chromium; } \
		|| $(BIN)/playwright install --with-deps chromium

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "Mortality Lab needs Python 3.11 or later." >&2; exit 1; }
	$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

.venv/.installed: requirements.txt pyproject.toml | $(BIN)/python
	@echo "Installing into .venv, which takes a minute or two the first time."
	$(INSTALL) --requirement requirements.txt --editable .
	@touch $@

.venv/.dev: .venv/.installed
	$(INSTALL) --editable '.[dev]'
	@touch $@
