//! Encrypted requests and responses (section 10).

use sdjwt::FlowStep::{Credential, Metadata};
use sdjwt::{ContentEncryption, Jwe};
use serde_json::json;

use super::peer::{header, with_header};
use super::rule::{Sound, invalid, peer_error, turned_away};
use super::scene::Scene;
use super::script::*;
use crate::presenting::peer::{json_reply, reply};
use crate::presenting::script::encryption_jwk;
use crate::support::new_key;

const REQUEST: &str = "credential_request_encryption";
const RESPONSE: &str = "credential_response_encryption";

fn optional(script: Script) -> Script {
    script.metadata(json!({REQUEST: {"encryption_required": false}, RESPONSE: {"encryption_required": false}}))
}

/// Whether the request was encrypted, and whether it asked that of the response.
fn used(scene: &Scene) -> (bool, bool) {
    let is_encrypted = header(&scene.peer.requests(At::Credential)[0], "Content-Type") == Some("application/jwt");
    (is_encrypted, scene.peer.state().asked[0].get(RESPONSE).is_some())
}

#[test]
fn it_is_used_whenever_the_issuer_can_and_never_for_the_response_alone() {
    let sound = Sound::new(optional(pre_authorized().encrypted()));
    for (changes, expected) in [
        (json!({}), (true, true)),
        (json!({RESPONSE: null}), (true, false)),
        (json!({RESPONSE: {"alg_values_supported": ["RSA-OAEP"]}}), (true, false)),
        (json!({REQUEST: null}), (false, false)),
    ] {
        assert_eq!(used(&sound.accepts(|script| script.metadata(changes))), expected);
    }
}

#[test]
fn each_response_has_a_key_of_its_own() {
    let (scene, _) = Scene::holding(pre_authorized().encrypted().deferred(2));
    let keys = scene
        .peer
        .state()
        .asked
        .iter()
        .map(|it| it[RESPONSE]["jwk"]["x"].to_string())
        .collect::<std::collections::HashSet<_>>();
    assert_eq!(keys.len(), 3);
}

#[test]
fn what_is_required_and_cannot_be_done_costs_no_code() {
    let sound = Sound::new(pre_authorized().encrypted());
    let key = |changes| json!({REQUEST: {"jwks": {"keys": [encryption_jwk(&DECRYPTION_KEY, changes)]}}});
    for (changes, cause) in [
        (json!({REQUEST: null}), "credential_response_encryption is required"),
        (json!({RESPONSE: {"alg_values_supported": ["RSA-OAEP"]}}), "credential_response_encryption is required"),
        (json!({RESPONSE: {"enc_values_supported": ["A128CBC-HS256"]}}), "credential_response_encryption is required"),
        (json!({REQUEST: {"enc_values_supported": []}}), "credential_request_encryption is required"),
        (json!({REQUEST: {"jwks": null}}), "credential_request_encryption is required"),
        (key(json!({"alg": null})), "credential_request_encryption is required"),
        (key(json!({"use": "sig"})), "credential_request_encryption is required"),
        (key(json!({"y": "A".repeat(43)})), "credential_request_encryption is required"),
        (json!({REQUEST: {"encryption_required": "true"}}), "is not a boolean"),
        (json!({RESPONSE: true}), "is not a JSON object"),
    ] {
        sound.refuses(|script| script.metadata(changes), invalid(Metadata, cause));
    }
}

#[test]
fn an_answer_in_the_clear_is_refused_where_encryption_was_asked_for() {
    for (at, script) in [(At::Credential, pre_authorized()), (At::Deferred, pre_authorized().deferred(1))] {
        let sound = Sound::new(optional(script.encrypted()));
        for (media_type, cause) in [("application/json", "is not encrypted"), ("application/jwt", "not a JWE")] {
            let plain = std::sync::Arc::new(std::sync::Mutex::new(String::new()));
            let kept = plain.clone();
            let fault = |script: Script| {
                let script = script.edit(at, move |answer| {
                    *kept.lock().unwrap() = answer.to_string();
                    answer
                });
                script.served(at, move |_| reply(200, media_type, plain.lock().unwrap().clone()))
            };
            sound.refuses(fault, invalid(Credential, cause));
        }
    }
}

#[test]
fn the_answer_is_encrypted_as_was_asked_and_unaltered() {
    let sound = Sound::new(pre_authorized().encrypted());
    let other_content = |script: Script| script.with(|it| it.content_encryption = Some("A256GCM"));
    sound.refuses(other_content, invalid(Credential, "enc is not the one that was asked for"));
    let for_another = Jwe::encrypt(b"{}", new_key().public_key(), ContentEncryption::ALL[0]).unwrap();
    let expected = invalid(Credential, "was altered, or is for another key");
    sound.refuses(|script| script.reply(At::Credential, reply(200, "application/jwt", for_another)), expected);
    let altered = |mut answer: sdjwt::HttpResponse| {
        let place = answer.body.len() - 40;
        answer.body[place] = if answer.body[place] == b'A' { b'B' } else { b'A' };
        Ok(answer)
    };
    sound.refuses(|script| script.served(At::Credential, altered), expected);
    let mistyped = |it| Ok(with_header(it, "Content-Type", "application/json"));
    sound.refuses(|script| script.served(At::Credential, mistyped), invalid(Credential, "is not encrypted"));
}

#[test]
fn an_error_comes_in_the_clear() {
    let refused = json_reply(400, json!({"error": "invalid_encryption_parameters"}));
    let sound = Sound::new(pre_authorized().encrypted());
    let error = sound.refuses(|script| script.reply(At::Credential, refused), turned_away(Credential));
    assert_eq!(peer_error(&error), (400, "invalid_encryption_parameters"));
}
