# Trying to break the library: fuzzing, mutation, and inputs at the limits.

FUZZ_TARGETS ?= $(basename $(notdir $(wildcard fuzz/fuzz_targets/*.rs)))
FUZZ_SECONDS ?= 30
# `address` also finds memory errors and leaks, at the price of a build of its own.
FUZZ_SANITIZER ?= none
FUZZ_BUILD := target/fuzz/$(FUZZ_SANITIZER)
FUZZ_BIN = $(FUZZ_BUILD)/$(shell rustc -vV | sed -n 's/^host: //p')/release

LINTS += lint-fuzz
.PHONY: fuzz fuzz-build lint-fuzz mutants scaling test-upgrade

fuzz/Cargo.lock: Cargo.lock
	cp $< $@

fuzz-build: fuzz/Cargo.lock
	@scripts/need.sh c++ g++
	@$(call need-cargo-tool,fuzz,0.13.2)
	$(TOOL_PATH) RUSTC_BOOTSTRAP=1 cargo fuzz build --sanitizer $(FUZZ_SANITIZER) --codegen-units 16 \
		--target-dir $(FUZZ_BUILD) $(if $(word 2,$(FUZZ_TARGETS)),,$(FUZZ_TARGETS))

# The corpus grows from run to run. A finding is left beside it, and the target's program runs it again.
fuzz: fuzz-build
	@set -e; for name in $(FUZZ_TARGETS); do \
		corpus=target/fuzz/corpus/$$name; mkdir -p $$corpus; echo "Fuzzing $$name for $(FUZZ_SECONDS) s"; \
		SDJWT_FUZZ_SEEDS=$$corpus $(FUZZ_BIN)/$$name $$corpus -artifact_prefix=$$corpus- -dict=fuzz/json.dict \
			-max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=60 -rss_limit_mb=1024 -verbosity=0 -print_funcs=0 \
			-print_final_stats=1; \
	done

lint-fuzz: fuzz/Cargo.lock
	cargo fmt --manifest-path fuzz/Cargo.toml --check
	cargo clippy --manifest-path fuzz/Cargo.toml --no-default-features --target-dir target/fuzz/lint -- -D warnings

test-upgrade:
	tests/upgrade/run.sh

mutants:
	@scripts/need.sh prlimit util-linux
	@$(call need-cargo-tool,mutants,27.1.0)
	$(TOOL_PATH) scripts/mutants.sh

# glibc would hand the larger input's memory back after each run, and only that input would pay for new pages.
scaling:
	MALLOC_TRIM_THRESHOLD_=1000000000 MALLOC_MMAP_THRESHOLD_=30000000 cargo test $(CARGO_FLAGS) --test scaling
