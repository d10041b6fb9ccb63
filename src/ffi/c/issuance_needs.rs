//! What an issuance needs of the app: keys, proofs and attestations. A flow gives these records, and a callback is lent
//! them.

use std::ffi::c_char;

use super::callback::{Callback, Given, answer, failed, sdjwt_reply};
use super::claims::sdjwt_string_list;
use super::keys::{sdjwt_bytes, sdjwt_public_key};
use super::memory::Arena;
use super::pointers::{Context, Spans, Texts};
use crate::base::Result;
use crate::jose::PublicKey;
use crate::openid4vc::{AttestationRequest, Proof};

/// P-256 keys that are to be made, all or none, inside a record or lent to a callback.
#[repr(C)]
pub struct sdjwt_new_keys {
    /// Each is "sdjwt-" and 22 characters of base64url. Replace no key that exists.
    names: sdjwt_string_list,
    /// False for the keys that credentials are bound to. True for the one that the wallet proves itself to an issuer
    /// with, which signs each request and must not prompt.
    is_client_key: bool,
}

impl sdjwt_new_keys {
    pub(super) fn new(arena: &mut Arena, names: &[String], is_client_key: bool) -> Self {
        Self { names: sdjwt_string_list::new(arena, names), is_client_key }
    }
}

/// One signature that an issuer asks for, inside a record.
#[repr(C)]
pub struct sdjwt_proof {
    /// The key that is to sign, with ES256.
    key_name: *const c_char,
    /// Not yet hashed.
    signing_input: sdjwt_bytes,
}

/// Proofs that go into one request, so that the user can be asked once. Inside a record or lent to a callback.
#[repr(C)]
pub struct sdjwt_proof_list {
    items: *const *const sdjwt_proof,
    count: usize,
}

impl sdjwt_proof_list {
    pub(super) fn new(arena: &mut Arena, proofs: &[Proof]) -> Self {
        let (items, count) = arena.records(proofs, |arena, proof| sdjwt_proof {
            key_name: arena.text(&proof.key_name),
            signing_input: sdjwt_bytes::new(arena, &proof.signing_input),
        });
        Self { items, count }
    }
}

/// A list inside a record.
#[repr(C)]
pub struct sdjwt_public_key_list {
    items: *const *const sdjwt_public_key,
    count: usize,
}

/// An attestation that your backend is to sign (OpenID4VCI appendices D and E), inside a record or lent to a callback.
#[repr(C)]
pub struct sdjwt_attestation_request {
    /// "wallet", for an oauth-client-attestation+jwt with the client id as sub and the one key as cnf.jwk. "key", for a
    /// key-attestation+jwt with the keys as attested_keys, the nonce and an exp. A later version may add kinds.
    kind: *const c_char,
    /// NULL if the wallet has none.
    client_id: *const c_char,
    keys: sdjwt_public_key_list,
    /// In the same order, for the platform's own attestation of them.
    key_names: sdjwt_string_list,
    /// The issuer's c_nonce, or NULL.
    nonce: *const c_char,
    /// The values of key_storage that the issuer accepts. Empty if it names none.
    key_storage: sdjwt_string_list,
    /// The same for user_authentication.
    user_authentication: sdjwt_string_list,
}

impl sdjwt_attestation_request {
    pub(super) fn new(arena: &mut Arena, request: &AttestationRequest) -> Self {
        let (items, count) = arena.list(&request.keys, sdjwt_public_key::put);
        Self {
            kind: arena.text(request.kind.name()),
            client_id: arena.optional_text(request.client_id.as_deref()),
            keys: sdjwt_public_key_list { items, count },
            key_names: sdjwt_string_list::new(arena, &request.key_names),
            nonce: arena.optional_text(request.nonce.as_deref()),
            key_storage: sdjwt_string_list::new(arena, &request.key_storage),
            user_authentication: sdjwt_string_list::new(arena, &request.user_authentication),
        }
    }
}

