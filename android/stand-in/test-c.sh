#!/usr/bin/env bash
# usage: test-c.sh ABI FOLDER SUPPORT C_FLAG...
# Runs the C tests on the code that build.sh compiled into FOLDER, linked once more so that it exports the C API.
# SUPPORT names the files in tests/c that each test is linked with, without ".c" and with spaces between.
set -euo pipefail
# shellcheck source=android/stand-in/linux.sh
. "$(dirname "$0")/linux.sh"
[ $# -ge 3 ] || fail "usage: test-c.sh ABI FOLDER SUPPORT C_FLAG..."
abi=$1 folder=$(absolute_folder "$2")
read -ra support_names <<<"$3"
shift 3
use_linux_for "$abi"
out=$folder/c/$abi

ANDROID_NDK_HOME=$folder/ndk find_ndk || fail "$folder has no stand-in NDK"
link_library "$abi" "$folder/cargo" "$out/libsdjwt.so" 'sdjwt_*'
"$android/stand-in/shim.sh" "$abi" "$out/libsdjwt.so" "$out/shim"

cd "$project"
for support in "${support_names[@]}"; do
  linux_cc "$@" -Wno-unused-command-line-argument -c "tests/c/$support.c" -o "$out/$support.o"
done
for source in tests/c/test_*.c; do
  program=$out/$(basename "$source" .c)
  linux_cc "$@" "$source" "$out"/*.o "$out/libsdjwt.so" -pthread -Wl,--allow-shlib-undefined -o "$program"
  linux_run "$out/shim" "$program" >"$program.log" 2>&1 || { cat "$program.log" && fail "$source failed on $abi"; }
  echo "ok: $source on $abi, $(grep -c '^ok ' "$program.log") tests"
done
