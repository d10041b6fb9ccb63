//! The history: which claims each response showed, when, and to whom.

mod entry;
#[cfg(feature = "openid4vc")]
mod outcome;
mod segments;
mod shown;

use std::collections::BTreeMap;
use std::fmt;

pub use entry::{HistoryEntry, SharedClaims};
pub(super) use segments::missing_segments;
use segments::{Line, joined, segment_of, segments};
pub(super) use shown::ShownBefore;
use shown::{Shown, groups};

use super::Store;
use super::names::File;
use super::session::{Change, Session};
use crate::base::{ErrorCode, Result};
use crate::dcql::Receipt;
use crate::json::{self, ObjectWriter};

/// Which entries of the history a call is about: those that meet every member that is set. By default, all.
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct HistoryFilter {
    /// The responses that showed this credential.
    pub credential_id: Option<String>,
    /// The responses to this audience.
    pub verifier: Option<String>,
    /// The responses before this time, in seconds since 1970.
    pub older_than: Option<i64>,
}

impl HistoryFilter {
    /// Every entry.
    pub fn all() -> Self {
        Self::default()
    }

    /// Only the responses that showed this credential.
    #[must_use]
    pub fn credential(self, id: impl Into<String>) -> Self {
        Self { credential_id: Some(id.into()), ..self }
    }

    /// Only the responses to this audience.
    #[must_use]
    pub fn verifier(self, audience: impl Into<String>) -> Self {
        Self { verifier: Some(audience.into()), ..self }
    }

    /// Only the responses before this time, in seconds since 1970.
    #[must_use]
    pub fn older_than(self, time: i64) -> Self {
        Self { older_than: Some(time), ..self }
    }

    fn takes(&self, entry: &HistoryEntry) -> bool {
        let shows = |id: &String| entry.presentations.iter().any(|shared| shared.credential_id == *id);
        self.credential_id.as_ref().is_none_or(shows)
            && (self.verifier.is_none() || self.verifier == entry.verifier)
            && self.older_than.is_none_or(|time| entry.time < time)
    }
}

impl fmt::Debug for HistoryFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HistoryFilter").field("credential_id", &self.credential_id).finish_non_exhaustive()
    }
}

/// Some entries of the history.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HistoryPage {
    /// Newest first.
    pub entries: Vec<HistoryEntry>,
    /// If there are older ones, the `before` that gives them.
    pub next: Option<u64>,
    /// False if a file of the history was passed over because it does not open: see [`Store::unreadable`].
    pub is_complete: bool,
}

impl Store {
    /// Has this handle and its clones record each response before they release it. Every handle can read the history.
    #[must_use]
    pub fn keep_history(mut self, keep: bool) -> Self {
        self.keeps_history = keep;
        self
    }

    /// At most `limit` entries, newest first. `before` is `None` for the first page, and then the last page's `next`.
    pub fn history(&self, filter: &HistoryFilter, before: Option<u64>, limit: usize) -> Result<HistoryPage> {
        if limit == 0 {
            return Err(ErrorCode::InvalidArgument.because("a page of the history needs a limit of at least 1"));
        }
        let (lines, is_complete) = self.session(|session| session.lines(filter, before, limit.saturating_add(1)))?;
        let has_more = lines.len() > limit;
        let entries: Vec<_> = lines.into_iter().take(limit).map(|line| line.entry).collect();
        Ok(HistoryPage { next: entries.last().filter(|_| has_more).map(|last| last.number), entries, is_complete })
    }

    /// `{"entries": [...], "is_complete": true}`, newest first. It is not sealed, and tells whom the user deals with.
    pub fn export_history(&self, filter: &HistoryFilter) -> Result<String> {
        let (lines, is_complete) = self.session(|session| session.lines(filter, None, usize::MAX))?;
        let entries = json::array_of(lines.iter().map(|line| &line.text));
        Ok(ObjectWriter::new().raw("entries", &entries).raw("is_complete", &is_complete.to_string()).finish())
    }

