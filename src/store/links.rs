//! What the copies of a batch have in common, found by short digests that can be kept in their place.

use std::collections::HashSet;

use super::entry::BatchCopy;
use crate::base::Result;
use crate::claims::CopyLink;
use crate::dcql::offer::sha256;
use crate::roles::Credential;

const CLAIMS: [CopyLink; 4] = [CopyLink::Sub, CopyLink::Jti, CopyLink::Status, CopyLink::Cnf];

/// The first 8 bytes of a digest. A match by chance would only report a link that is none.
pub(super) type Mark = u64;

pub(super) fn mark(kind: &str, bytes: &[u8]) -> Mark {
    let digest = sha256(&[kind.as_bytes(), &sha256(bytes)].concat());
    digest.first_chunk().map_or(0, |&start| Mark::from_be_bytes(start))
}

/// Whatever singles out one of the copies so far.
#[derive(Default)]
pub(super) struct LinkMarks {
    pub(super) identifiers: HashSet<Mark>,
    pub(super) salts: HashSet<Mark>,
}

impl LinkMarks {
    /// Notes one more copy, and returns what links it to an earlier one.
    pub(super) fn add(&mut self, copy: &Credential) -> Result<Vec<CopyLink>> {
        let mut salts = Vec::new();
        copy.salts(&mut |salt| salts.push(mark("salt", salt)))?;
        // A salt that one copy has twice links it to no other.
        let mut links = Vec::from_iter(salts.iter().any(|salt| self.salts.contains(salt)).then_some(CopyLink::Salts));
        self.salts.extend(salts);
        for link in CLAIMS {
            let visible = copy.tree.root().get(link.name()).filter(|claim| claim.disclosure().is_none());
            if visible.is_some_and(|claim| !self.identifiers.insert(mark(link.name(), claim.to_json().as_bytes()))) {
                links.push(link);
            }
        }
        Ok(links)
    }
}

/// The links of both, each once and in the order of [`CopyLink::ALL`].
pub(super) fn joined(one: &[CopyLink], other: &[CopyLink]) -> Vec<CopyLink> {
    CopyLink::ALL.iter().copied().filter(|link| one.contains(link) || other.contains(link)).collect()
}

pub(super) fn among(copies: &[BatchCopy]) -> Result<Vec<CopyLink>> {
    let mut marks = LinkMarks::default();
    copies.iter().try_fold(Vec::new(), |links, copy| Ok(joined(&links, &marks.add(&copy.credential)?)))
}
