# Each target sets up .venv from the pinned requirements first.
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: figures validation test test-quick lint docs bench pins

figures: .venv/run.stamp
	$(BIN)/snakemake --cores $(CORES)

validation: .venv/run.stamp
	$(BIN)/snakemake validation --cores $(CORES)

# The tests start many processes, each of which would otherwise compile the sources again wherever
# PYTHONDONTWRITEBYTECODE is set.
PYTEST := $(BIN)/python -m compileall -q src && OMP_NUM_THREADS=1 \
	$(BIN)/pytest --numprocesses auto --dist loadgroup --no-loadscope-reorder
test: .venv/dev.stamp
	$(PYTEST)

# The core, from a model to a verdict. ONLY=readers takes the quick tests of that folder instead.
CORE := instrument records summary estimates models simulation analysis/test_verdict.py readers/test_read.py
test-quick: .venv/dev.stamp
	$(PYTEST) -m "not slow" $(addprefix tests/,$(or $(ONLY),$(CORE)))

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: .venv/dev.stamp
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs/site docs build/docs
	@echo "Open build/docs/index.html"

bench: .venv/bench.stamp
	$(BIN)/python benchmarks/run.py $(ONLY)

# Renews the pins after a change to pyproject.toml. Needs uv.
COMPILE := uv pip compile --quiet pyproject.toml --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(COMPILE) -o envs/requirements.txt
	$(COMPILE) --extra dev -c envs/requirements.txt -o envs/requirements-dev.txt
	$(COMPILE) --extra bench -c envs/requirements.txt -o envs/requirements-bench.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("dwellarrow needs Python 3.11 or later: try make PYTHON=python3.12" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/run.stamp: envs/requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --requirement $<
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	@touch $@

.venv/%.stamp: envs/requirements-%.txt .venv/run.stamp
	$(BIN)/python -m pip install --quiet --requirement $<
	@touch $@
