//! What a wallet accepts of its peers.

use std::mem::MaybeUninit;
use std::time::Duration;

use super::error::sdjwt_error;
use super::guard::{configure, options, produce};
use super::limits::sdjwt_limits;
use super::memory::handle;
use super::pointers::{Text, Texts, required};
use super::policy::sdjwt_policy;
use super::verifier_trust::sdjwt_verifier_trust;
use super::wallet_callbacks::Callbacks;
use crate::openid4vc::{TransactionType, WalletOptions};

/// What a wallet accepts of its peers, and its callbacks.
pub struct sdjwt_wallet_options(pub(super) WalletOptions, pub(super) Callbacks);
options!(sdjwt_wallet_options, WalletOptions, "options");

/// All that OpenID4VP allows, but for transaction data, from the verifiers of `trust`, which is copied. Free `*out`
/// with `sdjwt_wallet_options_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_new(
    trust: Option<&sdjwt_verifier_trust>,
    out: Option<&mut MaybeUninit<*mut sdjwt_wallet_options>>,
) -> *mut sdjwt_error {
    produce(out, || {
        let options = WalletOptions::new(required(trust, "trust")?.0.clone());
        Ok(handle(sdjwt_wallet_options(options, Callbacks::default())))
    })
}

/// Refuses whatever HAIP 1.0 forbids, and signs a KB-JWT for every credential that has a key. Default: false. Needs
/// `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_haip(
    options: Option<&mut sdjwt_wallet_options>,
    on: bool,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.haip(on)))
}

/// Adds a type of transaction data that you can show, with the fields that it must and may have beside type,
/// credential_ids and transaction_data_hashes_alg. A request with any other type or field is refused. Needs `options`
/// to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_add_transaction_type(
    options: Option<&mut sdjwt_wallet_options>,
    kind: Text,
    required_fields: Texts,
    required_count: usize,
    optional_fields: Texts,
    optional_count: usize,
) -> *mut sdjwt_error {
    configure(options, |options| {
        let required = required_fields.read_each(required_count, "required_fields")?;
        let optional = optional_fields.read_each(optional_count, "optional_fields")?;
        Ok(options.transaction_type(TransactionType::new(kind.read("kind")?, &required, &optional)))
    })
}

/// Also takes transaction data of unknown types: for a tool that shows the whole JSON, and not for an app. Default:
/// false. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_allow_any_transaction_type(
    options: Option<&mut sdjwt_wallet_options>,
    on: bool,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.any_transaction_type(on)))
}

/// Adds a format that you answer with your own code, such as "mso_mdoc". `parameters_json` is its entry in the wallet's
/// vp_formats_supported, and may be "{}". Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_add_other_format(
    options: Option<&mut sdjwt_wallet_options>,
    format: Text,
    parameters_json: Text,
) -> *mut sdjwt_error {
    configure(options, |options| options.other_format(format.read("format")?, parameters_json.read("parameters_json")?))
}

/// Adds a URL scheme that a verifier may send the user to. Without any, a redirect needs https, or an app's scheme with
/// a dot in it. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_add_redirect_scheme(
    options: Option<&mut sdjwt_wallet_options>,
    scheme: Text,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.redirect_scheme(scheme.read("scheme")?)))
}

/// The issuer of the wallet's metadata, which a Request Object may then have as its aud. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_wallet_id(
    options: Option<&mut sdjwt_wallet_options>,
    wallet_id: Text,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.wallet_id(wallet_id.read("wallet_id")?)))
}

/// Lets peers name internal hosts, and http origins: for development. Default: false. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_allow_internal_hosts(
    options: Option<&mut sdjwt_wallet_options>,
    on: bool,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.allow_internal_hosts(on)))
}

/// The time for each exchange. Default: 15,000. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_timeout(
    options: Option<&mut sdjwt_wallet_options>,
    milliseconds: u32,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.timeout(Duration::from_millis(milliseconds.into()))))
}

/// Other bounds on a request's certificates, signatures and nesting, which are copied. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_limits(
    options: Option<&mut sdjwt_wallet_options>,
    limits: Option<&sdjwt_limits>,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.limits(sdjwt_limits::read(limits))))
}

/// Records each response and each declined request in the store's history. Default: true. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_keep_history(
    options: Option<&mut sdjwt_wallet_options>,
    on: bool,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.keep_history(on)))
}

/// Takes `now`, in seconds since 1970, for the time, and not the system's clock. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_time(
    options: Option<&mut sdjwt_wallet_options>,
    now: i64,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.at_time(now)))
}

/// How far a peer's clock may differ from this one. Default: 60. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_leeway(
    options: Option<&mut sdjwt_wallet_options>,
    seconds: u64,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.leeway(seconds)))
}

/// Accepts these harmless faults: "unsafe-characters", "request-media-type" and "older-dcql". Those of a policy change
/// nothing here. Adds to earlier calls. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_tolerate(
    options: Option<&mut sdjwt_wallet_options>,
    tolerances: Texts,
    count: usize,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.tolerate(&tolerances.parse_each(count, "tolerances")?)))
}

/// What credentials are accepted, and from whom. Getting and refreshing them needs it. `policy` is copied; the wallet
/// applies the SD-JWT VC profile, and fetches through its own transport. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_issuers(
    options: Option<&mut sdjwt_wallet_options>,
    policy: Option<&sdjwt_policy>,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.issuers(required(policy, "policy")?.0.clone())))
}

/// The wallet's OAuth client id, which is the same for all its users. Signing in and attestations need one. Needs
/// `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_client_id(
    options: Option<&mut sdjwt_wallet_options>,
    client_id: Text,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.client_id(client_id.read("client_id")?)))
}

/// Where the browser comes back to after signing in. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_redirect_uri(
    options: Option<&mut sdjwt_wallet_options>,
    uri: Text,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.redirect_uri(uri.read("uri")?)))
}

/// How many copies to ask for, from 1 to 100, if the issuer gives as many. Default: 10. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_copies(
    options: Option<&mut sdjwt_wallet_options>,
    copies: usize,
) -> *mut sdjwt_error {
    configure(options, |options| options.copies(copies))
}

/// Refuses an issuer whose metadata is not signed by a signer that the policy trusts for it, so that no code goes to a
/// stranger. Default: false. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_require_signed_metadata(
    options: Option<&mut sdjwt_wallet_options>,
    on: bool,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.require_signed_metadata(on)))
}

/// Says that your event loop meets `SDJWT_PROGRESS_ATTESTATION`. `sdjwt_wallet_options_set_attester` implies it.
/// Default: false. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_attestations(
    options: Option<&mut sdjwt_wallet_options>,
    on: bool,
) -> *mut sdjwt_error {
    configure(options, |options| Ok(options.attestations(on)))
}
