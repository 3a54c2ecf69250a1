PYTHON ?= $(shell command -v python3.11 || command -v python3)
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist worksteal
QUICK := tests/actuarial tests/steps ratewright/actuarial

.PHONY: demo quick test test-system test-long coverage lint docs kills bench agreement

demo: $(VENV)/.test
	$(BIN)/ratewright demo
	$(BIN)/ratewright report --out demo-report.html --out demo-report.xlsx
	$(BIN)/ratewright filing --state DEMO-E --out demo-filing

quick: $(VENV)/.test
	$(PYTEST) -m "not slow and not medium" $(QUICK)

test: $(VENV)/.test
	$(PYTEST) -m "not slow" --ignore tests/system

test-system: $(VENV)/.test $(VENV)/duckdb-1.1
	$(PYTEST) -m "slow and not long"

test-long: $(VENV)/.test
	$(PYTEST) -m "long or hypothesis" --hypothesis-profile thorough

coverage: $(VENV)/.test $(VENV)/duckdb-1.1
	$(PYTEST) --cov --cov-report term-missing

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/sqlfluff lint sql
	bash .ci/typecheck $(BIN)

docs: $(VENV)/.test
	$(BIN)/python -m ratewright.exhibits.reference docs/reference
	$(BIN)/python docs/make_chart.py

kills: $(VENV)/.test
	RATEWRIGHT_KILLS=50 $(BIN)/pytest -s tests/system/test_nothing_lost.py -k kills

# An installed package has its bytecode, so the checkout gets it too. ONLY names some of the comparisons.
bench: $(VENV)/.test $(VENV)/peers $(VENV)/release-0.2.0
	$(BIN)/python -m compileall -q ratewright flows schemas sql data
	$(BIN)/python benchmarks/speed.py $(abspath $(VENV))/peers $(ONLY)

agreement: $(VENV)/.test $(VENV)/chainladder
	$(BIN)/python benchmarks/agreement.py $(abspath $(VENV))/chainladder

$(VENV)/chainladder: | $(BIN)/python
	$(PIP) --no-warn-conflicts --target $@ chainladder==0.10.1

$(VENV)/peers: | $(BIN)/python
	$(PIP) --no-deps --target $@ actuarcredibility==0.1.1 gemact==1.3.0 twiggy==0.5.1

$(VENV)/release-0.2.0: | $(BIN)/python
	mkdir -p $@ && git archive e19f96a | tar x -C $@
	$(PIP) --no-deps --target $@/installed $@

$(VENV)/duckdb-1.1: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-warn-conflicts --target $@ duckdb==1.1.3

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[test]'
	touch $@

$(VENV)/.lint: $(VENV)/.test
	$(PIP) --editable '.[lint]'
	touch $@
