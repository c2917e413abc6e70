PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/installed

.PHONY: demo app pictures test sweep lint wheel-test bench generated clean

demo: $(INSTALLED)
	$(BIN)/returns demo --out out/demo

app: $(INSTALLED)
	@$(BIN)/returns app

test: $(INSTALLED)
	$(BIN)/pytest -q -n auto --dist loadfile -m 'not sweep'

sweep: $(INSTALLED)
	$(BIN)/pytest -q -n auto -m sweep

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The built wheel, in an environment of its own and away from the checkout, must run the demonstration and serve the page.
# Each dependency is at the lowest version allowed; the tests have the latest.
wheel-test: $(INSTALLED)
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(BIN)/python -m build --outdir "$$away" . > /dev/null; \
	$(PYTHON) -m venv "$$away/env"; \
	$(BIN)/python scripts/floors.py > "$$away/floors.txt"; \
	"$$away/env/bin/python" -m pip install -q -c "$$away/floors.txt" "$$away"/*.whl; \
	cd "$$away"; env/bin/returns --help > /dev/null; env/bin/returns policy --help > /dev/null; \
	env/bin/returns demo; \
	test -s out/demo/prepare/report.html; \
	env/bin/python "$(CURDIR)/scripts/page_client.py"

bench: $(INSTALLED)
	$(BIN)/python benchmarks/peers.py
	$(BIN)/python benchmarks/start_up.py
	$(BIN)/python benchmarks/portfolio.py
	$(BIN)/python benchmarks/revaluation.py
	$(BIN)/python benchmarks/estate.py
	$(BIN)/python benchmarks/solvency.py
	$(BIN)/python benchmarks/ifrs17.py
	$(BIN)/python benchmarks/roll_forward.py

pictures: $(INSTALLED)
	$(BIN)/python scripts/pictures.py

generated: $(INSTALLED)
	$(BIN)/python scripts/sample_office.py
	$(BIN)/python scripts/published_office.py
	$(BIN)/python scripts/published_templates.py
	$(BIN)/python scripts/reference.py

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -c constraints.txt -e '.[dev]'
	touch $@

clean:
	rm -rf $(VENV) out build dist
