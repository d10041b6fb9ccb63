#!/bin/sh
# Migrates stores that the first release really wrote, beside a process of that release. It needs the git history.
set -eu

release=d833868
work=$PWD/target/upgrade
stores=$(mktemp -d)
trap 'rm -rf "$stores"' EXIT

# build NAME TREE
build() {
  mkdir -p "$work/$1/src"
  cp tests/upgrade/wallet.rs "$work/$1/src/main.rs"
  cp "$2/Cargo.lock" "$work/$1"
  cat >"$work/$1/Cargo.toml" <<TOML
[package]
name = "$1"
edition = "2024"

[workspace]

[dependencies]
sdjwt-kit = { path = "$2", default-features = false }
serde_json = "1"

[profile.dev]
debug = false
TOML
  cargo build --quiet --manifest-path "$work/$1/Cargo.toml" --target-dir "$work/build"
}

mkdir -p "$work/release"
git archive "$release" | tar -x -C "$work/release"
build old "$work/release"
build new "$PWD"
old=$work/build/debug/old
new=$work/build/debug/new
cd "$stores"

echo "Both libraries say the same of a store with a damaged record:"
"$old" fill written
cp -R written by-old
echo damaged >by-old/00000000000000000000000000000001.credential
cp -R by-old by-new
"$old" describe by-old >old.txt
"$new" describe by-new | cmp - old.txt
grep -c ': Ok' old.txt

echo "A process of the old one, with the store open, can neither use nor change it once it is migrated:"
mkfifo go waiting
"$old" outlive written <go >waiting &
exec 3>go
read -r _ <waiting
"$new" open written
cp -R written migrated
exec 3>&-
wait $!
diff -r written migrated

echo "Nor does it take the folder for its own when the marker is lost:"
rm written/store migrated/store
if "$old" open written; then exit 1; fi
diff -r written migrated
echo "Passed."
