//! The last known status of each copy.

use std::collections::HashMap;

use super::Store;
use super::marks::{Mark, status_mark};
use super::names::PartKind;
use super::record::Record;
use super::session::Session;
use super::stored::{CopyPolicy, StoredCredential};
use crate::base::Result;
use crate::base::time::Clock;
use crate::roles::{Credential, Holder};
use crate::vc::status::StatusEntry;
use crate::vc::{Status, StatusList};

/// What the newest status list said of one copy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct KnownStatus {
    /// A value that an application defines counts as suspended: it bars the copy, and may be lifted.
    pub(super) status: Status,
    /// That value, from 3 up.
    pub(super) value: Option<u8>,
    /// The list's `iat`, unless the copy was never checked.
    pub(super) list_issued_at: Option<i64>,
    /// Whether the copy did not open at the last check.
    pub(super) was_left_out: bool,
}

/// By a copy's place in a status list.
pub(super) type KnownStatuses = HashMap<Mark, KnownStatus>;

impl KnownStatus {
    /// A new copy in the place of a stored one starts with what is known of that place.
    pub(super) fn at_import(copy: &Credential, known: &KnownStatuses) -> Self {
        let unchecked = |status| Self { status, value: None, list_issued_at: None, was_left_out: false };
        match status_mark(copy) {
            Some(place) => known.get(&place).copied().unwrap_or(unchecked(Status::Valid)),
            None => unchecked(Status::Untracked),
        }
    }

    /// Revoked is for good, and anyone on the way can serve an old list again.
    fn after(self, entry: StatusEntry, clock: Clock) -> Self {
        // A list that was taken under a wrong clock must not shut out the real ones.
        let last_issued_at = self.list_issued_at.filter(|&time| !clock.is_future(time as f64));
        if self.status == Status::Revoked || last_issued_at > Some(entry.list_issued_at) {
            return self;
        }
        let status = entry.status().ok();
        Self {
            status: status.unwrap_or(Status::Suspended),
            value: status.is_none().then_some(entry.value),
            list_issued_at: Some(entry.list_issued_at),
            ..self
        }
    }

    /// For a copy that did not open. If all the others are barred, so is it, until a check reaches it.
    fn left_out(self, are_others_barred: bool) -> Self {
        let status = if are_others_barred && self.status == Status::Valid { Status::Suspended } else { self.status };
        Self { status, was_left_out: true, ..self }
    }

    /// A value that an application defines is `status_unavailable`, as everywhere.
    fn check_is_known(self) -> Result<()> {
        let list_issued_at = self.list_issued_at.unwrap_or_default();
        self.value.map_or(Ok(()), |value| StatusEntry { value, list_issued_at }.status().map(drop))
    }
}

impl Session<'_> {
    /// Only reusable copies may share a place.
    pub(super) fn statuses_to_inherit(&self, record: &Record) -> KnownStatuses {
        let mut copies: Vec<_> = record.copies.iter().filter(|_| record.policy == CopyPolicy::Reusable).collect();
        copies.retain(|copy| copy.known.status != Status::Untracked);
        // The last for each place counts.
        copies.sort_by_key(|copy| (copy.known.status == Status::Revoked, copy.known.list_issued_at));
        let place = |copy| status_mark(&self.read_copy(record, copy, None).ok()?);
        let inherited = |known| KnownStatus { was_left_out: false, ..known };
        copies.into_iter().filter_map(|copy| Some((place(copy)?, inherited(copy.known)))).collect()
    }
}

impl Store {
    /// Asks for the status of each copy that is neither expired nor revoked, and keeps it for
    /// [`find`](Self::find). A list that is older than the last one changes nothing. The holder's fetcher is
    /// called with no lock held.
    ///
    /// If a status cannot be had, the others are kept and the result is `status_unavailable`. So it is for a value
    /// that an application defines, which is kept as [`StoredCredential::status_value`].
    pub fn check_status(&self, id: &str, holder: &Holder) -> Result<StoredCredential> {
        let (policy, clock) = (holder.policy.fetching_once(), holder.policy.clock());
        let before = self.session(|session| session.contents.find(id).map(|index| session.record(index)))?;
        let (mut found, mut outcome) = (HashMap::new(), Ok(()));
        for copy in &before.copies {
            if copy.is_expired(clock) || copy.known.status == Status::Revoked {
                continue;
            }
            // One at a time, so that a large batch needs the memory of one. An untracked copy's chain may be in a CRL.
            match self.session(|session| Ok(session.read_copy(&before, copy, None)))? {
                Ok(credential) => match policy.status_entry(&credential) {
                    Ok(said) => found.extend(said.map(|said| (copy.fingerprint, Some(said)))),
                    Err(cause) => outcome = outcome.and(Err(cause)),
                },
                Err(fault) if fault.may_pass() => {
                    outcome = outcome.and(Err(fault.of_file(&before.part_name(copy.part, PartKind::Copy))));
                }
                // It cannot be shown either.
                Err(_) => drop(found.insert(copy.fingerprint, None)),
            }
        }
        let mut values = found.values().flatten().map(|said| said.value).peekable();
        let are_all_barred = values.peek().is_some() && values.all(|value| value != StatusList::VALID);
        self.session(|session| {
            // Another process may have been served a newer list meanwhile.
            let index = session.current(id)?;
            let (mut record, mut is_changed) = (session.record(index), false);
            for copy in &mut record.copies {
                let Some(&said) = found.get(&copy.fingerprint) else { continue };
                let known = match said {
                    Some(said) => KnownStatus { was_left_out: false, ..copy.known.after(said, clock) },
                    None => copy.known.left_out(are_all_barred),
                };
                is_changed |= std::mem::replace(&mut copy.known, known) != known;
                outcome = outcome.clone().and(known.check_is_known());
            }
            if is_changed {
                session.save(record)?;
            }
            outcome.and_then(|()| session.describe(index, self.clock()))
        })
    }
}
