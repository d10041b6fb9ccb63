//! A holder key in `cnf.kid`. The input is tried as the `kid` itself, and as what a `did:jwk` or a `did:key` encodes.

#![no_main]

use sdjwt::{Holder, PublicKey, Verifier};
use sdjwt_fuzz::dids::{base58, did_jwk, did_key, multicodec};
use sdjwt_fuzz::handmade::{bind, encode, join, jwt};
use sdjwt_fuzz::{HOLDER, ISSUER, bound, openssl, policy};
use serde_json::json;

sdjwt_fuzz::target!(seeds(), check: [u8]);

fn seeds() -> Vec<Vec<u8>> {
    let keys = ["P-256", "P-384", "P-521", "Ed25519"].map(|kind| openssl::key(kind).public_key().clone());
    let forms = |key: &PublicKey| {
        let (did, jwk) = (did_key(key), key.to_jwk().into_bytes());
        let with_fragment = format!("{did}#{}", &did["did:key:".len()..]);
        [
            did_jwk(key).into_bytes(),
            with_fragment.into_bytes(),
            multicodec(key),
            [b"\xd1\xd6\x03", &jwk[..]].concat(),
            jwk,
        ]
    };
    keys.iter().chain([HOLDER.public_key()]).flat_map(forms).collect()
}

/// The key that a holder finds, which must be the one that a verifier asks for.
fn resolve(kid: &str) -> Option<PublicKey> {
    let sd_jwt = join(&jwt(json!({"cnf": {"kid": kid}}), &ISSUER), &[]);
    let key = Holder::new(policy()).import(&sd_jwt).unwrap().holder_key();
    if Verifier::new(policy()).verify(&bind(&sd_jwt, &HOLDER), &bound()).is_ok() {
        assert_eq!(key.as_ref(), Some(HOLDER.public_key()));
    }
    key
}

fn check(input: &[u8]) {
    let text = str::from_utf8(input).ok();
    text.map(resolve);
    if let Some(key) = resolve(&format!("did:jwk:{}", encode(input))) {
        assert_eq!(text.map(PublicKey::from_jwk), Some(Ok(key)));
    }
    // Longer ones are refused unread, and would take long to encode.
    if input.len() <= 800
        && let Some(key) = resolve(&format!("did:key:z{}", base58(input)))
    {
        assert_eq!(resolve(&did_jwk(&key)), Some(key));
    }
}
