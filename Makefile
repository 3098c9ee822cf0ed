PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet
LOWEST_PIP := .venv-lowest/bin/python -m pip install --quiet

.PHONY: install demo test lint wheel lowest fuzz bench docs lock

install: .venv/installed

.venv/installed: pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	@echo "Installing into .venv; this takes a minute or two, once."
	$(PIP) --constraint requirements.lock uv
	@# uv is several times as quick, but does not read pip's settings for a mirror.
	$(BIN)/uv pip install --quiet --python .venv --requirement requirements.lock \
		|| $(PIP) --requirement requirements.lock
	$(PIP) --no-deps --editable .
	@# Compiled now, they load quickly the first time. Nearly half of the code is the packages' tests.
	@# A few files in the packages are for other versions of Python, and fail to compile.
	$(BIN)/python -m compileall -qq -j 0 -x '/(tests|pip|sympy)/' .venv/lib flows tasks taxi_aim || true
	touch $@

# The oldest client that must read the warehouse.
.venv/duckdb-1.4: | .venv/installed
	$(PIP) --no-deps --target $@ 'duckdb==1.4.*'

demo: install
	$(BIN)/taxi-aim demo

# Three processes keep two cores busy, because some tests wait for servers and schedules.
# The variables make glibc keep freed memory, which saves time in the kernel.
test: export MALLOC_TOP_PAD_ := 67108864
test: export MALLOC_MMAP_THRESHOLD_ := 33554432
test: export MALLOC_TRIM_THRESHOLD_ := 268435456
test: install .venv/duckdb-1.4
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/sqlfluff lint sql

wheel: install
	.ci/try-wheel

# Each direct dependency at exactly its lower bound, on the oldest Python, where all have wheels.
# uv's own lowest-direct would move past a bound that cannot be installed, and pip has no such mode.
.venv-lowest/installed: pyproject.toml
	python3.11 -m venv --clear .venv-lowest
	sed -n '/^dependencies = /,/^]/s/^ *"\(.*\)>=\([^,"]*\).*/\1==\2/p' pyproject.toml \
		>.venv-lowest/bounds.txt
	$(LOWEST_PIP) --constraint requirements.lock uv
	.venv-lowest/bin/uv pip install --quiet --python .venv-lowest -r .venv-lowest/bounds.txt \
		|| $(LOWEST_PIP) -r .venv-lowest/bounds.txt
	$(LOWEST_PIP) --no-deps --editable .
	touch $@

lowest: .venv-lowest/installed
	.ci/try-lowest

# For longer, or with other trials: make fuzz SECONDS=3600 FIRST=1000
fuzz: install
	$(BIN)/python -m tests.fuzz.run --seconds $(or $(SECONDS),600) --first $(or $(FIRST),0)

# Some of them: make bench ONLY="month routing"
bench: install
	$(PIP) --constraint requirements.lock --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ONLY)

# The pages that are generated from the schemas, the settings and the commands.
docs: install
	$(BIN)/python -m docs.generate

lock: install
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-annotate --custom-compile-command 'make lock' --quiet --output-file requirements.lock
