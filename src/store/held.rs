//! A stored credential as one handle has it: its record, at most two of its copies, and which copy to show.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::fault::Fault;
use super::names::PartNumber;
use super::record::{CopyState, Record};
use super::seal::Header;
use super::stored::{CopyPolicy, StoredCredential};
use crate::base::time::Clock;
use crate::dcql::MissingReason;
use crate::dcql::offer::PresentationTerms;
use crate::roles::Credential;
use crate::vc::Status;

pub(super) struct Held {
    /// Of the file that `record` was read from.
    pub(super) header: Header,
    pub(super) record: Arc<Record>,
    /// The newest copy, which a list shows, and the last other one that was read.
    pub(super) open: Vec<(CopyState, Credential)>,
    /// The parts that were found not to open.
    pub(super) faults: BTreeMap<PartNumber, Fault>,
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
    /// Another verifier may have seen it, and the request is unsigned.
    Withheld,
}

impl CopyState {
    /// What keeps it from being shown to anyone.
    fn invalidity(&self, clock: Clock) -> Option<MissingReason> {
        match self.known.status {
            Status::Revoked => Some(MissingReason::Revoked),
            Status::Suspended => Some(MissingReason::Suspended),
            Status::Valid | Status::Untracked => self.validity.obstacle(clock),
        }
    }

    pub(super) fn is_expired(&self, clock: Clock) -> bool {
        self.validity.obstacle(clock) == Some(MissingReason::Expired)
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        self.part == other.part && self.fingerprint == other.fingerprint
    }

    pub(super) fn linkability(&self, policy: CopyPolicy, terms: &PresentationTerms) -> Linkability {
        match policy {
            _ if self.uses == 0 => Linkability::Fresh,
            _ if terms.is_unsigned && !self.is_seen_only_by(terms) => Linkability::Withheld,
            CopyPolicy::Reusable => Linkability::Tolerated,
            _ if terms.verifier.is_some_and(|verifier| self.verifiers.contains(&verifier)) => Linkability::SameVerifier,
            _ => Linkability::Reuse,
        }
    }

    fn is_seen_only_by(&self, terms: &PresentationTerms) -> bool {
        self.uses == 0 || (self.sole_verifier.is_some() && self.sole_verifier == terms.verifier)
    }

    /// What keeps it from being shown on these terms.
    pub(super) fn obstacle(
        &self,
        policy: CopyPolicy,
        terms: &PresentationTerms,
        clock: Clock,
    ) -> Option<MissingReason> {
        let is_barred = || match self.linkability(policy, terms) {
            Linkability::Reuse => !terms.allows_reuse,
            linkability => linkability == Linkability::Withheld,
        };
        self.invalidity(clock).or_else(|| is_barred().then_some(MissingReason::FreshCopy))
    }

    pub(super) fn mark_used(&mut self, policy: CopyPolicy, terms: &PresentationTerms) {
        let is_sole = policy != CopyPolicy::FreshPerPresentation && self.is_seen_only_by(terms);
        self.sole_verifier = terms.verifier.filter(|_| is_sole);
        self.uses = self.uses.saturating_add(1);
        let verifier = terms.verifier.filter(|verifier| !self.verifiers.contains(verifier));
        self.verifiers.extend(verifier.filter(|_| policy == CopyPolicy::FreshPerVerifier));
    }
}

/// What decides between the copies of a credential, beside their own state.
pub(super) struct Preferences<'a> {
    pub(super) terms: &'a PresentationTerms,
    pub(super) clock: Clock,
    /// The copy of the preview, which stays unless another gives away less.
    pub(super) previewed: Option<&'a CopyState>,
    /// Copies that other responses of this process are having signed.
    pub(super) contested: &'a [PartNumber],
    /// Decides among equals that have not been read yet, so that two processes drift apart.
    pub(super) turn: usize,
}

impl Held {
    pub(super) fn new(header: Header, record: Record) -> Self {
        Self { header, record: Arc::new(record), open: Vec::new(), faults: BTreeMap::new() }
    }

