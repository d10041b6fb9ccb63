//! The calls of include/sdjwt.h that answer a verifier, over a transport in memory.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::slice;

use super::sdjwt::{Credential, Matches, Reply, Signer, Store, sdjwt_reply_signer};
use super::values::{Chars, Failure, Out, Owned, Text, get, must};

super::sdjwt::handles!(VerifierTrust, Wallet, WalletOptions);

#[repr(C)]
struct HttpHeader<'a> {
    name: Chars<'a>,
    value: Chars<'a>,
}

#[repr(C)]
struct HttpRequest {
    method: Chars<'static>,
    _url: *const c_void,
    _headers: *const c_void,
    _header_count: usize,
    body: *const u8,
    body_length: usize,
}

#[repr(C)]
struct PresentationRequest {
    _verifier: *const c_void,
    matches: &'static Matches,
}

#[repr(C)]
pub struct PresentationResult {
    pub outcome: Chars<'static>,
}

type Callback<T> = unsafe extern "C" fn(*const c_void, T, *mut Reply);

// SAFETY: as in sdjwt.rs.
#[link(name = "sdjwt")]
unsafe extern "C" {
    safe fn sdjwt_verifier_trust_new(out: Out<VerifierTrust>) -> Failure;
    safe fn sdjwt_verifier_trust_add_anchors(trust: &mut VerifierTrust, pem: Chars) -> Failure;
    safe fn sdjwt_wallet_options_new(trust: &VerifierTrust, out: Out<WalletOptions>) -> Failure;
    safe fn sdjwt_wallet_options_set_haip(options: &mut WalletOptions, on: bool) -> Failure;
    safe fn sdjwt_wallet_options_set_time(options: &mut WalletOptions, now: i64) -> Failure;
    safe fn sdjwt_wallet_new(store: &Store, options: &WalletOptions, out: Out<Wallet>) -> Failure;
    safe fn sdjwt_wallet_read_request(wallet: &Wallet, link: Chars, out: Out<PresentationRequest>) -> Failure;

    fn sdjwt_wallet_options_set_transport(
        options: &mut WalletOptions,
        transport: Callback<*const HttpRequest>,
        context: *const c_void,
        release: *const c_void,
    ) -> Failure;
    fn sdjwt_wallet_options_set_key_provider(
        options: &mut WalletOptions,
        keyring: Callback<*const c_void>,
        delete_key: Callback<*const c_void>,
        context: *const c_void,
        release: *const c_void,
    ) -> Failure;
    fn sdjwt_wallet_from_credentials(
        credentials: *const &Credential,
        count: usize,
        options: &WalletOptions,
        out: Out<Wallet>,
    ) -> Failure;
    fn sdjwt_presentation_request_respond(
        request: &PresentationRequest,
        choice: *const c_void,
        count: usize,
        out: Out<PresentationResult>,
    ) -> Failure;
    fn sdjwt_reply_response(
        reply: *mut Reply,
        http_status: u16,
        headers: *const HttpHeader,
        header_count: usize,
        body: *const u8,
        length: usize,
    );
    fn sdjwt_reply_done(reply: *mut Reply);
}

/// What the callbacks stand for: the verifier's server, and the keystore.
pub struct Peers {
    pub request_object: Cell<&'static str>,
    /// The body of the last POST.
    pub posted: RefCell<Vec<u8>>,
    signer: Owned<Signer>,
    content_type: [Text; 2],
}

impl Peers {
    /// It lives to the end, so that no wallet can outlast its callbacks' context.
    pub fn new(signer: Owned<Signer>) -> &'static Self {
        let content_type = ["Content-Type", "application/oauth-authz-req+jwt"].map(Text::new);
        Box::leak(Box::new(Self { request_object: Cell::default(), posted: RefCell::default(), signer, content_type }))
    }
}

unsafe extern "C" fn exchange(context: *const c_void, request: *const HttpRequest, reply: *mut Reply) {
    // SAFETY: the context is a `Peers`.
    let peers = unsafe { &*context.cast::<Peers>() };
    let header = HttpHeader { name: peers.content_type[0].c(), value: peers.content_type[1].c() };
    // SAFETY: the library keeps `request` and `reply` until this returns, and copies the answer.
    unsafe {
        let (request, object) = (&*request, peers.request_object.get());
        if request.method.as_str() == "GET" {
            return sdjwt_reply_response(reply, 200, &header, 1, object.as_ptr(), object.len());
        }
        slice::from_raw_parts(request.body, request.body_length).clone_into(&mut peers.posted.borrow_mut());
        sdjwt_reply_response(reply, 200, &header, 0, b"{}".as_ptr(), 2);
    }
}

unsafe extern "C" fn find_key(context: *const c_void, _: *const c_void, reply: *mut Reply) {
    // SAFETY: the context is a `Peers`, and the library keeps `reply` until this returns.
    unsafe { sdjwt_reply_signer(reply, &(*context.cast::<Peers>()).signer) }
}

unsafe extern "C" fn delete_key(_: *const c_void, _: *const c_void, reply: *mut Reply) {
    // SAFETY: as above.
    unsafe { sdjwt_reply_done(reply) }
}

/// With a new trust, which has seen no chain.
fn options(anchor: &Text, now: i64, peers: &'static Peers) -> Owned<WalletOptions> {
    let mut trust = get(|out| sdjwt_verifier_trust_new(out));
    must(sdjwt_verifier_trust_add_anchors(&mut trust, anchor.c()));
    let mut options = get(|out| sdjwt_wallet_options_new(&trust, out));
    must(sdjwt_wallet_options_set_haip(&mut options, true));
    must(sdjwt_wallet_options_set_time(&mut options, now));
    let context = std::ptr::from_ref(peers).cast();
    // SAFETY: the callbacks are for `Peers`, which is never freed, and a wallet stays on this thread.
    unsafe {
        must(sdjwt_wallet_options_set_transport(&mut options, exchange, context, std::ptr::null()));
        must(sdjwt_wallet_options_set_key_provider(&mut options, find_key, delete_key, context, std::ptr::null()));
    }
    options
}

impl Wallet {
    pub fn of_store(store: &Store, anchor: &Text, now: i64, peers: &'static Peers) -> Owned<Self> {
        get(|out| sdjwt_wallet_new(store, &options(anchor, now, peers), out))
    }

    pub fn of_one(credential: &Credential, anchor: &Text, now: i64, peers: &'static Peers) -> Owned<Self> {
        // SAFETY: one pointer is an array of one.
        get(|out| unsafe { sdjwt_wallet_from_credentials(&credential, 1, &options(anchor, now, peers), out) })
    }

    /// Reads the link, and responds with the default choice.
    pub fn answer(&self, link: &Text) -> Owned<PresentationResult> {
        let request = get(|out| sdjwt_wallet_read_request(self, link.c(), out));
        let (choice, count) = request.matches.default_choice();
        // SAFETY: the pointer and the count are those of one list of this request's matches.
        get(|out| unsafe { sdjwt_presentation_request_respond(&request, choice, count, out) })
    }
}
