//! Where a wallet's private keys are made, found and deleted.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::{Error, ErrorCode, Result};
use crate::dcql::HolderKey;
use crate::jose::{Algorithm, PublicKey, Signer, SoftwareKey};
use crate::openid4vc::Proof;

/// A keystore, by the names of its keys. It is called with no lock held, and may block. Only signing should prompt.
pub trait KeyProvider: Send + Sync {
    /// Makes a P-256 key under each name, and gives their public halves in that order. It makes all or none, and replaces no key.
    fn create(&self, names: &[String]) -> Result<Vec<PublicKey>>;

    /// Makes the P-256 key that the wallet proves itself to one issuer with. It signs each request, also in the background, so
    /// a provider whose keys prompt must make one that does not.
    fn create_client_key(&self, name: &str) -> Result<PublicKey> {
        self.create(&[name.to_owned()])?.pop().ok_or_else(no_such_key)
    }

    /// The key of this name.
    fn find(&self, name: &str) -> Result<Box<dyn Signer + '_>>;

    /// Signs all the proofs of one request to an issuer, in their order. By default each key is found and signs by itself, so
    /// a provider that can sign them under one prompt does that here.
    fn prove(&self, proofs: &[Proof]) -> Result<Vec<Vec<u8>>> {
        proofs.iter().map(|proof| Ok(self.find(&proof.key_name)?.sign(&proof.signing_input)?)).collect()
    }

    /// Deletes the key of this name. It is no error if there is none.
    fn delete(&self, name: &str) -> Result<()>;

    /// The signer of a credential: by default, the key of the name that it was stored with.
    fn signer(&self, key: &HolderKey) -> Result<Box<dyn Signer + '_>> {
        let unnamed = || ErrorCode::SignerFailed.because("the credential has no key name");
        self.find(key.name.as_deref().ok_or_else(unnamed)?)
    }
}

/// A [`KeyProvider`] in memory, which makes P-256 keys: for tests and tools. A wallet's keys belong in a keystore.
#[derive(Default)]
pub struct SoftwareKeys(Mutex<HashMap<String, SoftwareKey>>);

impl SoftwareKeys {
    /// No keys.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps a key under a name, in place of any earlier one.
    pub fn insert(&self, name: impl Into<String>, key: SoftwareKey) {
        self.keys().insert(name.into(), key);
    }

    fn keys(&self) -> MutexGuard<'_, HashMap<String, SoftwareKey>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn no_such_key() -> Error {
    ErrorCode::SignerFailed.because("the key provider has no such key")
}

impl KeyProvider for SoftwareKeys {
    fn create(&self, names: &[String]) -> Result<Vec<PublicKey>> {
        let (mut keys, mut made, mut public) = (self.keys(), HashMap::new(), Vec::new());
        for name in names {
            let key = SoftwareKey::generate(Algorithm::Es256)?;
            public.push(key.public_key().clone());
            if keys.contains_key(name) || made.insert(name.clone(), key).is_some() {
                return Err(ErrorCode::InvalidArgument.because("there is a key of this name already"));
            }
        }
        keys.extend(made);
        Ok(public)
    }

    fn find(&self, name: &str) -> Result<Box<dyn Signer + '_>> {
        Ok(Box::new(self.keys().get(name).cloned().ok_or_else(no_such_key)?))
    }

    fn delete(&self, name: &str) -> Result<()> {
        self.keys().remove(name);
        Ok(())
    }

    /// A credential without a key name finds its key by the public half.
    fn signer(&self, key: &HolderKey) -> Result<Box<dyn Signer + '_>> {
        if let Some(name) = &key.name {
            return self.find(name);
        }
        let found = self.keys().values().find(|own| *own.public_key() == key.public_key).cloned();
        Ok(Box::new(found.ok_or_else(no_such_key)?))
    }
}

impl fmt::Debug for SoftwareKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SoftwareKeys").finish_non_exhaustive()
    }
}
