//! What each verifier has been shown, so that a preview need not read the history. It can be made again from that.
//!
//! The verifiers are spread over 256 files. A line is a verifier's digest, a credential's id and a list of paths.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::HistoryEntry;
use super::segments::{joined, segments};
use crate::base::secret::SecretText;
use crate::base::{Result, base64url};
use crate::claims::ClaimPath;
use crate::dcql::offer::sha256;
use crate::json::{self, Json};
use crate::store::fault::Fault;
use crate::store::members::path;
use crate::store::names::File;
use crate::store::session::{Change, Session};

/// By credential id, the claims that one verifier has been shown.
pub(in crate::store) type ShownBefore = HashMap<String, Vec<ClaimPath>>;

/// Claims, by the start of their line.
#[derive(Default)]
pub(super) struct Shown(BTreeMap<String, BTreeSet<ClaimPath>>);

fn prefix(verifier: &str) -> String {
    format!("{} ", base64url::encode(sha256(verifier.as_bytes())))
}

/// A verifier's lines, as a credential's id and its claims.
fn lines_of<'a>(text: &'a str, prefix: &str) -> impl Iterator<Item = (&'a str, Vec<ClaimPath>)> {
    text.lines().filter_map(move |line| {
        let (id, paths) = line.strip_prefix(prefix)?.split_once(' ')?;
        Some((id, Json::parse(paths, 2).ok()?.root().children().filter_map(path).collect()))
    })
}

impl Shown {
    /// Whether that showed anything new.
    fn add(&mut self, prefix: &str, id: &str, claims: &[ClaimPath]) -> bool {
        let known = self.0.entry([prefix, id].concat()).or_default();
        let count = known.len();
        known.extend(claims.iter().cloned());
        known.len() > count
    }

    pub(super) fn add_entry(&mut self, entry: &HistoryEntry) -> bool {
        let Some(prefix) = entry.verifier.as_deref().map(prefix) else { return false };
        let presentations = entry.presentations.iter().filter(|shared| !shared.claims.is_empty());
        presentations.filter(|shared| self.add(&prefix, &shared.credential_id, &shared.claims)).count() > 0
    }

    pub(super) fn to_text(&self) -> SecretText {
        let line = |(start, claims): (_, &BTreeSet<_>)| {
            format!("{start} {}", json::array_of(claims.iter().map(ClaimPath::to_json)))
        };
        joined(self.0.iter().map(line).collect::<Vec<_>>().iter().map(String::as_str))
    }
}

impl Session<'_> {
    pub(super) fn group_of(&self, verifier: &str) -> Result<u8> {
        self.key.pseudonym(&format!("verifier {verifier}")).map(|bytes| bytes[0])
    }

    /// A group's lines, from the segments that open.
    pub(in crate::store) fn rebuild_shown(&self, group: u8) -> Result<SecretText> {
        let mut shown = Shown::default();
        for segment in segments(&self.folder.names()?) {
            for line in self.read_segment(segment).unwrap_or_default() {
                if line.entry.verifier.as_deref().map(|verifier| self.group_of(verifier)).transpose()? == Some(group) {
                    shown.add_entry(&line.entry);
                }
            }
        }
        Ok(shown.to_text())
    }

    /// The files that are not there, although the history has a line for them.
    pub(in crate::store) fn missing_shown(&self, names: &[String]) -> Result<Vec<File<'static>>> {
        let mut groups = BTreeSet::new();
        for line in segments(names).into_iter().flat_map(|segment| self.read_segment(segment).unwrap_or_default()) {
            if Shown::default().add_entry(&line.entry) {
                groups.extend(line.entry.verifier.as_deref().map(|verifier| self.group_of(verifier)).transpose()?);
            }
        }
        Ok(groups.into_iter().map(File::Shown).filter(|file| !names.contains(&file.name())).collect())
    }

    /// A group's lines, and whether its file has to be mended.
    fn read_shown(&self, group: u8) -> Result<(SecretText, bool)> {
        match self.read(File::Shown(group)) {
            Ok(text) => Ok((text, false)),
            Err(Fault::Missing) => Ok((SecretText::default(), false)),
            Err(_) => Ok((self.rebuild_shown(group)?, true)),
        }
    }

    pub(in crate::store) fn shown_before(&self, verifier: &str) -> Result<ShownBefore> {
        if self.contents.last_segment.is_none() {
            return Ok(ShownBefore::new());
        }
        let (text, _) = self.read_shown(self.group_of(verifier)?)?;
        Ok(lines_of(&text, &prefix(verifier)).map(|(id, claims)| (id.to_owned(), claims)).collect())
    }

    /// Stages what an entry shows its verifier for the first time, if anything.
    pub(super) fn note_shown(&self, change: &mut Change<'_>, entry: &HistoryEntry) -> Result<()> {
        let Some(verifier) = &entry.verifier else { return Ok(()) };
        let (group, prefix, mut shown) = (self.group_of(verifier)?, prefix(verifier), Shown::default());
        let (text, is_faulty) = self.read_shown(group)?;
        for (id, claims) in lines_of(&text, &prefix) {
            shown.add(&prefix, id, &claims);
        }
        if shown.add_entry(entry) || is_faulty {
            let mut lines = joined(text.lines().filter(|line| !line.starts_with(&prefix)));
            lines.push_str(&shown.to_text());
            change.replace(File::Shown(group), &lines)?;
        }
        Ok(())
    }
}
