//! One holder key per SD-Cha-Cha credential.
//!
//! Its claim keys depend only on `cnf`, `epk` and each nonce. An issuer that copies all three from a
//! presentation that it saw gets the other credential's keys as soon as its own is presented. That
//! still works once the other is deleted, so the keys are remembered in records of their own.

use std::collections::HashMap;

use super::fault::Opened;
use super::members::{WriteMembers, digest, digest_json, member, parse};
use super::names::{File, files};
use super::record::CopyState;
use super::session::Session;
use super::stored::HeldCopy;
use crate::base::{ErrorCode, Result};
use crate::dcql::offer::{Fingerprint, sha256};
use crate::jose::PublicKey;
use crate::json::ObjectWriter;

/// Of the x coordinate alone: a point and its negation agree on the same secret.
pub(super) fn agreement_mark(key: &PublicKey) -> Option<Fingerprint> {
    key.to_sec1().map(|point| sha256(&point[1..=point.len() / 2]))
}

/// Pairs of a key and the token that it came in.
pub(super) fn read(session: &Session<'_>, id: &str) -> Opened<Vec<(Fingerprint, Fingerprint)>> {
    let json = parse(&session.read(File::SeenKeys(id))?)?;
    let pair = |pair| Ok((member(pair, "key", digest)?, member(pair, "token", digest)?));
    member(json.root(), "keys", Some)?.children().map(pair).collect()
}

/// Refuses copies with a key that came in another token, and returns the record that notes their new ones.
///
/// That record takes effect before the credential's. If the process then dies, the same token can still be added.
pub(super) fn admit(session: &Session<'_>, copies: &[HeldCopy], states: &[CopyState]) -> Result<Option<String>> {
    let mut keys = Vec::new();
    for (copy, state) in copies.iter().zip(states) {
        let Some((cnf, epk)) = copy.credential.agreement_keys() else { continue };
        keys.extend([("cnf", cnf, state.fingerprint), ("epk", epk, state.fingerprint)]);
    }
    if keys.is_empty() {
        return Ok(None);
    }
    let refuse = |name| {
        Err(ErrorCode::InvalidKey.because(format!(
            "the store has seen this SD-Cha-Cha credential's {name} key in another: each needs its own"
        )))
    };
    let mut token_of = HashMap::new();
    for file in files(&session.folder.names()?) {
        let File::SeenKeys(id) = file else { continue };
        token_of.extend(read(session, id).map_err(|fault| {
            fault.of_file(&file.name()).within("the keys of earlier SD-Cha-Cha credentials are not all known")
        })?);
    }
    // The records of seen keys prevent the theft. These only add the keys of the other formats.
    for marks in session.contents.credentials.iter().filter_map(|held| session.read_marks(&held.record).ok()) {
        if let Some((name, ..)) = keys.iter().find(|(_, key, _)| marks.has_key(key)) {
            return refuse(name);
        }
    }

    let mut unseen = Vec::new();
    for (name, key, token) in &keys {
        let Some(mark) = agreement_mark(key) else { continue };
        match token_of.insert(mark, *token) {
            None => unseen
                .push(ObjectWriter::new().raw("key", &digest_json(&mark)).raw("token", &digest_json(token)).finish()),
            Some(earlier) if earlier == *token => {}
            Some(_) => return refuse(name),
        }
    }
    Ok((!unseen.is_empty()).then(|| ObjectWriter::new().list("keys", unseen.iter()).finish()))
}
