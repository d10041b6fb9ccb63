//! From format 1, where one record holds a credential with all its copies, to format 2.
//!
//! Every new file is written beside the old ones. Replacing the marker is the one step that changes the store's
//! format: a library of format 1 has its store whole before it, and refuses the folder after it. Until a record is
//! replaced too it stays the only truth, so whoever finds one after a crash just converts it again.

use std::collections::HashMap;

use super::fault::{Fault, Opened};
use super::growth::Growth;
use super::marks::Marks;
use super::members::{member, parse};
use super::names::{File, MARKER, files};
use super::presence::{KeyFit, new_marker};
use super::record::{CopyState, Record};
use super::seal::Header;
use super::session::{Change, Session};
use crate::base::Result;
use crate::dcql::offer::Validity;
use crate::roles::Credential;
use crate::vc::TypeMetadata;

impl<'a> Session<'a> {
    /// Writes the marker if it is not that of format 2, and converts each file of format 1 that opens. Returns the
    /// faults of the credentials that stay as they are, and brings `names` up to date.
    pub(super) fn migrate(&mut self, names: &mut Vec<String>, fit: KeyFit) -> Result<HashMap<String, Fault>> {
        let (mut change, mut left) = (None, HashMap::new());
        for file in files(names).filter(|file| matches!(file, File::Record(_) | File::SeenKeys(_))) {
            if !self.header(file).is_ok_and(Header::is_format_1) {
                continue;
            }
            let written = match file {
                File::Record(id) => match self.convert(id) {
                    Ok(growth) => self.begin_once(&mut change, fit).and_then(|change| growth.write(change)),
                    Err(fault) => {
                        left.insert(id.to_owned(), fault);
                        continue;
                    }
                },
                _ => {
                    let Ok(text) = self.read(file) else { continue };
                    self.begin_once(&mut change, fit).and_then(|change| change.replace(file, &text).map(drop))
                }
            };
            written.map_err(|cause| cause.within("the store cannot be migrated from format 1 now"))?;
        }
        match (change, fit) {
            (Some(change), _) => self.commit(change)?,
            (None, KeyFit::Right) => return Ok(left),
            // If the marker cannot be mended now, the records prove the key next time too.
            (None, KeyFit::RightWithoutMarker) => self.write_marker(fit).unwrap_or(()),
            (None, _) => self.write_marker(fit)?,
        }
        *names = self.folder.names()?;
        Ok(left)
    }

    fn write_marker(&mut self, fit: KeyFit) -> Result<()> {
        self.begin_with_marker(fit).and_then(|change| self.commit(change))
    }

    fn begin_with_marker(&mut self, fit: KeyFit) -> Result<Change<'a>> {
        let mut change = self.change()?;
        if fit != KeyFit::Right {
            change.writes.stage(MARKER.to_owned(), &new_marker(self.key)?)?;
        }
        Ok(change)
    }

    /// Only once there is something to write, since a change has every other process read the folder again.
    fn begin_once<'c>(&mut self, change: &'c mut Option<Change<'a>>, fit: KeyFit) -> Result<&'c mut Change<'a>> {
        let begun = change.take().map_or_else(|| self.begin_with_marker(fit), Ok)?;
        Ok(change.insert(begun))
    }

    /// The rules for adding are not applied again: what was stored stays stored.
    fn convert(&self, id: &str) -> Opened<Growth> {
        let json = parse(&self.read(File::Record(id))?)?;
        let mut growth = Growth::new(Record::read_head(id, json.root())?, Marks::default(), Vec::new());
        for copy in member(json.root(), "copies", Some)?.children() {
            let saved = member(copy, "credential", Some)?;
            let metadata = saved.get("provenance").and_then(|provenance| provenance.get("type"));
            let credential = Credential::restore(saved, metadata.map(TypeMetadata::from_value).transpose()?)?;
            growth.push(&credential, CopyState::read_counts(copy, Validity::of(&credential))?)?;
        }
        Ok(growth)
    }
}
