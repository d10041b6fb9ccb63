#!/bin/sh
# Runs a command while Credo listens on a free loopback port: with-peer.sh COMMAND...
# The command gets SDJWT_PEER, the peer's URL, and SDJWT_PKI, the folder that pki.sh filled. peer.js has the control API.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
cache=${SDJWT_CACHE:-$HOME/.cache/sdjwt-kit}
packages=$cache/credo-$(cksum <"$here/package-lock.json" | cut -d' ' -f1)

work=$(mktemp -d)
peer=
staging=
clean_up() {
  if [ -n "$peer" ]; then kill "$peer" 2>/dev/null || true; fi
  rm -rf "$work" ${staging:+"$staging"}
}
trap clean_up EXIT
trap 'exit 130' INT
trap 'exit 143' TERM HUP

# Several runs may install at once. Each fills a folder of its own, and the first to link it wins.
install() {
  mkdir -p "$cache"
  staging=$(mktemp -d "$packages.XXXXXX")
  cp "$here/package.json" "$here/package-lock.json" "$here/.npmrc" "$staging"
  (cd "$staging" && npm ci --no-audit --no-fund --ignore-scripts >&2)
  if ln -sn "$(basename "$staging")" "$packages" 2>/dev/null; then staging=; fi
}

"$here/../../../scripts/need.sh" npm npm
"$here/../../../scripts/need.sh" openssl openssl
if [ "$(node -p 'parseInt(process.versions.node)')" -lt 20 ]; then
  echo "error: Credo needs Node.js 20 or later, and this is $(node --version)." >&2
  exit 1
fi
[ -d "$packages/node_modules" ] || install

SDJWT_PKI=$work/pki
export SDJWT_PKI
"$here/pki.sh" "$SDJWT_PKI"

# Node looks for packages beside the script.
cp "$here"/*.js "$here/package.json" "$work"
ln -s "$(cd "$packages" && pwd)/node_modules" "$work/node_modules"
mkfifo "$work/url"
# Credo calls its own sign-in over TLS.
NODE_EXTRA_CA_CERTS=$SDJWT_PKI/ca.pem node "$work/peer.js" </dev/null >"$work/url" 2>"$work/log" &
peer=$!
if ! read -r SDJWT_PEER <"$work/url"; then
  cat "$work/log" >&2
  echo "error: Credo did not start." >&2
  exit 1
fi
export SDJWT_PEER

"$@"
