//! The issuer, the holder and the verifier, and the policy by which the last two accept a token.

mod holder;
mod inspect;
mod issuer;
mod policy;
mod verified_claims;
mod verifier;

pub use holder::{Credential, Holder, PendingImport, Selection, without_key_binding};
pub use inspect::{Unverified, inspect, inspect_as, inspect_tolerating};
pub use issuer::{Batch, Issuer};
pub(crate) use issuer::{IDENTIFIERS, is_per_copy};
pub use policy::Policy;
pub use verified_claims::VerifiedClaims;
pub use verifier::{HolderProof, Verified, Verifier};