    /// Takes a later version of the record, and keeps what is known of the parts that it still has.
    pub(super) fn update(&mut self, header: Header, record: Record) {
        // A copy whose status could not be checked must not be shown from memory.
        let is_kept = |open: &CopyState| {
            record
                .copies
                .iter()
                .any(|copy| copy.is(open) && copy.type_part == open.type_part && !copy.known.was_left_out)
        };
        self.open.retain(|(open, _)| is_kept(open));
        self.faults.retain(|&faulty, _| record.parts().any(|(part, ..)| part == faulty));
        (self.header, self.record) = (header, Arc::new(record));
    }

    /// Has the parts with these faults tried again. A copy may have been read without one of them.
    pub(super) fn forget_faults(&mut self, is_forgotten: impl Fn(&Fault) -> bool) {
        if self.faults.extract_if(.., |_, fault| is_forgotten(fault)).count() > 0 {
            self.open.clear();
        }
    }

    /// The copies that are not known to be faulty, with their indices.
    pub(super) fn sound_copies(&self) -> impl DoubleEndedIterator<Item = (usize, &CopyState)> + Clone {
        self.record.copies.iter().enumerate().filter(|(_, copy)| !self.faults.contains_key(&copy.part))
    }

    pub(super) fn newest(&self) -> Option<usize> {
        self.sound_copies().next_back().map(|(index, _)| index)
    }

    pub(super) fn open_copy(&self, copy: &CopyState) -> Option<&Credential> {
        self.open.iter().find(|(open, _)| open.is(copy)).map(|(_, credential)| credential)
    }

    /// The copy that gives away the least, and of those the one that expires first. If none is valid, the newest.
    pub(super) fn pick(&self, preferences: &Preferences<'_>) -> Option<usize> {
        let Preferences { terms, clock, previewed, contested, turn } = *preferences;
        let mut best = None;
        // One pass, from where `turn` points: every request goes through every copy of its types.
        let count = self.record.copies.len();
        for index in (turn % count..count).chain(0..turn % count) {
            let copy = &self.record.copies[index];
            if copy.invalidity(clock).is_some() || self.faults.contains_key(&copy.part) {
                continue;
            }
            let linkability = copy.linkability(self.record.policy, terms);
            let is_contested = linkability == Linkability::Fresh && contested.contains(&copy.part);
            let is_previewed = previewed.is_some_and(|previewed| previewed.is(copy));
            let expiry = copy.validity.expires_at.unwrap_or(i64::MAX);
            let rank = (linkability, is_contested, !is_previewed, copy.uses, expiry, self.open_copy(copy).is_none());
            if best.is_none_or(|(best, _)| rank < best) {
                best = Some((rank, index));
            }
        }
        best.map(|(_, index)| index).or_else(|| self.newest())
    }

    pub(super) fn copies_left(&self, clock: Clock) -> usize {
        self.sound_copies().filter(|(_, copy)| copy.uses == 0 && copy.invalidity(clock).is_none()).count()
    }

    /// A copy that is no longer checked must not hide what the checks of the others have found. Once all have
    /// expired, those that lasted longest count.
    fn status(&self, clock: Clock) -> Status {
        let rank = |copy: &CopyState| {
            let best_first = [Status::Valid, Status::Untracked, Status::Suspended, Status::Revoked];
            let is_checked = !copy.known.was_left_out && !copy.is_expired(clock);
            let unchecked_until = (!is_checked).then_some(Reverse(copy.validity.expires_at.unwrap_or(i64::MAX)));
            (unchecked_until, best_first.iter().position(|&status| status == copy.known.status))
        };
        let best = self.sound_copies().map(|(_, copy)| copy).min_by_key(|copy| rank(copy));
        best.map_or(Status::Revoked, |copy| copy.known.status)
    }

    pub(super) fn describe(&self, newest: Credential, clock: Clock) -> StoredCredential {
        let (record, mut named) = (&self.record, HashSet::new());
        let unexpired = || record.copies.iter().filter(|copy| !copy.is_expired(clock));
        StoredCredential {
            id: record.id.clone(),
            credential: newest,
            policy: record.policy,
            copies: record.copies.len(),
            copies_left: self.copies_left(clock),
            uses: record.copies.iter().fold(record.pruned_uses, |sum, copy| copy.uses.saturating_add(sum)),
            key_names: record.key_names().filter(|&name| named.insert(name)).cloned().collect(),
            status: self.status(clock),
            added_at: record.added_at,
            status_value: unexpired().find_map(|copy| copy.known.value),
            copy_links: record.links.clone(),
        }
    }
}
