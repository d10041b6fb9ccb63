//! A credential's small record: all that changes, and what finds its parts. docs/store-format.md describes it.

use super::members::{WriteMembers, digest, digest_json, list, member, number, optional, parse, text};
use super::names::{File, PartKind, PartNumber};
use super::status::KnownStatus;
use super::stored::CopyPolicy;
use crate::base::{ErrorCode, Result};
use crate::claims::CopyLink;
use crate::dcql::offer::{Fingerprint, Validity};
use crate::json::{self, ObjectWriter, Value};
use crate::vc::Status;

const POLICIES: [(CopyPolicy, &str); 3] = [
    (CopyPolicy::FreshPerPresentation, "fresh_per_presentation"),
    (CopyPolicy::FreshPerVerifier, "fresh_per_verifier"),
    (CopyPolicy::Reusable, "reusable"),
];
const STATUSES: [Status; 4] = [Status::Valid, Status::Revoked, Status::Suspended, Status::Untracked];

#[derive(Clone, Default)]
pub(super) struct Record {
    pub(super) id: String,
    /// Orders the credentials, since the clock can go back.
    pub(super) sequence: u64,
    pub(super) added_at: i64,
    pub(super) policy: CopyPolicy,
    /// Every type of any copy, so that matching reads no copy of another.
    pub(super) types: Vec<String>,
    pub(super) links: Vec<CopyLink>,
    pub(super) next_part: PartNumber,
    pub(super) marks: PartNumber,
    /// Each version of the type metadata that a copy came with, and the digest of its text.
    pub(super) type_parts: Vec<(PartNumber, Fingerprint)>,
    pub(super) pruned_copies: u64,
    pub(super) pruned_uses: u64,
    /// The keys of pruned copies that could not be given up then, since another record or an entry did not open.
    pub(super) withheld_keys: Vec<String>,
    /// At least one, oldest first.
    pub(super) copies: Vec<CopyState>,
}

#[derive(Clone)]
pub(super) struct CopyState {
    pub(super) part: PartNumber,
    pub(super) type_part: Option<PartNumber>,
    pub(super) fingerprint: Fingerprint,
    pub(super) key_name: Option<String>,
    pub(super) validity: Validity,
    pub(super) known: KnownStatus,
    pub(super) uses: u64,
    /// Who has seen it. Kept only where the policy needs it.
    pub(super) verifiers: Vec<Fingerprint>,
    /// The one verifier that has seen it, if no other has. Kept only where the policy shows a copy again.
    pub(super) sole_verifier: Option<Fingerprint>,
}

impl Record {
    pub(super) fn new_part(&mut self) -> Result<PartNumber> {
        let next = self.next_part.checked_add(1);
        let next = next.ok_or_else(|| ErrorCode::LimitExceeded.because("the credential has had too many copies"))?;
        Ok(std::mem::replace(&mut self.next_part, next))
    }

    /// Each part, with the digest that it is sealed to.
    pub(super) fn parts(&self) -> impl Iterator<Item = (PartNumber, PartKind, Option<&Fingerprint>)> {
        let copies = self.copies.iter().map(|copy| (copy.part, PartKind::Copy, Some(&copy.fingerprint)));
        let types = self.type_parts.iter().map(|(part, digest)| (*part, PartKind::Type, Some(digest)));
        copies.chain(types).chain([(self.marks, PartKind::Marks, None)])
    }

    pub(super) fn part_name(&self, part: PartNumber, kind: PartKind) -> String {
        File::Part(&self.id, part, kind).name()
    }

    pub(super) fn key_names(&self) -> impl Iterator<Item = &String> {
        self.copies.iter().filter_map(|copy| copy.key_name.as_ref())
    }

    /// Takes copies out, with the type metadata that only they had, and returns their keys' names.
    pub(super) fn drop_copies(&mut self, is_dropped: impl Fn(&CopyState) -> bool) -> Vec<String> {
        let mut key_names = Vec::new();
        for copy in self.copies.extract_if(.., |copy| is_dropped(copy)) {
            self.pruned_copies = self.pruned_copies.saturating_add(1);
            self.pruned_uses = self.pruned_uses.saturating_add(copy.uses);
            key_names.extend(copy.key_name);
        }
        self.type_parts.retain(|&(part, _)| self.copies.iter().any(|copy| copy.type_part == Some(part)));
        key_names
    }

