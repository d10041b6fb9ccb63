# The Swift package in ios/. SDJWT_LIB_DIR names a folder with the Rust libraries, to use in place of building them.

.PHONY: test-swift test-swift-unit test-swift-api test-swift-package lint-swift swift-api soak-swift bench-swift
.PHONY: test-swift-docc test-swift-interop check-swift-guide test-keychain
TEST_SUITES += test-swift
LINTS += lint-swift

BENCH_DIR ?= target/bench
SOAK_ROUNDS ?= 100000

SWIFT_LIB := $(if $(SDJWT_LIB_DIR),,lib)
SWIFT_LIB_DIR := $(abspath $(or $(SDJWT_LIB_DIR),$(OUT)))
SWIFT_BUILD := $(abspath target/swift)
WITH_SWIFT := SDJWT_LIB_DIR=$(SWIFT_LIB_DIR) ios/scripts/toolchain.sh
SWIFT_FLAGS := --package-path ios/Testing --scratch-path $(SWIFT_BUILD) -debug-info-format none \
	-Xswiftc -warnings-as-errors -Xlinker -L$(SWIFT_LIB_DIR) -Xlinker -rpath -Xlinker $(SWIFT_LIB_DIR)
SWIFT_MEASURE := $(WITH_SWIFT) swift run $(SWIFT_FLAGS) --configuration release Measure
SWIFT_GUIDE := ios/Testing/Tests/SDJWTKitTests/Guide.swift

SWIFT_CHECK_GUIDE := ios/Testing/scripts/check-guide.sh

ifdef ON_MAC
test-swift:
	@scripts/leave-out.sh "the Swift unit and Credo tests, API list and DocC check" "their stand-ins for Apple's frameworks need Linux"
	$(WITH_SWIFT) $(SWIFT_CHECK_GUIDE)
ifeq ($(wildcard ios/SDJWTKitFFI.xcframework),)
	@scripts/leave-out.sh "the app on the Swift package" "run make xcframework first"
else
	$(MAKE) test-swift-package
endif
else
test-swift: test-swift-unit test-swift-interop test-swift-api test-swift-docc test-swift-package
endif

$(SWIFT_GUIDE): README.md docs/ios.md docs/presenting.md docs/receiving.md ios/scripts/guide-code.sh
	ios/scripts/guide-code.sh code >$@

test-swift-unit: $(SWIFT_LIB) $(SWIFT_GUIDE)
	@[ -n "$$SDJWT_CASES" ] || scripts/without-cases.sh "in Swift"
	$(WITH_SWIFT) swift test $(SWIFT_FLAGS) --disable-xctest --skip CredoTests

test-swift-interop: test-swift-unit
	tests/interop/credo/with-peer.sh env $(WITH_SWIFT) --test-ca \
		swift test $(SWIFT_FLAGS) --disable-xctest --skip-build --filter CredoTests

$(SWIFT_BUILD)/api.txt: test-swift-unit
	ios/scripts/signatures.sh $(SWIFT_BUILD)/debug/Modules >$@

test-swift-api: $(SWIFT_BUILD)/api.txt
	@diff -u ios/api.txt $< || { echo "error: the Swift API has changed. If that is meant, run: make swift-api" >&2; exit 1; }

swift-api: $(SWIFT_BUILD)/api.txt
	cp $< ios/api.txt

test-swift-docc: test-swift-unit
	$(WITH_SWIFT) ios/Testing/scripts/check-docc.sh $(SWIFT_BUILD)/debug/Modules

test-swift-package: $(SWIFT_LIB)
	$(WITH_SWIFT) ios/scripts/test-package.sh

check-swift-guide:
	$(WITH_SWIFT) --6.2 $(SWIFT_CHECK_GUIDE) --xcode-26

test-keychain:
	@ios/Testing/scripts/test-keychain.sh "$(TEAM)" "$(DEVICE)"

lint-swift:
	$(WITH_SWIFT) swift format lint --strict --parallel $(filter-out %/Generated.swift,$(shell git ls-files 'ios/*.swift'))

soak-swift: $(SWIFT_LIB)
	$(SWIFT_MEASURE) soak $(SOAK_ROUNDS)

bench-swift: $(SWIFT_LIB)
	$(SWIFT_MEASURE) bench $(BENCH_DIR)
