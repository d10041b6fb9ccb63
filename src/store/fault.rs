//! Why one file does not open.

use std::io;

use super::seal::VERSION;
use crate::base::{Error, ErrorCode};

#[derive(Clone)]
pub(super) enum Fault {
    Missing,
    /// The system may let it be read later, as when a phone is unlocked.
    System(String),
    Newer(u16),
    /// Under an AEAD, another key and another file's bytes look the same.
    Damaged,
    /// It is authentic, and its text is not what this library writes.
    Content(Error),
}

impl Fault {
    pub(super) fn may_pass(&self) -> bool {
        matches!(self, Self::System(_))
    }

    pub(super) fn cause(&self) -> String {
        match self {
            Self::Missing => "it is missing".to_owned(),
            Self::System(cause) => format!("cannot read it: {cause}"),
            Self::Newer(version) => format!("it has the newer format {version}, and this library reads {VERSION}"),
            Self::Damaged => "it is damaged, or sealed with another key".to_owned(),
            Self::Content(cause) => cause.to_string(),
        }
    }

    pub(super) fn of_file(&self, name: &str) -> Error {
        ErrorCode::Storage.because(format!("the record {name} does not open: {}", self.cause()))
    }
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        if cause.kind() == io::ErrorKind::NotFound { Self::Missing } else { Self::System(cause.to_string()) }
    }
}

impl From<Error> for Fault {
    fn from(cause: Error) -> Self {
        Self::Content(cause)
    }
}

/// What reading one file gives.
pub(super) type Opened<T> = Result<T, Fault>;
