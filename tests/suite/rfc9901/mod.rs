//! RFC 9901 through the Rust API.

mod algorithms;
mod claim_paths;
mod conformance;
mod decoys;
mod disclosures;
mod holder_keys;
mod importing;
mod issuer_signature;
mod issuing;
mod json_fidelity;
mod key_binding;
mod keys;
mod presenting;
mod preview;
mod properties;
mod secrecy;
mod selection;
mod serialization;
mod signers;
mod tolerances;
mod unsigned_members;
mod validity;
