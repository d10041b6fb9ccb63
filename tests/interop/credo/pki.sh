#!/bin/sh
# Makes a throw-away PKI: pki.sh FOLDER
# ca.pem certifies tls.pem, issuer.pem, verifier.pem, verifier2.pem and provider.pem (the wallet provider), all for
# localhost. NAME.key is each one's P-256 key.
set -eu

mkdir -p "$1"
cd "$1"

new_key() {
  openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -pkeyopt ec_param_enc:named_curve -out "$1.key"
}

# certify NAME EXTENSIONS SIGNER_OPTIONS...
certify() {
  name=$1
  printf '%b\nsubjectKeyIdentifier=hash\n' "$2" >extensions
  shift 2
  new_key "$name"
  openssl req -new -key "$name.key" -subj "/C=DE/CN=Test $name" -out request
  openssl x509 -req -in request -sha256 -days 30 -set_serial "0x$(openssl rand -hex 8)" -extfile extensions "$@" \
    -out "$name.pem" 2>log || { cat log >&2 && exit 1; }
  rm request extensions log
}

leaf() {
  certify "$1" "keyUsage=critical,digitalSignature\nbasicConstraints=CA:FALSE\nauthorityKeyIdentifier=keyid\n$2" \
    -CA ca.pem -CAkey ca.key
}

certify ca 'keyUsage=critical,keyCertSign,cRLSign\nbasicConstraints=critical,CA:TRUE' -signkey ca.key
leaf tls 'subjectAltName=DNS:localhost,IP:127.0.0.1\nextendedKeyUsage=serverAuth'
for party in issuer verifier verifier2 provider; do
  leaf "$party" 'subjectAltName=DNS:localhost'
done
