# Each target installs what it needs into .venv, once.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PIP := $(BIN)/python -m pip install --quiet

.PHONY: demo test lint benchmarks

demo: .venv/.plain
	$(BIN)/minzone demo

test: .venv/.dev
	bash .ci/system-packages
	$(BIN)/python -m pytest -q -rs -n 2 $(if $(ALL),,-m "not long")

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/.dev
	bash .ci/system-packages
	$(PIP) --group bench
	$(BIN)/python -m benchmarks $(ONLY)

.venv/.plain: pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) "pip>=25.1"
	$(PIP) --editable .
	touch $@

.venv/.dev: .venv/.plain
	$(PIP) --editable ".[dask,formats]" --group dev
	touch $@
