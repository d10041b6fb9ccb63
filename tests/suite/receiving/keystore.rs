//! A keystore that can be listed, and whose prompt can be cancelled.

use std::collections::{BTreeSet, HashMap};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use sdjwt::{ErrorCode, KeyProvider, PublicKey, Result, Signer, SoftwareKey};

use crate::support::new_key;

#[derive(Default)]
pub struct Keystore {
    pub keys: Mutex<HashMap<String, SoftwareKey>>,
    /// Those that were made as client keys, deleted or not.
    pub client_keys: Mutex<Vec<String>>,
    /// How many of the next prompts the user cancels.
    pub cancellations: AtomicUsize,
}

impl Keystore {
    pub fn names(&self) -> BTreeSet<String> {
        self.keys.lock().unwrap().keys().cloned().collect()
    }

    pub fn count(&self) -> usize {
        self.names().len()
    }

    pub fn is_client_key(&self, name: &str) -> bool {
        self.client_keys.lock().unwrap().iter().any(|own| own == name)
    }

    pub fn cancel_next_prompt(&self) {
        self.cancellations.fetch_add(1, SeqCst);
    }
}

impl KeyProvider for Keystore {
    fn create(&self, names: &[String]) -> Result<Vec<PublicKey>> {
        let make = |name: &String| {
            assert_eq!(name.strip_prefix("sdjwt-").map(str::len), Some(22));
            let key = new_key();
            assert!(self.keys.lock().unwrap().insert(name.clone(), key.clone()).is_none());
            key.public_key().clone()
        };
        Ok(names.iter().map(make).collect())
    }

    fn create_client_key(&self, name: &str) -> Result<PublicKey> {
        self.client_keys.lock().unwrap().push(name.to_owned());
        Ok(self.create(&[name.to_owned()])?.remove(0))
    }

    fn find(&self, name: &str) -> Result<Box<dyn Signer + '_>> {
        if !self.is_client_key(name) && self.cancellations.load(SeqCst) > 0 {
            self.cancellations.fetch_sub(1, SeqCst);
            return Err(ErrorCode::SignerCancelled.because("the user backed out"));
        }
        Ok(Box::new(self.keys.lock().unwrap().get(name).expect("a key that is needed has been deleted").clone()))
    }

    fn delete(&self, name: &str) -> Result<()> {
        self.keys.lock().unwrap().remove(name);
        Ok(())
    }
}
