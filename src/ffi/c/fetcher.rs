//! The fetcher callback, and the retrieval rules for whoever writes one.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::Arc;

use super::callback::{Callback, sdjwt_release_fn, sdjwt_reply};
use super::error::sdjwt_error;
use super::guard::{configure, guard_quietly, produce};
use super::memory::{Arena, string};
use super::pointers::{Bytes, Context, Text, required};
use super::policy::sdjwt_policy;
use crate::http::{FetchError, FetchRequest, Fetcher, retrieval};

/// What a fetcher is to GET. A record that lives until the callback returns.
#[repr(C)]
pub struct sdjwt_fetch_request {
    /// An HTTPS URL.
    url: *const c_char,
    /// The value for the Accept header.
    accept: *const c_char,
    /// Stop reading past this size: a larger body is refused.
    max_bytes: usize,
    /// Give up after this long, for the whole retrieval.
    timeout_seconds: u32,
    /// Follow no more redirects than this.
    max_redirects: u32,
    /// Whether the policy allows internal hosts.
    allows_internal_hosts: bool,
}

/// Gives `reply` the body of a successful response, or fails it. The library opens no socket itself.
///
/// Called on the caller's thread with no lock held, and may wait. It must return. A token chooses the URL, so
/// check each redirect with `sdjwt_retrieval_check_url`, and each address with `sdjwt_retrieval_is_internal`.
pub type sdjwt_fetch_fn =
    Option<extern "C" fn(context: Context, request: &sdjwt_fetch_request, reply: &mut sdjwt_reply)>;

struct ForeignFetcher {
    fetch: extern "C" fn(Context, &sdjwt_fetch_request, &mut sdjwt_reply),
    callback: Callback,
}

impl Fetcher for ForeignFetcher {
    fn fetch(&self, request: &FetchRequest) -> Result<Vec<u8>, FetchError> {
        let mut arena = Arena::new();
        let request = sdjwt_fetch_request {
            url: arena.text(&request.url),
            accept: arena.text(&request.accept),
            max_bytes: request.max_bytes,
            timeout_seconds: retrieval::TIMEOUT_SECONDS,
            max_redirects: retrieval::MAX_REDIRECTS,
            allows_internal_hosts: request.allows_internal_hosts,
        };
        self.callback.ask(|context, reply| (self.fetch)(context, &request, reply)).document()
    }
}

/// Where status lists, metadata and images come from. The holders and verifiers that are then made from `policy`
/// share the callback. Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_set_fetcher(
    policy: Option<&mut sdjwt_policy>,
    fetch: sdjwt_fetch_fn,
    context: Context,
    release: sdjwt_release_fn,
) -> *mut sdjwt_error {
    let callback = Callback::new(context, release);
    configure(policy, |policy| {
        Ok(policy.fetcher(Arc::new(ForeignFetcher { fetch: required(fetch, "fetch")?, callback })))
    })
}

/// Lets URLs of internal hosts, such as localhost, reach the fetcher. HTTPS is still required. Default: false.
/// Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_allow_internal_hosts(policy: Option<&mut sdjwt_policy>, on: bool) -> *mut sdjwt_error {
    configure(policy, |policy| Ok(policy.allow_internal_hosts(on)))
}

/// Refuses all but HTTPS to a public name or address, and gives the host to resolve. It looks nothing up. Free
/// `*out` with `sdjwt_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_retrieval_check_url(url: Text, out: Option<&mut MaybeUninit<*mut c_char>>) -> *mut sdjwt_error {
    produce(out, || retrieval::check_url(url.read("url")?).map(string))
}

/// Whether an IP address, 4 or 16 bytes in network order, is not globally reachable. NULL or any other length
/// counts as internal. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_retrieval_is_internal(address: Bytes, length: usize) -> bool {
    let mut is_internal = true;
    guard_quietly(|| is_internal = address.read(length, "address").map_or(true, retrieval::is_internal_octets));
    is_internal
}
