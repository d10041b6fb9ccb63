//! Sequences of C calls that keep the header's rules, with handles freed in any order.
//!
//! Each eight bytes are one call: the function, then a choice for each argument, of which 0 is the likeliest
//! to work. A byte past the last function frees something. Callbacks sign, fail, cancel or stay silent.

#![no_main]

use std::any::Any;
use std::cell::OnceCell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::{self, null};

use sdjwt::{ErrorCode, Signer};
use sdjwt_fuzz::{AUDIENCE, ISSUER, NOW, openssl};
use tempfile::TempDir;

sdjwt_fuzz::target!(seeds(), check: [u8]);

type Caller = fn(&mut Call<'_>) -> *mut c_void;
const CALLERS: &[(&str, Caller)] = include!(concat!(env!("OUT_DIR"), "/callers.rs"));
const _: () = assert!(CALLERS.len() < 256, "one byte chooses a function, or frees");
const CALL_BYTES: usize = 8;
const UNWRITTEN: *mut c_void = ptr::dangling_mut();

unsafe extern "C" {
    fn sdjwt_free(result: *mut c_void);
    fn sdjwt_credential_claims(credential: *const c_void) -> *const c_void;
    fn sdjwt_reply_bytes(reply: *mut c_void, bytes: *const u8, length: usize);
    fn sdjwt_reply_fail(reply: *mut c_void, message: *const c_char);
    fn sdjwt_reply_response(
        reply: *mut c_void,
        status: u16,
        headers: *const Header,
        count: usize,
        body: *const u8,
        length: usize,
    );
    fn sdjwt_reply_keys(reply: *mut c_void, public_keys: *const *const c_char, count: usize);
    fn sdjwt_reply_cancel(reply: *mut c_void);
}

#[repr(C)]
struct Error {
    code: u32,
    name: *const c_char,
    message: *const c_char,
    status_value: *const u8,
    step: *const c_char,
    peer: *const c_void,
    response: *const c_void,
}
#[repr(C)]
struct Header(*const c_void, *const c_void);
#[repr(C)]
struct Bytes(*const c_void, usize);
#[repr(C)]
struct KeyBinding(*const c_void, *const c_void, bool);
#[repr(C)]
struct ExternalAnswer(*const c_void, *const c_void, *const c_void, usize);
#[repr(C)]
struct List(*const *const c_void, usize);
/// The start of `sdjwt_matches`.
#[repr(C)]
struct Matches {
    can_be_met: bool,
    default_choice: List,
    refusal: *const Error,
    queries: List,
}
/// The start of `sdjwt_presentation_request`.
#[repr(C)]
struct PresentationRequest {
    verifier: *const c_void,
    matches: *const Matches,
}

fn seeds() -> Vec<Vec<u8>> {
    let start =
        "signer_parse trust_new trust_add_keys policy_new issuer_new issuer_conceal_all holder_new verifier_new";
    let held = "issuer_issue holder_import";
    [
        "credential_select selection_preview selection_present verifier_verify inspect without_key_binding",
        "claims_json claims_list claims_details credential_token issuer_add_signature credential_select_all_except",
        "signer_new credential_select selection_present selection_prepare pending_signature_input signer_sign pending_signature_finish",
        "request_new request_find candidate_preview query_match_missing matches_answer answer_previews answer_prepare pending_answer_keys pending_answer_input signer_sign pending_answer_finish verifier_verify_vp_token",
        "store_open store_add store_list store_get request_new store_find store_select answer_present store_remove",
        "status_list_new status_list_set status_list_json issuer_issue_status_list policy_set_fetcher policy_status",
        "arkg_seed_generate arkg_seed_public_seed issuer_set_arkg batch_new batch_add_copy issuer_issue_batch",
        "verifier_trust_new verifier_trust_allow_unsigned wallet_options_new wallet_options_set_transport wallet_options_set_key_provider wallet_options_set_trace wallet_from_credentials wallet_read_request presentation_request_respond presentation_request_decline presentation_request_resend",
        "verifier_trust_new verifier_trust_allow_unsigned wallet_options_new store_open store_add wallet_new wallet_read_request_flow flow_advance wallet_read_dc_api_request presentation_request_respond_flow flow_advance flow_signing_input signer_sign flow_supply_signatures flow_advance wallet_remove_flow flow_advance flow_confirm_deletion flow_advance",
        "verifier_trust_new wallet_options_new wallet_options_set_issuers wallet_options_set_transport wallet_options_set_key_provider wallet_options_set_key_maker wallet_options_set_client_id wallet_options_set_redirect_uri store_open store_add wallet_new wallet_read_issuer offer_accept wallet_resume offer_accept_flow flow_advance flow_supply_keys flow_advance wallet_refresh",
    ]
    .map(|rest| {
        let index = |name: &str| CALLERS.iter().position(|(known, _)| known.strip_prefix("sdjwt_") == Some(name));
        let calls = [start, held, rest].into_iter().flat_map(str::split_whitespace).filter_map(index);
        calls.flat_map(|index| (index as u64).to_le_bytes()).collect()
    })
    .into()
}

/// Sound values for a parameter. Those that are results of earlier calls have none.
fn known_texts(parameter: &str) -> Vec<String> {
    let key = |name| ["Ed25519", "P-256"].map(|kind| openssl::form(kind, name)).into();
    let texts: &[&str] = match parameter {
        "private_key" => return key("private_jwk"),
        "public_key" | "holder_key" | "keys" | "text" => return key("public_jwk"),
        "public_keys" => return vec![openssl::form("P-256", "public_jwk")],
        "configuration_ids" | "client_id" | "tx_code" => &["c"],
        "redirect" => &["https://verifier.example?state=s&code=c"],
        "pem" => &[openssl::made()["certificate_pem"].as_str().unwrap()],
        "algorithm" | "algorithms" => &["EdDSA", "ES256"],
        "format" => &["rfc9901", "sd-cha-cha", "draft-01"],
        "hash" => &["sha-256", "sha3-512"],
        "cipher" => &["ChaCha20"],
        "serialization" => &["compact", "flattened", "general"],
        "path" | "paths" => &["a", "l[*]", r#"["l",0,"b"]"#],
        "tolerances" => &["missing-tilde", "older-dcql"],
        "query_id" | "query_ids" => &["q"],
        "typ" => &["dc+sd-jwt"],
        "issuer" | "uri" | "url" | "audience" => &[AUDIENCE],
        "nonce" | "kid" | "key_names" | "locales" => &["en"],
        "json" | "own_claims_json" => &[r#"{"vct":"t"}"#, r#"{"jti":"j"}"#],
        "claims_json" => &[
            r#"{"iss":"https://verifier.example","vct":"t","a":"\u0000","l":[{"b":1},2]}"#,
            r#"{"iss":"https://verifier.example","status":{"status_list":{"idx":0,"uri":"https://verifier.example"}}}"#,
        ],
        "dcql_json" => &[
            r#"{"credentials":[{"id":"q","format":"dc+sd-jwt","meta":{"vct_values":["t"]},"claims":[{"path":["a"]}]}]}"#,
        ],
        "encryption" => &["A128GCM", "A256GCM"],
        "origin" | "response_uris" => &[AUDIENCE],
        "link" => &[
            r#"app://?client_id=redirect_uri:https://verifier.example&response_type=vp_token&response_mode=direct_post&nonce=n&dcql_query={"credentials":[{"id":"q","format":"dc%2Bsd-jwt","meta":{"vct_values":["t"]}}]}"#,
            "app://?client_id=redirect_uri:https://verifier.example&response_mode=direct_post",
            "app://?client_id=x509_hash:a&request_uri=https://verifier.example",
            r#"app://?credential_offer={"credential_issuer":"https://verifier.example","credential_configuration_ids":["c"],"grants":{"urn:ietf:params:oauth:grant-type:pre-authorized_code":{"pre-authorized_code":"p"}}}"#,
        ],
        "request_json" => &[
            r#"{"protocol":"openid4vp-v1-unsigned","data":{"response_type":"vp_token","response_mode":"dc_api","nonce":"n","dcql_query":{"credentials":[{"id":"q","format":"dc+sd-jwt","meta":{"vct_values":["t"]}}]}}}"#,
        ],
        _ => &[],
    };
    texts.iter().map(|&text| text.to_owned()).collect()
}

fn reply_by(context: *mut c_void, bytes: &[u8], reply: *mut c_void) {
    // SAFETY: `reply` is the running callback's, and the other pointers are valid for the call.
    unsafe {
        match context.addr() % 5 {
            0 => sdjwt_reply_bytes(reply, bytes.as_ptr(), bytes.len()),
            1 => sdjwt_reply_bytes(reply, null(), 0),
            2 => sdjwt_reply_fail(reply, c"\xff".as_ptr()),
            3 => sdjwt_reply_cancel(reply),
            _ => {}
        }
    }
}

extern "C" fn sign(context: *mut c_void, message: *const u8, length: usize, reply: *mut c_void) {
    // SAFETY: the library lends this many bytes.
    reply_by(context, &ISSUER.sign(unsafe { std::slice::from_raw_parts(message, length) }).unwrap(), reply);
}

extern "C" fn answer(context: *mut c_void, _question: *const c_void, reply: *mut c_void) {
    reply_by(context, &[1; 32], reply);
}

extern "C" fn create_keys(context: *mut c_void, wanted: *const c_void, reply: *mut c_void) {
    let key = CString::new(openssl::form("P-256", "public_jwk")).unwrap();
    match context.addr() % 8 {
        // SAFETY: `reply` is the running callback's, and the keys are valid for the call.
        choice @ ..3 => unsafe { sdjwt_reply_keys(reply, [key.as_ptr(); 2].as_ptr(), [1, 2, 0][choice]) },
        _ => answer(context, wanted, reply),
    }
}

/// One body serves as a peer's error, and as the metadata of an issuer and of its server.
extern "C" fn send(context: *mut c_void, request: *const c_void, reply: *mut c_void) {
    let body =
        br#"{"error":"\u0000","credential_issuer":"https://verifier.example","issuer":"https://verifier.example",
        "credential_endpoint":"https://verifier.example","token_endpoint":"https://verifier.example",
        "authorization_endpoint":"https://verifier.example","dpop_signing_alg_values_supported":["ES256"],
        "credential_configurations_supported":{"c":{"format":"dc+sd-jwt","vct":"t"}}}"#;
    let header = Header(c"Content-Type".as_ptr().cast(), c"application/json".as_ptr().cast());
    match context.addr() % 8 {
        // SAFETY: `reply` is the running callback's, and the header and the body are valid for the call.
        choice @ ..3 => unsafe {
            sdjwt_reply_response(reply, [200, 302, 500][choice], &header, 1, body.as_ptr(), body.len())
        },
        _ => answer(context, request, reply),
    }
}

extern "C" fn trace(_context: *mut c_void, event: &*const c_char) {
    assert!(!read(*event).is_empty(), "the event's first field is its line");
}

#[derive(Default)]
struct Session {
    /// What the library gave and is not yet freed, with its C type, the oldest first.
    owned: Vec<(&'static str, *mut c_void)>,
    folder: OnceCell<TempDir>,
}

/// Makes the arguments of one call, and keeps them alive until it returns.
struct Call<'a> {
    session: &'a Session,
    choices: std::slice::Iter<'a, u8>,
    /// The input after this call, to pass as arbitrary text or bytes.
    rest: &'a [u8],
    count: usize,
    length: usize,
    kept: Vec<Box<dyn Any>>,
    out: Option<(&'static str, *mut c_void)>,
}

impl Call<'_> {
    fn choice(&mut self) -> usize {
        self.choices.next().map_or(0, |&choice| choice.into())
    }

    fn keep<T: 'static>(&mut self, items: Vec<T>) -> *const c_void {
        let pointer = items.as_ptr().cast();
        self.kept.push(Box::new(items));
        pointer
    }

    fn number(&mut self) -> u64 {
        [2, 1, 0, 3, 4, 5, 6, 7, 8, 100, u64::MAX][self.choice() % 11]
    }

    fn http_status(&mut self) -> u16 {
        [200, 302, 400, 0, u16::MAX][self.choice() % 5]
    }

    fn time(&mut self) -> i64 {
        [NOW, 0, -1, i64::MIN, i64::MAX][self.choice() % 5]
    }

    fn context(&mut self) -> *const c_void {
        ptr::without_provenance(self.choice())
    }

    fn out(&mut self, kind: &'static str) -> *mut *mut c_void {
        &mut self.out.insert((kind, UNWRITTEN)).1
    }

    /// The newest of a kind for a choice of 0, and NULL for the highest choices.
    fn owned(&self, kind: &str, choice: usize) -> *const c_void {
        let mut of_kind = self.session.owned.iter().rev().filter(|(own, _)| *own == kind).cycle();
        of_kind.nth(choice).filter(|_| choice < 248).map_or(null(), |&(_, pointer)| pointer)
    }

    fn handle(&mut self, kind: &str) -> *const c_void {
        let choice = self.choice();
        match kind {
            // SAFETY: the credential is live or NULL.
            "claims" => unsafe { sdjwt_credential_claims(self.owned("credential", choice)) },
            // SAFETY: the record is live or NULL, and the place is within its list.
            "candidate" | "query_match" => unsafe {
                let request = self.owned("presentation_request", choice / 4).cast::<PresentationRequest>().as_ref();
                let matches = request.map_or(self.owned("matches", choice / 4).cast(), |request| request.matches);
                let Some(matches) = matches.as_ref() else { return null() };
                let List(items, count) = if kind == "candidate" { &matches.default_choice } else { &matches.queries };
                choice.checked_rem(*count).map_or(null(), |place| *items.add(place))
            },
            // SAFETY: the error is live or NULL.
            "error_response" => {
                unsafe { self.owned("error", choice).cast::<Error>().as_ref() }.map_or(null(), |error| error.response)
            }
            _ => self.owned(kind, choice),
        }
    }

    fn text(&mut self, parameter: &str) -> *const c_void {
        let (choice, known) = (self.choice(), known_texts(parameter));
        let text = match (parameter, choice) {
            // Never a name from the input: the store creates it.
            ("folder", _) => {
                let folder = self.session.folder.get_or_init(|| TempDir::new().unwrap());
                folder.path().as_os_str().as_encoded_bytes()
            }
            // SAFETY: the record is live or NULL, and its first field is its id.
            ("id", ..200) => {
                return unsafe { self.owned("stored_credential", choice).cast::<*const c_void>().as_ref() }
                    .map_or(null(), |&id| id);
            }
            (_, ..200) if !known.is_empty() => known[choice % known.len()].as_bytes(),
            (_, 224..248) => self.rest.split(|&byte| byte == 0).next().unwrap_or_default(),
            _ => return self.owned("char", choice),
        };
        self.keep(CString::new(text).unwrap().into_bytes_with_nul())
    }

    fn bytes(&mut self) -> *const c_void {
        let choice = self.choice();
        // SAFETY: the record is live or NULL.
        if let Some(&Bytes(data, length)) = unsafe { self.owned("bytes", choice).cast::<Bytes>().as_ref() } {
            self.length = length;
            return data;
        }
        self.length = (32 + choice) % 256;
        self.keep(self.rest.iter().copied().chain(std::iter::repeat(1)).take(self.length).collect())
    }

    fn array<T: 'static>(&mut self, mut element: impl FnMut(&mut Self) -> T) -> *const c_void {
        let elements: Vec<_> = (0..self.count).map(|_| element(self)).collect();
        if elements.is_empty() { null() } else { self.keep(elements) }
    }

    fn byte_strings(&mut self) -> *const c_void {
        self.array(|call| Bytes(call.bytes(), call.length))
    }

    fn headers(&mut self) -> *const c_void {
        self.array(|call| Header(call.text("name"), call.text("value")))
    }

    fn external_answers(&mut self) -> *const c_void {
        self.array(|call| {
            let indices = vec![call.choice() % 2; call.choice() % 2];
            ExternalAnswer(call.text("query_id"), call.text("presentation"), call.keep(indices.clone()), indices.len())
        })
    }

    fn key_binding(&mut self) -> *const c_void {
        let binding = match self.choice() % 4 {
            1 => KeyBinding(null(), null(), true),
            choice => KeyBinding(self.text("audience"), self.text("nonce"), choice == 2),
        };
        self.keep(vec![binding])
    }
}

