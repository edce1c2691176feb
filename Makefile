PYTHON ?= python3
BIN := .venv/bin
# Three nested environments in the one .venv, each installed when a target first needs it.
FOR_FIGURES := .venv/.figures
FOR_READING := .venv/.reading
FOR_TESTS := .venv/.tests
# In a container the only user is often root, whom Jupyter refuses by default.
AS_ROOT = $(if $(filter 0,$(shell id -u)),--allow-root)
QUIET := TQDM_DISABLE=1 OPENBLAS_NUM_THREADS=1
LOCK := uv pip compile -q --universal --python-version 3.11 --fork-strategy fewest --no-annotate \
	--custom-compile-command "make lock"

.PHONY: figures notebooks lab html test test-browser test-lowest bench lock

figures: $(FOR_FIGURES)
	$(BIN)/relib build

notebooks: $(FOR_FIGURES)
	$(BIN)/relib build --store-outputs

lab: $(FOR_READING)
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/jupyter lab --ServerApp.root_dir=. $(AS_ROOT) $(LAB_FLAGS) notebooks/00_start_here.ipynb

html: $(FOR_READING)
	$(BIN)/relib html

test: $(FOR_TESTS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check relib tests benchmarks hatch_build.py
	$(BIN)/mypy
	$(QUIET) $(BIN)/pytest -q -n 2 --dist loadfile --doctest-modules --nbval --nbval-current-env --nbval-cell-timeout 300 \
		--nbval-sanitize-with tests/nbval.cfg notebooks tests relib

test-browser: $(FOR_TESTS)
	$(BIN)/pip install -q playwright
	$(BIN)/pytest -q -m browser tests/workbook/test_browser.py

# The unit tests, on the oldest version of each dependency that pyproject.toml allows. It needs uv.
LOWEST ?= .venv-lowest
test-lowest:
	uv venv -q --clear --seed --python $(PYTHON) $(LOWEST)
	uv pip install -q --python $(LOWEST) --resolution lowest-direct -e ".[test]"
	$(QUIET) $(LOWEST)/bin/pytest -q -m "not browser and not whole_workbook" tests

bench: $(FOR_TESTS)
	-$(BIN)/pip install -q --no-deps "pystra==2.0.*; python_version >= '3.12'"
	TQDM_DISABLE=1 $(BIN)/python -m benchmarks speed overheads frames memory
	$(BIN)/python -m benchmarks.build
	$(QUIET) $(BIN)/python -m benchmarks.files
	$(QUIET) $(BIN)/python -m benchmarks.small_samples
	$(QUIET) $(BIN)/python -m benchmarks.frame_accuracy
	$(QUIET) $(BIN)/python -m benchmarks indices cost large accuracy

# The largest set is resolved first, and the others are held to its versions. It needs uv.
lock:
	$(LOCK) pyproject.toml --extra test -o requirements-test.lock
	$(LOCK) pyproject.toml -c requirements-test.lock -o requirements-reading.lock
	$(LOCK) --group figures -c requirements-test.lock -o requirements.lock

$(FOR_FIGURES): requirements.lock pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or newer is needed: make PYTHON=python3.11')"
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install -q --no-deps -r requirements.lock
	$(BIN)/pip install -q --no-deps --no-build-isolation -e .
	touch $@

$(FOR_READING): requirements-reading.lock $(FOR_FIGURES)
	$(BIN)/pip install -q --no-deps -r $<
	touch $@

$(FOR_TESTS): requirements-test.lock $(FOR_FIGURES)
	$(BIN)/pip install -q --no-deps -r $<
	touch $@
