PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo app test bench clean

demo: $(BIN)/planner
	$(BIN)/planner solve examples/steelworks.json --working free --time-limit 3

app: .venv/app-installed
	$(BIN)/planner app $(ARGS)

test: $(BIN)/tox
	$(BIN)/tox

bench: $(BIN)/planner
	@$(BIN)/python -m benchmarks.headline

clean:
	rm -rf .venv .tox

$(BIN)/python:
	$(PYTHON) -m venv .venv

$(BIN)/planner: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/app-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[app]"
	touch $@

$(BIN)/tox: | $(BIN)/python
	$(BIN)/python -m pip install --quiet tox
