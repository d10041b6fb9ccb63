//! The envelope of every file in the store. docs/store-format.md describes it.

use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, KeyInit, Nonce};
use hkdf::Hkdf;
use sha2::Sha256;
use zeroize::Zeroizing;

use super::fault::{Fault, Opened};
use crate::base::secret::{SecretText, wipe};
use crate::base::{ErrorCode, Result, random};
use crate::dcql::offer::{Fingerprint, sha256};

const MAGIC: &[u8] = b"SDJWTKIT";
pub(super) const VERSION: u16 = 2;
const TAG_BYTES: usize = 16;
const SALT_START: usize = MAGIC.len() + 4;
pub(super) const HEADER_BYTES: usize = SALT_START + size_of::<Salt>();
/// The size of a sealed empty text.
pub(super) const EMPTY_BYTES: usize = HEADER_BYTES + TAG_BYTES;

/// Fresh for each write, so it also tells whether a file has changed.
pub(super) type Salt = [u8; 32];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Header {
    version: u16,
    salt: Salt,
}

impl Header {
    /// Of a file that starts with `bytes`.
    pub(super) fn of(bytes: &[u8]) -> Opened<Self> {
        let Some(&[high, low, not_high, not_low, ref rest @ ..]) = bytes.strip_prefix(MAGIC) else {
            return Err(Fault::Damaged);
        };
        // The complement keeps a flipped bit from passing for a newer format.
        match u16::from_be_bytes([high, low]) {
            version if version == 0 || version != !u16::from_be_bytes([not_high, not_low]) => Err(Fault::Damaged),
            version if version > VERSION => Err(Fault::Newer(version)),
            version => rest.first_chunk().map(|&salt| Self { version, salt }).ok_or(Fault::Damaged),
        }
    }

    pub(super) fn is_format_1(self) -> bool {
        self.version == 1
    }
}

/// Where a text belongs. It opens nowhere else, so no file can stand in for another.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) name: &'a str,
    /// For a part, what its credential's record expects of it.
    pub(super) digest: Option<&'a Fingerprint>,
}

impl<'a> Place<'a> {
    pub(super) fn named(name: &'a str) -> Self {
        Self { name, digest: None }
    }

    fn associated_data(self, header: &[u8]) -> Vec<u8> {
        [header, self.name.as_bytes(), self.digest.map_or(&[], |digest| digest)].concat()
    }
}

/// The app's key. Boxed, so that moving it leaves no copy behind.
pub(super) struct StoreKey(Box<Zeroizing<[u8; 32]>>);

impl StoreKey {
    pub(super) fn new(bytes: &[u8]) -> Result<Self> {
        let mut key = Box::new(Zeroizing::new([0; 32]));
        if bytes.len() != key.len() {
            return Err(ErrorCode::InvalidKey.because(format!("the store's key has {} bytes, not 32", bytes.len())));
        }
        key.copy_from_slice(bytes);
        Ok(Self(key))
    }

    fn derive(&self, salt: &Salt, info: &[u8]) -> Option<Zeroizing<[u8; 32]>> {
        let mut key = Zeroizing::new([0; 32]);
        Hkdf::<Sha256>::new(Some(salt), &self.0[..]).expand(info, &mut key[..]).ok().map(|()| key)
    }

    /// Each salt gives a key that seals one text, so the nonce can be fixed.
    fn cipher(&self, header: Header) -> Option<(ChaCha20Poly1305, Nonce)> {
        let info = if header.is_format_1() { b"sdjwt-kit store 1" } else { b"sdjwt-kit store 2" };
        Some((ChaCha20Poly1305::new_from_slice(&self.derive(&header.salt, info)?[..]).ok()?, Nonce::default()))
    }

    /// Stands for `text` in a file's name, where nobody without the key can test a guess.
    pub(super) fn pseudonym(&self, text: &str) -> Result<[u8; 16]> {
        let bytes = self.derive(&sha256(text.as_bytes()), b"sdjwt-kit name 2");
        let start = bytes.and_then(|bytes| bytes.first_chunk().copied());
        start.ok_or_else(|| ErrorCode::Internal.because("a file's name could not be derived"))
    }

    pub(super) fn seal(&self, place: Place<'_>, text: &str) -> Result<(Header, Vec<u8>)> {
        let mut header = Header { version: VERSION, salt: Salt::default() };
        random::fill(&mut header.salt)?;
        let mut file = [MAGIC, &VERSION.to_be_bytes(), &(!VERSION).to_be_bytes(), &header.salt].concat();
        let associated = place.associated_data(&file);
        file.reserve_exact(text.len() + TAG_BYTES);
        file.extend_from_slice(text.as_bytes());
        let tag = self.cipher(header).and_then(|(key, nonce)| {
            key.encrypt_inout_detached(&nonce, &associated, (&mut file[HEADER_BYTES..]).into()).ok()
        });
        let Some(tag) = tag else {
            wipe(file);
            return Err(ErrorCode::Internal.because("the record could not be encrypted"));
        };
        file.extend_from_slice(&tag);
        Ok((header, file))
    }

    /// Decrypts in place, since a record of format 1 can be large.
    pub(super) fn open(&self, place: Place<'_>, mut file: Vec<u8>) -> Opened<(Header, SecretText)> {
        let header = Header::of(&file)?;
        let (start, sealed) = file.split_at_mut(HEADER_BYTES);
        let associated = place.associated_data(start);
        let length = self.cipher(header).and_then(|(key, nonce)| {
            let (text, tag) = sealed.split_last_chunk_mut::<TAG_BYTES>()?;
            key.decrypt_inout_detached(&nonce, &associated, (&mut *text).into(), (&*tag).into()).ok()?;
            Some(text.len())
        });
        file.truncate(HEADER_BYTES + length.ok_or(Fault::Damaged)?);
        file.drain(..HEADER_BYTES);
        let text = String::from_utf8(file).map_err(|not_text| {
            wipe(not_text.into_bytes());
            Fault::Damaged
        })?;
        Ok((header, text.into()))
    }
}
