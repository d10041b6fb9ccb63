//! Which verifiers a wallet answers.

use std::mem::MaybeUninit;

use super::error::sdjwt_error;
use super::guard::{configure, options, produce};
use super::memory::handle;
use super::pointers::{Bytes, Text, Texts};
use crate::openid4vc::vp::{RegisteredVerifier, VerifierTrust};

/// The verifiers that count, apart from the issuers: a CA for one is not a CA for the other. An empty one accepts
/// nothing.
pub struct sdjwt_verifier_trust(pub(super) VerifierTrust);
options!(sdjwt_verifier_trust, VerifierTrust, "trust");

/// Trusts nobody. Free `*out` with `sdjwt_verifier_trust_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_verifier_trust_new(
    out: Option<&mut MaybeUninit<*mut sdjwt_verifier_trust>>,
) -> *mut sdjwt_error {
    produce(out, || Ok(handle(sdjwt_verifier_trust(VerifierTrust::new()))))
}

/// Trusts x509_hash and x509_san_dns requests whose chain ends in one of these PEM CERTIFICATE blocks, or whose leaf is
/// one of them. Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_verifier_trust_add_anchors(
    trust: Option<&mut sdjwt_verifier_trust>,
    pem: Text,
) -> *mut sdjwt_error {
    configure(trust, |trust| trust.anchors(pem.key("pem")?))
}

/// As `sdjwt_trust_add_crls`. Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_verifier_trust_add_crls(
    trust: Option<&mut sdjwt_verifier_trust>,
    crls: Bytes,
    length: usize,
) -> *mut sdjwt_error {
    configure(trust, |trust| trust.crls(crls.read(length, "crls")?))
}

/// As `sdjwt_trust_require_crls`. Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_verifier_trust_require_crls(
    trust: Option<&mut sdjwt_verifier_trust>,
    on: bool,
) -> *mut sdjwt_error {
    configure(trust, |trust| Ok(trust.require_crls(on)))
}

/// The certificate that signs a request must carry this extended key usage, a dotted OID. Default: any. Needs `trust`
/// to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_verifier_trust_require_extended_key_usage(
    trust: Option<&mut sdjwt_verifier_trust>,
    oid: Text,
) -> *mut sdjwt_error {
    configure(trust, |trust| trust.require_extended_key_usage(oid.read("oid")?))
}

/// Trusts a verifier whose `client_id` has no prefix. It needs `keys` (a JWK, a JWK Set or PEM), `response_uris` or
/// both: it must then sign with one, and name exactly one. `name` is for the user and the history. `metadata_json`
/// takes the place of client_metadata. `name`, `keys` and `metadata_json` may be NULL. Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_verifier_trust_register(
    trust: Option<&mut sdjwt_verifier_trust>,
    client_id: Text,
    name: Text,
    keys: Text,
    response_uris: Texts,
    count: usize,
    metadata_json: Text,
) -> *mut sdjwt_error {
    configure(trust, |trust| {
        let mut verifier = RegisteredVerifier::new(client_id.read("client_id")?);
        if let Some(name) = name.optional("name")? {
            verifier = verifier.name(name);
        }
        if let Some(keys) = keys.given() {
            verifier = verifier.keys(keys.key("keys")?)?;
        }
        for uri in response_uris.read_each(count, "response_uris")? {
            verifier = verifier.response_uri(uri);
        }
        if let Some(json) = metadata_json.optional("metadata_json")? {
            verifier = verifier.metadata(json)?;
        }
        trust.register(verifier)
    })
}

/// Also takes requests that nobody signed. Such a request never gets a stored copy that another verifier has seen.
/// Default: false. Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_verifier_trust_allow_unsigned(
    trust: Option<&mut sdjwt_verifier_trust>,
    on: bool,
) -> *mut sdjwt_error {
    configure(trust, |trust| Ok(trust.allow_unsigned(on)))
}
