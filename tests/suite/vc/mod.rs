//! SD-JWT VC.

pub mod handmade_crl;
pub mod pki;
mod web;

mod batches;
mod certificate_algorithms;
mod certificates;
mod crl_reading;
mod display;
mod display_faults;
mod issuer_metadata;
mod profile;
mod remembered_chains;
mod retrieval;
mod revocation;
mod signer_anchors;
mod status;
mod status_cache;
mod status_list;
mod status_order;
mod status_signers;
mod stored;
mod transports;
mod type_metadata;

use sdjwt::{Credential, Holder, KeyBinding, Policy, Result, SoftwareKey, StatusList, Verified, Verifier};
use serde_json::{Value, json};

use crate::support::{NOW, handmade};

const ISSUER: &str = "https://issuer.example";
const VCT: &str = "https://types.example/pid";
const LIST_URL: &str = "https://issuer.example/status/1";

/// `base` with the members of `changes`; `null` removes one.
fn with(mut base: Value, changes: Value) -> Value {
    let members = base.as_object_mut().unwrap();
    members.extend(changes.as_object().unwrap().clone());
    members.retain(|_, value| !value.is_null());
    base
}

fn claims(changes: Value) -> Value {
    with(json!({"iss": ISSUER, "vct": VCT}), changes)
}

/// A sound SD-JWT VC but for the changes to its header and claims.
fn token(key: &SoftwareKey, header: Value, changes: Value, disclosures: &[&str]) -> String {
    let header = with(json!({"alg": key.algorithm().name(), "typ": "dc+sd-jwt"}), header);
    handmade::join(&handmade::jwt_with_header(header, claims(changes), key), disclosures)
}

fn plain_token(key: &SoftwareKey, changes: Value) -> String {
    token(key, json!({}), changes, &[])
}

/// The `status` claim of an entry in the list at [`LIST_URL`].
fn listed_at(index: impl Into<Value>) -> Value {
    json!({"status": {"status_list": {"uri": LIST_URL, "idx": index.into()}}})
}

/// A sound Status List Token but for the changes. It has eight entries, and entry `n` has the value `n % 4`.
fn list_token(key: &SoftwareKey, header: Value, changes: Value) -> String {
    let mut list = StatusList::new(2, 8).unwrap();
    (0..8).for_each(|index| list.set(index.into(), index % 4).unwrap());
    let header = with(json!({"alg": key.algorithm().name(), "typ": "statuslist+jwt"}), header);
    let payload = json!({"sub": LIST_URL, "iat": NOW - 10, "status_list": crate::support::json(&list.to_json())});
    handmade::jwt_with_header(header, with(payload, changes), key)
}

fn import(policy: &Policy, token: &str) -> Result<Credential> {
    Holder::new(policy.clone()).import(token)
}

fn verify(policy: &Policy, token: &str) -> Result<Verified> {
    Verifier::new(policy.clone()).verify(token, &KeyBinding::NotRequired)
}
