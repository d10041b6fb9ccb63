//! Keys, algorithms, JWS, JWE and the signer. The only place that names a signature library.

mod algorithm;
mod certificates;
mod curve;
mod der;
pub(crate) mod did;
mod hash;
pub(crate) mod jwe;
mod jwk;
mod jws;
mod key_set;
mod pending;
mod private_pem;
mod public_key;
pub(crate) mod registered_claims;
mod signer;
mod software_key;

pub use algorithm::Algorithm;
pub(crate) use certificates::{Signed, certificate_algorithms, certificates_from_pem};
pub(crate) use curve::Curve;
pub(crate) use hash::Digest;
pub use hash::HashAlgorithm;
pub use jwe::{ContentEncryption, Jwe};
pub(crate) use jwk::{OneUseKey, has_private_member};
pub(crate) use jws::{Header, Jws, is_same_media_type};
pub use pending::PendingSignature;
pub use public_key::PublicKey;
pub use signer::{KeyAgreement, Signer, SignerError, SignerKey};
pub use software_key::SoftwareKey;

/// Keys nest a few levels at most; this leaves room for members that are passed over.
const KEY_DEPTH: usize = 16;
