//! Short digests of all that singled out a credential's copies. They outlive the copies, so that no token or key
//! counts as fresh again, and they find what links a new copy to an earlier one.

use std::collections::HashSet;

use super::members::{member, parse};
use super::seen_keys::agreement_mark;
use crate::base::{Result, base64url};
use crate::claims::CopyLink;
use crate::dcql::offer::{Fingerprint, sha256};
use crate::jose::PublicKey;
use crate::json::{ObjectWriter, Value};
use crate::roles::Credential;

const CLAIMS: [CopyLink; 4] = [CopyLink::Sub, CopyLink::Jti, CopyLink::Status, CopyLink::Cnf];

/// A copy has dozens of salts, so only the newest are kept: those of about 500 copies of an identity card.
const MAX_SALTS: usize = 1 << 15;

/// The first 8 bytes of a digest. A match by chance can only refuse a copy, or report a link that is none.
pub(super) type Mark = [u8; 8];

fn mark(digest: &Fingerprint) -> Mark {
    digest.first_chunk().copied().unwrap_or_default()
}

fn key_mark(key: &PublicKey) -> Mark {
    mark(&agreement_mark(key).unwrap_or_else(|| sha256(key.thumbprint().as_bytes())))
}

/// What of a claim singles a copy out. Two places in a status list are the same however they are written.
fn identifier(link: CopyLink, claim: Value<'_>) -> Mark {
    let list = claim.get("status_list").filter(|_| link == CopyLink::Status);
    let place = list.and_then(|list| Some(format!("{} {}", list.get("idx")?.as_u64()?, list.get("uri")?.as_str()?)));
    mark(&sha256(format!("{link} {}", place.unwrap_or_else(|| claim.to_json())).as_bytes()))
}

/// Equal for two copies that are revoked together.
pub(super) fn status_mark(copy: &Credential) -> Option<Mark> {
    copy.tree.root().get("status").map(|claim| identifier(CopyLink::Status, claim))
}

#[derive(Default)]
pub(super) struct Marks {
    tokens: HashSet<Mark>,
    keys: HashSet<Mark>,
    identifiers: HashSet<Mark>,
    salts: HashSet<Mark>,
    salts_oldest_first: Vec<Mark>,
}

/// What a copy shares with an earlier one.
pub(super) struct InCommon {
    pub(super) holder_key: bool,
    pub(super) links: Vec<CopyLink>,
}

impl Marks {
    pub(super) fn has_token(&self, fingerprint: &Fingerprint) -> bool {
        self.tokens.contains(&mark(fingerprint))
    }

    pub(super) fn has_key(&self, key: &PublicKey) -> bool {
        self.keys.contains(&key_mark(key))
    }

    pub(super) fn add_token(&mut self, fingerprint: &Fingerprint) {
        self.tokens.insert(mark(fingerprint));
    }

    pub(super) fn add(&mut self, copy: &Credential, fingerprint: &Fingerprint) -> InCommon {
        self.add_token(fingerprint);
        let holder_key = copy.bound_key().is_some_and(|key| !self.keys.insert(key_mark(key)));
        self.keys.extend(copy.agreement_keys().map(|(_, epk)| key_mark(epk)));

        let mut salts = Vec::new();
        // The copy has been accepted. Salts that cannot be read are no reason to lose it.
        copy.salts(&mut |salt| salts.push(mark(&sha256(salt)))).ok();
        // A salt that one copy has twice links it to no other.
        let mut links = Vec::from_iter(salts.iter().any(|salt| self.salts.contains(salt)).then_some(CopyLink::Salts));
        self.salts.extend(&salts);
        self.salts_oldest_first.extend(salts);

        for link in CLAIMS {
            let visible = copy.tree.root().get(link.name()).filter(|claim| claim.disclosure().is_none());
            if visible.is_some_and(|claim| !self.identifiers.insert(identifier(link, claim))) {
                links.push(link);
            }
        }
        InCommon { holder_key, links }
    }

    pub(super) fn to_json(&self) -> String {
        let joined = |marks: &HashSet<Mark>| base64url::encode(Vec::from_iter(marks.iter().copied()).as_flattened());
        let salts = &self.salts_oldest_first[self.salts_oldest_first.len().saturating_sub(MAX_SALTS)..];
        ObjectWriter::new()
            .string("tokens", &joined(&self.tokens))
            .string("keys", &joined(&self.keys))
            .string("identifiers", &joined(&self.identifiers))
            .string("salts", &base64url::encode(salts.as_flattened()))
            .finish()
    }

    pub(super) fn from_json(text: &str) -> Result<Self> {
        let json = parse(text)?;
        let marks = |name| {
            member(json.root(), name, |joined| match base64url::decode(joined.as_str()?).ok()?.as_chunks() {
                (marks, []) => Some(marks.to_vec()),
                _ => None,
            })
        };
        let salts_oldest_first = marks("salts")?;
        Ok(Self {
            tokens: HashSet::from_iter(marks("tokens")?),
            keys: HashSet::from_iter(marks("keys")?),
            identifiers: HashSet::from_iter(marks("identifiers")?),
            salts: salts_oldest_first.iter().copied().collect(),
            salts_oldest_first,
        })
    }
}
