//! SD-JWT VC: the profile, trust by certificate and by metadata, and display.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr;

use super::claims::sdjwt_claims;
use super::error::sdjwt_error;
use super::guard::{configure, produce};
use super::issuer::sdjwt_issuer;
use super::keys::sdjwt_bytes;
use super::memory::{Arena, record};
use super::pointers::{Bytes, Text, Texts, required};
use super::policy::{sdjwt_policy, sdjwt_trust};
use crate::vc::{CredentialDisplay, Image};

/// Trusts x5c chains to the PEM CERTIFICATE blocks, or whose leaf is one of them, for tokens whose iss is `issuer`.
/// With a NULL `issuer`, for any iss that `trust` does not name elsewhere; iss is then only the leaf's own word.
/// Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_trust_add_anchors(
    trust: Option<&mut sdjwt_trust>,
    issuer: Text,
    pem: Text,
) -> *mut sdjwt_error {
    configure(trust, |trust| match issuer.optional("issuer")? {
        Some(issuer) => trust.anchors_for(issuer, pem.key("pem")?),
        None => trust.anchors(pem.key("pem")?),
    })
}

/// Adds certificate revocation lists: one in DER, or any number of PEM X509 CRL blocks. A chain is then refused if
/// a certificate is listed, or if its CA's list is out of date or not signed by that CA. Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_trust_add_crls(
    trust: Option<&mut sdjwt_trust>,
    crls: Bytes,
    length: usize,
) -> *mut sdjwt_error {
    configure(trust, |trust| trust.crls(crls.read(length, "crls")?))
}

/// Each certificate below the anchor needs a current CRL. Default: false, and a CA with no list passes. Needs `trust`
/// to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_trust_require_crls(trust: Option<&mut sdjwt_trust>, on: bool) -> *mut sdjwt_error {
    configure(trust, |trust| Ok(trust.require_crls(on)))
}

/// Trusts the keys that `issuer`, an HTTPS URL, publishes as JWT VC Issuer Metadata. Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_trust_add_issuer_metadata(trust: Option<&mut sdjwt_trust>, issuer: Text) -> *mut sdjwt_error {
    configure(trust, |trust| trust.issuer_metadata(issuer.read("issuer")?))
}

/// A leaf certificate must have iss as a URI alternative name, or its host as a DNS name. Default: false. Needs
/// `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_trust_require_alternative_name(trust: Option<&mut sdjwt_trust>, on: bool) -> *mut sdjwt_error {
    configure(trust, |trust| Ok(trust.require_alternative_name(on)))
}

/// The certificate that signs a credential must carry this extended key usage, a dotted OID, and no CA above it may
/// be limited to others. A certificate that names neither it nor status signing, but other purposes, then signs no
/// status list. Default: any. Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_trust_require_extended_key_usage(
    trust: Option<&mut sdjwt_trust>,
    oid: Text,
) -> *mut sdjwt_error {
    configure(trust, |trust| trust.require_extended_key_usage(oid.read("oid")?))
}

/// The certificate that signs a status list must carry this extended key usage, a dotted OID. Default: none is
/// required. Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_trust_require_status_extended_key_usage(
    trust: Option<&mut sdjwt_trust>,
    oid: Text,
) -> *mut sdjwt_error {
    configure(trust, |trust| trust.require_status_extended_key_usage(oid.read("oid")?))
}

/// A status list must be signed by the key that signed the credential. Default: false. Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_trust_require_own_status_signer(trust: Option<&mut sdjwt_trust>, on: bool) -> *mut sdjwt_error {
    configure(trust, |trust| Ok(trust.require_own_status_signer(on)))
}

/// The SD-JWT VC profile: typ, vct, the claims that may not be concealed, and status. Default: false. Needs
/// `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_set_vc(policy: Option<&mut sdjwt_policy>, on: bool) -> *mut sdjwt_error {
    configure(policy, |policy| Ok(policy.vc(on)))
}

/// Processes type metadata, which turns the profile on. Default: false. Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_set_type_metadata(policy: Option<&mut sdjwt_policy>, on: bool) -> *mut sdjwt_error {
    configure(policy, |policy| Ok(policy.type_metadata(on)))
}

/// A type metadata document to use in place of fetching its vct. Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_add_known_type(policy: Option<&mut sdjwt_policy>, json: Text) -> *mut sdjwt_error {
    configure(policy, |policy| policy.known_type(json.read("json")?))
}

