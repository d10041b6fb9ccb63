//! Shows that one fault, and nothing else, makes the wallet refuse a request.

use sdjwt::{CopyPolicy, Error, ErrorCode, ErrorResponse, FlowStep, Outcome, Result, WalletOptions};
use serde_json::{Value, json};

use super::scene::{Scene, options};
use super::script::{Client, Script, Way, dc_multi_signed, dc_signed, dc_unsigned, signed, unsigned};
use crate::support::refusal;

/// The failure that a test expects.
#[derive(Clone, Copy)]
pub struct Refusal<'a> {
    code: ErrorCode,
    step: FlowStep,
    cause: &'a str,
    error_response: Option<&'static str>,
}

pub fn fails(code: ErrorCode, step: FlowStep, cause: &str) -> Refusal<'_> {
    Refusal { code, step, cause, error_response: None }
}

/// The verifier cannot be told of it.
pub fn invalid(cause: &str) -> Refusal<'_> {
    fails(ErrorCode::InvalidRequest, FlowStep::Request, cause)
}

/// The verifier can be told `invalid_request`.
pub fn reported(cause: &str) -> Refusal<'_> {
    invalid(cause).answered("invalid_request")
}

pub fn untrusted(cause: &str) -> Refusal<'_> {
    fails(ErrorCode::UntrustedVerifier, FlowStep::Authentication, cause)
}

pub fn misuse(cause: &str) -> Refusal<'_> {
    fails(ErrorCode::InvalidArgument, FlowStep::Response, cause)
}

impl Refusal<'_> {
    pub fn at(self, step: FlowStep) -> Self {
        Self { step, ..self }
    }

    pub fn answered(self, error: &'static str) -> Self {
        Self { error_response: Some(error), ..self }
    }

    #[track_caller]
    pub fn check<T>(self, result: Result<T>) -> Error {
        let error = refusal(result);
        let found = (error.code(), error.step(), ErrorResponse::of(&error).map(ErrorResponse::code));
        assert_eq!(found, (self.code, Some(self.step), self.error_response), "{error}");
        assert!(error.message().contains(self.cause), "\"{error}\" does not mention \"{}\"", self.cause);
        error
    }
}

/// A request that has been answered, and whose response has been verified.
pub struct Sound {
    pub scene: Scene,
    pub script: Script,
}

impl Sound {
    #[track_caller]
    pub fn new(script: Script) -> Self {
        Self::under(options(), script)
    }

    #[track_caller]
    pub fn under(options: WalletOptions, script: Script) -> Self {
        let scene = Scene::holding(4, CopyPolicy::FreshPerVerifier).under(options);
        scene.present(&script);
        Self { scene, script }
    }

    /// Returns the `vp_token`.
    #[track_caller]
    pub fn accepts(&self, change: impl FnOnce(Script) -> Script) -> String {
        self.scene.present(&change(self.script.clone()))
    }

    #[track_caller]
    pub fn accepts_with(&self, parameters: Value) -> String {
        self.accepts(|script| script.with(parameters))
    }

    /// Nothing is signed, spent or sent. An error response, once the app sends it, has the code and the state alone.
    #[track_caller]
    pub fn refuses(&self, fault: impl FnOnce(Script) -> Script, expected: Refusal<'_>) -> Error {
        let (scene, script) = (&self.scene, fault(self.script.clone()));
        let before = scene.effects();
        let error = expected.check(scene.read(&script));
        assert_eq!(scene.effects(), before);

        if let Some(response) = ErrorResponse::of(&error) {
            let result = scene.wallet.send_error(response).unwrap();
            let mut wanted = json!({"error": response.code()});
            if script.way.protocol().is_none() && script.parameters["state"].is_string() {
                wanted["state"] = script.parameters["state"].clone();
            }
            assert_eq!((scene.opened(scene.arrived(&script, &result)), result.outcome), (wanted, Outcome::Declined));
            let after = scene.effects();
            assert_eq!((after.signatures, after.files), (before.signatures, before.files));
        }
        error
    }

    #[track_caller]
    pub fn refuses_with(&self, parameters: Value, expected: Refusal<'_>) -> Error {
        self.refuses(|script| script.with(parameters), expected)
    }

    /// The same request, before a wallet with other options.
    #[track_caller]
    pub fn refused_under(self, options: WalletOptions, expected: Refusal<'_>) {
        Self { scene: self.scene.under(options), ..self }.refuses(|script| script, expected);
    }
}

/// A link in each response mode.
pub fn links() -> [Script; 3] {
    [signed(), unsigned(), Script::new(Client::X509SanDns, Way::ByValue, "fragment")]
}

pub fn dc_requests() -> [Script; 3] {
    [dc_unsigned(), dc_signed(), dc_multi_signed()]
}

/// Each way for parameters to arrive.
pub fn every_request() -> impl Iterator<Item = Script> {
    links().into_iter().chain(dc_requests())
}

/// Each way for a signature to arrive.
pub fn request_objects(client: Client) -> [Script; 5] {
    [
        (Way::ByValue, "direct_post"),
        (Way::Get, "direct_post.jwt"),
        (Way::Post, "direct_post.jwt"),
        (Way::DcSigned, "dc_api.jwt"),
        (Way::DcMultiSigned, "dc_api"),
    ]
    .map(|(way, mode)| Script::new(client, way, mode))
}
