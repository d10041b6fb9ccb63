//! An issuer's offer, as the user decides on it.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::error::sdjwt_error;
use super::flow::{Ending, sdjwt_flow};
use super::guard::produce;
use super::issuance::sdjwt_issuance_step;
use super::memory::{Arena, Private, handle};
use super::pointers::{Text, Texts, required};
use super::vc::sdjwt_credential_display;
use super::wallet::sdjwt_wallet;
use crate::base::{ErrorCode, Result};
use crate::openid4vc::Flow;
use crate::wallet::{CredentialOffer, Wallet};

/// A credential that an issuer offers, inside a record.
#[repr(C)]
pub struct sdjwt_offered_credential {
    /// Its name in the issuer's metadata.
    configuration_id: *const c_char,
    /// Such as "dc+sd-jwt" or "mso_mdoc".
    format: *const c_char,
    /// Its type. NULL if it is unsupported.
    vct: *const c_char,
    /// Why the wallet cannot get it, such as another format. NULL if it can.
    unsupported: *const c_char,
    /// Its name and looks, or NULL.
    display: *const sdjwt_credential_display,
}

/// A list inside a record.
#[repr(C)]
pub struct sdjwt_offered_credential_list {
    items: *const *const sdjwt_offered_credential,
    count: usize,
}

/// The code that the user got from the issuer by another way, such as a text message, inside a record.
#[repr(C)]
pub struct sdjwt_transaction_code {
    /// Whether it has only digits.
    is_numeric: bool,
    /// How many characters it has, or 0 if the offer does not say.
    length: u32,
    /// Where to find it, or NULL. Show it with the issuer's URL: it could ask for another service's code.
    description: *const c_char,
}

/// What an issuer offers, in its own words: escape them. Anyone can make an offer, and the credentials are checked when
/// they come. A record: free it with `sdjwt_free`.
#[repr(C)]
pub struct sdjwt_offer {
    /// Its identifier, an HTTPS URL. Show the host.
    issuer: *const c_char,
    /// Its name and logo, or NULL.
    issuer_display: *const sdjwt_credential_display,
    /// Whether its metadata was signed by a signer that the policy trusts for it.
    has_signed_metadata: bool,
    /// All that is offered, also what the wallet cannot get.
    credentials: sdjwt_offered_credential_list,
    /// NULL unless the user must enter one.
    transaction_code: *const sdjwt_transaction_code,
    /// Whether the user must sign in at the issuer.
    needs_browser: bool,
    /// The library's own.
    internal: Private,
}

impl sdjwt_offer {
    pub(super) fn new(arena: &mut Arena, wallet: &Wallet, offer: CredentialOffer, locales: &[String]) -> Self {
        let (items, count) = arena.records(offer.credentials(), |arena, offered| sdjwt_offered_credential {
            configuration_id: arena.text(offered.configuration_id()),
            format: arena.text(offered.format()),
            vct: arena.optional_text(offered.vct()),
            unsupported: arena.optional_text(offered.unsupported()),
            display: sdjwt_credential_display::put(arena, offered.display(locales)),
        });
        let transaction_code = offer.transaction_code().map(|code| sdjwt_transaction_code {
            is_numeric: code.is_numeric,
            length: code.length.unwrap_or(0),
            description: arena.optional_text(code.description.as_deref()),
        });
        Self {
            issuer: arena.text(offer.issuer()),
            issuer_display: sdjwt_credential_display::put(arena, offer.issuer_display(locales)),
            has_signed_metadata: offer.has_signed_metadata(),
            credentials: sdjwt_offered_credential_list { items, count },
            transaction_code: arena.put_optional(transaction_code),
            needs_browser: offer.needs_browser(),
            internal: arena.hide((wallet.clone(), offer)),
        }
    }
}

fn owned(texts: &Texts, count: usize, name: &str) -> Result<Vec<String>> {
    Ok(texts.read_each(count, name)?.into_iter().map(str::to_owned).collect())
}

fn displayed(wallet: &Wallet, flow: Flow<CredentialOffer>, locales: &Texts, count: usize) -> Result<sdjwt_flow> {
    let locales = owned(locales, count, "locales")?;
    Ok(sdjwt_flow::new(wallet, flow.map(|offer| Ending::Offer(offer, locales))))
}