    pub(super) fn to_json(&self) -> String {
        let policy = POLICIES.iter().find(|(policy, _)| *policy == self.policy).map(|&(_, name)| name);
        let type_part = |(part, digest): &(PartNumber, _)| {
            ObjectWriter::new().number("part", Some(part)).raw("digest", &digest_json(digest)).finish()
        };
        ObjectWriter::new()
            .number("sequence", Some(self.sequence))
            .number("added_at", Some(self.added_at))
            .optional_string("policy", policy)
            .texts("types", &self.types)
            .list("links", self.links.iter().map(|link| json::string(link.name())))
            .number("next_part", Some(self.next_part))
            .number("marks", Some(self.marks))
            .list("type_parts", self.type_parts.iter().map(type_part))
            .number("pruned_copies", nonzero(self.pruned_copies))
            .number("pruned_uses", nonzero(self.pruned_uses))
            .texts("withheld_keys", &self.withheld_keys)
            .list("copies", self.copies.iter().map(CopyState::to_json))
            .finish()
    }

    /// What both formats have, with no copy yet.
    pub(super) fn read_head(id: &str, record: Value<'_>) -> Result<Self> {
        member(record, "copies", |copies| copies.children().next())?;
        Ok(Self {
            id: id.to_owned(),
            sequence: member(record, "sequence", number)?,
            added_at: member(record, "added_at", number)?,
            policy: member(record, "policy", |name| POLICIES.iter().find(|(_, known)| *known == name.text()))?.0,
            ..Self::default()
        })
    }

    pub(super) fn from_json(id: &str, json: &str) -> Result<Self> {
        let json = parse(json)?;
        let root = json.root();
        let link = |name: Value<'_>| CopyLink::ALL.iter().copied().find(|link| link.name() == name.text());
        let type_part = |part: Value<'_>| Some((number(part.get("part")?)?, digest(part.get("digest")?)?));
        let record = Self {
            types: list(root, "types", text)?,
            links: list(root, "links", link)?,
            next_part: member(root, "next_part", number)?,
            marks: member(root, "marks", number)?,
            type_parts: list(root, "type_parts", type_part)?,
            pruned_copies: optional(root, "pruned_copies", number)?.unwrap_or(0),
            pruned_uses: optional(root, "pruned_uses", number)?.unwrap_or(0),
            withheld_keys: list(root, "withheld_keys", text)?,
            copies: member(root, "copies", Some)?.children().map(CopyState::read).collect::<Result<_>>()?,
            ..Self::read_head(id, root)?
        };
        // A number that came again would have one part written over another.
        let mut parts: Vec<_> = record.parts().map(|(part, ..)| part).collect();
        parts.sort_unstable();
        if !parts.iter().chain([&record.next_part]).is_sorted_by(|one, next| one < next) {
            return Err(ErrorCode::Storage.because("its parts are not numbered apart"));
        }
        Ok(record)
    }
}

fn nonzero(count: u64) -> Option<u64> {
    (count > 0).then_some(count)
}

impl CopyState {
    fn to_json(&self) -> String {
        ObjectWriter::new()
            .number("part", Some(self.part))
            .number("type_part", self.type_part)
            .raw("fingerprint", &digest_json(&self.fingerprint))
            .optional_string("key_name", self.key_name.as_deref())
            .number("nbf", self.validity.not_before)
            .number("exp", self.validity.expires_at)
            .string("status", self.known.status.name())
            .number("status_value", self.known.value)
            .number("list_iat", self.known.list_issued_at)
            .number("unchecked", self.known.was_left_out.then_some(1))
            .number("uses", nonzero(self.uses))
            .list("verifiers", self.verifiers.iter().map(digest_json))
            .optional_string("sole_verifier", self.sole_verifier.map(crate::base::base64url::encode).as_deref())
            .finish()
    }

    fn read(copy: Value<'_>) -> Result<Self> {
        let validity =
            Validity { not_before: optional(copy, "nbf", number)?, expires_at: optional(copy, "exp", number)? };
        let (part, type_part) = (member(copy, "part", number)?, optional(copy, "type_part", number)?);
        Ok(Self { part, type_part, ..Self::read_counts(copy, validity)? })
    }

    /// What both formats have, with no part yet.
    pub(super) fn read_counts(copy: Value<'_>, validity: Validity) -> Result<Self> {
        Ok(Self {
            part: 0,
            type_part: None,
            fingerprint: member(copy, "fingerprint", digest)?,
            key_name: optional(copy, "key_name", text)?,
            validity,
            known: KnownStatus {
                status: member(copy, "status", |name| STATUSES.into_iter().find(|known| known.name() == name.text()))?,
                value: optional(copy, "status_value", number)?,
                list_issued_at: optional(copy, "list_iat", number)?,
                was_left_out: copy.get("unchecked").is_some(),
            },
            uses: optional(copy, "uses", number)?.unwrap_or(0),
            verifiers: list(copy, "verifiers", digest)?,
            sole_verifier: optional(copy, "sole_verifier", digest)?,
        })
    }
}
