//! What `receive`, `resume` and `refresh` share: a wallet that deals with issuers.

use std::sync::Arc;

use sdjwt::{Error, ErrorCode, Result, StoredCredential, Trust, Wallet, WalletOptions};

use super::arguments::Common;
use super::progress::Progress;
use super::provider::Provider;
use crate::refusal::Refusal;

const DEFAULT_CLIENT_ID: &str = "sdjwt-kit";

pub struct Issuance {
    pub wallet: Wallet,
    pub progress: Arc<Progress>,
    /// What the wallet held at the start.
    pub held: Vec<StoredCredential>,
    provider: Option<Arc<Provider>>,
}

impl Issuance {
    pub fn new(common: &Common, copies: Option<usize>) -> Result<Self> {
        let client = &common.client;
        let provider = Provider::load(client, common.now)?.map(Arc::new);
        let options = common
            .options(false)?
            .issuers(common.peers.add_crls(common.trust.load()?, Trust::crls)?)
            .require_signed_metadata(common.require_signed_metadata)
            .client_id(client.client_id.as_deref().unwrap_or(DEFAULT_CLIENT_ID))
            .anonymous_pre_authorization(client.client_id.is_none())
            .redirect_uri(&client.redirect_uri);
        let mut wallet = common.wallet_with(copies.into_iter().try_fold(options, WalletOptions::copies)?)?;
        if let Some(provider) = provider.clone() {
            wallet = wallet.attester(move |request| provider.attest(request));
        }
        let progress = Arc::new(Progress::new());
        if !common.trace {
            let progress = Arc::clone(&progress);
            wallet = wallet.trace(move |event| progress.exchanged(event));
        }
        Ok(Self { held: wallet.store()?.list()?, wallet, progress, provider })
    }

    /// With what may explain the failure, and what was stored in spite of it.
    pub fn refusal(&self, error: Error) -> Refusal {
        let unclaimed = self.provider.iter().flat_map(|provider| provider.unclaimed());
        let listed = self.wallet.store().and_then(|store| store.list()).unwrap_or_default();
        let new = listed.iter().filter(|stored| self.held.iter().all(|earlier| earlier.id != stored.id));
        Refusal::from(error).with(unclaimed).with(new.map(|stored| format!("stored: {}", stored.id)))
    }
}

/// Without any, a one-time code would be spent on credentials that must then be refused.
pub fn require_trust(Common { trust, .. }: &Common) -> Result<()> {
    if trust.issuer_key.is_empty() && trust.trust_anchor.is_empty() && trust.trust_issuer.is_empty() {
        let cause = "no issuer is trusted, so none was asked: give --trust-anchor, --issuer-key or --trust-issuer";
        return Err(ErrorCode::UntrustedIssuer.because(cause));
    }
    Ok(())
}
