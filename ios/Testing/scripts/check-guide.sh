#!/bin/bash
# Compiles the package, and then the Swift code of the guides as an app would. Run through toolchain.sh:
# check-guide.sh [--xcode-26]
#
# With --xcode-26 the app has the settings of Xcode 26's templates. A Mac uses Apple's frameworks, and Linux the
# stand-ins. Nothing is linked, so the Rust library is not needed.
set -euo pipefail
ios=$(cd "$(dirname "$0")/../.." && pwd -P)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

flags=(-warnings-as-errors -parse-as-library -wmo -I "$work" -I "$ios/Sources/SDJWTKitFFI")

# module NAME FOLDER
module() {
  local sources=() source
  while IFS= read -r source; do sources+=("$source"); done < <(find "$2" -name '*.swift')
  swiftc "${flags[@]}" -swift-version 6 -module-name "$1" -c -o "$work/$1.o" \
    -emit-module -emit-module-path "$work/$1.swiftmodule" "${sources[@]}"
}

if [[ $(uname -s) != Darwin ]]; then
  flags+=(-I "$ios/Testing/Sources/COpenSSL")
  module OpenSSLKey "$ios/Testing/Sources/OpenSSLKey"
  for name in Security CryptoKit LocalAuthentication; do module "$name" "$ios/Testing/StandIns/$name"; done
fi
module SDJWTKit "$ios/Sources/SDJWTKit"

if [[ ${1:-} == --xcode-26 ]]; then
  flags+=(-default-isolation MainActor)
  for feature in InferIsolatedConformances NonisolatedNonsendingByDefault MemberImportVisibility; do
    flags+=(-enable-upcoming-feature "$feature")
  done
fi
"$ios/scripts/guide-code.sh" code >"$work/Guide.swift"
# A new app starts in Swift 5 mode. Data races are found after type checking, so this compiles in full.
for mode in 5 6; do
  swiftc "${flags[@]}" -swift-version "$mode" -strict-concurrency=complete -module-name App -c -o "$work/App.o" \
    "$work/Guide.swift"
  echo "ok: the guide compiles in Swift $mode mode${1:+ with the settings of Xcode 26}"
done