fn reading(wallet: Option<&sdjwt_wallet>, link: &Text, locales: &Texts, count: usize) -> Result<sdjwt_flow> {
    let (wallet, link) = (sdjwt_wallet::read(wallet)?, link.read_as("link", ErrorCode::InvalidRequest)?);
    displayed(wallet, wallet.read_offer_flow(link), locales, count)
}

fn reading_issuer(
    wallet: Option<&sdjwt_wallet>,
    issuer: &Text,
    ids: &Texts,
    count: usize,
    locales: &Texts,
    locale_count: usize,
) -> Result<sdjwt_flow> {
    let (wallet, ids) = (sdjwt_wallet::read(wallet)?, owned(ids, count, "configuration_ids")?);
    displayed(wallet, wallet.read_issuer_flow(issuer.read("issuer")?, ids), locales, locale_count)
}

fn accepting(offer: Option<&sdjwt_offer>, ids: &Texts, count: usize, tx_code: &Text) -> Result<sdjwt_flow> {
    let (wallet, offer): &(Wallet, CredentialOffer) = required(offer, "offer")?.internal.get()?;
    let flow = offer.accept_flow(owned(ids, count, "configuration_ids")?, tx_code.optional("tx_code")?);
    Ok(sdjwt_flow::new(wallet, flow.map(Ending::Step)))
}

/// Reads a Credential Offer under any scheme, with the metadata of its issuer. It spends no code, and makes no key. The
/// displays are in the best of `locales` (BCP 47, the most wanted first). Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_read_offer(
    wallet: Option<&sdjwt_wallet>,
    link: Text,
    locales: Texts,
    locale_count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_offer>>,
) -> *mut sdjwt_error {
    produce(out, || reading(wallet, &link, &locales, locale_count)?.run_to_offer())
}

/// The steps of `sdjwt_wallet_read_offer`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_read_offer_flow(
    wallet: Option<&sdjwt_wallet>,
    link: Text,
    locales: Texts,
    locale_count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || reading(wallet, &link, &locales, locale_count).map(handle))
}

/// Like `sdjwt_wallet_read_offer` without a link: what an issuer gives to a user who signs in. With no
/// `configuration_ids`, all that it has. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_read_issuer(
    wallet: Option<&sdjwt_wallet>,
    issuer: Text,
    configuration_ids: Texts,
    count: usize,
    locales: Texts,
    locale_count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_offer>>,
) -> *mut sdjwt_error {
    produce(out, || reading_issuer(wallet, &issuer, &configuration_ids, count, &locales, locale_count)?.run_to_offer())
}

/// The steps of `sdjwt_wallet_read_issuer`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_read_issuer_flow(
    wallet: Option<&sdjwt_wallet>,
    issuer: Text,
    configuration_ids: Texts,
    count: usize,
    locales: Texts,
    locale_count: usize,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || reading_issuer(wallet, &issuer, &configuration_ids, count, &locales, locale_count).map(handle))
}

/// Gets the credentials of `configuration_ids`, or with none all that are supported, or starts the sign-in. `tx_code`
/// may be NULL unless the offer has a `transaction_code`. Call it again after a cancelled prompt, or after a wrong
/// code, which is `SDJWT_ERROR_REFUSED_BY_PEER` with "invalid_grant". If one of several credentials fails, the others
/// are stored all the same. Free `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_offer_accept(
    offer: Option<&sdjwt_offer>,
    configuration_ids: Texts,
    count: usize,
    tx_code: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_issuance_step>>,
) -> *mut sdjwt_error {
    produce(out, || accepting(offer, &configuration_ids, count, &tx_code)?.run_to_step())
}

/// The steps of `sdjwt_offer_accept`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_offer_accept_flow(
    offer: Option<&sdjwt_offer>,
    configuration_ids: Texts,
    count: usize,
    tx_code: Text,
    out: Option<&mut MaybeUninit<*mut sdjwt_flow>>,
) -> *mut sdjwt_error {
    produce(out, || accepting(offer, &configuration_ids, count, &tx_code).map(handle))
}
