//! The names of the store's files. docs/store-format.md lists them.

use crate::base::{Result, random};

/// An empty sealed file. It shows the store's format, and whether a key is the right one.
pub(super) const MARKER: &str = "store";

const ID_BYTES: usize = 16;

/// Numbers the parts of one credential. No number is given twice.
pub(super) type PartNumber = u32;

/// What a credential's record names and does not hold. A part is written once and never changed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum PartKind {
    Copy,
    Type,
    Marks,
}

impl PartKind {
    fn extension(self) -> &'static str {
        match self {
            Self::Copy => "copy",
            Self::Type => "type",
            Self::Marks => "marks",
        }
    }
}

/// One of the store's files. Each `&str` is an id, but for the last of an entry, which stands for its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum File<'a> {
    Marker,
    Record(&'a str),
    SeenKeys(&'a str),
    Part(&'a str, PartNumber, PartKind),
    Entry(Option<&'a str>, &'a str),
    History(u32),
    Shown(u8),
}

impl<'a> File<'a> {
    /// Other files in the folder are not the store's.
    pub(super) fn parse(name: &'a str) -> Option<Self> {
        let Some((stem, extension)) = name.rsplit_once('.') else { return (name == MARKER).then_some(Self::Marker) };
        Some(match (extension, stem.split_once('.')) {
            ("credential", None) => Self::Record(id(stem)?),
            ("seen", None) => Self::SeenKeys(id(stem)?),
            ("history", None) => Self::History(number(stem)?),
            ("shown", None) => Self::Shown(number(stem)?),
            ("entry", None) => Self::Entry(None, id(stem)?),
            ("entry", Some((owner, digest))) => Self::Entry(Some(id(owner)?), id(digest)?),
            (_, Some((owner, part))) => {
                let mut kinds = [PartKind::Copy, PartKind::Type, PartKind::Marks].into_iter();
                Self::Part(id(owner)?, number(part)?, kinds.find(|kind| kind.extension() == extension)?)
            }
            _ => return None,
        })
    }

    pub(super) fn name(self) -> String {
        match self {
            Self::Marker => MARKER.to_owned(),
            Self::Record(id) => format!("{id}.credential"),
            Self::SeenKeys(id) => format!("{id}.seen"),
            Self::Part(id, part, kind) => format!("{id}.{part}.{}", kind.extension()),
            Self::Entry(None, digest) => format!("{digest}.entry"),
            Self::Entry(Some(id), digest) => format!("{id}.{digest}.entry"),
            Self::History(segment) => format!("{segment}.history"),
            Self::Shown(group) => format!("{group}.shown"),
        }
    }

    /// The credential with whose record it is deleted.
    pub(super) fn owner(self) -> Option<&'a str> {
        match self {
            Self::Part(id, ..) | Self::Entry(Some(id), _) => Some(id),
            _ => None,
        }
    }
}

/// The store's files among `names`.
pub(super) fn files(names: &[String]) -> impl Iterator<Item = File<'_>> + Clone {
    names.iter().filter_map(|name| File::parse(name))
}

pub(super) fn id(text: &str) -> Option<&str> {
    let is_id = text.len() == 2 * ID_BYTES && text.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'));
    is_id.then_some(text)
}

/// Each number has one spelling, so that no two names mean the same file.
fn number<T: std::str::FromStr>(text: &str) -> Option<T> {
    (text == "0" || text.starts_with(|first| matches!(first, '1'..='9'))).then(|| text.parse().ok())?
}

/// In hexadecimal, since a file system may ignore letter case.
pub(super) fn id_from(bytes: [u8; ID_BYTES]) -> String {
    format!("{:032x}", u128::from_be_bytes(bytes))
}

pub(super) fn new_id() -> Result<String> {
    let mut bytes = [0; ID_BYTES];
    random::fill(&mut bytes).map(|()| id_from(bytes))
}
