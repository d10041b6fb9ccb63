//! The history's files. Each holds a few lines, and only the newest is written again when a line is added.

use std::collections::BTreeSet;

use super::HistoryEntry;
use crate::base::secret::SecretText;
use crate::base::{ErrorCode, Result};
use crate::store::fault::Opened;
use crate::store::names::{File, files};
use crate::store::session::{Change, Session};

/// A line that would take a file past this starts the next.
const SEGMENT_BYTES: usize = 16 << 10;

/// An entry's number is its segment's in the high bits, so a damaged file cannot confuse the numbers of the next.
const POSITION_BITS: u32 = 16;

pub(super) fn segment_of(number: u64) -> u64 {
    number >> POSITION_BITS
}

/// An entry and its text, which may have members that a later library wrote.
pub(in crate::store) struct Line {
    pub(super) entry: HistoryEntry,
    pub(super) text: String,
}

pub(super) fn segments(names: &[String]) -> BTreeSet<u32> {
    files(names).filter_map(|file| if let File::History(segment) = file { Some(segment) } else { None }).collect()
}

/// The segments count up from 0, and erasing some lines deletes none. This gives the last of each gap.
pub(in crate::store) fn missing_segments(names: &[String]) -> Vec<File<'static>> {
    let present = segments(names);
    let before = present.iter().filter_map(|segment| segment.checked_sub(1));
    before.filter(|segment| !present.contains(segment)).map(File::History).collect()
}

pub(super) fn joined<'a>(lines: impl IntoIterator<Item = &'a str>) -> SecretText {
    let mut text = SecretText::default();
    for line in lines {
        text.push_str(line);
        text.push_str("\n");
    }
    text
}

impl Session<'_> {
    /// Oldest first.
    pub(in crate::store) fn read_segment(&self, segment: u32) -> Opened<Vec<Line>> {
        let line = |text: &str| Ok(Line { entry: HistoryEntry::from_json(text)?, text: text.to_owned() });
        self.read(File::History(segment))?.lines().map(line).collect()
    }

    /// Numbers an entry and stages it as the newest line. Returns the segment that it goes in.
    pub(super) fn append(&self, change: &mut Change<'_>, entry: &mut HistoryEntry) -> Result<u32> {
        let last = self.contents.last_segment;
        if let Some(segment) = last
            && let Some((mut text, number)) = self.room_in(segment)
        {
            entry.number = number;
            let line = joined([&*entry.to_json()]);
            if text.len() + line.len() <= SEGMENT_BYTES {
                text.push_str(&line);
                return change.replace(File::History(segment), &text).map(|_| segment);
            }
        }
        let segment = last.map_or(Some(0), |last| last.checked_add(1));
        let segment = segment.ok_or_else(|| ErrorCode::Storage.because("the history has no number left: erase it"))?;
        entry.number = u64::from(segment) << POSITION_BITS;
        change.replace(File::History(segment), &joined([&*entry.to_json()])).map(|_| segment)
    }

    /// A segment's text and the number of its next line. One that does not open stays as it is.
    fn room_in(&self, segment: u32) -> Option<(SecretText, u64)> {
        let text = self.read(File::History(segment)).ok().filter(|text| text.len() < SEGMENT_BYTES)?;
        let number = match text.lines().next_back() {
            Some(last) => HistoryEntry::from_json(last).ok()?.number.checked_add(1)?,
            None => u64::from(segment) << POSITION_BITS,
        };
        (segment_of(number) == u64::from(segment)).then_some((text, number))
    }
}
