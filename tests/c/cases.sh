#!/usr/bin/env bash
# Runs the shared cases through the C API: cases.sh COMMAND... where the command runs cases.c.
set -euo pipefail

if [[ -z ${SDJWT_CASES:-} ]]; then
  exec scripts/without-cases.sh "in C"
fi
scripts/need.sh jq jq
results=$(mktemp)
trap 'rm -f "$results"' EXIT

for file in "$SDJWT_CASES"/*.json "$SDJWT_CASES"/../field/*.json; do
  jq -j -L tests/c 'include "cases"; runnable | fields' "$file" | "$@" >"$results"
  printf '%s: ' "${file##*/}"
  jq -r -L tests/c --slurpfile results "$results" 'include "cases"; judge($results)' "$file"
done
