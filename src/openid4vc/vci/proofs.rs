//! Proves the keys that credentials are to be bound to (appendix F).

use super::configuration::{KeyRequirements, ProofType};
use crate::base::{Result, base64url};
use crate::json::{self, ObjectWriter};
use crate::openid4vc::attestation::attest;
use crate::openid4vc::keys::sign_jwts;
use crate::openid4vc::oauth::Client;
use crate::openid4vc::{AttestationKind, AttestationRequest, NamedKey};

/// The `proofs` of a Credential Request. All its signatures are one need, and so one prompt.
pub(super) async fn proofs(
    client: &Client<'_>,
    proof_type: &ProofType,
    keys: &[NamedKey],
    issuer: &str,
    nonce: Option<&str>,
) -> Result<String> {
    let attestation = match proof_type {
        ProofType::Jwt { .. } => None,
        ProofType::AttestedJwt(required) | ProofType::Attestation(required) => {
            let KeyRequirements { key_storage, user_authentication, algorithms } = required.clone();
            let request = AttestationRequest::new(AttestationKind::Key, client.id.as_deref(), keys);
            let request =
                AttestationRequest { nonce: nonce.map(str::to_owned), key_storage, user_authentication, ..request };
            Some(attest(client.io, request, &algorithms).await?)
        }
    };
    let list = |name, jwts: &[String]| {
        ObjectWriter::new().raw(name, &json::array_of(jwts.iter().map(|jwt| json::string(jwt)))).finish()
    };
    if let ProofType::Attestation(_) = proof_type {
        return Ok(list("attestation", attestation.as_slice()));
    }
    let claims = ObjectWriter::new()
        .optional_string("iss", client.id.as_deref())
        .string("aud", issuer)
        .raw("iat", &client.io.options.clock().now.to_string())
        .optional_string("nonce", nonce)
        .finish();
    let header = |key: &NamedKey| {
        let (header, jwk) = (NamedKey::header("openid4vci-proof+jwt"), key.public.to_jwk());
        match proof_type {
            ProofType::Jwt { as_did: true } => header.string("kid", &format!("did:jwk:{}#0", base64url::encode(jwk))),
            _ => header.raw("jwk", &jwk).optional_string("key_attestation", attestation.as_deref()),
        }
    };
    let signers = keys.iter().take(if attestation.is_some() { 1 } else { keys.len() });
    let jwts = signers.map(|key| (key, header(key).finish(), claims.clone())).collect();
    Ok(list("jwt", &sign_jwts(client.io.driver, jwts).await?))
}
