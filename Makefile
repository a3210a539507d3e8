PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Whatever the locale, and whatever else Python or pytest has been told about.
export PYTHONUTF8 := 1
export PYTEST_DISABLE_PLUGIN_AUTOLOAD := 1
unexport PYTHONPATH PYTHONOPTIMIZE PYTEST_ADDOPTS PYTEST_PLUGINS

.PHONY: demo test lint docs bench clean

demo: $(VENV)/.core
	$(BIN)/qqa run programs/paper/algorithm5_majority.qqa

# Each core has a worker, so BLAS's own threads would only compete with them.
test: $(VENV)/.test
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -p xdist -n auto --dist worksteal

lint: $(VENV)/.lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the generated pages, the outputs shown in the manual and the expected diagnostics.
docs: $(VENV)/.test
	$(BIN)/python -m pytest tests/test_docs.py tests/diagnostics --update

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks.verification
	$(BIN)/python -m benchmarks.editor_latency
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.structure
	$(BIN)/python -m benchmarks.synthesis
	$(BIN)/python -m benchmarks.proofs
	$(BIN)/qqa check programs/literature

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "qqalang needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@
