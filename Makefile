PYTHON ?= python3
BIN := .venv/bin
MICROPYTHON_32 := build/micropython-32/micropython

.PHONY: help demo generated tables docs test soak bench lint clean

help: ## List the targets
	@grep -E '^[a-z]+:.*##' Makefile | sed -E 's/:.*## /\t/'

demo: .venv/installed ## Watch a simulated radio receive alerts
	@$(BIN)/bongsu demo

test: .venv/installed-test ## Run the tests, on CPython and on MicroPython's unix port
	$(BIN)/pytest -q -n auto

soak: .venv/installed-soak ## Run the long form of the trials and print their figures (20 minutes of CPU)
	BONGSU_SOAK=1 $(BIN)/pytest -q -n auto --dist worksteal tests_host/trials

bench: .venv/installed-test ## Measure speed, delays and heap (5 to 9 minutes, on an idle machine)
	-test -x $(MICROPYTHON_32) || tools/get-micropython-32.sh $(dir $(MICROPYTHON_32))
	BONGSU_MICROPYTHON_32=$${BONGSU_MICROPYTHON_32:-$$(ls $(MICROPYTHON_32) 2>/dev/null)} \
		$(BIN)/bongsu bench

lint: .venv/installed-test .venv/typings ## Run ruff on everything and mypy on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file mypy-device.ini

docs: .venv/installed-docs ## Build the manual as a site, in build/site; any warning fails
	$(BIN)/mkdocs build --strict --quiet --site-dir build/site

generated: .venv/installed-test ## Write the event table, package files, settings page and pictures again
	$(BIN)/python -m bongsu.maintenance.generated
	$(BIN)/python -m bongsu.maintenance.manual

tables: .venv/installed ## Build lib/tables again from its pinned sources (needs npm)
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[tables]'
	$(BIN)/python -m bongsu.maintenance.builders

clean: ## Remove everything that make has set up
	rm -rf .venv .hypothesis .mypy_cache .pytest_cache .ruff_cache build dist

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -e .
	@touch $@

.venv/installed-test: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[test]'
	@touch $@

.venv/installed-soak: .venv/installed-test
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[soak]'
	@touch $@

.venv/installed-docs: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[docs]'
	@touch $@

.venv/typings: | .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --target $@ \
		micropython-esp32-stubs==1.29.0.post1
