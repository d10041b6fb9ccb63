//! What any endpoint can do wrong: redirect, fail, be silent, say too much, or talk rubbish.

use sdjwt::{ErrorCode, FlowStep};
use serde_json::json;

use super::rule::{Refusal, Sound, fails, invalid, peer_error, turned_away};
use super::scene::Scene;
use super::script::*;
use crate::presenting::peer::{json_reply, redirect, reply, silence};

/// Each with its step, and the most that it may say.
const ENDPOINTS: [(At, FlowStep, usize); 9] = [
    (At::Offer, FlowStep::Offer, 64 << 10),
    (At::IssuerMetadata, FlowStep::Metadata, 4 << 20),
    (At::ServerMetadata, FlowStep::Metadata, 1 << 20),
    (At::Challenge, FlowStep::Authorization, 256 << 10),
    (At::Par, FlowStep::Authorization, 256 << 10),
    (At::Token, FlowStep::Token, 256 << 10),
    (At::Nonce, FlowStep::Proof, 256 << 10),
    (At::Credential, FlowStep::Credential, 8 << 20),
    (At::Deferred, FlowStep::Credential, 8 << 20),
];

fn sound() -> Sound {
    Sound::new(
        longest().metadata(json!({"credential_request_encryption": null, "credential_response_encryption": null})),
    )
}

/// A deferred credential cannot be asked for anew, so it keeps waiting. Any other flow ends.
#[track_caller]
fn refuses(sound: &Sound, at: At, fault: impl FnOnce(Script) -> Script, expected: Refusal<'_>) -> Scene {
    if at != At::Deferred {
        return sound.refuses_in(fault, expected).0;
    }
    let scene = Scene::new(fault(pre_authorized().deferred(1)));
    expected.check(scene.receive());
    assert_eq!((scene.list().len(), scene.keys.count()), (0, BATCH + 1));
    scene.assert_each_key_has_an_owner();
    scene
}

#[test]
fn no_redirect_is_followed() {
    let sound = sound();
    for (at, step, _) in ENDPOINTS {
        for status in [302, 307] {
            let fault = |script: Script| script.reply(at, redirect(status, "https://other.example/"));
            let scene =
                refuses(&sound, at, fault, fails(ErrorCode::RefusedByPeer, step, "redirect, which is not followed"));
            assert_eq!(scene.peer.take_visits().pop(), Some(at));
        }
    }
}

#[test]
fn after_an_error_or_silence_nothing_is_sent_again() {
    let sound = sound();
    for (at, step, _) in ENDPOINTS {
        let refusal = json_reply(403, json!({"error": "denied", "error_description": "secret words"}));
        let (scene, error) = sound.refuses_in(|script| script.reply(at, refusal), turned_away(step));
        assert_eq!((peer_error(&error), scene.peer.requests(at).len()), ((403, "denied"), 1));
        let scene =
            refuses(&sound, at, |script| script.reply(at, silence()), fails(ErrorCode::Transport, step, "no answer"));
        assert_eq!(scene.peer.requests(at).len(), 1);
    }
}

#[test]
fn an_answer_is_bounded() {
    let sound = sound();
    for (at, step, max_bytes) in ENDPOINTS {
        let padded = |size| {
            move |script: Script| {
                script.served(at, move |mut answer| {
                    answer.body.resize(size, b' ');
                    Ok(answer)
                })
            }
        };
        assert_eq!(sound.accepts(padded(max_bytes)).peer.requests(at)[0].max_bytes, max_bytes);
        refuses(&sound, at, padded(max_bytes + 1), fails(ErrorCode::LimitExceeded, step, "bytes in the peer's answer"));
    }
}

#[test]
fn an_answer_is_one_json_object() {
    let sound = sound();
    for (at, step, _) in ENDPOINTS {
        for rubbish in [&b""[..], b"<html>secret</html>", b"[]", b"{}{}", b"{\"a\":\"\xff\"}", br#"{"a":1,"a":2}"#] {
            refuses(
                &sound,
                at,
                |script| script.reply(at, reply(200, "application/json", rubbish)),
                invalid(step, "the answer"),
            );
        }
        let deep = reply(200, "application/json", "{\"a\":".repeat(10_000) + "1" + &"}".repeat(10_000));
        refuses(&sound, at, |script| script.reply(at, deep), fails(ErrorCode::LimitExceeded, step, "the answer"));
    }
}
