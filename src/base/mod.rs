//! What every layer uses: errors, limits, tolerances, time, randomness, base64url and secrets.

pub(crate) mod base64url;
pub(crate) mod cache;
pub(crate) mod error;
mod flow_failure;
pub(crate) mod limits;
pub(crate) mod random;
pub(crate) mod secret;
pub(crate) mod time;
mod tolerance;
pub(crate) mod wiped;

pub use error::{Error, ErrorCode, Result};
pub use flow_failure::{FlowStep, PeerError};
pub use limits::Limits;
pub use tolerance::Tolerance;
pub(crate) use tolerance::{Leniency, Tolerances};
