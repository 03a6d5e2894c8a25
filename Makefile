# Each target installs what it needs into .venv, once.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PIP := $(BIN)/python -m pip install --quiet

.PHONY: demo test lint benchmarks

demo: .venv/.plain
	$(BIN)/minzone sphericity sample_meshes/ball.ply --tolerance 20um

test: .venv/.dev
	$(BIN)/python -m pytest -q -rs -n 2

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmarks: .venv/.dev
	$(PIP) --group bench
	$(BIN)/python -m benchmarks $(ONLY)

.venv/.plain: pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) "pip>=25.1"
	$(PIP) --editable .
	touch $@

.venv/.dev: .venv/.plain
	$(PIP) --editable ".[formats]" --group dev
	touch $@
