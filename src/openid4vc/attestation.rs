//! Gets an attestation from the app, and checks that it is the one that was asked for.

use super::{AttestationKind, AttestationRequest, Io};
use crate::base::{ErrorCode, Limits, Result};
use crate::jose::{Algorithm, Jws, PublicKey};
use crate::json::Value;

/// Its signature is for the issuer to check. A mistake here would show only as the issuer's refusal, after a one-time code
/// has been spent. `algorithms` are those that the issuer lists for it, if any.
pub(super) async fn attest(io: Io<'_>, request: AttestationRequest, algorithms: &[String]) -> Result<String> {
    let jwt = io.driver.attest(request.clone()).await?.trim().to_owned();
    let within = |cause: crate::base::Error| cause.recode(ErrorCode::InvalidArgument).within("the app's attestation");
    check(&jwt, &request, algorithms, io.options.is_haip).map(|()| jwt).map_err(within)
}

fn check(jwt: &str, request: &AttestationRequest, algorithms: &[String], is_haip: bool) -> Result<()> {
    let limits = Limits::default();
    let jws = Jws::split(jwt)?;
    let (header, claims) = (jws.header(Algorithm::ALL, &limits)?, jws.decode_payload(limits.depth)?);
    let member = |name| claims.root().get(name);
    let (typ, keys, is_bound): (_, Vec<_>, _) = match request.kind {
        AttestationKind::Wallet => (
            "oauth-client-attestation+jwt",
            member("cnf").and_then(|cnf| cnf.get("jwk")).into_iter().collect(),
            member("sub").and_then(Value::as_str) == request.client_id.as_deref(),
        ),
        AttestationKind::Key => (
            "key-attestation+jwt",
            member("attested_keys").into_iter().flat_map(Value::children).collect(),
            request.nonce.is_none() || member("nonce").and_then(Value::as_str) == request.nonce.as_deref(),
        ),
    };
    let keys = keys.into_iter().map(PublicKey::from_jwk_value).collect::<Result<Vec<_>>>()?;
    let algorithm = header.json.root().required_str("alg")?;
    Err(ErrorCode::InvalidArgument.because(if !jws.is_in_alphabet() || !header.has_type(typ) {
        format!("it is not a JWT of the type {typ}")
    } else if keys.len() != request.keys.len() || !request.keys.iter().all(|key| keys.contains(key)) {
        "it is about other keys".to_owned()
    } else if !is_bound {
        "it has another sub or nonce than was asked for".to_owned()
    } else if !algorithms.is_empty() && !algorithms.iter().any(|name| name == algorithm) {
        "its alg is not among the issuer's proof_signing_alg_values_supported".to_owned()
    } else if is_haip && header.json.root().get("x5c").is_none_or(|chain| chain.children().next().is_none()) {
        // Sections 4.4.1 and 4.5.1 of HAIP.
        "HAIP requires an x5c".to_owned()
    } else {
        return Ok(());
    }))
}
