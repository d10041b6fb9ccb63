//! The signatures that a flow waits for.

use std::sync::Arc;

use crate::base::Result;
use crate::dcql::{HolderKey, PendingAnswer};
use crate::jose::SignerKey;

/// Every signature of one response, so that a platform can ask the user once.
#[derive(Clone, Debug)]
pub struct PendingSignatures(pub(crate) Arc<PendingAnswer>);

impl PendingSignatures {
    /// One for each signature, and at least one.
    pub fn keys(&self) -> &[HolderKey] {
        self.0.keys()
    }

    /// The bytes that the key at `index` is to sign; `key_mismatch` if `signer` is another key. Get all of them before
    /// the first prompt, so that a wrong key causes none.
    pub fn signing_input(&self, index: usize, signer: &SignerKey) -> Result<Vec<u8>> {
        self.0.signing_input(index, signer)
    }
}
