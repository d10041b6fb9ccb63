//! The Digital Credentials Query Language (OpenID4VP 1.0 section 6), for `dc+sd-jwt`: queries, matching and answers.

mod algorithms;
mod answer;
mod candidate;
mod choice;
mod claim_query;
mod credential_query;
mod external;
mod keyring;
mod matches;
pub(crate) mod offer;
mod query;
mod recipient;
mod request;
mod syntax;
mod transaction;
mod verify;

pub(crate) use algorithms::AcceptedAlgorithms;
pub(crate) use answer::Part;
pub use answer::{Answer, PendingAnswer};
pub use candidate::Candidate;
pub use external::{ExternalPresentation, ExternalQuery};
pub use keyring::{HolderKey, Keyring};
pub use matches::{Matches, Missing, QueryMatch, SetMatch, SetOption};
pub use offer::MissingReason;
pub use recipient::{Authentication, Outcome};
pub(crate) use recipient::{Receipt, Recipient};
pub use request::Request;
pub use transaction::Transaction;
pub use verify::{MixedVpToken, Presented};
