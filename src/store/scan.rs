//! Brings a handle in step with the folder: at opening, and after another handle's change. It reads no part.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::fault::{Fault, Opened};
use super::folder::{staged, unstaged};
use super::held::Held;
use super::names::{File, PartKind, PartNumber, files};
use super::presence::{KeyFit, key_fit};
use super::session::Session;
use crate::base::Result;

/// What the folder has of one credential.
#[derive(Default)]
struct Found {
    has_record: bool,
    parts: Vec<(PartNumber, PartKind)>,
}

impl Session<'_> {
    pub(super) fn scan(&mut self) -> Result<()> {
        (self.contents.stamp, self.contents.is_incomplete) = (None, false);
        let mut names = self.folder.names()?;
        // Nothing is changed until the key and the format are known to be right.
        let fit = key_fit(&self.folder, self.key, &names)?.check()?;
        self.clear_away_interrupted(&mut names, fit);
        // It may fail after a commit, which takes the handle to be in step.
        let left_in_format_1 = self.migrate(&mut names, fit).inspect_err(|_| self.contents.stamp = None)?;
        self.read_records(&names, left_in_format_1);
        self.contents.stamp = self.folder.stamp();
        Ok(())
    }

    /// Deletes what a process left that died while it wrote or removed. Nobody was told of any of it.
    fn clear_away_interrupted(&self, names: &mut Vec<String>, fit: KeyFit) {
        let left_over: Vec<_> = names.iter().filter_map(|name| File::parse(unstaged(name)?)).collect();
        // A library of format 1 knows no parts, and leaves them behind when it removes or erases.
        let is_any_part_stray = matches!(fit, KeyFit::NoStore | KeyFit::RightForFormat1);
        if left_over.is_empty() && !is_any_part_stray {
            return;
        }
        let has_record: HashSet<_> = files(names).filter_map(record_id).collect();
        let gone: HashSet<_> = left_over.iter().copied().filter_map(record_id).collect();
        let is_stray = |id: &str| !has_record.contains(id) && (is_any_part_stray || gone.contains(id));
        let is_ownerless = |name: &str| File::parse(name).and_then(File::owner).is_some_and(is_stray);
        let (ownerless, others): (Vec<_>, Vec<_>) = names.iter().cloned().partition(|name| is_ownerless(name));
        // The staged records go last, so that this can break off too.
        let are_parts_gone = ownerless.iter().filter(|name| !self.folder.discard(name)).count() == 0;
        for file in left_over.into_iter().filter(|_| are_parts_gone) {
            self.folder.discard(&staged(&file.name()));
        }
        *names = others;
    }

    /// Decrypts only the records that have changed.
    fn read_records(&mut self, names: &[String], mut left_in_format_1: HashMap<String, Fault>) {
        let mut found = BTreeMap::<&str, Found>::new();
        self.contents.last_segment = None;
        for file in files(names) {
            match file {
                File::Record(id) => found.entry(id).or_default().has_record = true,
                File::Part(id, part, kind) => found.entry(id).or_default().parts.push((part, kind)),
                File::Entry(Some(id), _) => drop(found.entry(id).or_default()),
                File::History(segment) => self.contents.last_segment = self.contents.last_segment.max(Some(segment)),
                _ => {}
            }
        }
        let earlier = std::mem::take(&mut self.contents.credentials).into_iter();
        let mut earlier: HashMap<_, _> = earlier.map(|held| (held.record.id.clone(), held)).collect();
        self.contents.broken.clear();
        for (id, found) in found {
            let held = match left_in_format_1.remove(id) {
                Some(fault) => Err(fault),
                None if found.has_record => self.read_again(id, earlier.remove(id)),
                None => Err(Fault::Missing),
            };
            match held {
                Ok(mut held) => {
                    self.compare_parts(&mut held, found.parts);
                    self.contents.credentials.push(held);
                }
                Err(fault) => {
                    self.contents.is_incomplete |= fault.may_pass();
                    self.contents.broken.insert(id.to_owned(), fault);
                }
            }
        }
        self.contents.credentials.sort_by_key(|held| held.record.sequence);
    }

    fn read_again(&self, id: &str, earlier: Option<Held>) -> Opened<Held> {
        match (self.read_record(id, earlier.as_ref().map(|held| held.header))?, earlier) {
            (Some((header, record)), Some(mut held)) => {
                held.update(header, record);
                Ok(held)
            }
            (Some((header, record)), None) => Ok(Held::new(header, record)),
            (None, held) => held.ok_or(Fault::Missing),
        }
    }

    /// Notes the parts that are missing, and deletes those that the record does not name.
    fn compare_parts(&self, held: &mut Held, mut present: Vec<(PartNumber, PartKind)>) {
        held.forget_faults(|fault| matches!(fault, Fault::Missing | Fault::System(_)));
        let mut named: Vec<_> = held.record.parts().map(|(part, kind, _)| (part, kind)).collect();
        named.sort_unstable();
        present.sort_unstable();
        let missing = named.iter().filter(|part| present.binary_search(part).is_err());
        held.faults.extend(missing.map(|&(part, _)| (part, Fault::Missing)));
        for &(part, kind) in present.iter().filter(|part| named.binary_search(part).is_err()) {
            self.folder.discard(&held.record.part_name(part, kind));
        }
    }
}

fn record_id(file: File<'_>) -> Option<&str> {
    match file {
        File::Record(id) => Some(id),
        _ => None,
    }
}
