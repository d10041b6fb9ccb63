//! Software keys, each a private JWK in a file of its own.

use std::path::PathBuf;
use std::{fs, io};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use sdjwt::{Algorithm, ErrorCode, KeyProvider, PublicKey, Result, Signer, SoftwareKey};

use super::folder::{storage, write_secret};
use crate::setup::private_key;

pub struct KeyFiles {
    folder: PathBuf,
}

impl KeyFiles {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    /// Keeps all of the keys or none, and replaces no key.
    pub fn keep(&self, keys: &[(String, SoftwareKey)]) -> Result<()> {
        for (done, (name, key)) in keys.iter().enumerate() {
            let written = key.to_private_jwk().and_then(|jwk| write_secret(&self.path(name), jwk.as_bytes()));
            written.inspect_err(|_| self.discard(&keys[..done]))?;
        }
        Ok(())
    }

    /// Undoes [`keep`](Self::keep) after a failure, which is the one to report.
    pub fn discard(&self, keys: &[(String, SoftwareKey)]) {
        keys.iter().for_each(|(name, _)| drop(self.delete(name)));
    }

    /// No name leads out of the folder.
    fn path(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{}.jwk", utf8_percent_encode(name, NON_ALPHANUMERIC)))
    }
}

impl KeyProvider for KeyFiles {
    fn create(&self, names: &[String]) -> Result<Vec<PublicKey>> {
        let generate = |name: &String| Ok((name.clone(), SoftwareKey::generate(Algorithm::Es256)?));
        let keys = names.iter().map(generate).collect::<Result<Vec<_>>>()?;
        self.keep(&keys)?;
        Ok(keys.iter().map(|(_, key)| key.public_key().clone()).collect())
    }

    fn find(&self, name: &str) -> Result<Box<dyn Signer + '_>> {
        let key = private_key(&self.path(name));
        Ok(Box::new(key.map_err(|cause| ErrorCode::SignerFailed.because(cause.message().to_owned()))?))
    }

    fn delete(&self, name: &str) -> Result<()> {
        let path = self.path(name);
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(storage(&path, &cause)),
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
#[expect(clippy::unwrap_used, reason = "a test")]
mod tests {
    use super::*;

    #[test]
    fn keys_are_made_all_or_none_and_stay_in_their_folder() {
        let folder = tempfile::tempdir().unwrap();
        let (keys, count) = (KeyFiles::new(folder.path().into()), || fs::read_dir(&folder).unwrap().count());
        let made = keys.create(&["../a".to_owned(), "b.c".to_owned()]).unwrap();
        assert!(keys.create(&["d".to_owned(), "../a".to_owned()]).is_err());
        assert_eq!((keys.find("../a").unwrap().public_key(), count()), (&made[0], 2));
        for name in ["../a", "../a", "d"] {
            keys.delete(name).unwrap();
        }
        assert_eq!((keys.find("../a").err().unwrap().code(), count()), (ErrorCode::SignerFailed, 1));
    }
}
