//! What all callbacks share: a context with an owner, and a reply.

use std::mem;

use zeroize::Zeroizing;

use super::guard::guard_quietly;
use super::pointers::{Bytes, Context, Headers, Text};
use super::signer::sdjwt_signer;
use super::transport::read_response;
use crate::http::{FetchError, HttpResponse};
use crate::jose::{Signer, SignerError};
#[cfg(feature = "openid4vc")]
use crate::{base::ErrorCode, jose::PublicKey};

/// Frees a callback's context. Called exactly once: when the last handle that holds the callback is freed,
/// on the thread that frees it, or before the function that was given it returns an error. May be NULL.
pub type sdjwt_release_fn = Option<extern "C" fn(context: Context)>;

/// Takes a callback's answer, through the `sdjwt_reply_*` functions. The last of those calls counts, and none is a
/// failure. It lives until the callback returns, and one thread at a time may use it.
pub struct sdjwt_reply(Result<Given, SignerError>);

pub(super) enum Given {
    Bytes(Zeroizing<Vec<u8>>),
    Signer(Box<dyn Signer + Send>),
    Response(HttpResponse),
    Unreachable(String),
    #[cfg(feature = "openid4vc")]
    Keys(Vec<PublicKey>),
    #[cfg(feature = "openid4vc")]
    Signatures(Vec<Vec<u8>>),
}

pub(super) fn failed(cause: impl ToString) -> SignerError {
    SignerError::Failed(cause.to_string())
}

pub(super) fn cause(message: &Text) -> String {
    message.lossy().filter(|cause| !cause.is_empty()).unwrap_or_else(|| "no cause was given".to_owned())
}

impl sdjwt_reply {
    /// Why it is not the `wanted` kind of reply.
    fn failure(self, wanted: &str) -> SignerError {
        let given = match self.0 {
            Ok(Given::Bytes(_)) => "bytes",
            Ok(Given::Signer(_)) => "a signer",
            Ok(Given::Response(_)) => "a response",
            #[cfg(feature = "openid4vc")]
            Ok(Given::Keys(_)) => "keys",
            #[cfg(feature = "openid4vc")]
            Ok(Given::Signatures(_)) => "signatures",
            Ok(Given::Unreachable(cause)) => return SignerError::Failed(cause),
            Err(failure) => return failure,
        };
        SignerError::Failed(format!("the callback replied with {given}, not with {wanted}"))
    }

    fn fetch_failure(self, wanted: &str) -> FetchError {
        let is_unreachable = matches!(self.0, Ok(Given::Unreachable(_)));
        match self.failure(wanted) {
            SignerError::Failed(reason) if is_unreachable => FetchError::unreachable(reason),
            SignerError::Failed(reason) => FetchError::new(reason),
            SignerError::Cancelled => FetchError::new("the request was cancelled"),
        }
    }

    pub(super) fn bytes(self) -> Result<Zeroizing<Vec<u8>>, SignerError> {
        match self.0 {
            Ok(Given::Bytes(bytes)) => Ok(bytes),
            _ => Err(self.failure("bytes")),
        }
    }

    pub(super) fn signer(self) -> Result<Box<dyn Signer>, SignerError> {
        match self.0 {
            Ok(Given::Signer(signer)) => Ok(signer),
            _ => Err(self.failure("a signer")),
        }
    }

    pub(super) fn document(self) -> Result<Vec<u8>, FetchError> {
        match self.0 {
            Ok(Given::Bytes(mut body)) => Ok(mem::take(&mut *body)),
            _ => Err(self.fetch_failure("bytes")),
        }
    }

    pub(super) fn response(self) -> Result<HttpResponse, FetchError> {
        match self.0 {
            Ok(Given::Response(response)) => Ok(response),
            _ => Err(self.fetch_failure("a response")),
        }
    }
}

#[cfg(feature = "openid4vc")]
impl sdjwt_reply {
    pub(super) fn keys(self) -> Result<Vec<PublicKey>, SignerError> {
        match self.0 {
            Ok(Given::Keys(keys)) => Ok(keys),
            _ => Err(self.failure("keys")),
        }
    }

    pub(super) fn signatures(self) -> Result<Vec<Vec<u8>>, SignerError> {
        match self.0 {
            Ok(Given::Signatures(signatures)) => Ok(signatures),
            _ => Err(self.failure("signatures")),
        }
    }

    pub(super) fn attestation(self) -> crate::base::Result<String> {
        if let Ok(Given::Unreachable(cause)) = self.0 {
            return Err(ErrorCode::Transport.because(cause));
        }
        Ok(str::from_utf8(&self.bytes()?).map_err(|_| failed("the attestation is not UTF-8"))?.to_owned())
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

pub(super) fn answer(reply: Option<&mut sdjwt_reply>, outcome: impl FnOnce() -> Result<Given, SignerError>) {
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

/// Answers an `sdjwt_transport_fn` with the peer's answer, whatever its status. All of it is copied at once.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_response(
    reply: Option<&mut sdjwt_reply>,
    http_status: u16,
    headers: Headers,
    header_count: usize,
    body: Bytes,
    length: usize,
) {
    answer(reply, || {
        read_response(http_status, &headers, header_count, &body, length).map(Given::Response).map_err(failed)
    });
}

/// Answers that a callback with no result, such as an `sdjwt_delete_key_fn`, has succeeded.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_done(reply: Option<&mut sdjwt_reply>) {
    answer(reply, || Ok(Given::Bytes(Zeroizing::default())));
}

/// Answers that the callback failed. `message` may be NULL; it is copied into the error, so keep secrets out.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_fail(reply: Option<&mut sdjwt_reply>, message: Text) {
    answer(reply, || Err(failed(cause(&message))));
}

/// Like `sdjwt_reply_fail`, from a fetcher or a transport whose host gave no answer: its name is unknown, the connection
/// failed, or the time ran out. A call over many credentials then asks that host for nothing more.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_unreachable(reply: Option<&mut sdjwt_reply>, message: Text) {
    answer(reply, || Ok(Given::Unreachable(cause(&message))));
}

/// Answers that the user or the app backed out. From a key, that becomes `SDJWT_ERROR_SIGNER_CANCELLED`.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_reply_cancel(reply: Option<&mut sdjwt_reply>) {
    answer(reply, || Err(SignerError::Cancelled));
}
