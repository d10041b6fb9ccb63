//! The holder's role: choosing claims, the consent preview, and presenting.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::claims::{sdjwt_claim_list, sdjwt_string_list};
use super::error::sdjwt_error;
use super::guard::{configure, options, produce};
use super::holder::sdjwt_credential;
use super::memory::{Arena, handle, record, string};
use super::pointers::{Text, Texts, required};
use super::signer::{sdjwt_pending_signature, sdjwt_signer, signer_key};
use crate::base::{ErrorCode, Result};
use crate::claims::{ClaimPath, Preview};
use crate::formats::KeyBinding;
use crate::roles::{Credential, Selection};

/// Whether the holder must prove that it has the credential's key. Always said, never inferred: fill in
/// `audience` and `nonce`, or else set `not_required`. You own this struct, and it will never grow.
#[repr(C)]
pub struct sdjwt_key_binding {
    /// Names the verifier. Not empty.
    audience: Text,
    /// Fresh from the verifier for each request. Not empty.
    nonce: Text,
    /// Whoever has seen the presentation can then show it again. The other two must be NULL.
    not_required: bool,
}

impl sdjwt_key_binding {
    pub(super) fn read(key_binding: Option<&Self>) -> Result<KeyBinding> {
        let Self { audience, nonce, not_required } = required(key_binding, "key_binding")?;
        match (not_required, audience.given().or(nonce.given())) {
            (false, _) => Ok(KeyBinding::required(audience.read("audience")?, nonce.read("nonce")?)),
            (true, None) => Ok(KeyBinding::NotRequired),
            (true, Some(_)) => {
                Err(ErrorCode::InvalidArgument.because("key_binding has not_required beside an audience or a nonce"))
            }
        }
    }
}

/// A choice of claims for one verifier. Its preview says what it shows, and presenting sends exactly that.
pub struct sdjwt_selection(Selection);
options!(sdjwt_selection, Selection, "selection");

impl sdjwt_selection {
    fn read(selection: Option<&Self>) -> Result<&Selection> {
        Ok(&required(selection, "selection")?.0)
    }
}

/// Exactly what a presentation tells the verifier: each leaf that it gets is in one of the three lists of
/// claims. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_preview {
    /// What was asked for.
    requested: sdjwt_claim_list,
    /// What nobody asked for and comes along: the rest of the same Disclosures, and a concealed cnf.
    accompanying: sdjwt_claim_list,
    /// What nobody asked for and the issuer did not conceal.
    always_visible: sdjwt_claim_list,
    /// The paths of the withheld claims whose names the verifier sees all the same. RFC 9901 has none.
    visible_names: sdjwt_string_list,
    /// The claims as the verifier's result will have them.
    claims_json: *const c_char,
    /// In a JSON serialization, the kid beside the signature that was verified, or NULL. No other unsigned member
    /// that came with the token is sent.
    unsigned_kid: *const c_char,
    /// In the general JSON serialization, each signature that goes along with the one that was verified, as JSON.
    /// Nobody has checked them, so they can carry anything.
    further_signatures: sdjwt_string_list,
    /// For a stored batch, what links this copy to its others: "salts", "sub", "jti", "status" or "cnf". A later
    /// version may add kinds.
    copy_links: sdjwt_string_list,
    /// For a stored credential, the paths of its claims that the store's history has as shown to this audience, asked
    /// for now or not. None is of the envelope.
    shown_before: sdjwt_string_list,
}

impl sdjwt_preview {
    pub(super) fn new(arena: &mut Arena, preview: &Preview) -> Self {
        Self {
            requested: sdjwt_claim_list::new(arena, preview.requested()),
            accompanying: sdjwt_claim_list::new(arena, preview.accompanying()),
            always_visible: sdjwt_claim_list::new(arena, preview.always_visible()),
            visible_names: sdjwt_string_list::new(arena, preview.visible_names().iter().map(ClaimPath::to_string)),
            claims_json: arena.text(preview.claims_json()),
            unsigned_kid: arena.optional_text(preview.unsigned_kid()),
            further_signatures: sdjwt_string_list::new(arena, preview.further_signatures()),
            copy_links: sdjwt_string_list::new(arena, preview.copy_links().iter().map(|link| link.name())),
            shown_before: sdjwt_string_list::new(arena, preview.shown_before().iter().map(ClaimPath::to_string)),
        }
    }
}

