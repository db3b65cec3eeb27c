# The range of requires-python in pyproject.toml.
VERSIONS := 3.14 3.13 3.12 3.11
PYTHON ?= python3 $(addprefix python,$(VERSIONS))
FITS := import sys; sys.exit("%d.%d" % sys.version_info[:2] not in "$(VERSIONS)".split())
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
	@for python in $(PYTHON); do \
		if $$python -c '$(FITS)' 2>/dev/null; then set -x; exec $$python -m venv .venv; fi; \
	done; \
	echo "The planner needs Python $(lastword $(VERSIONS)) to $(firstword $(VERSIONS)):" \
		"OR-Tools has no wheel for a later one. None was found among: $(PYTHON)." \
		"Install one, or name it with PYTHON=/path/to/python." >&2; \
	exit 1

$(BIN)/planner: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/app-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[app]"
	touch $@

$(BIN)/tox: | $(BIN)/python
	$(BIN)/python -m pip install --quiet tox
