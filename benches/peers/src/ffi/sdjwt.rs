//! The part of include/sdjwt.h that the benchmark calls. A record is declared only up to the last field that is read.

use std::collections::HashMap;
use std::ffi::c_void;
use std::slice;

use super::values::{CText, Chars, Failure, Out, Owned, Text, get};

macro_rules! handles {
    ($($name:ident),*) => {$(
        #[repr(C)]
        pub struct $name(std::cell::UnsafeCell<[u8; 0]>);
    )*};
}
pub(super) use handles;

handles!(Answer, Credential, Holder, Issuer, Policy, Reply, Request, Selection, Signer, Store, Trust, Verifier);

// SAFETY: the header calls verifying thread-safe, with the same handle too.
unsafe impl Sync for Verifier {}

pub const COPIES_FRESH_PER_PRESENTATION: u32 = 1;
pub const COPIES_REUSABLE: u32 = 3;

#[repr(C)]
pub struct Stored {
    pub id: Chars<'static>,
}

#[repr(C)]
struct HolderKey {
    name: Chars<'static>,
}

#[repr(C)]
pub struct KeyBinding<'a> {
    pub audience: Chars<'a>,
    pub nonce: Chars<'a>,
    pub not_required: bool,
}

#[repr(C)]
pub struct Verified {
    claims_json: Chars<'static>,
}

impl Verified {
    pub fn claims_json(&self) -> &str {
        self.claims_json.as_str()
    }
}

#[repr(C)]
pub struct List {
    items: *const c_void,
    pub count: usize,
}

#[repr(C)]
pub struct Matches {
    _can_be_met: bool,
    default_choice: List,
    _refusal: *const c_void,
    queries: *const *const QueryMatch,
    query_count: usize,
}

#[repr(C)]
struct QueryMatch {
    _id: *const c_void,
    _allows_multiple: bool,
    _types: List,
    candidates: List,
}

impl Matches {
    pub(super) fn default_choice(&self) -> (*const c_void, usize) {
        (self.default_choice.items, self.default_choice.count)
    }

    pub fn candidates_of_first_query(&self) -> usize {
        assert!(self.query_count > 0);
        // SAFETY: the record holds `query_count` queries.
        unsafe { (**self.queries).candidates.count }
    }
}

// SAFETY: each signature is the header's. Arguments are borrowed for the call only, and a handle that a function
// needs to itself is `&mut`. So only the functions that take a bare pointer are unsafe to call.
#[link(name = "sdjwt")]
unsafe extern "C" {
    pub safe fn sdjwt_signer_parse(private_key: Chars, algorithm: Option<Chars>, out: Out<Signer>) -> Failure;
    pub safe fn sdjwt_trust_new(out: Out<Trust>) -> Failure;
    pub safe fn sdjwt_trust_add_keys(trust: &mut Trust, issuer: Option<Chars>, keys: Chars) -> Failure;
    pub safe fn sdjwt_trust_add_anchors(trust: &mut Trust, issuer: Option<Chars>, pem: Chars) -> Failure;
    pub safe fn sdjwt_policy_new(trust: &Trust, out: Out<Policy>) -> Failure;
    pub safe fn sdjwt_policy_set_time(policy: &mut Policy, now: i64) -> Failure;
    pub safe fn sdjwt_issuer_new(out: Out<Issuer>) -> Failure;
    pub safe fn sdjwt_issuer_conceal_all(issuer: &mut Issuer) -> Failure;
    pub safe fn sdjwt_issuer_set_type(issuer: &mut Issuer, typ: Chars) -> Failure;
    pub safe fn sdjwt_issuer_set_x5c(issuer: &mut Issuer, pem: Chars) -> Failure;
    pub safe fn sdjwt_issuer_issue(
        issuer: &Issuer,
        claims_json: Chars,
        holder_key: Chars,
        signer: &Signer,
        out: Out<CText>,
    ) -> Failure;
    pub safe fn sdjwt_holder_new(policy: &Policy, out: Out<Holder>) -> Failure;
    pub safe fn sdjwt_holder_import(holder: &Holder, token: Chars, out: Out<Credential>) -> Failure;
    pub safe fn sdjwt_selection_set_time(selection: &mut Selection, now: i64) -> Failure;
    pub safe fn sdjwt_selection_present(selection: &Selection, signer: &Signer, out: Out<CText>) -> Failure;
    pub safe fn sdjwt_verifier_new(policy: &Policy, out: Out<Verifier>) -> Failure;
    pub safe fn sdjwt_verifier_verify(
        verifier: &Verifier,
        presentation: Chars,
        key_binding: &KeyBinding,
        out: Out<Verified>,
    ) -> Failure;
    pub safe fn sdjwt_request_new(dcql_json: Chars, key_binding: &KeyBinding, out: Out<Request>) -> Failure;
    pub safe fn sdjwt_store_list(store: &Store, out: Out<List>) -> Failure;
    pub safe fn sdjwt_store_keep_history(store: &mut Store, on: bool) -> Failure;
    pub safe fn sdjwt_store_remove(store: &Store, id: Chars, out: Out<List>) -> Failure;
    pub safe fn sdjwt_store_find(store: &Store, request: &Request, out: Out<Matches>) -> Failure;

    fn sdjwt_signer_new(
        public_key: Chars,
        algorithm: Option<Chars>,
        sign: unsafe extern "C" fn(*mut c_void, *const u8, usize, *mut Reply),
        context: *mut c_void,
        release: unsafe extern "C" fn(*mut c_void),
        out: Out<Signer>,
    ) -> Failure;
    fn sdjwt_reply_bytes(reply: *mut Reply, bytes: *const u8, length: usize);
    pub(super) fn sdjwt_reply_signer(reply: *mut Reply, signer: &Signer);
    fn sdjwt_matches_answer(matches: &Matches, choice: *const c_void, count: usize, out: Out<Answer>) -> Failure;
    fn sdjwt_answer_present(
        answer: &Answer,
        keyring: unsafe extern "C" fn(*const c_void, &HolderKey, *mut Reply),
        context: *const c_void,
        out: Out<CText>,
    ) -> Failure;
    fn sdjwt_credential_select(
        credential: &Credential,
        paths: *const Chars,
        count: usize,
        key_binding: &KeyBinding,
        out: Out<Selection>,
    ) -> Failure;
    fn sdjwt_credential_select_all_except(
        credential: &Credential,
        paths: *const Chars,
        count: usize,
        key_binding: &KeyBinding,
        out: Out<Selection>,
    ) -> Failure;
    fn sdjwt_store_open(folder: Chars, key: *const u8, length: usize, out: Out<Store>) -> Failure;
    fn sdjwt_store_add(
        store: &Store,
        credentials: *const &Credential,
        key_names: *const Chars,
        count: usize,
        copy_policy: u32,
        out: Out<Stored>,
    ) -> Failure;
}

