//! An issuer's offer, and what comes of it.

use std::sync::Arc;

use super::display::CredentialDisplay;
use super::each;
use super::flow::{FlowFailure, FlowProgress, WalletFlow};
use super::keys::PublicKey;
use super::names::AttestationKind;
use super::store::StoredCredential;
use super::units;
use crate::openid4vc::Flow;
use crate::wallet::{self, CredentialOffer};

/// What an issuer offers, by its own metadata: what `CredentialOffer` is made of. Its text is the issuer's.
#[derive(uniffi::Record)]
pub struct OfferDetails {
    /// Accepts it.
    pub steps: Arc<OfferSteps>,
    /// The issuer's identifier, an HTTPS URL. Show its host: the display name is only the issuer's word.
    pub issuer: String,
    /// The issuer's name and logo.
    pub issuer_display: Option<CredentialDisplay>,
    /// Whether the metadata was signed by a signer that is trusted for this issuer.
    pub has_signed_metadata: bool,
    /// All that is offered, also what the wallet cannot get.
    pub credentials: Vec<OfferedCredential>,
    /// The code that the user must enter, if any.
    pub transaction_code: Option<TransactionCode>,
    /// Whether the user must sign in at the issuer.
    pub needs_browser: bool,
}

/// A credential that an issuer offers.
#[derive(uniffi::Record)]
pub struct OfferedCredential {
    /// Its name in the issuer's metadata.
    pub configuration_id: String,
    /// Such as `dc+sd-jwt` or `mso_mdoc`.
    pub format: String,
    /// Its type, if it is supported.
    pub vct: Option<String>,
    /// Why the wallet cannot get it, such as another format.
    pub unsupported: Option<String>,
    /// Its name and looks.
    pub display: Option<CredentialDisplay>,
}

/// The code that the user got from the issuer by another way, such as a text message.
#[derive(uniffi::Record)]
pub struct TransactionCode {
    /// Whether it has only digits.
    pub is_numeric: bool,
    /// How many characters it has.
    pub length: Option<i32>,
    /// The issuer's text on where to find it. Show it with the issuer's URL: it could ask for another service's code.
    pub hint: Option<String>,
}

/// With its displays in the best of `locales`.
pub(super) fn offer_flow(flow: Flow<CredentialOffer>, locales: Vec<String>) -> WalletFlow {
    WalletFlow::new(flow.map(move |offer| {
        let offered = |offered: &crate::openid4vc::vci::OfferedCredential| OfferedCredential {
            configuration_id: offered.configuration_id().to_owned(),
            format: offered.format().to_owned(),
            vct: offered.vct().map(str::to_owned),
            unsupported: offered.unsupported().map(str::to_owned),
            display: offered.display(&locales).map(Into::into),
        };
        let details = OfferDetails {
            issuer: offer.issuer().to_owned(),
            issuer_display: offer.issuer_display(&locales).map(Into::into),
            has_signed_metadata: offer.has_signed_metadata(),
            credentials: offer.credentials().iter().map(offered).collect(),
            transaction_code: offer.transaction_code().map(|code| TransactionCode {
                is_numeric: code.is_numeric,
                length: code.length.and_then(|length| length.try_into().ok()),
                hint: code.description.clone(),
            }),
            needs_browser: offer.needs_browser(),
            steps: Arc::new(OfferSteps(offer)),
        };
        FlowProgress::OfferRead { details }
    }))
}

/// The steps behind `CredentialOffer`.
#[derive(uniffi::Object)]
pub struct OfferSteps(CredentialOffer);

#[uniffi::export]
impl OfferSteps {
    /// Gets the credentials of these ids, or with none all that are supported, or starts the sign-in. Call it again after a
    /// wrong code or a cancelled prompt.
    pub fn accept(&self, configuration_ids: Vec<String>, tx_code: Option<String>) -> WalletFlow {
        self.0.accept_flow(configuration_ids, tx_code.as_deref()).into()
    }
}

/// How far an issuance has got.
#[derive(uniffi::Enum)]
pub enum IssuanceStep {
    /// Nothing more is awaited. A lone credential, or a batch whose copies can be linked, has the policy `reusable`.
    Stored {
        /// What this call has stored.
        credentials: Vec<StoredCredential>,
    },
    /// Open the URL in the system's browser, and `resume` with the redirect, within an hour.
    Authorize {
        /// At the issuer's authorization server.
        url: String,
    },
    /// The issuer needs time: `resume` later, without a redirect.
    Deferred {
        /// Until the first credential is due.
        interval_seconds: i64,
        /// What this call has stored meanwhile.
        credentials: Vec<StoredCredential>,
    },
}

