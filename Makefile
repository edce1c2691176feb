PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# In a container the only user is often root, whom Jupyter refuses by default.
AS_ROOT = $(if $(filter 0,$(shell id -u)),--allow-root)

.PHONY: figures test test-browser lab notebooks html bench lock

figures: $(READY)
	$(BIN)/relib build

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check relib tests benchmarks
	$(BIN)/mypy
	TQDM_DISABLE=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist loadfile --nbval --nbval-current-env --nbval-cell-timeout 300 \
		--nbval-sanitize-with tests/nbval.cfg notebooks tests

test-browser: $(READY)
	$(BIN)/pip install -q playwright
	$(BIN)/pytest -q -m browser tests/test_browser.py

lab: $(READY)
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/jupyter lab --ServerApp.root_dir=. $(AS_ROOT) $(LAB_FLAGS) notebooks/00_start_here.ipynb

notebooks: $(READY)
	$(BIN)/relib build --store-outputs

html: $(READY)
	$(BIN)/relib html

bench: $(READY)
	-$(BIN)/pip install -q --no-deps "pystra==2.0.*; python_version >= '3.12'"
	TQDM_DISABLE=1 $(BIN)/python -m benchmarks speed indices frames memory
	TQDM_DISABLE=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks accuracy  # it fills both cores with processes

lock:
	uv pip compile pyproject.toml --extra test --universal --python-version 3.11 --fork-strategy fewest \
		--no-annotate --custom-compile-command "make lock" -q -o requirements.lock

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or newer is needed: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -r requirements.lock
	$(BIN)/pip install -q --no-deps --no-build-isolation -e .
	touch $@
