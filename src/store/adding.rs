//! Takes credentials and copies in, and refuses what would count as fresh without being so.

use std::collections::HashSet;

use super::Store;
use super::growth::Growth;
use super::held::Held;
use super::marks::Marks;
use super::names::{File, PartKind, files, new_id};
use super::record::{CopyState, Record};
use super::seen_keys;
use super::session::Session;
use super::status::{KnownStatus, KnownStatuses};
use super::stored::{CopyPolicy, HeldCopy, StoredCredential};
use crate::base::secret::SecretText;
use crate::base::{Error, ErrorCode, Result};
use crate::dcql::offer::{Fingerprint, Validity, fingerprint};
use crate::json::Value;
use crate::roles::{Credential, IDENTIFIERS, is_per_copy};

impl Store {
    /// Adds one credential, or the copies of one batch.
    ///
    /// `invalid_argument` for a token that the store has or has pruned, and for copies that share a holder key or
    /// differ in more than `cnf`, `iat`, `nbf`, `exp`, `jti`, `sub`, `status` and `arkg`. `invalid_key` for an
    /// SD-Cha-Cha credential with a `cnf` or `epk` that the store has seen in another.
    ///
    /// Copies that share a `status` or an unconcealed `jti` can be linked, and need [`CopyPolicy::Reusable`].
    /// [`StoredCredential::copy_links`] says what links them.
    pub fn add(&self, copies: &[HeldCopy], policy: CopyPolicy) -> Result<StoredCredential> {
        self.session(|session| {
            let last = session.contents.credentials.last();
            let sequence = last.map_or(0, |last| last.record.sequence.saturating_add(1));
            let record = Record { id: new_id()?, sequence, added_at: self.clock().now, policy, ..Record::default() };
            self.extend(session, Growth::new(record, Marks::default(), Vec::new()), None, copies)
        })
    }

    /// Adds more copies to a stored credential, under the rules of [`add`](Self::add). Those that were pruned still
    /// count for them.
    pub fn replenish(&self, id: &str, copies: &[HeldCopy]) -> Result<StoredCredential> {
        self.session(|session| {
            let index = session.current(id)?;
            let (_, stored) = session.open_copy(index, Held::newest)?;
            let record = session.record(index);
            let marks = session.read_marks(&record);
            let marks = marks.map_err(|fault| fault.of_file(&record.part_name(record.marks, PartKind::Marks)))?;
            let mut sound_types = record.type_parts.clone();
            sound_types.retain(|&(part, _)| session.read_type(&record, part).is_ok());
            self.extend(session, Growth::new(record, marks, sound_types), Some(&stored), copies)
        })
    }

    fn extend(
        &self,
        session: &mut Session<'_>,
        mut growth: Growth,
        stored: Option<&Credential>,
        copies: &[HeldCopy],
    ) -> Result<StoredCredential> {
        let first = &copies.first().ok_or_else(|| invalid("there is no credential to store"))?.credential;
        let known = session.statuses_to_inherit(&growth.record);
        let states = copies.iter().map(|copy| fresh_state(copy, &known)).collect::<Result<Vec<_>>>()?;
        check_tokens_are_new(session, &states, first)?;

        // The user sees one credential, so any copy must stand for any other, and share no key with it.
        let (id, policy) = (growth.record.id.clone(), growth.record.policy);
        for (index, (HeldCopy { credential, .. }, state)) in copies.iter().zip(&states).enumerate() {
            let refuse = |cause| Err(invalid(format!("copy {index} {cause}")));
            if !are_of_one_batch(stored.unwrap_or(first), credential) {
                return refuse("is not of the same batch: its claims differ, or are concealed differently");
            }
            let common = growth.push(credential, state.clone())?;
            if common.holder_key {
                return refuse("has the holder key of another, by which verifiers could link them");
            }
            if policy != CopyPolicy::Reusable && common.links.iter().any(|link| IDENTIFIERS.contains(&link.name())) {
                return refuse("shows the cnf, status or jti of another, so it can only be stored as reusable");
            }
        }
        growth.check_opens()?;
        let unseen_keys = seen_keys::admit(session, copies, &states)?;

        let mut change = session.change()?;
        if let Some(note) = unseen_keys {
            change.replace(File::SeenKeys(&new_id()?), &note)?;
        }
        growth.write(&mut change)?;
        session.commit(change)?;
        // The credential is stored, so the call must not fail on reading it back.
        let held = &session.contents.credentials[session.contents.find(&id)?];
        Ok(held.describe(copies.last().map_or(first, |last| &last.credential).clone(), self.clock()))
    }
}

fn invalid(cause: impl Into<std::borrow::Cow<'static, str>>) -> Error {
    ErrorCode::InvalidArgument.because(cause)
}

fn fresh_state(HeldCopy { credential, key_name }: &HeldCopy, known: &KnownStatuses) -> Result<CopyState> {
    Ok(CopyState {
        part: 0,
        type_part: None,
        fingerprint: fingerprint(&SecretText::from(credential.token()))?,
        key_name: key_name.clone(),
        validity: Validity::of(credential),
        known: KnownStatus::at_import(credential, known),
        uses: 0,
        verifiers: Vec::new(),
        sole_verifier: None,
    })
}

/// A second record of a token would count it as fresh again.
fn check_tokens_are_new(session: &Session<'_>, copies: &[CopyState], first: &Credential) -> Result<()> {
    let new: HashSet<_> = copies.iter().map(|copy| copy.fingerprint).collect();
    if new.len() < copies.len() {
        return Err(invalid("one token is given twice"));
    }
    for Held { record, .. } in &session.contents.credentials {
        if record.copies.iter().any(|copy| new.contains(&copy.fingerprint)) {
            return Err(invalid("the store has this token already"));
        }
        if record.pruned_copies == 0 {
            continue;
        }
        match session.read_marks(record) {
            Ok(marks) if new.iter().any(|token| marks.has_token(token)) => {
                return Err(invalid("the store has had this token already, and has pruned it"));
            }
            // Only a token of that credential's type can be one of its copies.
            Err(fault)
                if first.vct().map_or(record.types.is_empty(), |vct| record.types.iter().any(|it| it == vct)) =>
            {
                let cause = fault.of_file(&record.part_name(record.marks, PartKind::Marks));
                return Err(cause.within("the pruned tokens of this type are not all known"));
            }
            _ => {}
        }
    }
    check_tokens_are_not_kept_back(session, &new)
}

/// A record that the system keeps back for now may open again, with its copies as they were spent.
fn check_tokens_are_not_kept_back(session: &Session<'_>, new: &HashSet<Fingerprint>) -> Result<()> {
    for (id, fault) in session.contents.broken.iter().filter(|(_, fault)| fault.may_pass()) {
        let names = session.folder.names()?;
        let own = files(&names).filter(|file| matches!(file, File::Part(owner, _, PartKind::Marks) if owner == id));
        let mut marks = own.filter_map(|file| Marks::from_json(&session.read(file).ok()?).ok());
        if marks.any(|marks| new.iter().any(|token| marks.has_token(token))) {
            return Err(fault.of_file(&File::Record(id).name()).within("the store has this token already"));
        }
    }
    Ok(())
}

pub(crate) fn are_of_one_batch(one: &Credential, other: &Credential) -> bool {
    one.format() == other.format()
        && one.bound_key().is_some() == other.bound_key().is_some()
        && have_same_contents(one.tree.root(), other.tree.root())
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
