//! OpenID4VCI 1.0 and its profile in HAIP 1.0. Section numbers are OpenID4VCI's unless they say otherwise.

mod configuration;
mod credential_endpoint;
mod encryption;
mod metadata;
mod offer;
mod proofs;
mod verification;

pub use configuration::OfferedCredential;
pub(crate) use credential_endpoint::{CredentialRequest, CredentialResponse, Event, Issuer};
pub(crate) use metadata::IssuerMetadata;
pub use offer::TransactionCode;
pub(crate) use offer::{Offer, OfferedGrant};
pub(crate) use verification::verify_copies;
