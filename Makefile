PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c requirements.txt
TOO_OLD := bluecrab needs Python 3.11 or later. Name one, as in: make book PYTHON=python3.13
NEW_ENOUGH := import sys; sys.exit(0 if sys.version_info >= (3, 11) else "$(TOO_OLD)")

.PHONY: book test test-slow lint format package bench intervals

book: .venv/.book
	$(BIN)/python -m bluecrab build

test: $(READY)
	$(BIN)/python -m pytest -n 2 --dist loadgroup -m "not slow"

test-slow: $(READY)
	$(BIN)/python -m pytest -n 2 --dist loadgroup -m slow

lint: $(READY)
	$(BIN)/ruff check . .ci/*.py
	$(BIN)/ruff format --check . .ci/*.py
	$(BIN)/python .ci/chapters.py
	$(BIN)/mypy

format: $(READY)
	$(BIN)/ruff format . .ci/*.py
	$(BIN)/python .ci/chapters.py --fix

package: $(READY)
	bash .ci/package $(COMPARE)

bench: $(READY)
	$(BIN)/python tests/benchmarks/run.py $(ONLY)

intervals: $(READY)
	PYTHONPATH=tests $(BIN)/python -m worlds $(ONLY)

.venv/.book: requirements.txt pyproject.toml
	@$(PYTHON) -c '$(NEW_ENOUGH)'
	@$(BIN)/python -c 'import pip; $(NEW_ENOUGH)' 2>/dev/null || $(PYTHON) -m venv --clear .venv
	$(INSTALL) -e .
	touch $@

$(READY): .venv/.book
	$(INSTALL) -e ".[dev]"
	touch $@
