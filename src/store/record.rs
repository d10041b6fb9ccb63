//! What is sealed in a record. docs/store-format.md describes it.

use super::entry::{BatchCopy, CopyPolicy, Entry};
use super::links;
use super::status::KnownStatus;
use crate::base::secret::SecretText;
use crate::base::{Error, ErrorCode, Limits, Result, base64url, random};
use crate::dcql::offer::{Fingerprint, Validity};
use crate::json::{self, Json, ObjectWriter, Value};
use crate::roles::Credential;
use crate::vc::Status;

/// A record's own levels, around a header or metadata of any depth that was allowed.
const DEPTH: usize = Limits::MAX_DEPTH + 16;

const ID_BYTES: usize = 16;
const CREDENTIAL: &str = "credential";
const SEEN_KEYS: &str = "seen";

const POLICIES: [(CopyPolicy, &str); 3] = [
    (CopyPolicy::FreshPerPresentation, "fresh_per_presentation"),
    (CopyPolicy::FreshPerVerifier, "fresh_per_verifier"),
    (CopyPolicy::Reusable, "reusable"),
];
const STATUSES: [Status; 4] = [Status::Valid, Status::Revoked, Status::Suspended, Status::Untracked];

#[derive(Clone)]
pub(super) enum Record {
    Credential(std::sync::Arc<Entry>),
    /// Pairs of an SD-Cha-Cha key and the token that it came in. They outlive the credential.
    SeenKeys(Vec<(Fingerprint, Fingerprint)>),
}

/// In hexadecimal, since a file system may ignore letter case.
pub(super) fn new_id() -> Result<String> {
    let mut bytes = [0; ID_BYTES];
    random::fill(&mut bytes)?;
    Ok(format!("{:032x}", u128::from_be_bytes(bytes)))
}

pub(super) fn credential_file(id: &str) -> String {
    format!("{id}.{CREDENTIAL}")
}

pub(super) fn seen_keys_file(id: &str) -> String {
    format!("{id}.{SEEN_KEYS}")
}

/// The id in the name of a record's file. Other files in the folder are not the store's.
pub(super) fn id_of(name: &str) -> Option<&str> {
    let (id, kind) = name.split_once('.')?;
    let is_id = id.len() == 2 * ID_BYTES && id.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'));
    (is_id && [CREDENTIAL, SEEN_KEYS].contains(&kind)).then_some(id)
}

pub(super) fn holds_seen_keys(name: &str) -> bool {
    name.ends_with(SEEN_KEYS)
}

impl Record {
    pub(super) fn to_json(&self) -> SecretText {
        match self {
            Self::Credential(entry) => write_entry(entry),
            Self::SeenKeys(pairs) => {
                let pair =
                    |(key, token): &_| ObjectWriter::new().raw("key", &text(key)).raw("token", &text(token)).finish();
                ObjectWriter::new().raw("keys", &json::array_of(pairs.iter().map(pair))).finish().into()
            }
        }
    }

    pub(super) fn from_json(name: &str, text: &str) -> Result<Self> {
        let json = Json::parse_object(text, DEPTH)?;
        if holds_seen_keys(name) {
            let pair = |pair| Ok((member(pair, "key", digest)?, member(pair, "token", digest)?));
            return member(json.root(), "keys", Some)?.children().map(pair).collect::<Result<_>>().map(Self::SeenKeys);
        }
        read_entry(id_of(name).unwrap_or(name), json.root()).map(|entry| Self::Credential(entry.into()))
    }
}

fn text(digest: &Fingerprint) -> String {
    json::string(&base64url::encode(digest))
}

fn digest(value: Value<'_>) -> Option<Fingerprint> {
    base64url::decode(value.as_str()?).ok()?.try_into().ok()
}

fn unreadable(name: &str) -> Error {
    ErrorCode::Storage.because(format!("its {name} cannot be read"))
}

fn member<'a, T>(object: Value<'a>, name: &str, read: impl FnOnce(Value<'a>) -> Option<T>) -> Result<T> {
    object.get(name).and_then(read).ok_or_else(|| unreadable(name))
}

fn write_entry(entry: &Entry) -> SecretText {
    let mut copies = SecretText::default();
    for copy in &entry.copies {
        copies.push_str(if copies.is_empty() { "[" } else { "," });
        copies.push_str(&write_copy(copy));
    }
    copies.push_str("]");
    let policy = POLICIES.iter().find(|(policy, _)| *policy == entry.policy).map(|&(_, name)| name);
    let record = ObjectWriter::with_capacity(copies.len() + 256)
        .raw("sequence", &entry.sequence.to_string())
        .raw("added_at", &entry.added_at.to_string())
        .optional_string("policy", policy)
        .raw("copies", &copies);
    record.finish().into()
}

fn write_copy(copy: &BatchCopy) -> SecretText {
    let state = ObjectWriter::new()
        .raw("fingerprint", &text(&copy.fingerprint))
        .optional_string("key_name", copy.key_name.as_deref())
        .string("status", copy.known.status.name())
        .raw("status_value", &copy.known.value.map_or("null".into(), |value| value.to_string()))
        .raw("list_issued_at", &copy.known.list_issued_at.map_or("null".into(), |time| time.to_string()))
        .raw("uses", &copy.uses.to_string())
        .raw("verifiers", &json::array_of(copy.verifiers.iter().map(text)))
        .finish();
    // Appended to text that wipes itself as it grows.
    let mut out = SecretText::default();
    for part in [&state[..state.len() - 1], r#","credential":"#, &copy.credential.to_record(), "}"] {
        out.push_str(part);
    }
    out
}

fn read_entry(id: &str, record: Value<'_>) -> Result<Entry> {
    let copies = member(record, "copies", |copies| copies.children().next().map(|_| copies))?;
    let copies: Vec<_> = copies.children().map(read_copy).collect::<Result<_>>()?;
    Ok(Entry {
        id: id.to_owned(),
        sequence: member(record, "sequence", Value::as_u64)?,
        added_at: member(record, "added_at", |time| time.text().parse().ok())?,
        policy: member(record, "policy", |name| POLICIES.iter().find(|(_, known)| *known == name.text()))?.0,
        links: links::among(&copies)?,
        copies,
    })
}

fn read_copy(copy: Value<'_>) -> Result<BatchCopy> {
    let credential = Credential::restore(member(copy, "credential", Some)?)?;
    Ok(BatchCopy {
        key_name: copy.optional_str("key_name")?.map(str::to_owned),
        fingerprint: member(copy, "fingerprint", digest)?,
        validity: Validity::of(&credential),
        known: KnownStatus {
            status: member(copy, "status", |name| STATUSES.into_iter().find(|status| status.name() == name.text()))?,
            value: copy.get("status_value").and_then(|value| value.text().parse().ok()),
            list_issued_at: copy.get("list_issued_at").and_then(|time| time.text().parse().ok()),
        },
        uses: member(copy, "uses", Value::as_u64)?,
        verifiers: member(copy, "verifiers", |list| list.children().map(digest).collect())?,
        credential,
    })
}
