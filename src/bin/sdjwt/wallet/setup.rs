//! Turns the wallet's options, and the files that they name, into the library's `Wallet`.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use sdjwt::{
    ErrorCode, HttpsTransport, PublicKey, RegisteredVerifier, Result, Store, VerifierTrust, Wallet, WalletOptions,
};

use super::arguments::{Common, VerifierSources};
use super::folder;
use super::key_files::KeyFiles;
use crate::{input, terminal};

impl Common {
    pub fn open_folder(&self) -> Result<(Store, KeyFiles)> {
        let (store, keys) = folder::open(&self.dir)?;
        Ok((self.now.into_iter().fold(store, Store::at_time), keys))
    }

    pub fn transport(&self) -> Result<HttpsTransport> {
        self.tls_anchor.iter().try_fold(HttpsTransport::new(), |transport, path| {
            input::document(path, ErrorCode::InvalidKey, |pem| transport.anchors(pem))
        })
    }

    /// One that deals with no issuer.
    pub fn wallet(&self, allow_unsigned: bool) -> Result<Wallet> {
        self.wallet_with(self.options(allow_unsigned)?)
    }

    pub fn options(&self, allow_unsigned: bool) -> Result<WalletOptions> {
        let verifiers = self.peers.add_crls(self.verifiers.load()?, VerifierTrust::crls)?;
        let options = WalletOptions::new(verifiers.allow_unsigned(allow_unsigned))
            .haip(self.haip)
            .any_transaction_type(true)
            .tolerate(&self.peers.tolerate)
            .allow_internal_hosts(self.peers.allow_internal_hosts);
        Ok(self.now.into_iter().fold(options, WalletOptions::at_time))
    }

    pub fn wallet_with(&self, options: WalletOptions) -> Result<Wallet> {
        let (transport, (store, keys)) = (self.transport()?, self.open_folder()?);
        let wallet = Wallet::new(store, Arc::new(keys), Arc::new(transport), options);
        Ok(if self.trace { wallet.trace(|event| terminal::note(&format!("trace: {event}"))) } else { wallet })
    }
}

impl VerifierSources {
    fn load(&self) -> Result<VerifierTrust> {
        let mut registered = BTreeMap::new();
        for [client_id, path] in self.verifier_key.as_chunks().0 {
            let keys = input::document(Path::new(path), ErrorCode::InvalidKey, PublicKey::public_parts)?;
            let verifier = registered.remove(client_id).unwrap_or_else(|| RegisteredVerifier::new(client_id));
            registered.insert(client_id, keys.iter().try_fold(verifier, |verifier, key| verifier.keys(&key.to_jwk()))?);
        }
        let trust = registered.into_values().try_fold(VerifierTrust::new(), VerifierTrust::register)?;
        self.verifier_anchor
            .iter()
            .try_fold(trust, |trust, path| input::document(path, ErrorCode::InvalidKey, |pem| trust.anchors(pem)))
    }
}
