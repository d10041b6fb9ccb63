//! The transport callback, and what goes through it.

use std::ffi::c_char;
use std::sync::Arc;

use super::callback::{Callback, sdjwt_release_fn, sdjwt_reply};
use super::error::sdjwt_error;
use super::guard::configure;
use super::keys::sdjwt_bytes;
use super::memory::Arena;
use super::pointers::{Bytes, Context, Headers, required};
use super::policy::sdjwt_policy;
use crate::base::Result;
use crate::http::{FetchError, HttpRequest, HttpResponse, Transport};

/// It will never grow, so you may make your own to pass in. Those need not be UTF-8, and a name may have any letter
/// case.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct sdjwt_http_header {
    name: *const c_char,
    value: *const c_char,
}

/// One request with the bounds on its answer, inside a record or lent to a callback.
#[repr(C)]
pub struct sdjwt_http_request {
    /// "GET" or "POST".
    method: *const c_char,
    /// An HTTPS URL.
    url: *const c_char,
    headers: *const sdjwt_http_header,
    header_count: usize,
    /// Empty for GET.
    body: sdjwt_bytes,
    /// Stop reading once the answer's body is longer, and pass on what was read: the library refuses it.
    max_bytes: usize,
    /// For the whole exchange, from looking up the host to the last byte. Never 0.
    timeout_milliseconds: u32,
    /// If not, connect to no address that `sdjwt_retrieval_is_internal` is true of.
    allows_internal_hosts: bool,
}

impl sdjwt_http_request {
    pub(super) fn new(arena: &mut Arena, request: &HttpRequest) -> Self {
        let header =
            |(name, value): &(String, String)| sdjwt_http_header { name: arena.text(name), value: arena.text(value) };
        let headers: Vec<_> = request.headers.iter().map(header).collect();
        Self {
            method: arena.text(request.method),
            url: arena.text(&request.url),
            headers: arena.copy(&headers),
            header_count: headers.len(),
            body: sdjwt_bytes::new(arena, &request.body),
            max_bytes: request.max_bytes,
            // Most HTTP clients take 0 for no limit.
            timeout_milliseconds: request.timeout.as_millis().try_into().unwrap_or(u32::MAX).max(1),
            allows_internal_hosts: request.allows_internal_hosts,
        }
    }
}

/// The arguments that describe a peer's answer.
pub(super) fn read_response(
    http_status: u16,
    headers: &Headers,
    header_count: usize,
    body: &Bytes,
    length: usize,
) -> Result<HttpResponse> {
    Ok(HttpResponse::new(http_status, headers.read_each(header_count)?, body.read(length, "body")?.to_vec()))
}

/// Makes one HTTP exchange, and gives the answer to `sdjwt_reply_response`, whatever its status. If there is none, it
/// fails `reply`, with no URL in the message. Called on the caller's thread with no lock held. It must return.
///
/// It keeps the bounds in `request`, follows no redirect and never repeats a request. It keeps no cookies, and adds no
/// header that names the software or the user's language. examples/curl_transport.c is one.
pub type sdjwt_transport_fn =
    Option<extern "C" fn(context: Context, request: &sdjwt_http_request, reply: &mut sdjwt_reply)>;

pub(super) struct ForeignTransport {
    send: extern "C" fn(Context, &sdjwt_http_request, &mut sdjwt_reply),
    callback: Callback,
}

impl ForeignTransport {
    pub(super) fn new(transport: sdjwt_transport_fn, callback: Callback) -> Result<Arc<Self>> {
        Ok(Arc::new(Self { send: required(transport, "transport")?, callback }))
    }
}

impl Transport for ForeignTransport {
    fn send(&self, request: &HttpRequest) -> std::result::Result<HttpResponse, FetchError> {
        let mut arena = Arena::new();
        let request = sdjwt_http_request::new(&mut arena, request);
        self.callback.ask(|context, reply| (self.send)(context, &request, reply)).response()
    }
}

/// Like `sdjwt_policy_set_fetcher`, in its place. The library then follows redirects itself, within the retrieval
/// rules. Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_set_transport(
    policy: Option<&mut sdjwt_policy>,
    transport: sdjwt_transport_fn,
    context: Context,
    release: sdjwt_release_fn,
) -> *mut sdjwt_error {
    let callback = Callback::new(context, release);
    configure(policy, |policy| Ok(policy.fetcher(ForeignTransport::new(transport, callback)?)))
}
