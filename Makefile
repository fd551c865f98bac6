PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint

setup:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' || { \
		echo "The pinned packages are for Python 3.11 to 3.13. Name one, as in: make demo PYTHON=python3.13"; exit 1; }
	@echo "Installing into .venv, which takes a minute or two."
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'

$(BIN)/helideck:
	$(MAKE) setup

demo: $(BIN)/helideck
	$(BIN)/helideck run sea-trial

test: $(BIN)/helideck
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

lint: $(BIN)/helideck
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
