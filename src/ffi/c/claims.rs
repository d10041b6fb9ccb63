//! Claims for display, and claims under a trusted signature.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ops::Deref;
use std::ptr;

use super::error::sdjwt_error;
use super::guard::produce;
use super::keys::sdjwt_public_key;
use super::memory::{Arena, record, string};
use super::pointers::{Text, required};
use crate::base::{Result, Tolerance};
use crate::claims::Claim;
use crate::roles::VerifiedClaims;

/// Strings. A record when a function gives one: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_string_list {
    items: *const *const c_char,
    count: usize,
}

impl sdjwt_string_list {
    pub(super) fn new(arena: &mut Arena, texts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let (items, count) = arena.list(texts, |arena, text| arena.text(text.as_ref()));
        Self { items, count }
    }

    pub(super) fn of_tolerances(arena: &mut Arena, tolerances: &[Tolerance]) -> Self {
        Self::new(arena, tolerances.iter().map(|tolerance| tolerance.name()))
    }
}

/// A member or an element of a credential, at any depth, inside a record.
#[repr(C)]
pub struct sdjwt_claim {
    /// Selects this claim alone, wherever a function takes a path. Printable ASCII: dotted if that can be.
    path: *const c_char,
    /// The same path as a JSON array.
    path_json: *const c_char,
    /// The value as JSON. Numbers keep the digits that the issuer wrote.
    value_json: *const c_char,
    /// The value to show a person: a string's contents, or else the JSON. It may hold control characters.
    text: *const c_char,
    /// Whether no other claim lies inside this one.
    is_leaf: bool,
    /// Whether a presentation can leave it out, alone or with a container around it.
    can_be_withheld: bool,
    /// Whether it can be withheld while the container around it is shown.
    has_own_disclosure: bool,
    /// Whether it is about the credential (iss, cnf, exp, ...) and not about the person.
    is_envelope: bool,
}

/// Claims. A record when a function gives one: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_claim_list {
    items: *const *const sdjwt_claim,
    count: usize,
}

impl sdjwt_claim_list {
    pub(super) fn new(arena: &mut Arena, claims: &[Claim]) -> Self {
        let (items, count) = arena.records(claims, |arena, claim| {
            let (path, value_json) = (claim.path(), arena.owned_text(claim.value_json()));
            sdjwt_claim {
                path: arena.owned_text(path.to_string()),
                path_json: arena.owned_text(path.to_json()),
                value_json,
                text: claim.as_str().map_or(value_json, |text| arena.text(text)),
                is_leaf: claim.is_leaf(),
                can_be_withheld: claim.can_be_withheld(),
                has_own_disclosure: claim.has_own_disclosure(),
                is_envelope: claim.is_envelope(),
            }
        });
        Self { items, count }
    }
}

/// The claims of a token that passed its checks. Borrowed from a credential or a verified presentation:
/// never freed, and valid as long as that is.
pub struct sdjwt_claims(Box<dyn Deref<Target = VerifiedClaims> + Send + Sync>);

impl sdjwt_claims {
    pub(super) fn new(owner: impl Deref<Target = VerifiedClaims> + Send + Sync + 'static) -> Self {
        Self(Box::new(owner))
    }

    pub(super) fn read(claims: Option<&Self>) -> Result<&VerifiedClaims> {
        Ok(&required(claims, "claims")?.0)
    }
}

/// Who issued a token, to whom and when. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_details {
    /// Such as "rfc9901".
    format: *const c_char,
    /// The protected header of the signature that was verified.
    header_json: *const c_char,
    /// iss, or NULL. It is only the signer's word unless the trust ties the key to it.
    issuer: *const c_char,
    /// The key that verified the issuer's signature.
    issuer_key: *const sdjwt_public_key,
    /// The key in cnf, or NULL.
    holder_key: *const sdjwt_public_key,
    /// iat in seconds since 1970, or NULL.
    issued_at: *const i64,
    /// nbf, or NULL.
    not_before: *const i64,
    /// exp, or NULL.
    expires_at: *const i64,
    /// Why the signature was believed: "pinned_key", "certificate" or "issuer_metadata".
    trust_source: *const c_char,
    /// With x5c this is the issuer: the leaf's subject (RFC 4514). Otherwise NULL.
    certificate_subject: *const c_char,
    /// The subject of the anchor that the chain ends in, or NULL.
    anchor_subject: *const c_char,
    /// Those of the certificates on the validated path, in base64url.
    authority_key_identifiers: sdjwt_string_list,
    /// vct, or NULL.
    vct: *const c_char,
    /// vct, then aka_vcts, then the types that it extends if type metadata was processed.
    types: sdjwt_string_list,
    /// The names of the tolerances that it needed.
    tolerated: sdjwt_string_list,
    /// The URIs of the CRLs for the validated path, from the leaf up, for `sdjwt_trust_add_crls`. Of any scheme.
    crl_distribution_points: sdjwt_string_list,
}

impl sdjwt_details {
    fn new(arena: &mut Arena, claims: &VerifiedClaims) -> Self {
        Self {
            format: arena.text(claims.format().name()),
            header_json: arena.text(&claims.header_json()),
            issuer: arena.optional_text(claims.issuer()),
            issuer_key: sdjwt_public_key::put(arena, claims.issuer_key()),
            holder_key: claims.holder_key().map_or(ptr::null(), |key| sdjwt_public_key::put(arena, &key)),
            issued_at: arena.put_optional(claims.issued_at()),
            not_before: arena.put_optional(claims.not_before()),
            expires_at: arena.put_optional(claims.expires_at()),
            trust_source: arena.text(claims.trust_source().name()),
            certificate_subject: arena.optional_text(claims.certificate_subject()),
            anchor_subject: arena.optional_text(claims.anchor_subject()),
            authority_key_identifiers: sdjwt_string_list::new(arena, claims.authority_key_identifiers()),
            vct: arena.optional_text(claims.vct()),
            types: sdjwt_string_list::new(arena, claims.types()),
            tolerated: sdjwt_string_list::of_tolerances(arena, &claims.tolerated()),
            crl_distribution_points: sdjwt_string_list::new(arena, claims.crl_distribution_points()),
        }
    }
}

/// The processed payload as JSON: no digests, and each disclosed claim in its place. Free `*out` with
/// `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_claims_json(
    claims: Option<&sdjwt_claims>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> *mut sdjwt_error {
    produce(out, || Ok(string(sdjwt_claims::read(claims)?.claims_json())))
}

/// The claims that `path` selects, which may be none. With a NULL `path`, every member and element at every
/// depth, each container before its contents. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_claims_list(
    claims: Option<&sdjwt_claims>,
    path: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_claim_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let claims = sdjwt_claims::read(claims)?;
        let found = path.parse_optional("path")?.map_or_else(|| claims.claims(), |path| claims.find(&path));
        Ok(record(|arena| sdjwt_claim_list::new(arena, &found)))
    })
}

/// The token's issuer, keys, times and types. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_claims_details(
    claims: Option<&sdjwt_claims>,
    out: Option<&mut MaybeUninit<*mut sdjwt_details>>,
) -> *mut sdjwt_error {
    produce(out, || sdjwt_claims::read(claims).map(|claims| record(|arena| sdjwt_details::new(arena, claims))))
}
