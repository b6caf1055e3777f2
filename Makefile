PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
FSML := $(BIN)/fsml-hw

.PHONY: demo test test-full lint bench tools test-tools clean

demo: $(VENV)/.base tools
	$(FSML) search wimax-r12-fsm
	$(FSML) generate wimax-r12-fsm -o build/demo/core
	$(FSML) verify wimax-r12-fsm --rtl build/demo/core
	$(FSML) vectors wimax-r12-fsm -o build/demo/vectors

test: lint test-tools
	$(BIN)/pytest -n auto --dist worksteal

test-full: $(VENV)/.dev test-tools
	$(BIN)/pytest -m full -n auto --dist worksteal

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

tools:
	@scripts/install-tool iverilog gcc g++

test-tools: tools
	@scripts/install-tool ghdl

clean:
	rm -rf build

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml scripts/install-eda-tools | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	scripts/install-eda-tools $(VENV)
	@touch $@ $(VENV)/.base

# Long runs: each file adds its own targets, and its own part of `bench` or `test-full`.
include $(wildcard make/*.mk)