/// Reads all of a string from the library.
fn read<'a>(text: *const c_char) -> &'a str {
    // SAFETY: the library promises a string, and each caller is done with it before it is freed.
    unsafe { CStr::from_ptr(text) }.to_str().unwrap()
}

fn free(result: *mut c_void) {
    // SAFETY: each caller has just given up a result that it owned.
    unsafe { sdjwt_free(result) }
}

fn check(input: &[u8]) {
    let mut session = Session::default();
    for (index, bytes) in input.chunks_exact(CALL_BYTES).take(48).enumerate() {
        let Some((name, caller)) = CALLERS.get(usize::from(bytes[0])) else {
            if let Some(place) = usize::from(bytes[1]).checked_rem(session.owned.len()) {
                free(session.owned.remove(place).1);
            }
            continue;
        };
        let count = (usize::from(bytes[7]) + 1) % 4;
        let (choices, rest) = (bytes[1..7].iter(), &input[(index + 1) * CALL_BYTES..]);
        let mut call = Call { session: &session, choices, rest, count, length: 0, kept: Vec::new(), out: None };
        let (error, out) = (caller(&mut call), call.out);

        // SAFETY: the result is an error or NULL.
        if let Some(&Error { code, name: code_name, message, response, .. }) = unsafe { error.cast::<Error>().as_ref() }
        {
            let code = ErrorCode::ALL[code as usize - 1];
            assert!(
                code != ErrorCode::Internal && read(code_name) == code.name() && !read(message).is_empty(),
                "{name}"
            );
            assert!(out.is_none_or(|(_, out)| out == UNWRITTEN), "{name} failed and wrote its output");
            if response.is_null() { free(error) } else { session.owned.push(("error", error)) }
        } else if let Some((kind, out)) = out.filter(|(_, out)| !out.is_null()) {
            assert!(out != UNWRITTEN && (kind != "char" || !read(out.cast()).is_empty()), "{name} wrote no output");
            session.owned.push((kind, out));
        }
    }
    session.owned.into_iter().for_each(|(_, result)| free(result));
}
