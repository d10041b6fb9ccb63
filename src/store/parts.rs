//! Reads a credential's parts when they are needed, and passes over those that do not open.

use std::sync::Arc;

use super::fault::{Fault, Opened};
use super::held::Held;
use super::marks::Marks;
use super::members::parse;
use super::names::{PartKind, PartNumber};
use super::record::{CopyState, Record};
use super::seal::Place;
use super::session::Session;
use super::stored::StoredCredential;
use crate::base::secret::SecretText;
use crate::base::time::Clock;
use crate::base::{ErrorCode, Result};
use crate::dcql::offer::Fingerprint;
use crate::roles::Credential;
use crate::vc::TypeMetadata;

pub(super) fn type_metadata(text: &str) -> Result<TypeMetadata> {
    TypeMetadata::from_value(parse(text)?.root())
}

pub(super) fn copy(text: &str, metadata: Option<TypeMetadata>) -> Result<Credential> {
    Credential::restore(parse(text)?.root(), metadata)
}

impl Session<'_> {
    pub(super) fn read_part(
        &self,
        record: &Record,
        (part, kind, digest): (PartNumber, PartKind, Option<&Fingerprint>),
    ) -> Opened<SecretText> {
        self.read_at(Place { name: &record.part_name(part, kind), digest }).map(|(_, text)| text)
    }

    pub(super) fn read_marks(&self, record: &Record) -> Opened<Marks> {
        Ok(Marks::from_json(&self.read_part(record, (record.marks, PartKind::Marks, None))?)?)
    }

    pub(super) fn read_type(&self, record: &Record, wanted: PartNumber) -> Opened<TypeMetadata> {
        let part = record.parts().find(|&(part, kind, _)| (part, kind) == (wanted, PartKind::Type));
        Ok(type_metadata(&self.read_part(record, part.ok_or(Fault::Missing)?)?)?)
    }

    pub(super) fn read_copy(
        &self,
        record: &Record,
        state: &CopyState,
        metadata: Option<TypeMetadata>,
    ) -> Opened<Credential> {
        Ok(copy(&self.read_part(record, (state.part, PartKind::Copy, Some(&state.fingerprint)))?, metadata)?)
    }

    pub(super) fn note_fault(&mut self, index: usize, part: PartNumber, fault: Fault) {
        self.contents.is_incomplete |= fault.may_pass();
        self.contents.credentials[index].faults.insert(part, fault);
    }

    /// From a copy that is open, or else from the disk. Without it a copy lacks its labels and the types it extends.
    fn metadata(&mut self, index: usize, part: PartNumber) -> Option<TypeMetadata> {
        let held = &self.contents.credentials[index];
        let mut same = held.open.iter().filter(|(open, _)| open.type_part == Some(part));
        if let Some(metadata) = same.find_map(|(_, credential)| credential.type_metadata()) {
            return Some(metadata.for_another_copy());
        }
        self.read_type(&held.record, part).map_err(|fault| self.note_fault(index, part, fault)).ok()
    }

    /// The copy that `choose` names, with its index. If it does not open, `choose` is asked for another.
    pub(super) fn open_copy(
        &mut self,
        index: usize,
        choose: impl Fn(&Held) -> Option<usize>,
    ) -> Result<(usize, Credential)> {
        while let Some(chosen) = choose(&self.contents.credentials[index]) {
            let held = &self.contents.credentials[index];
            if let Some(credential) = held.open_copy(&held.record.copies[chosen]) {
                return Ok((chosen, credential.clone()));
            }
            let record = Arc::clone(&held.record);
            let state = &record.copies[chosen];
            let metadata = state.type_part.and_then(|part| self.metadata(index, part));
            match self.read_copy(&record, state, metadata) {
                Ok(credential) => {
                    let held = &mut self.contents.credentials[index];
                    let newest = held.newest().map(|newest| record.copies[newest].part);
                    held.open.retain(|(open, _)| Some(open.part) == newest);
                    held.open.push((state.clone(), credential.clone()));
                    return Ok((chosen, credential));
                }
                Err(fault) => self.note_fault(index, state.part, fault),
            }
        }
        let Held { record, faults, .. } = &self.contents.credentials[index];
        let first = record.copies.iter().rev().find_map(|copy| Some((copy.part, faults.get(&copy.part)?)));
        let cause = first.map(|(part, fault)| fault.of_file(&record.part_name(part, PartKind::Copy)));
        let none_opens = "no copy of the credential opens";
        Err(cause.map_or_else(|| ErrorCode::Storage.because(none_opens), |cause| cause.within(none_opens)))
    }

    pub(super) fn describe(&mut self, index: usize, clock: Clock) -> Result<StoredCredential> {
        let (_, newest) = self.open_copy(index, Held::newest)?;
        Ok(self.contents.credentials[index].describe(newest, clock))
    }
}