impl From<Flow<wallet::IssuanceStep>> for WalletFlow {
    fn from(flow: Flow<wallet::IssuanceStep>) -> Self {
        Self::new(flow.map(|step| FlowProgress::Issued {
            step: match step {
                wallet::IssuanceStep::Stored { credentials } => IssuanceStep::Stored { credentials: each(credentials) },
                wallet::IssuanceStep::Authorize { url } => IssuanceStep::Authorize { url },
                wallet::IssuanceStep::Deferred { interval, credentials } => IssuanceStep::Deferred {
                    interval_seconds: interval.try_into().unwrap_or(i64::MAX),
                    credentials: each(credentials),
                },
            },
        }))
    }
}

/// What a refresh found of one credential, and did for it.
#[derive(uniffi::Record)]
pub struct Refreshed {
    /// As it is now.
    pub credential: StoredCredential,
    /// Its id before, if the new copies could not join it and have replaced it.
    pub previous_id: Option<String>,
    /// How many copies the issuer gave.
    pub copies_added: i32,
    /// Whether those have other claims than before. Tell the user.
    pub claims_changed: bool,
    /// Whether it is running out or revoked, and only the user can get more, through `readIssuer`.
    pub needs_sign_in: bool,
    /// Whether the issuer has deferred the new copies. A later refresh gets them.
    pub is_deferred: bool,
    /// The identifier of the issuer that the wallet got it from.
    pub issuer: Option<String>,
    /// Its configuration at that issuer.
    pub configuration_id: Option<String>,
    /// Why its status or more copies could not be had this time.
    pub failure: Option<FlowFailure>,
}

impl From<wallet::Refreshed> for Refreshed {
    fn from(refreshed: wallet::Refreshed) -> Self {
        Self {
            credential: refreshed.credential.into(),
            previous_id: refreshed.previous_id,
            copies_added: units::count(refreshed.copies_added),
            claims_changed: refreshed.claims_changed,
            needs_sign_in: refreshed.needs_sign_in,
            is_deferred: refreshed.is_deferred,
            issuer: refreshed.issuer,
            configuration_id: refreshed.configuration_id,
            failure: refreshed.failure.map(Into::into),
        }
    }
}

/// One signature that an issuer asks for.
#[derive(uniffi::Record)]
pub struct Proof {
    /// The key that is to sign, with ES256.
    pub key_name: String,
    /// The bytes to sign, not yet hashed.
    pub signing_input: Vec<u8>,
}

impl From<crate::openid4vc::Proof> for Proof {
    fn from(proof: crate::openid4vc::Proof) -> Self {
        Self { key_name: proof.key_name, signing_input: proof.signing_input }
    }
}

/// An attestation that the app's backend is to sign (OpenID4VCI appendices D and E).
#[derive(uniffi::Record)]
pub struct AttestationRequest {
    /// `wallet`, for an `oauth-client-attestation+jwt` with the client id as `sub` and the one key as `cnf.jwk`. `key`, for a
    /// `key-attestation+jwt` with the keys as `attested_keys`, the nonce and an `exp`.
    pub kind: AttestationKind,
    /// The wallet's client id.
    pub client_id: Option<String>,
    /// The keys to attest.
    pub keys: Vec<Arc<PublicKey>>,
    /// Their names in the key provider.
    pub key_names: Vec<String>,
    /// The issuer's `c_nonce`, for a key attestation.
    pub nonce: Option<String>,
    /// The values of `key_storage` that the issuer accepts. Empty if it names none.
    pub key_storage: Vec<String>,
    /// The values of `user_authentication` that the issuer accepts. Empty if it names none.
    pub user_authentication: Vec<String>,
}

impl From<crate::openid4vc::AttestationRequest> for AttestationRequest {
    fn from(request: crate::openid4vc::AttestationRequest) -> Self {
        Self {
            kind: request.kind.into(),
            client_id: request.client_id,
            keys: request.keys.iter().map(PublicKey::shared).collect(),
            key_names: request.key_names,
            nonce: request.nonce,
            key_storage: request.key_storage,
            user_authentication: request.user_authentication,
        }
    }
}
