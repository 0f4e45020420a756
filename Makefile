PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo gui test lint

demo: $(VENV)/installed-report
	$(BIN)/dgal optimize mortgage-applications

gui: $(VENV)/installed-gui
	$(BIN)/dgal serve

# Many tests start Python anew. Each of those would otherwise compile dgal again, and start BLAS threads that only spin.
test: $(VENV)/installed-dev
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist worksteal

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy dgal models benchmarks examples

# The stamp is named for the extra that it installs.
$(VENV)/installed-%: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
