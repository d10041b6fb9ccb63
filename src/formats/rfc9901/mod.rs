//! The RFC 9901 wire format: Disclosures, digests, the KB-JWT and the three serializations.

mod conceal;
mod confirmation;
mod disclose;
mod disclosures;
pub(crate) mod key_binding;
mod numbering;
mod read;
mod write;

pub use conceal::Decoys;
pub(crate) use conceal::{DecoyPlan, UnsignedToken, conceal, refuse_reserved};
pub(crate) use confirmation::Confirmation;
pub(crate) use disclose::{Contents, Markers, disclose, hash_of, place};
pub(crate) use disclosures::Disclosures;
pub use key_binding::KeyBinding;
pub use read::Serialization;
pub(crate) use read::{Source, Token};
pub(crate) use write::SignedJwt;

/// The member that holds an object's digests.
pub(crate) const DIGESTS: &str = "_sd";
/// The one member of an array's placeholder.
pub(crate) const PLACEHOLDER: &str = "...";
/// The top-level claim that names the hash.
pub(crate) const HASH_NAME: &str = "_sd_alg";

pub(crate) fn is_reserved(name: &str) -> bool {
    matches!(name, DIGESTS | PLACEHOLDER | HASH_NAME)
}
