# PyBullet has wheels only up to Python 3.11, so take that one if the machine has it.
HAS_WHEELS := -c 'import ensurepip, sys; sys.exit(sys.version_info[:2] != (3, 11))' 2>/dev/null
PYTHON ?= $(shell for each in python3 python3.11; do $$each $(HAS_WHEELS) && echo $$each && exit; done; echo python3)
BIN := .venv/bin

.PHONY: setup demo test lint

setup:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' || { \
		echo "The pinned packages are for Python 3.11 to 3.13. Name one, as in: make demo PYTHON=python3.11"; exit 1; }
	@$(PYTHON) $(HAS_WHEELS) && echo "Installing into .venv, which takes about two minutes." || { \
		echo "PyBullet has no wheel past Python 3.11. Here pip must compile it, in about seven minutes, with a C++ compiler."; \
		echo "To skip that, press Ctrl-C, and install Python 3.11 or take PyBullet from conda-forge: see docs/tutorial.md."; }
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
