#!/bin/sh
# Prints the rustc flags that make the release library smaller, as far as this machine's linker has them.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

links_and_runs() {
  echo 'fn main() { println!() }' | rustc - -o "$work/probe" -C "link-arg=$1" 2>/dev/null && "$work/probe" >/dev/null 2>&1
}

# Each function costs an unwind entry: a frame pointer makes it shorter, and inlining tiny functions saves it.
echo "-C force-frame-pointers=yes -C llvm-args=-inline-threshold=45"
# Of the usual linkers only lld folds identical functions.
if links_and_runs -Wl,--icf=all; then
  echo "-C link-arg=-Wl,--icf=all,-O2,-T,$(cd "$(dirname "$0")/.." && pwd)/packaging/no-metadata.ld"
fi
# Packed relocations need glibc 2.36.
if links_and_runs -Wl,-z,pack-relative-relocs; then
  echo "-C link-arg=-Wl,-z,pack-relative-relocs"
fi
