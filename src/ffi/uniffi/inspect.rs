//! Reading a token without believing it.

use super::claims::Claim;
use super::error::{Result, guarded};
use super::issuer::Serialization;
use super::names::{Format, Tolerance, format_or_default, parse_tolerances};
use super::policy::Limits;
use super::{each, units};

/// What a token says of itself. Anyone could have written it.
#[derive(uniffi::Record)]
pub struct Unverified {
    /// How the token is written.
    pub serialization: Serialization,
    /// How many Disclosures the token has.
    pub disclosure_count: i32,
    /// The protected header of each signature.
    pub unverified_headers_json: Vec<String>,
    /// The first signature's `kid`.
    pub unverified_kid: Option<String>,
    /// The `iss` claim.
    pub unverified_issuer: Option<String>,
    /// The processed payload.
    pub unverified_claims_json: String,
    /// Every member and element at every depth, each container before its contents.
    pub unverified_claims: Vec<Claim>,
    /// The KB-JWT's claims, if there is one.
    pub unverified_key_binding_claims_json: Option<String>,
    /// The tolerances that it took to read the token. Verifying it may take more.
    #[uniffi(default = [])]
    pub tolerated: Vec<Tolerance>,
}

/// Reads a token and checks no signature, to choose a key or to debug.
#[uniffi::export(default(format = None, limits))]
pub fn inspect(token: &str, format: Option<Format>, limits: Limits) -> Result<Unverified> {
    inspect_tolerating(token, Vec::new(), format, limits)
}

/// Like `inspect`, with tolerances.
#[uniffi::export(default(format = None, limits))]
pub fn inspect_tolerating(
    token: &str,
    tolerances: Vec<Tolerance>,
    format: Option<Format>,
    limits: Limits,
) -> Result<Unverified> {
    guarded(|| {
        let (format, tolerances) = (format_or_default(format)?, parse_tolerances(&tolerances)?);
        let token = crate::roles::inspect_tolerating(token, format, &limits.to_core()?, &tolerances)?;
        Ok(Unverified {
            serialization: token.serialization().into(),
            disclosure_count: units::count(token.disclosure_count()),
            unverified_headers_json: token.unverified_headers_json(),
            unverified_kid: token.unverified_kid().map(str::to_owned),
            unverified_issuer: token.unverified_issuer().map(str::to_owned),
            unverified_claims_json: token.unverified_claims_json(),
            unverified_claims: Claim::list(&token.unverified_claims(), None, &[]),
            unverified_key_binding_claims_json: token.unverified_key_binding_claims_json(),
            tolerated: each(token.tolerated()),
        })
    })
}
