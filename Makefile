# Each target makes or updates .venv first. ARGS goes to the command: make test ARGS="-k tail".
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALL := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check
# The benchmarks' baselines. They pin old versions of NumPy, so they are installed apart and bare.
PEERS := dpkt==1.9.8 future==1.0.0 nolds==0.6.3 stochastic==0.6.0 threadpoolctl==3.6.0 tqdm==4.67.1 whittlehurst==1.4

# The tests start many processes. Each should find its bytecode cached, and keep to one core.
unexport PYTHONDONTWRITEBYTECODE
test test-slow: export OPENBLAS_NUM_THREADS = 1

.PHONY: run test test-slow lint format bench dev constraints

run: $(VENV)/.service
	exec "$(BIN)/burstgate" serve $(ARGS)

test: dev
	"$(BIN)/python" -m pytest --numprocesses auto --dist worksteal -m "not slow" $(ARGS)

test-slow: dev
	"$(BIN)/python" -m pytest --numprocesses 2 --dist loadfile -m slow $(ARGS)

lint: dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

format: dev
	"$(BIN)/ruff" check --fix-only .
	"$(BIN)/ruff" format .

bench: dev $(VENV)/.peers
	cd service && PYTHONPATH="$(abspath $(VENV))/peers" "$(BIN)/python" -m benchmarks $(ARGS)

dev: $(VENV)/.dev

# Moves every pin to the newest release that pyproject.toml allows.
constraints: $(VENV)/pyvenv.cfg
	$(INSTALL) --upgrade --upgrade-strategy eager --editable ".[cluster,plot,snmp,dev]"
	{ echo "# The versions that CI tests. Renew them with: make constraints"; \
	  "$(BIN)/python" -m pip freeze --exclude-editable; } > constraints.txt

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Burstgate needs Python 3.11 or later: set PYTHON.")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.service: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(INSTALL) --constraint constraints.txt --editable ".[postgres]"
	@touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(INSTALL) --constraint constraints.txt --editable ".[cluster,plot,snmp,dev]"
	@touch $@ $(VENV)/.service

$(VENV)/.peers: Makefile | $(VENV)/pyvenv.cfg
	$(INSTALL) --no-deps --upgrade --target $(VENV)/peers $(PEERS)
	@touch $@
