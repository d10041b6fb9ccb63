#!/bin/bash
# Runs a command while Keycloak listens on a free loopback port: with-keycloak.sh COMMAND...
# The command gets SDJWT_PEER, Keycloak's URL, SDJWT_PKI, the folder that pki.sh filled, and SDJWT_KEYCLOAK_DATA, where
# a realm's keystore must lie. The administrator is "admin", with the password in SDJWT_KEYCLOAK_PASSWORD.
set -euo pipefail

version=26.7.3
sha256=77657f30b7e90d70f727712ce1c967f430fd6a5e9f458d32d8c6df0635345f47
features=oid4vc-vci,oid4vc-vci-preauth-code,oid4vc-vci-rest-credential-offer,client-auth-abca
start_seconds=900

here=$(cd "$(dirname "$0")" && pwd)
need=$here/../../../scripts/need.sh
cache=${SDJWT_CACHE:-$HOME/.cache/sdjwt-kit}
home=$cache/keycloak-$version-$(echo "$features" | cksum | cut -d' ' -f1)
export JAVA_OPTS_APPEND="-Xmx1g -XX:TieredStopAtLevel=1"

work=$(mktemp -d)
server=
staging=
clean_up() {
  if [ -n "$server" ] && kill "$server" 2>/dev/null; then wait "$server" || true; fi
  rm -rf "$work" ${staging:+"$staging"}
}
trap clean_up EXIT
trap 'exit 130' INT
trap 'exit 143' TERM HUP

fail() {
  cat "$work/log" >&2
  echo "error: $1" >&2
  exit 1
}

# Several runs may install at once. Each fills a folder of its own, and the first to link it wins.
install() {
  echo "Installing Keycloak $version in $cache" >&2
  "$need" mvn maven
  mkdir -p "$cache"
  staging=$(mktemp -d "$home.XXXXXX")
  (cd "$work" && mvn --quiet --batch-mode dependency:copy -DoutputDirectory="$work" \
    -Dartifact="org.keycloak:keycloak-quarkus-dist:$version:tar.gz") >"$work/log" 2>&1 || fail "the download failed."
  archive=$work/keycloak-quarkus-dist-$version.tar.gz
  [ "$(openssl dgst -sha256 -r "$archive" | cut -d' ' -f1)" = "$sha256" ] || fail "the download has another SHA-256."
  tar -xzf "$archive" -C "$staging" --strip-components=1
  "$staging/bin/kc.sh" build --db=dev-mem --features="$features" >"$work/log" 2>&1 || fail "Keycloak did not build."
  if ln -sn "$(basename "$staging")" "$home" 2>/dev/null; then staging=; fi
}

"$need" java default-jre-headless
"$need" openssl openssl
"$need" python3 python3
[ -d "$home" ] || install

# Keycloak writes into its own folder.
cp -R "$home/." "$work/keycloak"
port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
SDJWT_KEYCLOAK_PASSWORD=$(openssl rand -hex 16)
export SDJWT_PEER=https://localhost:$port SDJWT_PKI=$work/pki SDJWT_KEYCLOAK_DATA=$work/keycloak/data SDJWT_KEYCLOAK_PASSWORD
"$here/../credo/pki.sh" "$SDJWT_PKI"

echo "Starting Keycloak at $SDJWT_PEER" >&2
: >"$work/log"
KC_BOOTSTRAP_ADMIN_USERNAME=admin KC_BOOTSTRAP_ADMIN_PASSWORD=$SDJWT_KEYCLOAK_PASSWORD \
  "$work/keycloak/bin/kc.sh" start --optimized --cache=local --server-async-bootstrap=false \
  --http-host=127.0.0.1 --https-port="$port" --hostname="$SDJWT_PEER" \
  --https-certificate-file="$SDJWT_PKI/tls.pem" --https-certificate-key-file="$SDJWT_PKI/tls.key" \
  </dev/null >"$work/log" 2>&1 &
server=$!
SECONDS=0
until grep -q 'Listening on' "$work/log"; do
  if ! kill -0 "$server" 2>/dev/null || [ "$SECONDS" -gt "$start_seconds" ]; then fail "Keycloak did not start."; fi
  sleep 1
done

"$@"