/// A signer that calls back, as one for a keystore does.
pub fn foreign_signer<F: Fn(&[u8]) -> Vec<u8> + 'static>(public_key: &Text, sign: F) -> Owned<Signer> {
    unsafe extern "C" fn call<F: Fn(&[u8]) -> Vec<u8>>(
        context: *mut c_void,
        message: *const u8,
        length: usize,
        reply: *mut Reply,
    ) {
        // SAFETY: `context` is the boxed `F`, and the library keeps `message` and `reply` until this returns.
        unsafe {
            let signature = (*context.cast::<F>())(slice::from_raw_parts(message, length));
            sdjwt_reply_bytes(reply, signature.as_ptr(), signature.len());
        }
    }

    unsafe extern "C" fn release<F>(context: *mut c_void) {
        // SAFETY: `context` is the boxed `F`, and the library releases it once.
        drop(unsafe { Box::from_raw(context.cast::<F>()) });
    }

    let context = Box::into_raw(Box::new(sign)).cast();
    // SAFETY: both callbacks are for the type behind `context`, and a `Signer` stays on this thread.
    get(|out| unsafe { sdjwt_signer_new(public_key.c(), None, call::<F>, context, release::<F>, out) })
}

pub fn select(credential: &Credential, paths: &[Chars], key_binding: &KeyBinding) -> Owned<Selection> {
    // SAFETY: the pointer and the count are those of one slice.
    get(|out| unsafe { sdjwt_credential_select(credential, paths.as_ptr(), paths.len(), key_binding, out) })
}

pub fn select_all(credential: &Credential, key_binding: &KeyBinding) -> Owned<Selection> {
    // SAFETY: an empty array may be NULL.
    get(|out| unsafe { sdjwt_credential_select_all_except(credential, std::ptr::null(), 0, key_binding, out) })
}

pub fn open_store(folder: &Text, key: &[u8]) -> Owned<Store> {
    // SAFETY: the pointer and the length are those of one slice.
    get(|out| unsafe { sdjwt_store_open(folder.c(), key.as_ptr(), key.len(), out) })
}

/// Each copy comes with its key's name.
pub fn add_to_store(store: &Store, copies: &[(Owned<Credential>, Text)], policy: u32) -> Owned<Stored> {
    let (credentials, names): (Vec<&Credential>, Vec<_>) =
        copies.iter().map(|(copy, name)| (&**copy, name.c())).unzip();
    // SAFETY: each array has as many elements as the count says.
    get(|out| unsafe { sdjwt_store_add(store, credentials.as_ptr(), names.as_ptr(), copies.len(), policy, out) })
}

/// The `vp_token` of the default choice. `signers` has each by its key's name.
pub fn present_default(matches: &Matches, signers: &HashMap<String, Owned<Signer>>) -> Owned<CText> {
    unsafe extern "C" fn find(context: *const c_void, key: &HolderKey, reply: *mut Reply) {
        // SAFETY: `context` is `signers`, and the library keeps `reply` until this returns.
        unsafe { sdjwt_reply_signer(reply, &(&*context.cast::<HashMap<String, Owned<Signer>>>())[key.name.as_str()]) }
    }

    let (items, count) = matches.default_choice();
    // SAFETY: the pointer and the count are those of one list of these matches.
    let answer = get(|out| unsafe { sdjwt_matches_answer(matches, items, count, out) });
    // SAFETY: the callback is for the type behind the context, and is called only during this call.
    get(|out| unsafe { sdjwt_answer_present(&answer, find, std::ptr::from_ref(signers).cast(), out) })
}
