# C and C++: the header, installation, the demo and the tests.

TEST_SUITES += test-c test-c-cases test-c-softhsm test-c-curl test-c-guide test-c-symbols test-install test-cargo-package
LINTS += lint-header lint-c lint-c-darwin lint-c-python

PREFIX ?= /usr/local
BENCH_DIR ?= target/bench
C_OUT := $(OUT)/c
SYSTEM_LIBS := -lpthread -ldl -lm

C_WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror
C_DIALECT := -std=c99 $(C_WARNINGS) -Iinclude
# macOS declares mkdtemp only among its own extensions.
C_TEST_FLAGS := $(C_DIALECT) -D_XOPEN_SOURCE=700 -D_DARWIN_C_SOURCE -I$(C_OUT)
CXX_DIALECT := -std=c++17 $(C_WARNINGS) -Iinclude -I$(C_OUT)
C_COMPILE = $(CC) $(C_TEST_FLAGS) -g $(CFLAGS)
CXX_COMPILE = $(CXX) $(CXX_DIALECT) -g $(CXXFLAGS)
C_LINK = -L$(OUT) -Wl,-rpath,$(abspath $(OUT)) -lsdjwt -pthread $(LDFLAGS)

ifdef ON_MAC
VALGRIND :=
LIST_EXPORTS := nm -gU $(OUT)/$(SHARED_LIB) | sed 's/ _/ /'
# The library's name starts with @rpath, so a program cannot find it without one.
PC_RPATH := -e 's|^Libs: .*|& -Wl,-rpath,$${libdir}|'
PKCS11_PREFIX := $(or $(HOMEBREW_PREFIX),/opt/homebrew)
else
# With a backtrace asked for, Rust keeps its symbol tables to the end.
VALGRIND := RUST_BACKTRACE=0 valgrind -q --show-leak-kinds=definite,indirect --error-exitcode=99 --leak-check=full --errors-for-leak-kinds=definite,indirect
LIST_EXPORTS := nm -D --defined-only $(OUT)/$(SHARED_LIB)
PKCS11_PREFIX := /usr
# Where Debian has libcurl's headers, which serve every system.
CURL_HEADERS = -idirafter /usr/include/$(shell $(CC) -print-multiarch)
endif
PKCS11_HEADER := $(PKCS11_PREFIX)/include/p11-kit-1/p11-kit/pkcs11.h
SOFTHSM_MODULE ?= $(PKCS11_PREFIX)/lib/softhsm/libsofthsm2.so
# Nothing is installed for the user on a Mac.
LACKS_SOFTHSM := $(and $(ON_MAC),$(if $(and $(wildcard $(PKCS11_HEADER)),$(wildcard $(SOFTHSM_MODULE))),,yes))
LEAVE_OUT_SOFTHSM := scripts/leave-out.sh "the key in SoftHSM" "it needs: brew install softhsm p11-kit"

