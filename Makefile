# `make run` and `make test` do all their own set-up. They need Python 3.11 or later.
PYTHON ?= $(firstword $(foreach name,python3 python3.13 python3.12 python3.11 python,$(shell \
	$(name) -c 'import sys; sys.version_info >= (3, 11) and print(sys.executable)' 2>/dev/null)))
BIN := .venv/bin
MAP := atfm_core/dashboard/map

.PHONY: run test test-oldest fuzz lint format benchmark clean system-chromium

run: .venv/compiled  ## Start the dashboard. Flags go in ARGS, as in ARGS="--port 8600".
	$(BIN)/atfm dashboard $(ARGS)

test: .venv/compiled .venv/chromium
	$(BIN)/pytest -n 2 --dist loadgroup --no-loadscope-reorder $(ARGS)

test-oldest: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --resolution lowest-direct -e ".[dev]"
	.venv/oldest/bin/pytest -n 2 --dist loadgroup --no-loadscope-reorder -m "not browser" $(ARGS)

fuzz: .venv/compiled .venv/installed-dev  ## Flags go in ARGS, as in ARGS="--first 2000 --count 500".
	$(BIN)/python -m tests.fuzz $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno check --no-remote --config $(MAP)/deno.json $(MAP)

format: .venv/installed-dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

benchmark: .venv/compiled .venv/chromium
	$(BIN)/python -m benchmarks.run $(ARGS)

clean:
	rm -rf .venv dist .mypy_cache .pytest_cache .ruff_cache

.venv/installed: pyproject.toml constraints.txt
	@test -n "$(PYTHON)" || { echo "atfm needs Python 3.11 or later. Name it with: make PYTHON=/path/to/python"; exit 1; }
	test -x $(BIN)/pip || "$(PYTHON)" -m venv .venv
	$(BIN)/python -m pip install $(PIP_FLAGS) --disable-pip-version-check -c constraints.txt -e .
	touch $@

.venv/compiled: .venv/installed
	@echo "Compiling the solver, once..."
	$(BIN)/atfm solve grid --set gap=0.05 >/dev/null
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install $(PIP_FLAGS) --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	touch $@

# The system's Chromium if there is one; else Debian's, when we may install it; else Playwright's own.
HAVE_CHROMIUM = test -n "$$CHROMIUM" || command -v chromium >/dev/null || command -v chromium-browser >/dev/null

system-chromium:
	@$(HAVE_CHROMIUM) || { test "$$(id -u)" = 0 && test -f /etc/debian_version && ! grep -qi ubuntu /etc/os-release \
		&& apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium >/dev/null; } || true

.venv/chromium: .venv/installed-dev | system-chromium
	$(HAVE_CHROMIUM) || $(BIN)/playwright install chromium
	touch $@
