//! The callbacks of a wallet's blocking calls: its transport, its keys, its attester and its trace.

use std::ffi::c_char;
use std::sync::Arc;

use super::answer::{ForeignKeyring, sdjwt_keyring_fn};
use super::callback::{Callback, sdjwt_release_fn, sdjwt_reply};
use super::error::sdjwt_error;
use super::guard::guard;
use super::issuance_needs::{ForeignAttester, ForeignKeyMaker, sdjwt_attest_fn, sdjwt_create_keys_fn, sdjwt_prove_fn};
use super::memory::Arena;
use super::pointers::{Context, required};
use super::transport::{ForeignTransport, sdjwt_transport_fn};
use super::wallet_options::sdjwt_wallet_options;
use crate::base::{ErrorCode, Result};
use crate::dcql::{HolderKey, Keyring};
use crate::jose::{PublicKey, Signer};
use crate::openid4vc::{Proof, TraceEvent, WalletOptions};
use crate::wallet::{Holdings, KeyProvider, Wallet};

/// One HTTP exchange without its query, headers and bodies, inside a record or lent to a callback. Its text is
/// printable ASCII, but for the transport's own words. It does show whom the user deals with.
#[repr(C)]
pub struct sdjwt_trace_event {
    /// All of it as one line for a log.
    line: *const c_char,
    /// As in `sdjwt_error`.
    step: *const c_char,
    method: *const c_char,
    /// Up to the end of its path.
    url: *const c_char,
    request_bytes: usize,
    /// 0 if no answer came.
    http_status: u16,
    /// NULL unless it is a plain name.
    media_type: *const c_char,
    /// As far as the body was read.
    response_bytes: usize,
    /// The peer's error, or NULL unless that is a plain name.
    peer_error: *const c_char,
    /// Why no answer came, in the transport's words, or NULL.
    failure: *const c_char,
}

impl sdjwt_trace_event {
    pub(super) fn new(arena: &mut Arena, event: &TraceEvent) -> Self {
        Self {
            line: arena.text(&event.to_string()),
            step: arena.text(event.step.name()),
            method: arena.text(event.method),
            url: arena.text(&event.url),
            request_bytes: event.request_bytes,
            http_status: event.http_status.unwrap_or(0),
            media_type: arena.optional_text(event.media_type.as_deref()),
            response_bytes: event.response_bytes,
            peer_error: arena.optional_text(event.peer_error.as_deref()),
            failure: arena.optional_text(event.failure.as_deref()),
        }
    }
}

/// Is told of an exchange that has ended. Called on the caller's thread with no lock held. It must return.
pub type sdjwt_trace_fn = Option<extern "C" fn(context: Context, event: &sdjwt_trace_event)>;

/// Deletes the key of this name, and answers with `sdjwt_reply_done`, also if there is no such key. Called on the
/// caller's thread with no lock held. It must return.
pub type sdjwt_delete_key_fn = Option<extern "C" fn(context: Context, name: *const c_char, reply: &mut sdjwt_reply)>;

#[derive(Clone)]
struct ForeignKeys {
    keyring: Arc<ForeignKeyring>,
    delete_key: sdjwt_delete_key_fn,
}

fn no_callback<T>(to: &str) -> Result<T> {
    Err(ErrorCode::InvalidArgument.because(format!("the key provider has no callback to {to}")))
}

struct ForeignProvider {
    keys: ForeignKeys,
    maker: Option<Arc<ForeignKeyMaker>>,
}

impl ForeignProvider {
    fn maker(&self) -> Result<&ForeignKeyMaker> {
        self.maker.as_deref().map_or_else(|| no_callback("make keys and proofs"), Ok)
    }
}

impl KeyProvider for ForeignProvider {
    fn create(&self, names: &[String]) -> Result<Vec<PublicKey>> {
        self.maker()?.create(names, false)
    }

    fn create_client_key(&self, name: &str) -> Result<PublicKey> {
        let made = self.maker()?.create(&[name.to_owned()], true)?;
        let [key] = made.try_into().map_err(|_| ErrorCode::InvalidKey.because("there is not one key for the name"))?;
        Ok(key)
    }

    /// Never called: `prove` and `signer` leave the finding to the callbacks.
    fn find(&self, _: &str) -> Result<Box<dyn Signer + '_>> {
        no_callback("find a key by its name alone")
    }

    fn prove(&self, proofs: &[Proof]) -> Result<Vec<Vec<u8>>> {
        self.maker()?.prove(proofs)
    }

    fn delete(&self, name: &str) -> Result<()> {
        let Some(delete_key) = self.keys.delete_key else { return no_callback("delete keys") };
        let mut arena = Arena::new();
        self.keys.keyring.callback.ask(|context, reply| delete_key(context, arena.text(name), reply)).bytes()?;
        Ok(())
    }

    fn signer(&self, key: &HolderKey) -> Result<Box<dyn Signer + '_>> {
        self.keys.keyring.signer(key)
    }
}

