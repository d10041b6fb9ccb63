//! Reads a token without believing it.

use std::fmt;
use std::sync::Arc;

use crate::base::{Leniency, Limits, Result, Tolerance, Tolerances};
use crate::claims::{Claim, ClaimTree};
use crate::formats::rfc9901::Source;
use crate::formats::{Binding, Format, Serialization, draft01};
use crate::json::{Json, Value};

/// What a token says of itself. Anyone could have written it.
pub struct Unverified {
    format: Format,
    serialization: Serialization,
    headers: Vec<Json>,
    kid: Option<String>,
    tree: Arc<ClaimTree>,
    disclosure_count: usize,
    key_binding_claims: Option<Json>,
    tolerated: Tolerances,
}

/// Reads an RFC 9901 token and checks no signature, to choose a key or to debug.
pub fn inspect(token: &str) -> Result<Unverified> {
    inspect_as(token, Format::default(), &Limits::default())
}

/// Like [`inspect`], in any format and under other limits.
///
/// Of SD-Cha-Cha it shows the plain claims, and those whose keys come with a presentation, padded or not.
pub fn inspect_as(token: &str, format: Format, limits: &Limits) -> Result<Unverified> {
    inspect_tolerating(token, format, limits, &[])
}

/// Like [`inspect_as`], with tolerances.
pub fn inspect_tolerating(
    token: &str,
    format: Format,
    limits: &Limits,
    tolerances: &[Tolerance],
) -> Result<Unverified> {
    let leniency = &Leniency::new(Tolerances::default().with(tolerances));
    let source = Source::read(token, limits)?;
    let token = format.split(&source, limits, leniency)?;
    let headers = token.signatures.iter().map(|jws| jws.decode_header(limits)).collect::<Result<Vec<_>>>()?;
    let first_headers = [Some(headers[0].root()), token.signatures[0].unprotected];
    let kid = first_headers.into_iter().flatten().find_map(|header| header.get("kid")?.as_str()).map(str::to_owned);
    let payload = token.decode_payload(limits)?;
    let (tree, scheme) = format.open(payload, &token, true, limits, leniency)?;
    tree.check_unverified_listing_size(limits)?;
    let holder_jwt = format.holder_jwt(&token);
    let (disclosure_count, key_binding_claims) = match scheme.binding() {
        Binding::SdHash(_) => (token.disclosures.len(), holder_jwt.map(|jwt| jwt.decode_payload(limits.max_depth()))),
        Binding::HsDisclosures(layout) => (layout.count, holder_jwt.map(|jwt| draft01::binding_claims(jwt, limits))),
    };
    Ok(Unverified {
        format,
        serialization: token.serialization,
        headers,
        kid,
        tree: Arc::new(tree),
        disclosure_count,
        key_binding_claims: key_binding_claims.transpose().map_err(|cause| cause.within("KB-JWT"))?,
        tolerated: leniency.needed(),
    })
}

impl Unverified {
    /// The format that the token was read in.
    pub fn format(&self) -> Format {
        self.format
    }

    /// How the token is written.
    pub fn serialization(&self) -> Serialization {
        self.serialization
    }

    /// The tolerances that it took to read the token. Verifying it may take more.
    pub fn tolerated(&self) -> Vec<Tolerance> {
        self.tolerated.to_vec()
    }

    /// How many Disclosures the token has.
    pub fn disclosure_count(&self) -> usize {
        self.disclosure_count
    }

    /// The protected header of each signature, as JSON.
    pub fn unverified_headers_json(&self) -> Vec<String> {
        self.headers.iter().map(|header| header.root().to_json()).collect()
    }

    /// The first signature's `kid`.
    pub fn unverified_kid(&self) -> Option<&str> {
        self.kid.as_deref()
    }

    /// The `iss` claim.
    pub fn unverified_issuer(&self) -> Option<&str> {
        self.tree.root().get("iss").and_then(Value::as_str)
    }

    /// The processed payload as JSON.
    pub fn unverified_claims_json(&self) -> String {
        self.tree.root().to_json()
    }

    /// Every member and element at every depth, each container before its contents.
    pub fn unverified_claims(&self) -> Vec<Claim> {
        Claim::list(&self.tree)
    }

    /// The KB-JWT's claims as JSON, if there is one.
    pub fn unverified_key_binding_claims_json(&self) -> Option<String> {
        self.key_binding_claims.as_ref().map(|claims| claims.root().to_json())
    }
}

impl fmt::Debug for Unverified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unverified").field("serialization", &self.serialization).finish_non_exhaustive()
    }
}
