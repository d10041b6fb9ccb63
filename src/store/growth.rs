//! Turns copies into a record and its new parts, for adding and for the migration.

use super::marks::{InCommon, Marks};
use super::names::{PartKind, PartNumber};
use super::parts;
use super::record::{CopyState, Record};
use super::seal::Place;
use super::session::Change;
use crate::base::Result;
use crate::base::secret::SecretText;
use crate::dcql::offer::{Fingerprint, sha256};
use crate::roles::Credential;
use crate::vc::TypeMetadata;

pub(super) struct Growth {
    pub(super) record: Record,
    marks: Marks,
    /// The type metadata that need not be written again.
    sound_types: Vec<(PartNumber, Fingerprint)>,
    new_parts: Vec<(PartNumber, PartKind, Fingerprint, SecretText)>,
}

impl Growth {
    pub(super) fn new(record: Record, marks: Marks, sound_types: Vec<(PartNumber, Fingerprint)>) -> Self {
        Self { record, marks, sound_types, new_parts: Vec::new() }
    }

    /// Appends a copy, and gives its state the numbers of its parts.
    pub(super) fn push(&mut self, credential: &Credential, mut state: CopyState) -> Result<InCommon> {
        state.type_part = credential.type_metadata().map(|metadata| self.type_part(metadata)).transpose()?;
        state.part = self.record.new_part()?;
        self.new_parts.push((state.part, PartKind::Copy, state.fingerprint, credential.to_record()));

        let common = self.marks.add(credential, &state.fingerprint);
        let Record { copies, links, types, .. } = &mut self.record;
        copies.push(state);
        links.extend(&common.links);
        links.sort();
        links.dedup();
        types.extend(credential.type_names().map(str::to_owned));
        types.sort();
        types.dedup();
        Ok(common)
    }

    fn type_part(&mut self, metadata: &TypeMetadata) -> Result<PartNumber> {
        let text = metadata.to_json();
        let digest = sha256(text.as_bytes());
        if let Some(&(part, _)) = self.sound_types.iter().find(|(_, known)| *known == digest) {
            return Ok(part);
        }
        let part = self.record.new_part()?;
        self.record.type_parts.push((part, digest));
        self.sound_types.push((part, digest));
        self.new_parts.push((part, PartKind::Type, digest, text.into()));
        Ok(part)
    }

    /// What would not open again must not be acknowledged.
    pub(super) fn check_opens(&self) -> Result<()> {
        self.new_parts.iter().try_for_each(|(_, kind, _, text)| match kind {
            PartKind::Type => parts::type_metadata(text).map(drop),
            _ => parts::copy(text, None).map(drop),
        })
    }

    pub(super) fn write(mut self, change: &mut Change<'_>) -> Result<()> {
        let record = &mut self.record;
        record.marks = record.new_part()?;
        change.save(record.clone())?;
        for (part, kind, digest, text) in &self.new_parts {
            change.add_part(Place { name: &record.part_name(*part, *kind), digest: Some(digest) }, text)?;
        }
        change.add_part(Place::named(&record.part_name(record.marks, PartKind::Marks)), &self.marks.to_json())
    }
}
