//! What the Swift and Kotlin bindings are generated from. The doc comments here become theirs.
//!
//! Rust never calls back. Whatever may wait has two steps, and each SDK awaits the signer, the key
//! agreement or the fetcher between them: so the callback runs in the caller's task or coroutine and
//! is cancelled with it, which uniffi's async callbacks do not give.

mod answer;
mod arkg;
mod claims;
mod dcql;
mod display;
mod documents;
mod entries;
mod error;
mod external;
mod flow;
mod history;
mod holder;
mod inspect;
mod issuance;
mod issuer;
mod jwe;
mod keys;
mod names;
mod policy;
mod presentation;
mod status;
mod store;
mod transport;
mod trust;
mod units;
mod verifier;
mod wallet;
mod wallet_options;

/// Converts each item of a list.
fn each<T, U: From<T>>(items: impl IntoIterator<Item = T>) -> Vec<U> {
    items.into_iter().map(U::from).collect()
}