/// Issues SD-JWT VCs: typ is dc+sd-jwt unless set, and claims that break the profile are refused. Default: false.
/// Needs `issuer` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_issuer_set_vc(issuer: Option<&mut sdjwt_issuer>, on: bool) -> *mut sdjwt_error {
    configure(issuer, |issuer| Ok(issuer.vc(on)))
}

/// A logo or a background, inside a record. `sdjwt_policy_image` gets its bytes.
#[repr(C)]
pub struct sdjwt_image {
    uri: *const c_char,
    /// The digest that the bytes must have, or NULL.
    integrity: *const c_char,
    /// May be NULL.
    alt_text: *const c_char,
}

impl sdjwt_image {
    fn put(arena: &mut Arena, image: Option<&Image>) -> *const Self {
        let image = image.map(|image| Self {
            uri: arena.text(&image.uri),
            integrity: arena.optional_text(image.integrity.as_deref()),
            alt_text: arena.optional_text(image.alt_text.as_deref()),
        });
        arena.put_optional(image)
    }
}

/// How to show a credential. All but `locale` and `name` may be NULL. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_credential_display {
    locale: *const c_char,
    name: *const c_char,
    description: *const c_char,
    /// "#rrggbb"
    background_color: *const c_char,
    /// "#rrggbb"
    text_color: *const c_char,
    logo: *const sdjwt_image,
    background_image: *const sdjwt_image,
}

impl sdjwt_credential_display {
    fn new(arena: &mut Arena, display: &CredentialDisplay) -> Self {
        Self {
            locale: arena.text(&display.locale),
            name: arena.text(&display.name),
            description: arena.optional_text(display.description.as_deref()),
            background_color: arena.optional_text(display.background_color.as_deref()),
            text_color: arena.optional_text(display.text_color.as_deref()),
            logo: sdjwt_image::put(arena, display.logo.as_ref()),
            background_image: sdjwt_image::put(arena, display.background_image.as_ref()),
        }
    }

    #[cfg(feature = "openid4vc")]
    pub(super) fn put(arena: &mut Arena, display: Option<CredentialDisplay>) -> *const Self {
        let display = display.map(|display| Self::new(arena, &display));
        arena.put_optional(display)
    }
}

/// How to show a claim. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_claim_display {
    locale: *const c_char,
    label: *const c_char,
    /// May be NULL.
    description: *const c_char,
    /// The claim's place in the type metadata, to sort by.
    order: u32,
}

/// The credential's name, colours and logo in the best of `locales` (BCP 47, the most wanted first). `*out` is
/// NULL if the type metadata has none, or was not processed. Free it with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_claims_display(
    claims: Option<&sdjwt_claims>,
    locales: Texts,
    count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_credential_display>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let display = sdjwt_claims::read(claims)?.display(&locales.read_each(count, "locales")?);
        let Some(display) = display else { return Ok(ptr::null_mut()) };
        Ok(record(|arena| sdjwt_credential_display::new(arena, &display)))
    })
}

/// The label, in the best of `locales`, of the claim at `path`, as a list of claims or a preview has it. `*out` is
/// NULL if it has none. Free it with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_claims_claim_display(
    claims: Option<&sdjwt_claims>,
    path: Text,
    locales: Texts,
    count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_claim_display>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let (claims, locales) = (sdjwt_claims::read(claims)?, locales.read_each(count, "locales")?);
        let Some(display) = claims.claim_display(&path.parse("path")?, &locales) else { return Ok(ptr::null_mut()) };
        Ok(record(|arena| sdjwt_claim_display {
            locale: arena.text(&display.locale),
            label: arena.text(&display.label),
            description: arena.optional_text(display.description.as_deref()),
            order: display.order,
        }))
    })
}

/// The bytes of an `sdjwt_image`: decodes a data: URI or calls the fetcher, and checks `integrity` unless that is
/// NULL. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_image(
    policy: Option<&sdjwt_policy>,
    uri: Text,
    integrity: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_bytes>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let image = Image::new(uri.read("uri")?, integrity.optional("integrity")?.map(str::to_owned));
        Ok(sdjwt_bytes::publish(&required(policy, "policy")?.0.image(&image)?))
    })
}
