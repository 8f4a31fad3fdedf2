# Each target installs what it needs into .venv. Choose the Python with: make PYTHON=python3.13
PYTHON ?= python3
BIN := .venv/bin
# Many tests wait for a server, so there is one worker more than there are cores.
WORKERS = $(shell $(BIN)/python -c "import os; print(os.cpu_count() + 1)")
PYTEST = $(BIN)/python -m pytest --numprocesses $(WORKERS) --maxprocesses 8
BENCHMARKS := decide lists "service --memory" simulator job_shop shifts tables backlog workers rollout

.PHONY: help demo test test-slow lint bench pins constraints setup compile
.NOTPARALLEL:

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## /make \1: /p' Makefile

# The table is long, so the decisions come last. Both fit on a screen of 24 lines and 80 columns.
demo: .venv/has-sim ## replay the paper's five-machine table, and decide its example
	$(BIN)/shopfloor-sim paper --machines 5
	@echo
	$(BIN)/dispatcher decide examples/paper.json
	@echo
	$(BIN)/dispatcher decide examples/paper-full-buffer.json

test: compile ## run the tests, but for the slow ones
	$(PYTEST) --dist worksteal -m "not slow"

test-slow: compile ## run the tests that compile afresh, install the package or run the manual
	$(PYTEST) --dist loadgroup --no-loadscope-reorder -m slow --durations 10

lint: setup ## check style, types and the order of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: compile ## measure speed against the targets; the service's part needs wrk
	@failed=; for benchmark in $(BENCHMARKS); do \
		echo; echo "python -m benchmarks.$$benchmark"; \
		$(BIN)/python -m benchmarks.$$benchmark || failed="$$failed $${benchmark%% *}"; \
	done; \
	[ -z "$$failed" ] || { echo "Missed a target or could not run:$$failed"; exit 1; }

pins: setup ## record the public interface in tests/interface/pins, after adding to it
	$(BIN)/python -m tests.interface.surface

constraints: setup ## record the versions that are now in .venv
	{ sed -n '/^#/p' constraints.txt; $(BIN)/python -m pip freeze --all --exclude pip --exclude-editable; } >.venv/pins
	mv .venv/pins constraints.txt

setup: .venv/has-dev ## install everything that a contributor needs

# Otherwise each test worker would compile the same code.
compile: setup
	$(BIN)/python -m tests.compiling line routes-on-shifts & first=$$!; \
	$(BIN)/python -m tests.compiling routes line-on-shifts && wait $$first

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[$*]"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('This needs Python 3.11 or later. Name one, as in: make PYTHON=python3.13')"
	$(PYTHON) -m venv .venv
