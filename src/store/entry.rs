//! One stored credential: its copies, and which of them may be shown.

use std::collections::HashSet;
use std::fmt;

use super::status::KnownStatus;
use crate::base::secret::SecretText;
use crate::base::time::Clock;
use crate::base::{ErrorCode, Result};
use crate::claims::CopyLink;
use crate::dcql::MissingReason;
use crate::dcql::offer::{Fingerprint, PresentationTerms, Validity, fingerprint};
use crate::json::Value;
use crate::roles::{Credential, IDENTIFIERS, is_per_copy};
use crate::vc::Status;

/// Which copy of a batch a presentation takes (RFC 9901 section 10.1).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CopyPolicy {
    /// No copy is shown twice, so no two presentations can be linked.
    #[default]
    FreshPerPresentation,
    /// Each audience gets a copy of its own: it recognizes the user again, but cannot compare with another.
    FreshPerVerifier,
    /// Copies never run out, and presentations can be linked. For a credential that came alone.
    Reusable,
}

/// A credential to store, with the name under which the app finds its private key.
#[derive(Clone)]
#[non_exhaustive]
pub struct HeldCopy {
    /// As a [`Holder`](crate::Holder) imported it.
    pub credential: Credential,
    /// Such as a keystore alias. It is handed back when the copy has to sign.
    pub key_name: Option<String>,
}

impl HeldCopy {
    /// Pairs a credential with its key's name.
    pub fn new(credential: Credential, key_name: Option<String>) -> Self {
        Self { credential, key_name }
    }
}

impl fmt::Debug for HeldCopy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HeldCopy").field("credential", &self.credential).finish_non_exhaustive()
    }
}

/// A snapshot of one stored credential. A batch is one credential.
#[derive(Clone)]
#[non_exhaustive]
pub struct StoredCredential {
    /// Random, and the same in every process.
    pub id: String,
    /// The newest copy, for display. Presenting it directly would go uncounted.
    pub credential: Credential,
    /// How its copies are used.
    pub policy: CopyPolicy,
    /// All its copies, used or not.
    pub copies: usize,
    /// Those that were never shown, and are not expired, revoked or suspended.
    pub copies_left: usize,
    /// The responses that it has been part of.
    pub uses: u64,
    /// The names of the copies' keys, each once.
    pub key_names: Vec<String>,
    /// The best status of a copy. It is valid until [`Store::check_status`](crate::Store::check_status) finds otherwise.
    pub status: Status,
    /// When it was added, in seconds since 1970.
    pub added_at: i64,
    /// A status value that an application defines, if the last list gave one for a copy. That copy counts as suspended.
    pub status_value: Option<u8>,
    /// What its copies have in common, by which verifiers can link them though each is shown once.
    pub copy_links: Vec<CopyLink>,
}

impl fmt::Debug for StoredCredential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StoredCredential")
            .field("id", &self.id)
            .field("copies", &self.copies)
            .field("copies_left", &self.copies_left)
            .finish_non_exhaustive()
    }
}

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) id: String,
    /// Orders the entries, since the clock can go back.
    pub(super) sequence: u64,
    pub(super) added_at: i64,
    pub(super) policy: CopyPolicy,
    pub(super) links: Vec<CopyLink>,
    /// At least one. Copies are only ever appended, so an index always means the same one.
    pub(super) copies: Vec<BatchCopy>,
}

#[derive(Clone)]
pub(super) struct BatchCopy {
    pub(super) credential: Credential,
    pub(super) key_name: Option<String>,
    pub(super) fingerprint: Fingerprint,
    pub(super) validity: Validity,
    pub(super) known: KnownStatus,
    pub(super) uses: u64,
    /// Who has seen it. Kept only where the policy needs it.
    pub(super) verifiers: Vec<Fingerprint>,
}

impl BatchCopy {
    pub(super) fn new(held: &HeldCopy) -> Result<Self> {
        let credential = held.credential.clone();
        Ok(Self {
            key_name: held.key_name.clone(),
            fingerprint: fingerprint(&SecretText::from(credential.token()))?,
            validity: Validity::of(&credential),
            known: KnownStatus::at_import(&credential),
            uses: 0,
            verifiers: Vec::new(),
            credential,
        })
    }

    pub(super) fn obstacle(&self, clock: Clock) -> Option<MissingReason> {
        match self.known.status {
            Status::Revoked => Some(MissingReason::Revoked),
            Status::Suspended => Some(MissingReason::Suspended),
            Status::Valid | Status::Untracked => self.validity.obstacle(clock),
        }
    }
}

/// What showing a copy would give away, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Linkability {
    /// The policy gave this copy to this verifier.
    SameVerifier,
    Fresh,
    /// The policy accepts linking.
    Tolerated,
    Reuse,
}

impl Entry {
    pub(super) fn linkability(&self, index: usize, terms: &PresentationTerms) -> Linkability {
        let copy = &self.copies[index];
        match self.policy {
            _ if copy.uses == 0 => Linkability::Fresh,
            CopyPolicy::Reusable => Linkability::Tolerated,
            _ if terms.verifier.is_some_and(|verifier| copy.verifiers.contains(&verifier)) => Linkability::SameVerifier,
            _ => Linkability::Reuse,
        }
    }