struct ForeignTrace {
    trace: extern "C" fn(Context, &sdjwt_trace_event),
    callback: Callback,
}

impl ForeignTrace {
    fn report(&self, event: &TraceEvent) {
        let mut arena = Arena::new();
        self.callback.ask(|context, _| (self.trace)(context, &sdjwt_trace_event::new(&mut arena, event)));
    }
}

#[derive(Clone, Default)]
pub(super) struct Callbacks {
    transport: Option<Arc<ForeignTransport>>,
    keys: Option<ForeignKeys>,
    maker: Option<Arc<ForeignKeyMaker>>,
    attester: Option<Arc<ForeignAttester>>,
    trace: Option<Arc<ForeignTrace>>,
}

impl Callbacks {
    /// With only some of them, a response could be signed and its copies spent with no way to send it, or an offer's code
    /// spent with no way to make keys.
    pub(super) fn wallet(&self, holdings: Holdings, options: WalletOptions) -> Result<Wallet> {
        let lacks = |what| Err(ErrorCode::InvalidArgument.because(format!("a wallet with callbacks {what}")));
        match self.clone() {
            Self { transport: None, keys: None, maker: None, attester: None, trace: None } => {
                Ok(Wallet::stepwise(holdings, options))
            }
            Self { transport: None, .. } | Self { keys: None, .. } => lacks("needs a transport and a key provider"),
            Self { maker: None, .. } if options.issuer_policy().is_ok() => lacks("and issuers needs a key maker"),
            Self { transport: Some(transport), keys: Some(keys), maker, attester, trace } => {
                let mut wallet = Wallet::new(holdings, Arc::new(ForeignProvider { keys, maker }), transport, options);
                if let Some(attester) = attester {
                    wallet = wallet.attester(move |request| attester.attest(request));
                }
                if let Some(trace) = trace {
                    wallet = wallet.trace(move |event| trace.report(event));
                }
                Ok(wallet)
            }
        }
    }
}

/// How the blocking calls speak HTTP. They need a key provider too. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_transport(
    options: Option<&mut sdjwt_wallet_options>,
    transport: sdjwt_transport_fn,
    context: Context,
    release: sdjwt_release_fn,
) -> *mut sdjwt_error {
    let callback = Callback::new(context, release);
    guard(|| {
        required(options, "options")?.1.transport = Some(ForeignTransport::new(transport, callback)?);
        Ok(())
    })
}

/// How the blocking calls find and delete keys. They need a transport too. With a NULL `delete_key` each deletion
/// fails, and leaves its key for `sdjwt_store_prune` to name. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_key_provider(
    options: Option<&mut sdjwt_wallet_options>,
    keyring: sdjwt_keyring_fn,
    delete_key: sdjwt_delete_key_fn,
    context: Context,
    release: sdjwt_release_fn,
) -> *mut sdjwt_error {
    let callback = Callback::new(context, release);
    guard(|| {
        let keyring = Arc::new(ForeignKeyring { find: required(keyring, "keyring")?, callback });
        required(options, "options")?.1.keys = Some(ForeignKeys { keyring, delete_key });
        Ok(())
    })
}

/// How the blocking calls make keys for an issuer, and prove that they hold them. The key provider must find and delete
/// these keys by the same names. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_key_maker(
    options: Option<&mut sdjwt_wallet_options>,
    create_keys: sdjwt_create_keys_fn,
    prove: sdjwt_prove_fn,
    context: Context,
    release: sdjwt_release_fn,
) -> *mut sdjwt_error {
    let callback = Callback::new(context, release);
    guard(|| {
        let (create_keys, prove) = (required(create_keys, "create_keys")?, required(prove, "prove")?);
        required(options, "options")?.1.maker = Some(Arc::new(ForeignKeyMaker { create_keys, prove, callback }));
        Ok(())
    })
}

/// How the blocking calls get wallet and key attestations, which HAIP and some issuers require. Needs `options` to
/// itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_attester(
    options: Option<&mut sdjwt_wallet_options>,
    attest: sdjwt_attest_fn,
    context: Context,
    release: sdjwt_release_fn,
) -> *mut sdjwt_error {
    let callback = Callback::new(context, release);
    guard(|| {
        let attester = ForeignAttester { attest: required(attest, "attest")?, callback };
        required(options, "options")?.1.attester = Some(Arc::new(attester));
        Ok(())
    })
}

/// Has the blocking calls report each exchange. Needs `options` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_wallet_options_set_trace(
    options: Option<&mut sdjwt_wallet_options>,
    trace: sdjwt_trace_fn,
    context: Context,
    release: sdjwt_release_fn,
) -> *mut sdjwt_error {
    let callback = Callback::new(context, release);
    guard(|| {
        let trace = ForeignTrace { trace: required(trace, "trace")?, callback };
        required(options, "options")?.1.trace = Some(Arc::new(trace));
        Ok(())
    })
}
