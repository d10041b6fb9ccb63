//! Shows that one fault, and nothing else, makes the wallet refuse an issuance.

use sdjwt::{Error, ErrorCode, FlowStep};

use super::scene::Scene;
use super::script::{At, Script};
pub use crate::presenting::rule::{Refusal, fails};

pub fn invalid(step: FlowStep, cause: &str) -> Refusal<'_> {
    fails(ErrorCode::InvalidRequest, step, cause)
}

pub fn misuse(step: FlowStep, cause: &str) -> Refusal<'_> {
    fails(ErrorCode::InvalidArgument, step, cause)
}

pub fn turned_away(step: FlowStep) -> Refusal<'static> {
    fails(ErrorCode::RefusedByPeer, step, "the peer answered with an error")
}

pub fn peer_error(error: &Error) -> (u16, &str) {
    let peer = error.peer().unwrap();
    (peer.http_status, peer.error.as_deref().unwrap_or_default())
}

/// A script whose credentials have been received and shown.
pub struct Sound(Script);

impl Sound {
    #[track_caller]
    pub fn new(script: Script) -> Self {
        let sound = Self(script);
        sound.accepts(|script| script);
        sound
    }

    #[track_caller]
    pub fn accepts(&self, change: impl FnOnce(Script) -> Script) -> Scene {
        let scene = Scene::new(change(self.0.clone()));
        let received = scene.receive().unwrap();
        assert!(!received.is_empty() && received.len() == scene.list().len());
        scene.assert_each_key_has_an_owner();
        received.iter().for_each(|stored| scene.show(&stored.id, 1));
        scene
    }

    #[track_caller]
    pub fn refuses(&self, fault: impl FnOnce(Script) -> Script, expected: Refusal<'_>) -> Error {
        self.refuses_in(fault, expected).1
    }

    /// Nothing is stored, no key is left, the issuer is not told of success, and no later step is begun.
    #[track_caller]
    pub fn refuses_in(&self, fault: impl FnOnce(Script) -> Script, expected: Refusal<'_>) -> (Scene, Error) {
        let scene = Scene::new(fault(self.0.clone()));
        let error = expected.check(scene.receive());
        scene.assert_empty();
        assert!(scene.peer.events().iter().all(|event| event == "credential_failure"));
        let in_order = [At::Par, At::Token, At::Nonce, At::Credential];
        let begun = match error.step().unwrap() {
            FlowStep::Offer | FlowStep::Metadata => 0,
            FlowStep::Authorization => 1,
            FlowStep::Token => 2,
            FlowStep::Proof => 3,
            _ => 4,
        };
        in_order[begun..].iter().for_each(|&at| assert!(scene.peer.requests(at).is_empty(), "{at:?} was asked"));
        assert!(!format!("{error} {error:?} {:?}", scene.trace).contains("secret"), "{error}");
        (scene, error)
    }
}