    /// What keeps one copy from being shown.
    pub(super) fn obstacle(&self, index: usize, terms: &PresentationTerms, clock: Clock) -> Option<MissingReason> {
        let is_barred = || !terms.allows_reuse && self.linkability(index, terms) == Linkability::Reuse;
        self.copies[index].obstacle(clock).or_else(|| is_barred().then_some(MissingReason::FreshCopy))
    }

    /// The copy that gives away the least. `turn` decides among equals, so that requests which overlap
    /// in time take different ones. If none may be shown, the newest of those that come closest.
    pub(super) fn pick(&self, terms: &PresentationTerms, clock: Clock, turn: usize) -> usize {
        let rank = |&index: &usize| {
            let copy = &self.copies[index];
            (copy.obstacle(clock).is_some(), self.linkability(index, terms), copy.uses)
        };
        let newest = self.copies.len() - 1;
        match (0..=newest).map(|index| rank(&index)).min() {
            Some(best @ (false, ..)) if newest > 0 => {
                let mut equals = (0..=newest).filter(|index| rank(index) == best);
                let count = equals.clone().count();
                equals.nth(turn % count).unwrap_or(newest)
            }
            _ => newest,
        }
    }

    pub(super) fn mark_used(&mut self, index: usize, terms: &PresentationTerms) {
        let copy = &mut self.copies[index];
        copy.uses = copy.uses.saturating_add(1);
        let verifier = terms.verifier.filter(|verifier| !copy.verifiers.contains(verifier));
        copy.verifiers.extend(verifier.filter(|_| self.policy == CopyPolicy::FreshPerVerifier));
    }

    pub(super) fn copies_left(&self, clock: Clock) -> usize {
        self.copies.iter().filter(|copy| copy.uses == 0 && copy.obstacle(clock).is_none()).count()
    }

    pub(super) fn key_names(&self) -> impl Iterator<Item = &str> {
        let mut seen = HashSet::new();
        self.copies.iter().filter_map(|copy| copy.key_name.as_deref()).filter(move |&name| seen.insert(name))
    }

    pub(super) fn describe(&self, clock: Clock) -> StoredCredential {
        let has = |status: &Status| self.copies.iter().any(|copy| copy.known.status == *status);
        StoredCredential {
            id: self.id.clone(),
            credential: self.copies[self.copies.len() - 1].credential.clone(),
            policy: self.policy,
            copies: self.copies.len(),
            copies_left: self.copies_left(clock),
            uses: self.copies.iter().fold(0, |sum, copy| copy.uses.saturating_add(sum)),
            key_names: self.key_names().map(str::to_owned).collect(),
            status: [Status::Valid, Status::Untracked, Status::Suspended]
                .into_iter()
                .find(has)
                .unwrap_or(Status::Revoked),
            added_at: self.added_at,
            status_value: self.copies.iter().find_map(|copy| copy.known.value),
            copy_links: self.links.clone(),
        }
    }

    /// The user sees one credential, so any copy must stand for any other, and share no key with it.
    pub(super) fn check_batch(&self) -> Result<()> {
        let first = &self.copies[0].credential;
        let (mut keys, mut identifiers) = (HashSet::new(), HashSet::new());
        for (index, BatchCopy { credential, .. }) in self.copies.iter().enumerate() {
            let refuse = |cause| Err(ErrorCode::InvalidArgument.because(format!("copy {index} {cause}")));
            if credential.format() != first.format()
                || credential.bound_key().is_some() != first.bound_key().is_some()
                || !have_same_contents(first.tree.root(), credential.tree.root())
            {
                return refuse("is not of the same batch: its claims differ, or are concealed differently");
            }
            if credential.bound_key().is_some_and(|key| !keys.insert(key)) {
                return refuse("has the holder key of another, by which verifiers could link them");
            }
            for name in IDENTIFIERS.into_iter().filter(|_| self.policy != CopyPolicy::Reusable) {
                let visible = credential.tree.root().get(name).filter(|claim| claim.disclosure().is_none());
                if visible.is_some_and(|claim| !identifiers.insert((name, claim.to_json()))) {
                    return refuse("shows the cnf, status or jti of another, so it can only be stored as reusable");
                }
            }
        }
        Ok(())
    }
}

/// Members come in the order of their digests, which differs from copy to copy.
fn contents(container: Value<'_>) -> Vec<Value<'_>> {
    let is_shared = |child: &Value<'_>| container.id() != 0 || !is_per_copy(child.name());
    let mut children: Vec<_> = container.children().filter(is_shared).collect();
    children.sort_by(|one, other| one.name().cmp(other.name()));
    children
}

fn have_same_contents<'a>(one: Value<'a>, other: Value<'a>) -> bool {
    let own = |value: Value<'a>| (value.name(), value.kind(), value.text(), value.disclosure().is_some());
    let (one, other) = (contents(one), contents(other));
    one.len() == other.len() && one.into_iter().zip(other).all(|(a, b)| own(a) == own(b) && have_same_contents(a, b))
}
