//! Chooses from a peer's JWK Set the key to encrypt to (OpenID4VP section 8.3, and OpenID4VCI section 10).

use crate::jose::PublicKey;
use crate::jose::jwe::ECDH_ES;
use crate::json::Value;

/// Each costs a check of its point, so a longer set is not searched to its end.
const MAX_KEYS: usize = 64;

/// The first that can be used. Both specifications ask for a `kid` and also do without, so one that has none comes last.
pub(super) fn choose_encryption_key(keys: Value<'_>) -> Option<PublicKey> {
    let member = |jwk, name| Value::get(jwk, name).map(Value::text);
    let is_own = |kid| keys.children().filter(|&other| member(other, "kid") == Some(kid)).count() == 1;
    let agrees = |operations: Value<'_>| {
        let mut names = operations.children().map(Value::text).peekable();
        names.peek().is_none() || names.any(|name| ["deriveKey", "deriveBits", "encrypt", "wrapKey"].contains(&name))
    };
    let suitable = keys.children().filter(|&jwk| {
        member(jwk, "alg") == Some(ECDH_ES)
            && member(jwk, "use").is_none_or(|usage| usage == "enc")
            && jwk.get("key_ops").is_none_or(agrees)
    });
    let suitable = suitable.take(MAX_KEYS);
    let named = suitable.clone().filter(|&jwk| member(jwk, "kid").is_some_and(is_own));
    let mut candidates = named.chain(suitable.filter(|&jwk| jwk.get("kid").is_none()));
    candidates.find_map(|jwk| PublicKey::from_jwk_value(jwk).ok().filter(|key| key.curve().is_some()))
}
