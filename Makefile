PYTHON ?= python3
UV := .uv/bin/uv
BIN := .venv/bin
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno
SYNC := $(UV) sync --frozen --no-default-groups --inexact --python $(PYTHON)
# Each of the two processes has a core, so more threads would only spin.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2
QUICK := tests/harmonics tests/analysis tests/validation tests/formats tests/test_every_route.py
QUICK += --ignore tests/formats/writing --ignore tests/formats/text

.PHONY: run test test-quick test-all test-floors lint bench docs fuzz mutate

run: .venv/.run
	$(BIN)/sharchive serve --examples $(ARGS)

test: .venv/.dev
	$(PYTEST) --dist worksteal -m "not extra" $(ARGS)

# The library and one request to every route. Property tests, writers and the text scanner would double the time.
test-quick: .venv/.dev
	$(PYTEST) --dist worksteal -m "not (extra or hypothesis)" $(QUICK) $(ARGS)

# Also the tests that need another program, a large package or the corpus, or are slow by nature.
# One whose tool is missing skips, or fails if REQUIRE_TOOLS is set.
test-all: .venv/.dev .venv/.tools
	$(PYTEST) $(ARGS)

# `make test`, with each dependency at the lowest version that pyproject.toml allows.
test-floors: | $(UV)
	$(UV) venv --quiet --clear --python $(PYTHON) .floors
	sed -n '/^dependencies/,/^]/s/ *"\([a-z0-9-]*\).*>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .floors/floors.txt
	$(UV) pip install --quiet --python .floors --constraint .floors/floors.txt --editable . --group dev
	.floors/bin/pytest -n 2 -m "not extra" $(ARGS)

lint: .venv/.dev .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(DENO) lint --quiet
	$(DENO) fmt --quiet --check

bench: .venv/.dev .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

# Writes the pages that are generated from the code.
docs: .venv/.run
	$(BIN)/python -m app.cli.reference docs

fuzz: .venv/.dev
	$(UV) pip install --quiet --python $(BIN)/python atheris
	$(BIN)/python -m tests.fuzz $(ARGS)

# ARGS names packages: harmonics, analysis, facts. All by default.
mutate: .venv/.dev .venv/.mutate
	$(BIN)/python -m tests.support.mutate $(ARGS)

$(UV):
	$(PYTHON) -m venv .uv
	.uv/bin/pip install --quiet uv

# --inexact keeps what another target has installed.
.venv/.run: pyproject.toml uv.lock | $(UV)
	$(SYNC) --compile-bytecode
	touch $@

# The stamp .venv/.NAME says that the dependency group NAME is installed.
.venv/.%: pyproject.toml uv.lock | $(UV)
	$(SYNC) --group $*
	touch $@
