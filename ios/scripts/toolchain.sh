#!/bin/bash
# Runs a command with a Swift 6 toolchain and OpenSSL's headers: toolchain.sh [--6.2] [--test-ca] swift test
#
# Uses the machine's Swift where it is new enough: 6.0, or with --6.2 the compiler of Xcode 26. Debian 12
# has none, so there it sets up Debian 13's (6.0) or Debian unstable's (6.2) in the tool cache and runs
# the command inside it. That root sees the checkout, the tool cache, the temporary folder and the
# folders in SDJWT_LIB_DIR and SDJWT_CASES, with the field cases beside that, each under its own path.
#
# With --test-ca, the command's URLSession trusts $SDJWT_PKI/ca.pem in place of the system's CA bundle. Linux's has no
# setting or delegate call for that, so the file is mounted over the bundle, for this command alone.
set -euo pipefail

project=$(cd "$(dirname "$0")/../.." && pwd -P)
cache=${SDJWT_CACHE:-$HOME/.cache/sdjwt-kit}
packages=swiftlang,swiftlang-dev,libc6-dev,libstdc++-14-dev,libssl-dev,pkgconf,git,ca-certificates
# Named after its packages, so that changing them makes a new root.
root=$cache/swift-$(cksum <<<"$packages" | cut -d' ' -f1)
minor=0 suite=trixie xcode=16
if [[ ${1:-} == --6.2 ]]; then
  minor=2 suite=unstable xcode=26 root=$root-unstable
  shift
fi
test_ca=()
if [[ ${1:-} == --test-ca ]]; then
  test_ca=(--ro-bind "$SDJWT_PKI" "$SDJWT_PKI" --ro-bind "$SDJWT_PKI/ca.pem" /etc/ssl/certs/ca-certificates.crt)
  shift
fi

has_swift() {
  command -v swift >/dev/null && [[ $(swift --version 2>/dev/null) =~ Swift\ version\ ([0-9]+)\.([0-9]+) ]] &&
    ((BASH_REMATCH[1] > 6 || (BASH_REMATCH[1] == 6 && BASH_REMATCH[2] >= minor)))
}

debian_mirror() {
  # shellcheck disable=SC2016 # $(REPO_URI) is apt's own syntax.
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' 'Created-By: Packages' | sort -u | sed -n 1p
}

make_root() {
  if [[ $(id -u) != 0 ]] || ! command -v apt-get >/dev/null; then
    echo "error: Swift 6.$minor is missing. Install it (Xcode $xcode, or swift.org/install with OpenSSL's headers)," >&2
    echo "or run this as root on Debian, where it is set up in $cache." >&2
    exit 1
  fi
  "$project/scripts/need.sh" mmdebstrap mmdebstrap
  "$project/scripts/need.sh" /usr/share/keyrings/debian-archive-trixie-stable.gpg debian-archive-keyring
  [[ -n $(debian_mirror) ]] || apt-get update -qq
  local mirror
  mirror=$(debian_mirror)
  if [[ -z $mirror ]]; then
    echo "error: Swift 6.$minor is missing and apt knows no Debian mirror. Install Swift from swift.org/install." >&2
    exit 1
  fi
  mkdir -p "$cache"
  exec 9>"$root.lock"
  flock 9
  if [[ ! -d $root ]]; then
    echo "Setting up Swift in $root (about 3 GB)" >&2
    rm -rf --one-file-system "$root.partial"
    # The mirror is the machine's, so the machine's rule on the age of its index holds too.
    local check_age=true
    eval "$(apt-config shell check_age Acquire::Check-Valid-Until/b)"
    mmdebstrap --quiet --mode=root --variant=apt --include="$packages" \
      --aptopt="Acquire::Check-Valid-Until \"$check_age\"" "$suite" "$root.partial" "deb $mirror $suite main" >&2
    mv "$root.partial" "$root"
  fi
  exec 9>&-
}

if has_swift; then
  ((${#test_ca[@]})) || exec "$@"
  "$project/scripts/need.sh" bwrap bubblewrap >&2
  exec bwrap --dev-bind / / --die-with-parent "${test_ca[@]}" "$@"
fi
[[ -d $root ]] || make_root
"$project/scripts/need.sh" bwrap bubblewrap >&2

options=(--bind "$root" / --dev /dev --proc /proc --die-with-parent --clearenv)
field=${SDJWT_CASES:+$SDJWT_CASES/../field}
for folder in "${TMPDIR:-/tmp}" "$project" "$cache" "${SDJWT_LIB_DIR:-}" "${SDJWT_CASES:-}" "$field"; do
  if [[ -d $folder ]]; then options+=(--bind "$folder" "$folder"); fi
done
for name in HOME TMPDIR CI "${!SDJWT_@}"; do
  if [[ -n ${!name:-} ]]; then options+=(--setenv "$name" "${!name}"); fi
done
exec bwrap "${options[@]}" "${test_ca[@]}" --setenv PATH /usr/bin:/bin --setenv LANG C.UTF-8 --chdir "$(pwd -P)" "$@"
