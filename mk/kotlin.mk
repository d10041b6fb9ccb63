# The Kotlin library in android/: its tests and lints, and the desktop JAR. mk/android.mk has the phone's packages.

TEST_SUITES += test-kotlin test-kotlin-interop
LINTS += lint-kotlin
.PHONY: test-kotlin test-kotlin-interop lint-kotlin format-kotlin api-kotlin soak-kotlin bench-kotlin jar

# The Maven repository that `aar` and `jar` write to.
MAVEN_REPO ?= target/maven
# Name a folder that holds a built libsdjwt to use it in place of building one.
SDJWT_LIB_DIR ?=
BENCH_DIR ?= target/bench
SOAK_ROUNDS ?= 100000
# Narrows test-kotlin to the tests whose class or name holds this text.
KOTLIN_TESTS ?=

KT_LIB := $(if $(SDJWT_LIB_DIR),,lib)
KT_OPTIONS = -PhostLibrary="$(or $(SDJWT_LIB_DIR),$(OUT))"
GRADLE = android/scripts/gradle.sh . $(KT_OPTIONS)
GRADLE_ANDROID = android/scripts/gradle.sh --with-sdk . $(KT_OPTIONS)

# The tests for a device are only compiled here.
test-kotlin: $(KT_LIB)
	@scripts/need.sh mvn maven
	@[ "$$(uname -s)" = Darwin ] || scripts/need.sh readelf binutils
	@[ -n "$$SDJWT_CASES" ] || scripts/without-cases.sh "in Kotlin"
	$(GRADLE_ANDROID) -PmavenCache="$(abspath $(CACHE))/maven" $(if $(KOTLIN_TESTS),-Ponly="$(KOTLIN_TESTS)") \
		:jvm:test :jvm:testAndroidHttp :library:testReleaseUnitTest :library:compileReleaseAndroidTestKotlin

test-kotlin-interop: $(KT_LIB)
	tests/interop/credo/with-peer.sh $(GRADLE) :jvm:testCredo

soak-kotlin: $(KT_LIB)
	@$(GRADLE) :jvm:soak -Prounds=$(SOAK_ROUNDS)

bench-kotlin: $(KT_LIB)
	@$(GRADLE) :jvm:bench -PbenchFolder="$(BENCH_DIR)"

lint-kotlin:
	$(GRADLE) :ktlint

format-kotlin:
	$(GRADLE) :ktlintFormat

api-kotlin:
	$(GRADLE_ANDROID) :library:testReleaseUnitTest -Ponly=PublicApiTest -PupdateApi

jar: $(KT_LIB)
	$(GRADLE) :jvm:publishJarPublicationToReleaseRepository -Prepository="$(MAVEN_REPO)"
	@echo "Wrote sdjwtkit:sdjwt-kit-jvm:$(VERSION) to $(MAVEN_REPO)"
