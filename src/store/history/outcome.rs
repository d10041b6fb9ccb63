//! Records what a protocol learns of a request after, or without, a release.

use super::HistoryEntry;
use super::segments::{joined, segment_of};
use crate::base::Result;
use crate::dcql::{Outcome, Receipt, Recipient};
use crate::json::ObjectWriter;
use crate::store::Store;
use crate::store::members::parse;
use crate::store::names::File;

impl Store {
    /// Records a request that was answered with no presentation.
    pub(crate) fn record_without_release(&self, audience: &str, recipient: &Recipient) -> Result<()> {
        if !self.keeps_history {
            return Ok(());
        }
        let entry = HistoryEntry::new(self.clock().now, Some(audience.to_owned()), Some(recipient));
        self.session(|session| session.change().and_then(|change| session.commit_recorded(change, entry)).map(drop))
    }

    /// Changes the outcome of a response, unless its line has been erased.
    pub(crate) fn record_outcome(&self, receipt: Receipt, audience: &str, outcome: Outcome) -> Result<()> {
        let segment = segment_of(receipt.number) as u32;
        let is_it = |entry: &HistoryEntry| {
            entry.receipt() == receipt
                && entry.verifier.as_deref() == Some(audience)
                && matches!(entry.outcome, Outcome::Unconfirmed | Outcome::Refused)
        };
        self.session(|session| {
            let mut lines = session.read_segment(segment).unwrap_or_default();
            let Some(line) = lines.iter_mut().find(|line| is_it(&line.entry)) else { return Ok(()) };
            let json = parse(&line.text)?;
            let others = json.root().children().filter(|member| !member.is_named("outcome"));
            line.text = ObjectWriter::new().members(others).string("outcome", outcome.name()).finish();
            session.replace(File::History(segment), &joined(lines.iter().map(|line| &*line.text)))
        })
    }
}
