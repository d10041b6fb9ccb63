# What ends up inside an app: its size, and the licences of its dependencies.

# 4 MiB: a loose guard. check-android and check-apple hold the limits that count, on what phones get.
SIZE_LIMIT := 4194304

.PHONY: check-size size lint-dependencies

check-size: lib
	scripts/check-size.sh $(OUT)/libsdjwt.so $(SIZE_LIMIT)

# The library with everything, and without uniffi, which is what a C program needs.
size: check-size
	cargo rustc $(CARGO_FLAGS) --lib --crate-type cdylib --no-default-features --features c,openid4vc --target-dir target/c-only
	scripts/check-size.sh target/c-only/$(notdir $(OUT))/libsdjwt.so

LINTS += lint-dependencies
lint-dependencies:
	@$(call need-cargo-tool,deny,0.22.2)
	$(TOOL_PATH) cargo deny --locked check licenses bans sources
