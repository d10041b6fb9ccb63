//! Reading and changing the folder while its lock is held.

use std::collections::BTreeMap;

use super::fault::{Fault, Opened};
use super::folder::{Locked, Stamp, Writes};
use super::held::Held;
use super::names::File;
use super::record::Record;
use super::seal::{HEADER_BYTES, Header, Place, StoreKey};
use super::spending::Signing;
use crate::base::secret::SecretText;
use crate::base::{Error, ErrorCode, Result};

/// What a handle knows of the folder.
#[derive(Default)]
pub(super) struct Contents {
    /// The folder's stamp when the rest was last known to agree with it.
    pub(super) stamp: Option<Stamp>,
    /// Whether the system kept a file back, so that the next call has to look again.
    pub(super) is_incomplete: bool,
    /// Oldest first.
    pub(super) credentials: Vec<Held>,
    /// By id, the credentials whose records do not open.
    pub(super) broken: BTreeMap<String, Fault>,
    /// The number of the history's newest file.
    pub(super) last_segment: Option<u32>,
    pub(super) signing: Vec<Signing>,
}

pub(super) fn unknown_id() -> Error {
    ErrorCode::InvalidArgument.because("the store has no credential with this id")
}

impl Contents {
    fn position(&self, id: &str) -> Option<usize> {
        self.credentials.iter().position(|held| held.record.id == id)
    }

    /// The credential's index in `credentials`.
    pub(super) fn find(&self, id: &str) -> Result<usize> {
        let broken = || self.broken.get(id).map_or_else(unknown_id, |fault| fault.of_file(&File::Record(id).name()));
        self.position(id).ok_or_else(broken)
    }

    fn put(&mut self, header: Header, record: Record) {
        self.broken.remove(&record.id);
        match self.position(&record.id) {
            Some(index) => self.credentials[index].update(header, record),
            None => self.credentials.push(Held::new(header, record)),
        }
    }

    pub(super) fn forget(&mut self, id: &str) {
        self.credentials.retain(|held| held.record.id != id);
        self.broken.remove(id);
    }
}

/// Access to the folder while its lock is held. Nothing in it calls the app back.
pub(super) struct Session<'a> {
    pub(super) folder: Locked<'a>,
    pub(super) key: &'a StoreKey,
    pub(super) contents: &'a mut Contents,
}

/// Sealed files that take effect together, at [`Session::commit`].
pub(super) struct Change<'a> {
    pub(super) writes: Writes<'a>,
    key: &'a StoreKey,
    records: Vec<(Header, Record)>,
}

impl Change<'_> {
    pub(super) fn replace(&mut self, file: File<'_>, text: &str) -> Result<Header> {
        let name = file.name();
        let (header, bytes) = self.key.seal(Place::named(&name), text)?;
        self.writes.stage(name, &bytes).map(|()| header)
    }

    pub(super) fn save(&mut self, record: Record) -> Result<()> {
        let header = self.replace(File::Record(&record.id), &SecretText::from(record.to_json()))?;
        self.records.push((header, record));
        Ok(())
    }

    /// It comes after its record, whose staged file shows after a crash that the part is nobody's.
    pub(super) fn add_part(&mut self, place: Place<'_>, text: &str) -> Result<()> {
        self.writes.create(place.name.to_owned(), &self.key.seal(place, text)?.1)
    }
}

impl<'a> Session<'a> {
    pub(super) fn begin(folder: Locked<'a>, key: &'a StoreKey, contents: &'a mut Contents) -> Result<Self> {
        let mut session = Self { folder, key, contents };
        let Contents { stamp, is_incomplete, .. } = &*session.contents;
        if *is_incomplete || stamp.is_none() || *stamp != session.folder.stamp() {
            session.scan()?;
        }
        Ok(session)
    }

    pub(super) fn header(&self, file: File<'_>) -> Opened<Header> {
        Header::of(&self.folder.read(&file.name(), Some(HEADER_BYTES))?)
    }

    pub(super) fn read_at(&self, place: Place<'_>) -> Opened<(Header, SecretText)> {
        self.key.open(place, self.folder.read(place.name, None)?)
    }

    pub(super) fn read(&self, file: File<'_>) -> Opened<SecretText> {
        self.read_at(Place::named(&file.name())).map(|(_, text)| text)
    }

    /// A credential's record, unless it is still the one with the header `known`.
    pub(super) fn read_record(&self, id: &str, known: Option<Header>) -> Opened<Option<(Header, Record)>> {
        if known.is_some() && known == Some(self.header(File::Record(id))?) {
            return Ok(None);
        }
        let (header, text) = self.read_at(Place::named(&File::Record(id).name()))?;
        if header.is_format_1() {
            return Err(ErrorCode::Storage.because("it has format 1, and has not been migrated").into());
        }
        Ok(Some((header, Record::from_json(id, &text)?)))
    }

    /// The index of a credential that is to change. Its file is asked and not the stamp, since a stale count would
    /// hand out a copy twice.
    pub(super) fn current(&mut self, id: &str) -> Result<usize> {
        let index = self.contents.find(id)?;
        match self.read_record(id, Some(self.contents.credentials[index].header)) {
            Ok(None) => {}
            Ok(Some((header, record))) => self.contents.credentials[index].update(header, record),
            Err(fault) => {
                self.contents.stamp = None;
                return Err(if matches!(fault, Fault::Missing) {
                    unknown_id()
                } else {
                    fault.of_file(&File::Record(id).name())
                });
            }
        }
        Ok(index)
    }

    /// A record to change and save.
    pub(super) fn record(&self, index: usize) -> Record {
        Record::clone(&self.contents.credentials[index].record)
    }

    /// After a failure nobody knows how far it got, so until the commit the next call reads the folder again.
    pub(super) fn change(&mut self) -> Result<Change<'a>> {
        self.contents.stamp = None;
        Ok(Change { writes: self.folder.begin_writes()?, key: self.key, records: Vec::new() })
    }

    pub(super) fn commit(&mut self, change: Change<'a>) -> Result<()> {
        change.writes.commit()?;
        for (header, record) in change.records {
            if let Some(index) = self.contents.position(&record.id) {
                self.discard_parts_dropped(&self.contents.credentials[index].record, &record);
            }
            self.contents.put(header, record);
        }
        self.contents.stamp = self.folder.stamp();
        Ok(())
    }

    fn discard_parts_dropped(&self, before: &Record, after: &Record) {
        let mut kept: Vec<_> = after.parts().map(|(part, ..)| part).collect();
        kept.sort_unstable();
        let dropped = before.parts().filter(|(part, ..)| kept.binary_search(part).is_err());
        for (part, kind, _) in dropped {
            self.folder.discard(&before.part_name(part, kind));
        }
    }

    pub(super) fn save(&mut self, record: Record) -> Result<()> {
        let mut change = self.change()?;
        change.save(record).and_then(|()| self.commit(change))
    }

    pub(super) fn replace(&mut self, file: File<'_>, text: &str) -> Result<()> {
        let mut change = self.change()?;
        change.replace(file, text).and_then(|_| self.commit(change))
    }

    /// Deletes files. It needs no room on the disk.
    pub(super) fn delete(&mut self, delete: impl FnOnce(&Locked<'_>) -> Result<()>) -> Result<()> {
        self.contents.stamp = None;
        delete(&self.folder)?;
        self.contents.stamp = self.folder.stamp();
        Ok(())
    }
}
