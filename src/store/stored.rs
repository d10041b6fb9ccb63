//! What an app gives the store, and what it is told of a stored credential.

use std::fmt;

use crate::claims::CopyLink;
use crate::roles::Credential;
use crate::vc::Status;

/// Which copy of a batch a presentation takes (RFC 9901 section 10.1).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CopyPolicy {
    /// No copy is shown twice, so no two presentations can be linked.
    #[default]
    FreshPerPresentation,
    /// Each audience gets a copy of its own: it recognizes the user again, but cannot compare with another.
    FreshPerVerifier,
    /// Copies never run out, and presentations can be linked. For a credential that came alone.
    Reusable,
}

/// A credential to store, with the name under which the app finds its private key.
#[derive(Clone)]
#[non_exhaustive]
pub struct HeldCopy {
    /// As a [`Holder`](crate::Holder) imported it.
    pub credential: Credential,
    /// Such as a keystore alias. It is handed back when the copy has to sign.
    pub key_name: Option<String>,
}

impl HeldCopy {
    /// Pairs a credential with its key's name.
    pub fn new(credential: Credential, key_name: Option<String>) -> Self {
        Self { credential, key_name }
    }
}

impl fmt::Debug for HeldCopy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HeldCopy").field("credential", &self.credential).finish_non_exhaustive()
    }
}

/// A snapshot of one stored credential. A batch is one credential.
#[derive(Clone)]
#[non_exhaustive]
pub struct StoredCredential {
    /// Random, and the same in every process.
    pub id: String,
    /// The newest copy, for display. Presenting it directly would go uncounted.
    pub credential: Credential,
    /// How its copies are used.
    pub policy: CopyPolicy,
    /// All its copies, used or not, but for those that were pruned.
    pub copies: usize,
    /// Those that were never shown, and are not expired, revoked, suspended or known to be damaged.
    pub copies_left: usize,
    /// The responses that it has been part of.
    pub uses: u64,
    /// The names of the copies' keys, each once.
    pub key_names: Vec<String>,
    /// The best status of a copy that has not expired. It is valid until
    /// [`Store::check_status`](crate::Store::check_status) finds otherwise.
    pub status: Status,
    /// When it was added, in seconds since 1970.
    pub added_at: i64,
    /// A status value that an application defines, if the last list gave one for a copy. That copy counts as suspended.
    pub status_value: Option<u8>,
    /// What its copies have in common, by which verifiers can link them though each is shown once.
    pub copy_links: Vec<CopyLink>,
}

impl fmt::Debug for StoredCredential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StoredCredential")
            .field("id", &self.id)
            .field("copies", &self.copies)
            .field("copies_left", &self.copies_left)
            .finish_non_exhaustive()
    }
}
