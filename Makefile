# Each target sets up its own environment in .venv. Only Python 3.11 to 3.14 and make are needed.
PYTHON ?= python3
TARGET ?= cpython
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check
USER_ENV := .venv/user.stamp
DEV_ENV := .venv/dev.stamp
TARGET_ENV := $(USER_ENV) $(patsubst %,.venv/%.extra,$(filter micropython rp2040,$(TARGET)))
# `make quick` leaves these out. They start processes or a browser, or run many cases.
SLOW_TESTS := \
	board/test_doctor board/test_failures board/test_other_projects board/test_targets campaign/test_command \
	campaign/test_controllers campaign/test_start campaign/test_workers closed_loop/test_faults \
	closed_loop/test_promises controllers/test_axles controllers/test_c controllers/test_export \
	controllers/test_fmu controllers/test_python controllers/test_workbench drive/test_cab \
	drive/test_terminal driver/test_driver firmware/test_agreement firmware/test_fallback \
	firmware/test_ranges firmware/test_rolling firmware/test_stops hil/test_compiler hil/test_edits \
	hil/test_foreign hil/test_plugin hil/test_replay readers/test_tables report/test_browser \
	report/test_run_report score/test_command score/test_draws score/test_spoilt score/test_tune test_manual \
	validation/test_validate wsp/test_command

.DEFAULT_GOAL := help
.PHONY: help demo compiled quick test test-rp2040 hil flash bench lint wheel-check platform-check cortex-m mutate fuzz sweep tables fit clean

help: ## List the targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1:/p' Makefile | awk -F: '{ printf "  %-15s %s\n", $$1, $$2 }'

$(USER_ENV): pyproject.toml constraints.txt
	@$(PYTHON) tools/check_python.py
	$(PYTHON) -m venv .venv
	$(PIP) install -c constraints.txt -e .
	@touch $@

.venv/%.extra: $(USER_ENV)
	$(PIP) install -c constraints.txt -e '.[$*]'
	@touch $@

$(DEV_ENV): $(USER_ENV)
	$(PIP) install -c constraints.txt -e '.[dev]'
	$(PIP) install -c constraints.txt --upgrade --no-deps --target .venv/stubs \
		micropython-rp2-rpi_pico-stubs micropython-stdlib-stubs
	@touch $@

demo: $(USER_ENV) ## Stop one train under each of the three brakes
	@mkdir -p build
	@$(BIN)/luyers compare mixed-goods --report build/demo.html

# Otherwise each of pytest's workers would compile the simulator for itself.
compiled: $(DEV_ENV)
	@$(BIN)/luyers run short-stop > /dev/null

quick: compiled ## Run the quick tests, in under a minute
	$(BIN)/pytest $(SLOW_TESTS:%=--ignore=tests/%.py) -m 'not rp2040' -n auto -q

test: compiled ## Run the tests, and require every branch of the firmware's core
	$(BIN)/pytest tests/firmware --cov --cov-report=term-missing:skip-covered -n auto -q
	$(BIN)/pytest --ignore=tests/firmware -m 'not rp2040' -n auto -q

test-rp2040: compiled ## Run the tests on the emulated chip; needs LUYERS_MICROPYTHON_UF2
	@test -f "$$LUYERS_MICROPYTHON_UF2" || \
		{ echo "Set LUYERS_MICROPYTHON_UF2 to a MicroPython v1.28 image for the Pico."; exit 1; }
	$(BIN)/pytest -m rp2040 -n auto -q

hil: $(TARGET_ENV) .venv/pytest.extra ## Run the closed-loop suite on TARGET=cpython, micropython, rp2040, board or a port
	$(BIN)/pytest tests/closed_loop host/luyers/examples --luyers-target="$$TARGET" -q
hil: export TARGET := $(TARGET)

flash: $(USER_ENV) ## Put the firmware on the attached Pico, or on PORT=...
	$(BIN)/luyers flash $${PORT:+"$$PORT"}

bench: $(TARGET_ENV) ## Measure step time, allocation and speed on TARGET
	$(BIN)/luyers bench --target "$$TARGET"
bench: export TARGET := $(TARGET)

lint: $(DEV_ENV) ## Check style, types, the import rules and that the firmware compiles for the chip
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini
	$(BIN)/lint-imports
	$(BIN)/python -c 'from luyers_hil.building.bundle import board_files; board_files()'

wheel-check: $(DEV_ENV) ## Install a wheel and then the last commit outside the checkout, and use each
	$(BIN)/python tools/check_wheel.py
	$(BIN)/python tools/check_wheel.py --git

platform-check: $(DEV_ENV) ## Resolve the dependencies to wheels for each system and Python
	$(BIN)/python -m tools.check_platforms

cortex-m: $(USER_ENV) ## Size the link library for a Cortex-M0+, and stop a train with it under QEMU
	$(BIN)/python tools/check_cortex_m.py

mutate: $(DEV_ENV) ## Run mutation testing on the firmware's core
	$(BIN)/python tools/mutate.py

fuzz: $(DEV_ENV) ## Feed the frame parser damaged frames, for some minutes
	$(BIN)/python tools/fuzz_frames.py

sweep: $(DEV_ENV) ## Measure efficiency, false faults and single faults over thousands of stops
	$(BIN)/python -m tools.sweep

tables: $(DEV_ENV) ## Generate the firmware's tables from the friction data
	$(BIN)/python tools/generate_tables.py

fit: $(DEV_ENV) ## Fit the three unknowns of the train trials
	$(BIN)/python tools/fit_trials.py

clean: ## Remove the environment and everything built
	rm -rf .venv build dist luyers-failures .coverage .hypothesis .*_cache
