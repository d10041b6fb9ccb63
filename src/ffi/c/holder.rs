//! The holder's role: importing credentials.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::claims::sdjwt_claims;
use super::error::sdjwt_error;
use super::guard::produce;
use super::limits::sdjwt_limits;
use super::memory::{handle, record, string};
use super::pointers::{Credentials, Text, Texts, required};
use super::policy::sdjwt_policy;
use crate::base::Result;
use crate::roles::{Credential, Holder, without_key_binding};

/// Verifies tokens from issuers into credentials.
pub struct sdjwt_holder(Holder);

impl sdjwt_holder {
    pub(super) fn read(holder: Option<&Self>) -> Result<&Holder> {
        Ok(&required(holder, "holder")?.0)
    }
}

/// A token that its holder has verified, with all its Disclosures. It never changes.
pub struct sdjwt_credential {
    credential: Credential,
    claims: sdjwt_claims,
}

impl sdjwt_credential {
    pub(super) fn new(credential: Credential) -> Self {
        Self { claims: sdjwt_claims::new(credential.clone()), credential }
    }

    pub(super) fn publish(credential: Credential) -> *mut Self {
        handle(Self::new(credential))
    }

    pub(super) fn read(credential: Option<&Self>) -> Result<&Credential> {
        Ok(&required(credential, "credential")?.credential)
    }

    pub(super) fn read_each(credentials: &Credentials, count: usize) -> Result<Vec<Credential>> {
        let read = |&element: &Option<&Self>| Ok(required(element, "an element of credentials")?.credential.clone());
        credentials.read(count, "credentials")?.iter().map(read).collect()
    }
}

/// A holder that accepts what `policy` does, which is copied. Free `*out` with `sdjwt_holder_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_holder_new(
    policy: Option<&sdjwt_policy>,
    out: Option<&mut MaybeUninit<*mut sdjwt_holder>>,
) -> *mut sdjwt_error {
    produce(out, || Ok(handle(sdjwt_holder(Holder::new(required(policy, "policy")?.0.clone())))))
}

/// Checks a token as a verifier would, but for its aud. One with a KB-JWT is refused. Free `*out` with
/// `sdjwt_credential_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_holder_import(
    holder: Option<&sdjwt_holder>,
    token: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_credential>>,
) -> *mut sdjwt_error {
    produce(out, || sdjwt_holder::read(holder)?.import(token.token("token")?).map(sdjwt_credential::publish))
}

/// Credentials, which the record owns: keep one with `sdjwt_credential_clone`. Free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_credential_list {
    items: *const *const sdjwt_credential,
    count: usize,
}

/// Imports the copies of a batch, and fetches each document once for all of them. One copy that is refused refuses
/// them all. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_holder_import_batch(
    holder: Option<&sdjwt_holder>,
    tokens: Texts,
    count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_credential_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let tokens = tokens.read(count, "tokens")?.iter().map(|token| token.token("an element of tokens"));
        let copies = sdjwt_holder::read(holder)?.import_batch(&tokens.collect::<Result<Vec<_>>>()?)?;
        Ok(record(|arena| {
            let (items, count) = arena.records(copies, |_, copy| sdjwt_credential::new(copy));
            sdjwt_credential_list { items, count }
        }))
    })
}

/// Another handle to the same credential, as to keep one past the record that it is in. Free `*out` with
/// `sdjwt_credential_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_credential_clone(
    credential: Option<&sdjwt_credential>,
    out: Option<&mut MaybeUninit<*mut sdjwt_credential>>,
) -> *mut sdjwt_error {
    produce(out, || sdjwt_credential::read(credential).cloned().map(sdjwt_credential::publish))
}

/// The credential's claims, borrowed from it; NULL for NULL. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_credential_claims(credential: Option<&sdjwt_credential>) -> Option<&sdjwt_claims> {
    credential.map(|credential| &credential.claims)
}

/// The token with every Disclosure, to store. Never send it to a verifier. Free `*out` with `sdjwt_free`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_credential_token(
    credential: Option<&sdjwt_credential>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> *mut sdjwt_error {
    produce(out, || Ok(string(sdjwt_credential::read(credential)?.token())))
}

/// A presentation without its KB-JWT, for a verifier that passes it on. It checks nothing: import the result,
/// and drop Disclosures with `sdjwt_credential_select_all_except`. A NULL `format` is "rfc9901". Free `*out`
/// with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_without_key_binding(
    presentation: Text,
    format: Text,
    limits: Option<&sdjwt_limits>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let format = format.parse_optional("format")?.unwrap_or_default();
        Ok(string(without_key_binding(presentation.token("presentation")?, format, &sdjwt_limits::read(limits))?))
    })
}
