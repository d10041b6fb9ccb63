# The command against the shared cases and against other implementations.

TEST_SUITES += test-conformance
.PHONY: test-conformance

# The runner and the cases from the field lie beside the cases.
test-conformance: cli
	@if [ -z "$$SDJWT_CASES" ]; then scripts/without-cases.sh "through the command"; \
	else scripts/need.sh python3 python3 && python3 "$$SDJWT_CASES/../conformance" $(OUT)/sdjwt \
		&& python3 "$$SDJWT_CASES/../conformance" $(OUT)/sdjwt "$$SDJWT_CASES"/../field/*.json; fi

TEST_SUITES += test-interop
LINTS += lint-interop
.PHONY: test-interop lint-interop

INTEROP_VENV := $(abspath target/interop/venv)
INTEROP_TOOLS := $(INTEROP_VENV)/installed tests/interop/node_modules/.package-lock.json

$(INTEROP_VENV)/installed: tests/interop/requirements.txt
	@scripts/need.sh python3 python3
	@python3 -c 'import ensurepip' 2>/dev/null || scripts/need.sh /usr/share/doc/python3-venv python3-venv
	python3 -m venv --clear $(INTEROP_VENV)
	$(INTEROP_VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

tests/interop/node_modules/.package-lock.json: tests/interop/package-lock.json
	@scripts/need.sh npm npm
	cd tests/interop && npm ci --no-audit --no-fund --ignore-scripts

test-interop: cli $(INTEROP_TOOLS)
	cargo build --locked --example jwe-pipe
	SDJWT=$(abspath $(OUT))/sdjwt SDJWT_JWE_PIPE=$(abspath $(dir $(OUT)))/debug/examples/jwe-pipe \
		tests/interop/credo/with-peer.sh $(INTEROP_VENV)/bin/python -m unittest discover --verbose -s tests/interop

.PHONY: test-keycloak demo-wallet

# Not in `make test`: Keycloak is a download of 170 MB, and slow to start.
test-keycloak: cli
	SDJWT=$(abspath $(OUT))/sdjwt PYTHONPATH=tests/interop \
		tests/interop/keycloak/with-keycloak.sh python3 -m unittest discover --verbose -s tests/interop/keycloak

demo-wallet: cli
	@scripts/need.sh python3 python3
	@SDJWT=$(abspath $(OUT))/sdjwt tests/interop/credo/with-peer.sh python3 tests/interop/demo.py

lint-interop: $(INTEROP_TOOLS)
	cd tests/interop && $(INTEROP_VENV)/bin/ruff check --quiet && $(INTEROP_VENV)/bin/ruff format --check --quiet
	cd tests/interop && node_modules/.bin/biome check --error-on-warnings *.js credo/*.js
