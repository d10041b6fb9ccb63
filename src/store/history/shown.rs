//! What each verifier has been shown, so that a preview need not read the history. It can be made again from that.
//!
//! The verifiers are spread over 256 files. A line is a verifier's digest, a credential's id and a list of paths.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::HistoryEntry;
use super::segments::{Line, joined, segments};
use crate::base::secret::SecretText;
use crate::base::{Result, base64url};
use crate::claims::ClaimPath;
use crate::dcql::offer::sha256;
use crate::json::{self, Json};
use crate::store::fault::Fault;
use crate::store::members::path;
use crate::store::names::{File, files};
use crate::store::session::{Change, Session};

/// By credential id, the claims that one verifier has been shown.
pub(in crate::store) type ShownBefore = HashMap<String, Vec<ClaimPath>>;

/// Claims, by the start of their line.
#[derive(Default)]
pub(super) struct Shown(BTreeMap<String, BTreeSet<ClaimPath>>);

/// The groups that have a file.
pub(super) fn groups(names: &[String]) -> impl Iterator<Item = u8> {
    files(names).filter_map(|file| if let File::Shown(group) = file { Some(group) } else { None })
}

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

    fn add_entry(&mut self, entry: &HistoryEntry) -> bool {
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
    fn group_of(&self, verifier: &str) -> Result<u8> {
        self.key.pseudonym(&format!("verifier {verifier}")).map(|bytes| bytes[0])
    }

    /// What the segments that open say was shown, for each wanted group that has a verifier in them.
    fn shown_in_history(&self, names: &[String], is_wanted: &dyn Fn(u8) -> bool) -> Result<BTreeMap<u8, Shown>> {
        let mut groups = BTreeMap::new();
        for segment in segments(names) {
            self.add_to_groups(&mut groups, &self.read_segment(segment).unwrap_or_default())?;
            groups.retain(|&group, _| is_wanted(group));
        }
        Ok(groups)
    }

    pub(super) fn add_to_groups(&self, groups: &mut BTreeMap<u8, Shown>, lines: &[Line]) -> Result<()> {
        for Line { entry, .. } in lines {
            let Some(verifier) = &entry.verifier else { continue };
            groups.entry(self.group_of(verifier)?).or_default().add_entry(entry);
        }
        Ok(())
    }

    /// A group's lines, from the segments that open.
    pub(in crate::store) fn rebuild_shown(&self, group: u8) -> Result<SecretText> {
        let groups = self.shown_in_history(&self.folder.names()?, &|other| other == group)?;
        Ok(groups.get(&group).map(Shown::to_text).unwrap_or_default())
    }

    /// The files that are not there, although the history has a line for them.
    pub(in crate::store) fn missing_shown(&self, names: &[String]) -> Result<Vec<File<'static>>> {
        let present: Vec<_> = groups(names).collect();
        let groups = self.shown_in_history(names, &|group| !present.contains(&group))?;
        Ok(groups.iter().filter(|(_, shown)| !shown.0.is_empty()).map(|(&group, _)| File::Shown(group)).collect())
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
