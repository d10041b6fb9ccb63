//! Whether a folder holds a store and a key opens it, and starting again when none does.

use std::path::Path;

use super::Store;
use super::fault::{Fault, Opened};
use super::folder::{Folder, Locked, unstaged};
use super::names::{File, MARKER, files};
use super::seal::{EMPTY_BYTES, Header, Place, StoreKey};
use crate::base::{Error, ErrorCode, Result};
use crate::dcql::offer::sha256;

/// The sealed empty text and its digest. The digest needs no key, and so tells damage from another key.
pub(super) fn new_marker(key: &StoreKey) -> Result<Vec<u8>> {
    let (_, sealed) = key.seal(Place::named(MARKER), "")?;
    Ok([&sealed[..], &sha256(&sealed)].concat())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum KeyFit {
    /// The folder holds nothing that a key protects, so any key can make a store in it.
    NoStore,
    Right,
    RightForFormat1,
    /// A record opens, though the marker is damaged or lost.
    RightWithoutMarker,
    Wrong,
    /// An empty store of format 1, whose marker has no digest.
    WrongOrDamaged,
}

impl KeyFit {
    pub(super) fn check(self) -> Result<Self> {
        match self {
            Self::Wrong => Err(ErrorCode::Storage.because("the key is not the one that this store was sealed with")),
            Self::WrongOrDamaged => {
                Err(ErrorCode::Storage.because("the store is empty, and its marker is damaged or has another key"))
            }
            _ => Ok(self),
        }
    }
}

fn marker_fit(folder: &Locked<'_>, key: &StoreKey) -> Opened<KeyFit> {
    let bytes = folder.read(MARKER, None)?;
    let header = Header::of(&bytes)?;
    let (sealed, digest) = bytes.split_at_checked(EMPTY_BYTES).ok_or(Fault::Damaged)?;
    let opens = key.open(Place::named(MARKER), sealed.to_vec()).is_ok();
    match header.is_format_1() {
        true if digest.is_empty() => Ok(if opens { KeyFit::RightForFormat1 } else { KeyFit::WrongOrDamaged }),
        false if digest == sha256(sealed) => Ok(if opens { KeyFit::Right } else { KeyFit::Wrong }),
        _ if opens => Ok(KeyFit::RightWithoutMarker),
        _ => Err(Fault::Damaged),
    }
}

/// A part opens only with its record, and is worth nothing without it.
fn stands_alone(file: &File<'_>) -> bool {
    file.owner().is_none()
}

/// An app erases its store on hearing that the key is wrong, so a file that cannot be judged now is an error instead.
pub(super) fn key_fit(folder: &Locked<'_>, key: &StoreKey, names: &[String]) -> Result<KeyFit> {
    let undecided = |fault: Fault| -> Error {
        ErrorCode::Storage.because(format!("the store cannot be opened: {}", fault.cause()))
    };
    let mut fit = match marker_fit(folder, key) {
        Ok(fit @ (KeyFit::Wrong | KeyFit::WrongOrDamaged)) => Ok(fit),
        Ok(fit) => return Ok(fit),
        Err(Fault::Missing | Fault::Damaged) => Ok(KeyFit::NoStore),
        Err(fault) => return Err(undecided(fault)),
    };
    for name in files(names).filter(|file| stands_alone(file) && *file != File::Marker).map(File::name) {
        match folder.read(&name, None).map_err(Fault::from).and_then(|bytes| key.open(Place::named(&name), bytes)) {
            Ok(_) => return Ok(KeyFit::RightWithoutMarker),
            Err(Fault::Missing | Fault::Damaged) => fit = fit.and(Ok(KeyFit::Wrong)),
            Err(fault) => fit = fit.and(Err(undecided(fault))),
        }
    }
    fit
}

impl Store {
    /// Whether `folder` holds a store. Ask before making a key: a new one cannot open a store that exists.
    pub fn exists(folder: impl AsRef<Path>) -> Result<bool> {
        let Some(folder) = Folder::find(folder.as_ref())? else { return Ok(false) };
        Ok(files(&folder.names()?).any(|file| stands_alone(&file)))
    }

    /// Whether [`open`](Self::open) would take `key`. It is false only for a store that another key sealed, or
    /// whose files are all damaged, which waiting cannot mend. A store that cannot be read now, or has a newer
    /// format, is `storage`.
    pub fn accepts_key(folder: impl AsRef<Path>, key: &[u8]) -> Result<bool> {
        let key = StoreKey::new(key)?;
        let Some(folder) = Folder::find(folder.as_ref())? else { return Ok(true) };
        Ok(key_fit(&folder.lock()?, &key, &folder.names()?)?.check().is_ok())
    }

    /// Deletes the store in `folder`, with no need of its key, and leaves other files alone.
    ///
    /// Drop every handle to it first: the next call on one would make an empty store under the old key.
    pub fn erase(folder: impl AsRef<Path>) -> Result<()> {
        let Some(folder) = Folder::find(folder.as_ref())? else { return Ok(()) };
        let locked = folder.lock()?;
        let mut names = locked.names()?;
        names.retain(|name| File::parse(unstaged(name).unwrap_or(name)).is_some());
        // If this breaks off, the marker keeps what is left from passing for a new store.
        names.sort_by_key(|name| name == MARKER);
        locked.remove(&names)
    }
}
