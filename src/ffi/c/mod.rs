//! The C ABI. cbindgen makes `include/sdjwt.h` from these files, in the order below, so their documentation
//! is written for C. The conventions that every entry keeps are at the top of the header.

#![allow(non_camel_case_types)]

/// cbindgen:ignore
mod guard;
/// cbindgen:ignore
mod memory;
/// cbindgen:ignore
mod pointers;

mod error;

mod callback;
mod keys;
mod signer;

mod limits;
mod policy;

mod issuer;

mod claims;
mod holder;
mod selection;
mod verifier;

mod inspect;

mod fetcher;
mod status;
mod vc;

mod batch;
mod request;

mod matches;

mod answer;
mod external;
mod store;

mod entries;
mod history;

mod formats;

mod arkg;

mod jwe;
mod transport;

#[cfg(feature = "openid4vc")]
mod verifier_trust;

#[cfg(feature = "openid4vc")]
mod wallet_options;

#[cfg(feature = "openid4vc")]
mod issuance_needs;

#[cfg(feature = "openid4vc")]
mod wallet_callbacks;

#[cfg(feature = "openid4vc")]
mod wallet;

#[cfg(feature = "openid4vc")]
mod presentation;

#[cfg(feature = "openid4vc")]
mod offer;

#[cfg(feature = "openid4vc")]
mod issuance;

#[cfg(feature = "openid4vc")]
mod flow;

mod free;
