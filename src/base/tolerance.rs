//! Rules that deployed peers break harmlessly, and that a caller may lift by name.

use std::cell::Cell;
use std::fmt;
use std::str::FromStr;

use super::error::quoted;
use super::{Error, ErrorCode, Result};

/// A harmless fault to accept. Each is off by default, a refusal that one would lift names it, and a result lists
/// those that it needed. None lifts a check of a signature, a digest, a time or a key binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tolerance {
    /// `_sd_alg` in any letter case.
    HashNameCase,
    /// An SD-JWT without its last tilde, where the last part is not a JWT.
    MissingTilde,
    /// A `cnf` that is itself the JWK.
    BareCnf,
    /// Type metadata with a faulty display entry or `svg_id`, which alone is dropped.
    DisplayFaults,
    /// In DCQL the format `vc+sd-jwt`, a query without `meta`, and an empty `claims` as an absent one.
    OlderDcql,
    /// In OpenID4VP a `nonce` or `state` with other characters than those that are safe in a URL.
    UnsafeCharacters,
    /// A Request Object, an offer or an issuer's metadata that is served under another `Content-Type` than its own.
    RequestMediaType,
}

impl Tolerance {
    /// Every tolerance.
    pub const ALL: &[Self] = &[
        Self::HashNameCase,
        Self::MissingTilde,
        Self::BareCnf,
        Self::DisplayFaults,
        Self::OlderDcql,
        Self::UnsafeCharacters,
        Self::RequestMediaType,
    ];

    /// The tolerance's name, such as `missing-tilde`.
    pub fn name(self) -> &'static str {
        match self {
            Self::HashNameCase => "hash-name-case",
            Self::MissingTilde => "missing-tilde",
            Self::BareCnf => "bare-cnf",
            Self::DisplayFaults => "display-faults",
            Self::OlderDcql => "older-dcql",
            Self::UnsafeCharacters => "unsafe-characters",
            Self::RequestMediaType => "request-media-type",
        }
    }

    /// Adds to a refusal that this tolerance would lift it.
    pub(crate) fn suggest(self, refusal: &Error) -> Error {
        refusal.code().because(format!("{refusal} (the tolerance {self} accepts this)"))
    }
}

impl FromStr for Tolerance {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.iter().copied().find(|tolerance| tolerance.name() == name);
        known.ok_or_else(|| ErrorCode::InvalidArgument.because(format!("the tolerance {} is not known", quoted(name))))
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A set of tolerances, with a bit for each.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tolerances(u8);

impl Tolerances {
    pub(crate) fn with(self, more: &[Tolerance]) -> Self {
        Self(more.iter().fold(self.0, |bits, &tolerance| bits | 1 << tolerance as u8))
    }

    pub(crate) fn has(self, tolerance: Tolerance) -> bool {
        self.0 & 1 << tolerance as u8 != 0
    }

    /// In the order of [`Tolerance::ALL`].
    pub(crate) fn to_vec(self) -> Vec<Tolerance> {
        Tolerance::ALL.iter().copied().filter(|&tolerance| self.has(tolerance)).collect()
    }
}

/// The tolerances that one reading may use, and those that it has needed so far. The default allows none.
#[derive(Clone, Default)]
pub(crate) struct Leniency {
    allowed: Tolerances,
    needed: Cell<Tolerances>,
}

impl Leniency {
    pub(crate) fn new(allowed: Tolerances) -> Self {
        Self { allowed, needed: Cell::default() }
    }

    /// Whether a fault of this kind is accepted. Ask only when there is one.
    pub(crate) fn accepts(&self, fault: Tolerance) -> bool {
        let is_allowed = self.allowed.has(fault);
        if is_allowed {
            self.needed.set(self.needed.get().with(&[fault]));
        }
        is_allowed
    }

    /// Passes over a fault, or else gives its `refusal`, with the name of the tolerance.
    pub(crate) fn excuse(&self, fault: Tolerance, refusal: Error) -> Result<()> {
        if self.accepts(fault) { Ok(()) } else { Err(fault.suggest(&refusal)) }
    }

    pub(crate) fn needed(&self) -> Tolerances {
        self.needed.get()
    }
}
