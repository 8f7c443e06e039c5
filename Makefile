PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test firmware-test lint mutations bench fuzz clean

demo: $(VENV)/installed
	$(BIN)/navmsg demo

test: lint
	$(BIN)/pytest --numprocesses auto

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# make mutations ONLY="drag antenna.py" tries those with one of the words in their name or file.
mutations: $(VENV)/installed-dev
	$(BIN)/python -m tools.mutations $(ONLY)

# Needs the Debian packages gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm.
firmware-test: $(VENV)/installed
	$(BIN)/python -m tools.cortex_m

bench: $(VENV)/installed-bench
	$(BIN)/python -m tools.bench

fuzz: $(VENV)/installed-bench
	$(BIN)/python -m tools.fuzz -max_total_time=600

clean:
	rm -rf $(VENV) navmsg-demo build dist

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/installed

$(VENV)/installed-bench: $(VENV)/installed-dev
	$(BIN)/pip install --quiet --editable '.[bench]'
	touch $@
