#!/bin/bash
# Prints the Swift blocks of the README and the guides, for the tests to compile: guide-code.sh manifest|code
set -euo pipefail

awk -v wanted="$1" '
  /^```swift$/ { getline; kind = /swift-tools-version/ ? "manifest" : "code" }
  /^```$/ { kind = "" }
  kind == wanted
' "$(dirname "$0")"/../../{README,docs/{ios,presenting,receiving}}.md