    /// Erases whole entries, and what previews know from them. No copy becomes fresh by it.
    ///
    /// Erasing all needs no room on the disk, and takes damaged files too. With any other filter, a file that does not
    /// open is `storage` after the others have been dealt with.
    pub fn erase_history(&self, filter: &HistoryFilter) -> Result<()> {
        self.session(
            |session| if *filter == HistoryFilter::all() { session.erase_all() } else { session.erase(filter) },
        )
    }
}

impl<'a> Session<'a> {
    /// Commits a change together with its line of history.
    pub(super) fn commit_recorded(&mut self, mut change: Change<'a>, mut entry: HistoryEntry) -> Result<Receipt> {
        let segment = self.append(&mut change, &mut entry)?;
        self.note_shown(&mut change, &entry)?;
        self.commit(change)?;
        self.contents.last_segment = Some(segment);
        Ok(entry.receipt())
    }

    /// The newest lines that fit, and whether every file on the way to them opened.
    fn lines(&self, filter: &HistoryFilter, before: Option<u64>, limit: usize) -> Result<(Vec<Line>, bool)> {
        let (mut found, mut is_complete) = (Vec::new(), true);
        let present = segments(&self.folder.names()?);
        let is_in_reach = |segment: &u32| before.is_none_or(|before| u64::from(*segment) <= segment_of(before));
        for segment in present.iter().copied().rev().filter(is_in_reach) {
            let lines = self.read_segment(segment).inspect_err(|_| is_complete = false).unwrap_or_default();
            let fits =
                |line: &Line| before.is_none_or(|before| line.entry.number < before) && filter.takes(&line.entry);
            found.extend(lines.into_iter().rev().filter(fits).take(limit - found.len()));
            if found.len() == limit {
                break;
            }
            is_complete &= segment.checked_sub(1).is_none_or(|earlier| present.contains(&earlier));
        }
        Ok((found, is_complete))
    }

    /// The oldest segment goes last, so that a crash leaves no gap.
    fn erase_all(&mut self) -> Result<()> {
        let names = self.folder.names()?;
        let shown = groups(&names).map(File::Shown);
        let doomed: Vec<_> =
            shown.chain(segments(&names).into_iter().rev().map(File::History)).map(File::name).collect();
        self.delete(|folder| folder.remove(&doomed)).map(|()| self.contents.last_segment = None)
    }

    fn erase(&mut self, filter: &HistoryFilter) -> Result<()> {
        let (names, mut outcome) = (self.folder.names()?, Ok(()));
        let mut shown: BTreeMap<_, _> = groups(&names).map(|group| (group, Shown::default())).collect();
        let mut change = self.change()?;
        for segment in segments(&names) {
            let file = File::History(segment);
            let mut lines = self.read_segment(segment).unwrap_or_else(|fault| {
                outcome = Err(fault.of_file(&file.name()).within("part of the history is not erased"));
                Vec::new()
            });
            if lines.extract_if(.., |line| filter.takes(&line.entry)).count() > 0 {
                change.replace(file, &joined(lines.iter().map(|line| &*line.text)))?;
            }
            self.add_to_groups(&mut shown, &lines)?;
        }
        // Every group is compared, so that erasing again finishes what a crash broke off.
        for (group, shown) in shown {
            let (file, text) = (File::Shown(group), shown.to_text());
            let mut earlier: Option<Vec<_>> =
                self.read(file).ok().map(|text| text.lines().map(str::to_owned).collect());
            earlier.iter_mut().for_each(|lines| lines.sort());
            if !earlier.is_some_and(|lines| lines.iter().eq(text.lines())) {
                change.replace(file, &text)?;
            }
        }
        self.commit(change).and(outcome)
    }

    /// Puts an empty segment in the place of one that does not open, so that no gap is left.
    pub(super) fn give_up_segment(&mut self, segment: u32) -> Result<()> {
        self.replace(File::History(segment), "")
    }
}