/// Makes the keys, so that they outlast the process, and answers with `sdjwt_reply_keys`. Called on the caller's thread
/// with no lock held. It must return.
pub type sdjwt_create_keys_fn =
    Option<extern "C" fn(context: Context, wanted: &sdjwt_new_keys, reply: &mut sdjwt_reply)>;

/// Finds each proof's key by its name, signs, and answers with `sdjwt_reply_signatures`. Called as an `sdjwt_sign_fn`
/// is: once for a whole batch, and apart from that for the client key.
pub type sdjwt_prove_fn = Option<extern "C" fn(context: Context, proofs: &sdjwt_proof_list, reply: &mut sdjwt_reply)>;

/// Has your backend sign an attestation, and gives the JWT to `sdjwt_reply_bytes`, without a NUL. A failure is
/// `SDJWT_ERROR_SIGNER_FAILED`, or after `sdjwt_reply_unreachable` `SDJWT_ERROR_TRANSPORT`. Called as an
/// `sdjwt_sign_fn` is.
pub type sdjwt_attest_fn =
    Option<extern "C" fn(context: Context, request: &sdjwt_attestation_request, reply: &mut sdjwt_reply)>;

pub(super) struct ForeignKeyMaker {
    pub(super) create_keys: extern "C" fn(Context, &sdjwt_new_keys, &mut sdjwt_reply),
    pub(super) prove: extern "C" fn(Context, &sdjwt_proof_list, &mut sdjwt_reply),
    pub(super) callback: Callback,
}

impl ForeignKeyMaker {
    pub(super) fn create(&self, names: &[String], is_client_key: bool) -> Result<Vec<PublicKey>> {
        let mut arena = Arena::new();
        let wanted = sdjwt_new_keys::new(&mut arena, names, is_client_key);
        Ok(self.callback.ask(|context, reply| (self.create_keys)(context, &wanted, reply)).keys()?)
    }

    pub(super) fn prove(&self, proofs: &[Proof]) -> Result<Vec<Vec<u8>>> {
        let mut arena = Arena::new();
        let proofs = sdjwt_proof_list::new(&mut arena, proofs);
        Ok(self.callback.ask(|context, reply| (self.prove)(context, &proofs, reply)).signatures()?)
    }
}

pub(super) struct ForeignAttester {
    pub(super) attest: extern "C" fn(Context, &sdjwt_attestation_request, &mut sdjwt_reply),
    pub(super) callback: Callback,
}

impl ForeignAttester {
    pub(super) fn attest(&self, request: &AttestationRequest) -> Result<String> {
        let mut arena = Arena::new();
        let request = sdjwt_attestation_request::new(&mut arena, request);
        self.callback.ask(|context, reply| (self.attest)(context, &request, reply)).attestation()
    }
}

pub(super) fn read_public_keys(public_keys: &Texts, count: usize) -> Result<Vec<PublicKey>> {
    public_keys
        .read(count, "public_keys")?
        .iter()
        .map(|key| PublicKey::parse(key.key("an element of public_keys")?))
        .collect()
}

pub(super) fn read_signatures(signatures: &Spans, count: usize) -> Result<Vec<Vec<u8>>> {
    Ok(signatures.read_each(count, "signatures")?.into_iter().map(<[u8]>::to_vec).collect())
}

/// Answers an `sdjwt_create_keys_fn` with a JWK or PEM for each name, in their order. They are copied at once.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_keys(reply: Option<&mut sdjwt_reply>, public_keys: Texts, count: usize) {
    answer(reply, || read_public_keys(&public_keys, count).map(Given::Keys).map_err(failed));
}

/// Answers an `sdjwt_prove_fn` with a raw or DER signature for each proof, in their order. They are copied at once.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_signatures(reply: Option<&mut sdjwt_reply>, signatures: Spans, count: usize) {
    answer(reply, || read_signatures(&signatures, count).map(Given::Signatures).map_err(failed));
}
