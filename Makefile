PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-slow lint benchmark api

run: $(VENV)/installed
	$(BIN)/python examples/paper.py

test: $(VENV)/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile

test-slow: $(VENV)/installed-dev
	$(BIN)/pytest -n 2 -m slow

# mypy and import-linter do not follow the package-dir mapping, so they check a copy in the installed layout.
lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R cascade benchmarks examples tools build/typed && cp -R thermo models build/typed/cascade
	cd build/typed && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml \
		--cache-dir ../../.mypy_cache -p cascade -p benchmarks -p tools
	cd build/typed && $(abspath $(BIN))/lint-imports --no-cache ../../pyproject.toml

benchmark: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks

api: $(VENV)/installed-dev
	$(BIN)/python -m tools.api

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -e .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/pip install --quiet -e '.[dev]'
	touch $@
