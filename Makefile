PYTHON ?= python3
UV := .uv/bin/uv
BIN := .venv/bin
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno

.PHONY: run test test-tools test-floors lint bench docs fuzz mutate

run: .venv/.run
	$(BIN)/sharchive serve --examples $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n 2 $(ARGS)

# The same tests, and those in Basilisk and nyx, which take 500 MB. Here a tool that is missing fails its tests.
test-tools: .venv/.dev
	$(UV) sync --frozen --group tools --python $(PYTHON)
	REQUIRE_TOOLS=1 $(BIN)/pytest -n 2 $(ARGS)

# The same tests, with each dependency at the lowest version that pyproject.toml allows.
test-floors: | $(UV)
	$(UV) venv --quiet --clear --python $(PYTHON) .floors
	sed -n '/^dependencies/,/^]/s/ *"\([a-z0-9-]*\).*>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .floors/floors.txt
	$(UV) pip install --quiet --python .floors --constraint .floors/floors.txt --editable . --group dev
	.floors/bin/pytest -n 2 $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(DENO) lint --quiet
	$(DENO) fmt --quiet --check

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

# Writes the pages that are generated from the code.
docs: .venv/.dev
	$(BIN)/python -m app.cli.reference docs

fuzz: .venv/.dev
	$(UV) pip install --quiet --python $(BIN)/python atheris
	$(BIN)/python -m tests.fuzz $(ARGS)

# ARGS names packages: harmonics, analysis, facts. All by default.
mutate: .venv/.dev
	$(BIN)/python -m tests.support.mutate $(ARGS)

$(UV):
	$(PYTHON) -m venv .uv
	.uv/bin/pip install --quiet uv

.venv/.run: pyproject.toml uv.lock | $(UV)
	$(UV) sync --frozen --no-dev --inexact --compile-bytecode --python $(PYTHON)
	touch $@

.venv/.dev: pyproject.toml uv.lock | $(UV)
	$(UV) sync --frozen --compile-bytecode --python $(PYTHON)
	touch $@ .venv/.run
