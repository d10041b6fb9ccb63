//! What the copies of a batch have in common.

use std::fmt;

/// Something by which verifiers that compare notes can tell that two copies are of one credential, though each
/// is shown only once (RFC 9901 section 10.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum CopyLink {
    /// They share a salt, or a digest that stands for one.
    Salts,
    /// They share a `sub` that cannot be withheld.
    Sub,
    /// They share a `jti` that cannot be withheld.
    Jti,
    /// They share their place in a status list.
    Status,
    /// They share a `cnf`.
    Cnf,
}

impl CopyLink {
    /// Every kind of link.
    pub const ALL: &[Self] = &[Self::Salts, Self::Sub, Self::Jti, Self::Status, Self::Cnf];

    /// `salts`, or the name of the claim.
    pub fn name(self) -> &'static str {
        match self {
            Self::Salts => "salts",
            Self::Sub => "sub",
            Self::Jti => "jti",
            Self::Status => "status",
            Self::Cnf => "cnf",
        }
    }
}

impl fmt::Display for CopyLink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