fn select(
    how: fn(&Credential, &[ClaimPath], &KeyBinding) -> Result<Selection>,
    credential: Option<&sdjwt_credential>,
    (paths, count): (Texts, usize),
    key_binding: Option<&sdjwt_key_binding>,
) -> Result<*mut sdjwt_selection> {
    let (credential, paths) = (sdjwt_credential::read(credential)?, paths.parse_each(count, "paths")?);
    Ok(handle(sdjwt_selection(how(credential, &paths, &sdjwt_key_binding::read(key_binding)?)?)))
}

/// Chooses what to show: each path's whole value and the containers around it, and nothing else. No paths
/// reveal nothing; one that selects nothing is `SDJWT_ERROR_CLAIM_NOT_FOUND`. Free `*out` with
/// `sdjwt_selection_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_credential_select(
    credential: Option<&sdjwt_credential>,
    paths: Texts,
    count: usize,
    key_binding: Option<&sdjwt_key_binding>,
    out: Option<&mut MaybeUninit<*mut sdjwt_selection>>,
) -> *mut sdjwt_error {
    produce(out, || select(Credential::select, credential, (paths, count), key_binding))
}

/// Chooses everything but what the paths select. A claim that would show all the same is
/// `SDJWT_ERROR_INVALID_ARGUMENT`. Free `*out` with `sdjwt_selection_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_credential_select_all_except(
    credential: Option<&sdjwt_credential>,
    paths: Texts,
    count: usize,
    key_binding: Option<&sdjwt_key_binding>,
    out: Option<&mut MaybeUninit<*mut sdjwt_selection>>,
) -> *mut sdjwt_error {
    produce(out, || select(Credential::select_all_except, credential, (paths, count), key_binding))
}

/// Takes `now`, in seconds since 1970, for the KB-JWT's iat. Needs `selection` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_selection_set_time(selection: Option<&mut sdjwt_selection>, now: i64) -> *mut sdjwt_error {
    configure(selection, |selection| Ok(selection.at_time(now)))
}

/// "compact", "flattened" or "general". Default: the credential's. Needs `selection` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_selection_set_serialization(
    selection: Option<&mut sdjwt_selection>,
    serialization: Text,
) -> *mut sdjwt_error {
    configure(selection, |selection| Ok(selection.serialization(serialization.parse("serialization")?)))
}

/// Keeps back the preview's `further_signatures`. Default: false. Needs `selection` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_selection_drop_further_signatures(
    selection: Option<&mut sdjwt_selection>,
    on: bool,
) -> *mut sdjwt_error {
    configure(selection, |selection| Ok(selection.drop_further_signatures(on)))
}

/// Puts the members of a JSON object in the KB-JWT, beside iat, aud, nonce and sd_hash. Replaces those of an
/// earlier call. Needs `selection` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_selection_set_key_binding_claims(
    selection: Option<&mut sdjwt_selection>,
    json: Text,
) -> *mut sdjwt_error {
    configure(selection, |selection| selection.key_binding_claims(json.read("json")?))
}

/// What the verifier will learn, for the consent screen. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_selection_preview(
    selection: Option<&sdjwt_selection>,
    out: Option<&mut MaybeUninit<*mut sdjwt_preview>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let preview = sdjwt_selection::read(selection)?.preview();
        Ok(record(|arena| sdjwt_preview::new(arena, &preview)))
    })
}

/// The key-bound presentation. `signer` is called once, and not at all if its key is not the credential's
/// (`SDJWT_ERROR_KEY_MISMATCH`). Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_selection_present(
    selection: Option<&sdjwt_selection>,
    signer: Option<&sdjwt_signer>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> *mut sdjwt_error {
    produce(out, || Ok(string(sdjwt_selection::read(selection)?.present(sdjwt_signer::read(signer)?)?)))
}

/// The first step of `sdjwt_selection_present`, for the holder's `public_key` (a JWK or PEM) and an `algorithm`
/// that may be NULL. Free `*out` with `sdjwt_pending_signature_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_selection_prepare(
    selection: Option<&sdjwt_selection>,
    public_key: Text,
    algorithm: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_pending_signature>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let selection = sdjwt_selection::read(selection)?;
        selection.prepare(&signer_key(&public_key, &algorithm)?).map(sdjwt_pending_signature::publish)
    })
}

/// The presentation of a selection that was made with `not_required`. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_selection_present_unbound(
    selection: Option<&sdjwt_selection>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> *mut sdjwt_error {
    produce(out, || Ok(string(sdjwt_selection::read(selection)?.present_unbound()?)))
}
