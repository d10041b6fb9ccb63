//! What all callbacks share: a context with an owner, and a reply.

use zeroize::Zeroizing;

use super::guard::guard_quietly;
use super::pointers::{Bytes, Context, Text};
use super::signer::sdjwt_signer;
use crate::jose::{Signer, SignerError};

/// Frees a callback's context. Called exactly once: when the last handle that holds the callback is freed,
/// on the thread that frees it, or before the function that was given it returns an error. May be NULL.
pub type sdjwt_release_fn = Option<extern "C" fn(context: Context)>;

/// Takes a callback's answer, through the `sdjwt_reply_*` functions. The last of those calls counts, and none is a
/// failure. It lives until the callback returns, and one thread at a time may use it.
pub struct sdjwt_reply(Result<Given, SignerError>);

enum Given {
    Bytes(Zeroizing<Vec<u8>>),
    Signer(Box<dyn Signer + Send>),
    Unreachable(String),
}

fn failed(cause: impl ToString) -> SignerError {
    SignerError::Failed(cause.to_string())
}

fn cause(message: &Text) -> String {
    message.lossy().unwrap_or_else(|| "no cause was given".to_owned())
}

impl sdjwt_reply {
    pub(super) fn is_unreachable(&self) -> bool {
        matches!(self.0, Ok(Given::Unreachable(_)))
    }

    pub(super) fn bytes(self) -> Result<Zeroizing<Vec<u8>>, SignerError> {
        match self.0? {
            Given::Bytes(bytes) => Ok(bytes),
            Given::Signer(_) => Err(failed("the callback replied with a signer, not with bytes")),
            Given::Unreachable(cause) => Err(failed(cause)),
        }
    }

    pub(super) fn signer(self) -> Result<Box<dyn Signer>, SignerError> {
        match self.0? {
            Given::Signer(signer) => Ok(signer),
            Given::Bytes(_) => Err(failed("the callback replied with bytes, not with a signer")),
            Given::Unreachable(cause) => Err(failed(cause)),
        }
    }
}

/// Owns a callback's context.
pub(super) struct Callback {
    context: Context,
    release: sdjwt_release_fn,
}

impl Callback {
    pub(super) fn new(context: Context, release: sdjwt_release_fn) -> Self {
        Self { context, release }
    }

    pub(super) fn ask(&self, call: impl FnOnce(Context, &mut sdjwt_reply)) -> sdjwt_reply {
        let mut reply = sdjwt_reply(Err(failed("the callback gave no reply")));
        call(self.context, &mut reply);
        reply
    }
}

impl Drop for Callback {
    fn drop(&mut self) {
        if let Some(release) = self.release {
            release(self.context);
        }
    }
}

fn answer(reply: Option<&mut sdjwt_reply>, outcome: impl FnOnce() -> Result<Given, SignerError>) {
    if let Some(reply) = reply {
        guard_quietly(|| reply.0 = outcome());
    }
}

/// Answers with bytes, which are copied at once.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_bytes(reply: Option<&mut sdjwt_reply>, bytes: Bytes, length: usize) {
    answer(reply, || Ok(Given::Bytes(bytes.read(length, "the reply").map_err(failed)?.to_vec().into())));
}

/// Answers an `sdjwt_keyring_fn`. The signer is shared, so you may free yours at once or keep it.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_signer(reply: Option<&mut sdjwt_reply>, signer: Option<&sdjwt_signer>) {
    answer(reply, || sdjwt_signer::share(signer).map(Given::Signer).map_err(failed));
}

/// Answers that the callback failed. `message` may be NULL; it is copied into the error, so keep secrets out.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_fail(reply: Option<&mut sdjwt_reply>, message: Text) {
    answer(reply, || Err(failed(cause(&message))));
}

/// Like `sdjwt_reply_fail`, from a fetcher whose host gave no answer: its name is unknown, the connection failed, or
/// the time ran out. A call over many credentials then asks that host for nothing more.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_unreachable(reply: Option<&mut sdjwt_reply>, message: Text) {
    answer(reply, || Ok(Given::Unreachable(cause(&message))));
}

/// Answers that the user or the app backed out. From a key, that becomes `SDJWT_ERROR_SIGNER_CANCELLED`.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_cancel(reply: Option<&mut sdjwt_reply>) {
    answer(reply, || Err(SignerError::Cancelled));
}