CXX_TESTS := $(patsubst tests/c/%.cpp,$(C_OUT)/%,$(wildcard tests/c/test_*.cpp))
C_TESTS := $(patsubst tests/c/%.c,$(C_OUT)/%,$(wildcard tests/c/test_*.c)) $(CXX_TESTS)
PRESENTING_GUIDES := $(C_OUT)/presenting-guide.c $(C_OUT)/presenting-guide.cpp
RECEIVING_GUIDES := $(C_OUT)/receiving-guide.c $(C_OUT)/receiving-guide.cpp
CXX_HEADERS := include/sdjwt.hpp $(wildcard include/sdjwt/*.hpp)
C_SOURCES := $(CXX_HEADERS) $(wildcard examples/*.[ch] tests/c/*.[ch] tests/c/*.[ch]pp tests/c/consumer/*.cpp)

.PHONY: header symbols install demo soak-c bench-c need-valgrind need-curl lint-header lint-c lint-c-darwin lint-c-python
.PHONY: test-c test-c-cases test-c-softhsm test-c-curl test-c-guide test-c-symbols test-install test-cargo-package

$(C_OUT):
	@mkdir -p $@

# The public surface: each of these two has a check that fails until it is run.

header: $(C_OUT)/fresh.h
	@cmp -s $< include/sdjwt.h || cp $< include/sdjwt.h

symbols: $(C_OUT)/symbols.txt
	cp $< tests/c/symbols.txt

$(C_OUT)/fresh.h: cbindgen.toml packaging/header.sed Cargo.lock $(wildcard src/ffi/c/*.rs) | $(C_OUT)
	$(GENERATOR) generate-header -- cbindgen.toml src/ffi/c/mod.rs >$@.raw
	sed -f packaging/header.sed $@.raw >$@

# uniffi's symbols belong to the Swift and Kotlin bindings, which have snapshots of their own.
$(C_OUT)/symbols.txt: lib | $(C_OUT)
	$(LIST_EXPORTS) | awk 'tolower($$3) !~ /^(uniffi|ffi)_/ { print $$3 }' | LC_ALL=C sort >$@

lint-header: $(C_OUT)/fresh.h
	@diff -u include/sdjwt.h $< || { echo "error: include/sdjwt.h is stale: run make header" >&2; exit 1; }

lint-c:
	@scripts/need.sh clang-format clang-format
	clang-format --dry-run --Werror $(C_SOURCES)

# With the ruff and the rules of tests/interop.
lint-c-python: lint-interop
	$(INTEROP_VENV)/bin/ruff check --quiet --config tests/interop/ruff.toml --no-cache tests/c
	$(INTEROP_VENV)/bin/ruff format --check --quiet --config tests/interop/ruff.toml --no-cache tests/c

# The examples have no flags but those that a user would give them.
lint-c-darwin: $(C_OUT)/probes.inc $(C_OUT)/guide.c $(C_OUT)/guide.cpp $(PRESENTING_GUIDES) $(RECEIVING_GUIDES) need-curl
	scripts/darwin-syntax.sh c $(C_DIALECT) $(CURL_HEADERS) $(wildcard examples/*.c)
	scripts/darwin-syntax.sh c $(C_TEST_FLAGS) $(filter-out %/softhsm.c,$(wildcard tests/c/*.c)) $(C_OUT)/guide.c
	scripts/darwin-syntax.sh c++ $(CXX_DIALECT) $(filter %.cpp,$(C_SOURCES)) $(C_OUT)/guide.cpp
ifdef LACKS_SOFTHSM
	@$(LEAVE_OUT_SOFTHSM)
else
	@scripts/need.sh $(PKCS11_HEADER) libp11-kit-dev
	scripts/darwin-syntax.sh c $(C_TEST_FLAGS) -isystem $(dir $(PKCS11_HEADER)) tests/c/softhsm.c
endif

test-c-symbols: $(C_OUT)/symbols.txt
	@diff -u tests/c/symbols.txt $< || { echo "error: the exported symbols changed: run make symbols" >&2; exit 1; }
	@echo "The header declares exactly the exported symbols:"
	grep -v '^ *//' include/sdjwt.h | grep -o 'sdjwt_[a-z0-9_]*(' | tr -d '(' | LC_ALL=C sort | diff -u - $<
	@echo "The C++ wrapper calls each of them:"
	! grep -v '_free$$' $< | while read -r name; do grep -qw "$$name" $(CXX_HEADERS) || echo "$$name"; done \
		| grep -vx -e sdjwt_version -e sdjwt_test_panic

# Installation

FILL_IN = sed -e 's|@PREFIX@|$(abspath $(PREFIX))|' -e 's|@VERSION@|$(VERSION)|' -e 's|@SONAME@|$(SONAME)|' \
	-e 's|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|' $(PC_RPATH)
ROOT = $(DESTDIR)$(PREFIX)

install: build
	install -d "$(ROOT)/bin" "$(ROOT)/include/sdjwt" "$(ROOT)/lib/pkgconfig" "$(ROOT)/lib/cmake/sdjwt"
	install -m 755 $(OUT)/sdjwt "$(ROOT)/bin"
	install -m 644 include/sdjwt.h include/sdjwt.hpp "$(ROOT)/include"
	install -m 644 include/sdjwt/*.hpp "$(ROOT)/include/sdjwt"
	install -m 644 $(OUT)/libsdjwt.a "$(ROOT)/lib"
	install -m 755 $(OUT)/$(SHARED_LIB) "$(ROOT)/lib/$(SONAME)"
	ln -sf $(SONAME) "$(ROOT)/lib/$(SHARED_LIB)"
	$(FILL_IN) packaging/sdjwt.pc.in >"$(ROOT)/lib/pkgconfig/sdjwt.pc"
	$(FILL_IN) packaging/sdjwt-config.cmake.in >"$(ROOT)/lib/cmake/sdjwt/sdjwt-config.cmake"
	$(FILL_IN) packaging/sdjwt-config-version.cmake.in >"$(ROOT)/lib/cmake/sdjwt/sdjwt-config-version.cmake"

test-install: build
	MAKE="$(MAKE)" tests/c/install.sh

test-cargo-package:
	tests/c/cargo-package.sh

# Programs. They link to the shared library, so a new build of it needs no new link.

C_HEADERS := include/sdjwt.h $(wildcard tests/c/*.h)
C_SUPPORT_NAMES := support wallet_support scripting scripted_verifier scripted_issuer keychain presenting_support \
	receiving_support
C_SUPPORT := $(C_SUPPORT_NAMES:%=$(C_OUT)/%.o)
.SECONDARY: $(C_SUPPORT)

$(C_OUT)/wallet: examples/wallet.c include/sdjwt.h | lib $(C_OUT)
	$(C_COMPILE) -o $@ $< $(C_LINK)

$(C_OUT)/%.o: tests/c/%.c $(C_HEADERS) | $(C_OUT)
	$(C_COMPILE) -c -o $@ $<

$(C_OUT)/%: tests/c/%.c $(C_SUPPORT) | lib
	$(C_COMPILE) -o $@ $< $(C_SUPPORT) $(C_LINK)

$(CXX_TESTS): $(C_OUT)/%: tests/c/%.cpp tests/c/checks.hpp $(CXX_HEADERS) $(C_SUPPORT) | lib
	@scripts/need.sh $(CXX) g++
	$(CXX_COMPILE) -o $@ $< $(C_SUPPORT) $(C_LINK)

$(C_OUT)/test_arguments: $(C_OUT)/probes.inc
$(C_OUT)/test_presenting $(C_OUT)/test_wrapper_presenting: $(PRESENTING_GUIDES)
$(C_OUT)/test_receiving $(C_OUT)/test_wrapper_receiving: $(RECEIVING_GUIDES)
$(C_OUT)/bench: CFLAGS += -O2

$(C_OUT)/probes.inc: tests/c/probes.awk include/sdjwt.h | $(C_OUT)
	grep -v '^ *//' include/sdjwt.h | awk -f $< >$@

demo: $(C_OUT)/wallet
	@$<

need-valgrind:
ifdef ON_MAC
	@scripts/leave-out.sh "Valgrind's checks of the C programs, which run without it" "there is none for macOS"
else
	@scripts/need.sh valgrind valgrind
endif

# The two measurements are only compiled here, so that they keep up with the header.
test-c: $(C_TESTS) $(C_OUT)/wallet $(C_OUT)/soak $(C_OUT)/bench need-valgrind
	@for test in $(C_TESTS); do echo "$$test"; $(VALGRIND) $$test || exit 1; done
	$(VALGRIND) $(C_OUT)/wallet >/dev/null
ifndef ON_MAC
	@echo "Valgrind runs one thread at a time, so once more without it:"
	$(C_OUT)/test_threads
endif

test-c-cases: $(C_OUT)/cases need-valgrind
	tests/c/cases.sh env $(VALGRIND) $<

$(C_OUT)/softhsm: tests/c/softhsm.c $(C_SUPPORT) | lib $(C_OUT)
	@scripts/need.sh $(PKCS11_HEADER) libp11-kit-dev
	$(C_COMPILE) -isystem $(dir $(PKCS11_HEADER)) -o $@ $< $(C_SUPPORT) $(C_LINK) -ldl

ifdef LACKS_SOFTHSM
test-c-softhsm:
	@$(LEAVE_OUT_SOFTHSM)
else
test-c-softhsm: $(C_OUT)/softhsm need-valgrind
	@scripts/need.sh $(SOFTHSM_MODULE) softhsm2
	$(VALGRIND) $< $(SOFTHSM_MODULE)
endif

need-curl:
	@scripts/need.sh curl-config libcurl4-openssl-dev

CURL_PROGRAMS := $(C_OUT)/present $(C_OUT)/receive $(C_OUT)/exchange
$(C_OUT)/present: examples/present.c examples/console.c
$(C_OUT)/receive: examples/receive.c examples/console.c examples/file_keys.c
$(C_OUT)/exchange: tests/c/exchange.c
$(CURL_PROGRAMS): examples/curl_transport.c $(wildcard examples/*.h) include/sdjwt.h | lib need-curl $(C_OUT)
	$(C_COMPILE) $$(curl-config --cflags) -o $@ $(filter %.c,$^) $(C_LINK) $$(curl-config --libs)

test-c-curl: $(CURL_PROGRAMS) need-valgrind
	@scripts/need.sh python3 python3
	SDJWT_PROGRAMS=$(abspath $(C_OUT)) SDJWT_VALGRIND="$(VALGRIND)" tests/interop/credo/with-peer.sh python3 tests/c/test_curl.py

$(PRESENTING_GUIDES): $(C_OUT)/presenting-guide.%: docs/presenting.md tests/c/guide.awk | $(C_OUT)
	awk -v language=$* -f tests/c/guide.awk $< >$@

$(RECEIVING_GUIDES): $(C_OUT)/receiving-guide.%: docs/receiving.md tests/c/guide.awk | $(C_OUT)
	awk -v language=$* -f tests/c/guide.awk $< >$@

$(C_OUT)/guide.c $(C_OUT)/guide.cpp: $(C_OUT)/guide.%: docs/c.md tests/c/guide.awk | $(C_OUT)
	awk -v language=$* -f tests/c/guide.awk $< >$@

test-c-guide: $(C_OUT)/guide.c $(C_OUT)/guide.cpp lib need-valgrind
	@scripts/need.sh $(CXX) g++
	$(C_COMPILE) -o $(C_OUT)/guide-c $(C_OUT)/guide.c $(C_LINK)
	$(CXX_COMPILE) -o $(C_OUT)/guide-cpp $(C_OUT)/guide.cpp $(C_LINK)
	$(VALGRIND) $(C_OUT)/guide-c >/dev/null
	$(VALGRIND) $(C_OUT)/guide-cpp >/dev/null

# Measurements, which CI leaves to be run by hand.

soak-c: $(C_OUT)/soak
	$< 100000

bench-c: $(C_OUT)/bench
	@[ -d $(BENCH_DIR)/workload ] || { echo "error: $(BENCH_DIR)/workload is missing: make bench writes it" >&2; exit 1; }
	cd $(BENCH_DIR) && $(abspath $<)
