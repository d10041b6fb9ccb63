//! Finds the files that do not open, and clears one away at the app's word.

use std::sync::Arc;

use super::fault::{Fault, Opened};
use super::growth::Growth;
use super::held::Held;
use super::marks::Marks;
use super::names::{self, File, PartKind, PartNumber, files};
use super::record::Record;
use super::session::{Session, unknown_id};
use super::{Store, history, seen_keys};
use crate::base::{Error, Result};

/// A credential, or a part of the store, that is missing, damaged or of a newer format. It stays as it is until it is
/// removed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnreadableRecord {
    /// What [`Store::remove`] takes. It is a credential's id only if the whole credential does not open.
    pub id: String,
    /// What is wrong with it.
    pub error: Error,
    /// The credential that it is, or is a part of.
    pub credential_id: Option<String>,
}

impl UnreadableRecord {
    fn of(file: File<'_>, fault: &Fault) -> Self {
        let (id, credential_id) = match file {
            File::Record(id) => (id.to_owned(), Some(id)),
            File::SeenKeys(id) => (id.to_owned(), None),
            _ => (file.name(), file.owner()),
        };
        Self { id, error: fault.of_file(&file.name()), credential_id: credential_id.map(str::to_owned) }
    }
}

impl Store {
    /// What does not open. It reads every file of the store, so it takes much longer than opening does.
    pub fn unreadable(&self) -> Result<Vec<UnreadableRecord>> {
        self.session(|session| {
            let broken = session.contents.broken.iter();
            let mut found: Vec<_> = broken.map(|(id, fault)| UnreadableRecord::of(File::Record(id), fault)).collect();
            for index in 0..session.contents.credentials.len() {
                found.extend(session.unreadable_parts(index));
            }
            let names = session.folder.names()?;
            for file in files(&names).chain(history::missing_segments(&names)).chain(session.missing_shown(&names)?) {
                found.extend(session.check_alone(file).err().map(|fault| UnreadableRecord::of(file, &fault)));
            }
            found.sort_by(|one, other| one.id.cmp(&other.id));
            Ok(found)
        })
    }
}

impl Session<'_> {
    /// Reads a file that no record names.
    fn check_alone(&self, file: File<'_>) -> Opened<()> {
        match file {
            File::SeenKeys(id) => seen_keys::read(self, id).map(drop),
            File::Entry(..) => self.read_entry(file).map(drop),
            File::History(segment) => self.read_segment(segment).map(drop),
            File::Shown(_) => self.read(file).map(drop),
            File::Marker | File::Record(_) | File::Part(..) => Ok(()),
        }
    }

    fn check_part(&self, record: &Record, part: PartNumber, kind: PartKind) -> Opened<()> {
        match kind {
            PartKind::Marks => self.read_marks(record).map(drop),
            PartKind::Type => self.read_type(record, part).map(drop),
            PartKind::Copy => {
                let copy = record.copies.iter().find(|copy| copy.part == part).ok_or(Fault::Missing)?;
                self.read_copy(record, copy, None).map(drop)
            }
        }
    }

    fn unreadable_parts(&mut self, index: usize) -> Vec<UnreadableRecord> {
        self.contents.credentials[index].forget_faults(|_| true);
        let (record, mut found) = (Arc::clone(&self.contents.credentials[index].record), Vec::new());
        for (part, kind, _) in record.parts() {
            let Err(fault) = self.check_part(&record, part, kind) else { continue };
            found.push(UnreadableRecord::of(File::Part(&record.id, part, kind), &fault));
            self.note_fault(index, part, fault);
        }
        match self.open_copy(index, Held::newest) {
            Ok(_) => found,
            Err(error) => {
                vec![UnreadableRecord { id: record.id.clone(), error, credential_id: Some(record.id.clone()) }]
            }
        }
    }

    /// Removes what is no credential, and only if it does not open.
    pub(super) fn remove_unreadable(&mut self, id: &str) -> Result<Vec<String>> {
        let file = names::id(id).map(File::SeenKeys).or_else(|| File::parse(id)).ok_or_else(unknown_id)?;
        if let File::Part(owner, part, kind) = file {
            return self.remove_part(owner, part, kind);
        }
        let names = self.folder.names()?;
        let missing = match file {
            File::History(_) => history::missing_segments(&names),
            File::Shown(_) => self.missing_shown(&names)?,
            _ => Vec::new(),
        };
        let is_listed = files(&names).any(|listed| listed == file) || missing.contains(&file);
        if !is_listed || self.check_alone(file).is_ok() {
            return Err(unknown_id());
        }
        match file {
            File::History(segment) => self.give_up_segment(segment),
            File::Shown(group) => self.rebuild_shown(group).and_then(|text| self.replace(file, &text)),
            _ => self.delete(|folder| folder.remove(&[file.name()])),
        }
        .map(|()| Vec::new())
    }

    fn remove_part(&mut self, owner: &str, part: PartNumber, kind: PartKind) -> Result<Vec<String>> {
        let index = self.current(owner)?;
        let mut record = self.record(index);
        let is_named = record.parts().any(|named| (named.0, named.1) == (part, kind));
        if !is_named || self.check_part(&record, part, kind).is_ok() {
            return Err(unknown_id());
        }
        match kind {
            PartKind::Copy if record.copies.len() == 1 => self.remove_credential(owner),
            PartKind::Copy => {
                let (key_names, names) = (record.drop_copies(|copy| copy.part == part), self.folder.names()?);
                self.save(record).map(|()| self.give_up(key_names, &names))
            }
            PartKind::Type => {
                record.type_parts.retain(|&(kept, _)| kept != part);
                record.copies.iter_mut().for_each(|copy| copy.type_part = copy.type_part.filter(|&kept| kept != part));
                self.save(record).map(|()| Vec::new())
            }
            PartKind::Marks => self.mark_again(record).map(|()| Vec::new()),
        }
    }

    /// From the copies that are left. What was known of the pruned ones is lost.
    fn mark_again(&mut self, record: Record) -> Result<()> {
        let mut marks = Marks::default();
        for copy in &record.copies {
            match self.read_copy(&record, copy, None) {
                Ok(credential) => drop(marks.add(&credential, &copy.fingerprint)),
                Err(_) => marks.add_token(&copy.fingerprint),
            }
        }
        let mut change = self.change()?;
        Growth::new(record, marks, Vec::new()).write(&mut change).and_then(|()| self.commit(change))
    }
}
