PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test warm firmware-test lint mutations bench fuzz clean

demo: $(VENV)/installed
	$(BIN)/navmsg demo

# Some tests run make themselves, and must not inherit this one's flags.
test: lint warm
	MAKEFLAGS= $(BIN)/pytest --numprocesses auto --dist worksteal

# Compiles once what each of the tests' processes would otherwise compile for itself.
warm: $(VENV)/installed-dev
	$(BIN)/python -m compileall -q navmsg simulator tools
	$(BIN)/navmsg demo --out build/demo >/dev/null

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
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	@# pip would compile on one core, and the packages' own tests too. Like pip, pass over faults.
	$(BIN)/python -m compileall -qq -j 0 -x /tests/ $(VENV)/lib || true
	touch $@ $(VENV)/installed

$(VENV)/installed-bench: $(VENV)/installed-dev
	$(BIN)/pip install --quiet --editable '.[bench]'
	touch $@
