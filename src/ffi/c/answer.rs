//! Signing what the user chose.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::callback::{Callback, sdjwt_reply};
use super::error::sdjwt_error;
use super::guard::{configure, options, produce};
use super::holder::sdjwt_credential;
use super::keys::{sdjwt_bytes, sdjwt_public_key};
use super::matches::{sdjwt_candidate, sdjwt_matches};
use super::memory::{Arena, handle, record, string};
use super::pointers::{Candidates, Context, Spans, Text, required};
use super::selection::sdjwt_preview;
use super::signer::signer_key;
use crate::base::Result;
use crate::dcql::{Answer, HolderKey, Keyring, PendingAnswer};
use crate::jose::Signer;

/// The presentations that the user agreed to, not yet signed.
pub struct sdjwt_answer(pub(super) Answer);
options!(sdjwt_answer, Answer, "answer");

/// A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_preview_list {
    items: *const *const sdjwt_preview,
    count: usize,
}

/// A key that has to sign, inside a record.
#[repr(C)]
pub struct sdjwt_holder_key {
    /// The name under which the copy was stored, or NULL.
    name: *const c_char,
    public_key: *const sdjwt_public_key,
    /// The copy, as for `sdjwt_arkg_seed_key_for`.
    credential: *const sdjwt_credential,
}

impl sdjwt_holder_key {
    fn new(arena: &mut Arena, key: &HolderKey) -> Self {
        Self {
            name: arena.optional_text(key.name.as_deref()),
            public_key: sdjwt_public_key::put(arena, &key.public_key),
            credential: arena.put(sdjwt_credential::new(key.credential.clone())),
        }
    }
}

/// A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_holder_key_list {
    items: *const *const sdjwt_holder_key,
    count: usize,
}

impl sdjwt_holder_key_list {
    pub(super) fn new(arena: &mut Arena, keys: &[HolderKey]) -> Self {
        let (items, count) = arena.records(keys, sdjwt_holder_key::new);
        Self { items, count }
    }
}

/// Finds the signer of `key`, which lives until the callback returns, and gives it to `sdjwt_reply_signer`. Called
/// for every key before any signs, on the caller's thread with no lock held. It must return.
pub type sdjwt_keyring_fn = Option<extern "C" fn(context: Context, key: &sdjwt_holder_key, reply: &mut sdjwt_reply)>;

pub(super) struct ForeignKeyring {
    pub(super) find: extern "C" fn(Context, &sdjwt_holder_key, &mut sdjwt_reply),
    pub(super) callback: Callback,
}

impl Keyring for ForeignKeyring {
    fn signer(&self, key: &HolderKey) -> Result<Box<dyn Signer + '_>> {
        let mut arena = Arena::new();
        let key = sdjwt_holder_key::new(&mut arena, key);
        Ok(self.callback.ask(|context, reply| (self.find)(context, &key, reply)).signer()?)
    }
}

/// Takes the user's choice, such as `default_choice`. It must be from these matches and meet the request, or is
/// `SDJWT_ERROR_INVALID_ARGUMENT`. Free `*out` with `sdjwt_answer_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_matches_answer(
    matches: Option<&sdjwt_matches>,
    choice: Candidates,
    count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_answer>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let choice = sdjwt_candidate::read_each(&choice, count)?;
        Ok(handle(sdjwt_answer(sdjwt_matches::read(matches)?.answer(&choice)?)))
    })
}

/// Keeps back the `further_signatures` of each preview. Default: false. Needs `answer` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_answer_drop_further_signatures(
    answer: Option<&mut sdjwt_answer>,
    on: bool,
) -> *mut sdjwt_error {
    configure(answer, |answer| Ok(answer.drop_further_signatures(on)))
}

/// What the verifier will learn from each presentation, in the order of the choice. Free `*out` with `sdjwt_free`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_answer_previews(
    answer: Option<&sdjwt_answer>,
    out: Option<&mut MaybeUninit<*mut sdjwt_preview_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let previews = required(answer, "answer")?.0.previews();
        Ok(record(|arena| {
            let (items, count) = arena.records(&previews, sdjwt_preview::new);
            sdjwt_preview_list { items, count }
        }))
    })
}

/// Finds and checks every signer, calls each once, durably marks the copies used, and gives the vp_token as JSON.
/// A failure or a cancelled prompt spends no copy. `context` is not kept. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_answer_present(
    answer: Option<&sdjwt_answer>,
    keyring: sdjwt_keyring_fn,
    context: Context,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let keyring = ForeignKeyring { find: required(keyring, "keyring")?, callback: Callback::new(context, None) };
        required(answer, "answer")?.0.present(&keyring).map(string)
    })
}

/// An answer that lacks only its signatures, for keys that cannot be called back. Freeing it spends no copy.
pub struct sdjwt_pending_answer(PendingAnswer);

/// The first step of `sdjwt_answer_present`. Free `*out` with `sdjwt_pending_answer_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_answer_prepare(
    answer: Option<&sdjwt_answer>,
    out: Option<&mut MaybeUninit<*mut sdjwt_pending_answer>>,
) -> *mut sdjwt_error {
    produce(out, || Ok(handle(sdjwt_pending_answer(required(answer, "answer")?.0.prepare()?))))
}

/// A key for each signature that is needed, which may be none. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_pending_answer_keys(
    pending: Option<&sdjwt_pending_answer>,
    out: Option<&mut MaybeUninit<*mut sdjwt_holder_key_list>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let keys = required(pending, "pending")?.0.keys();
        Ok(record(|arena| sdjwt_holder_key_list::new(arena, keys)))
    })
}

/// The bytes for the key at `index` to sign, with an `algorithm` that may be NULL. Another `public_key` is
/// `SDJWT_ERROR_KEY_MISMATCH`, so call this for every key before the first prompt. Free `*out` with `sdjwt_free`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_pending_answer_input(
    pending: Option<&sdjwt_pending_answer>,
    index: usize,
    public_key: Text,
    algorithm: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_bytes>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let signer = signer_key(&public_key, &algorithm)?;
        Ok(sdjwt_bytes::publish(&required(pending, "pending")?.0.signing_input(index, &signer)?))
    })
}

/// Verifies the signatures, in the order of the keys, durably marks the copies used, and gives the vp_token. If
/// another presentation took a copy meanwhile, it is `SDJWT_ERROR_NO_MATCH`: prepare again. Free `*out` with
/// `sdjwt_free`; `pending` is still yours to free. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_pending_answer_finish(
    pending: Option<&sdjwt_pending_answer>,
    signatures: Spans,
    count: usize,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> *mut sdjwt_error {
    produce(out, || required(pending, "pending")?.0.finish(&signatures.read_each(count, "signatures")?).map(string))
}
