//! What the Response URI answers (sections 8.2 and 14).

use sdjwt::{Error, ErrorCode, ErrorResponse, FlowStep, Outcome};
use serde_json::json;

use super::peer::{Reply, json_reply, redirect, reply, silence};
use super::rule::{fails, misuse};
use super::scene::Scene;
use super::script::*;
use crate::support::refusal;

fn redirect_after(answer: Reply) -> Option<String> {
    let scene = Scene::new();
    scene.peer.will_reply(answer);
    let result = scene.respond(&signed()).unwrap();
    assert_eq!(result.outcome, Outcome::Sent);
    result.redirect_uri
}

/// The response was posted once, and the history has `outcome`.
#[track_caller]
fn failure_after(answer: Reply, code: ErrorCode, cause: &str, outcome: Outcome) -> Error {
    let scene = Scene::new();
    scene.peer.will_reply(answer);
    let (request, choice) = scene.asked(&signed());
    let error = fails(code, FlowStep::Response, cause).check(request.respond(&choice));
    assert_eq!((scene.effects().responses, scene.outcomes(), scene.copies_left()), (1, vec![outcome], 2));
    if outcome == Outcome::Sent {
        misuse("has been answered").check(request.resend());
    }
    error
}

#[test]
fn its_redirect_uri_goes_to_the_app_as_it_came() {
    for uri in ["https://verifier.example/done#code=a%20b", "https://other.example/?a=1&b", "com.shop.app:/done"] {
        assert_eq!(redirect_after(json_reply(200, json!({"redirect_uri": uri, "more": 1}))).as_deref(), Some(uri));
    }
}

#[test]
fn an_answer_without_a_redirect_ends_the_flow() {
    for body in ["{}", r#"{"redirect_uri": null}"#, "", "\r\n"] {
        assert_eq!(redirect_after(json_reply(200, body)), None);
    }
}

#[test]
fn a_redirect_uri_that_is_unsafe_to_open_is_withheld() {
    for (uri, code) in [
        (json!("javascript:alert(1)"), ErrorCode::InvalidRequest),
        (json!("intent://scan/#Intent;end"), ErrorCode::InvalidRequest),
        (json!("http://verifier.example/"), ErrorCode::InvalidRequest),
        (json!("/done"), ErrorCode::InvalidRequest),
        (json!("https://verifier.example/\u{1b}[2J"), ErrorCode::InvalidRequest),
        (json!(1), ErrorCode::InvalidRequest),
        (json!("https://localhost/"), ErrorCode::Transport),
    ] {
        let answer = json_reply(200, json!({"redirect_uri": uri}));
        failure_after(
            answer,
            code,
            "the verifier has the response, but its answer is faulty: redirect_uri",
            Outcome::Sent,
        );
    }
}

#[test]
fn rubbish_is_an_error_that_says_the_response_arrived() {
    for body in [&b"<html>"[..], b"[]", b"{", b"\xff", br#"{"redirect_uri": "a.b:1", "redirect_uri": "a.b:2"}"#] {
        let answer = reply(200, "text/html", body);
        let error = failure_after(answer, ErrorCode::InvalidRequest, "the verifier has the response", Outcome::Sent);
        assert_eq!(error.peer().unwrap().http_status, 200);
    }
}

#[test]
fn an_http_redirect_is_not_followed() {
    for status in [301, 302, 303, 307, 308] {
        failure_after(
            redirect(status, "https://other.example/"),
            ErrorCode::RefusedByPeer,
            "redirect",
            Outcome::Refused,
        );
    }
}

#[test]
fn an_error_comes_with_the_verifiers_own_words_cut_to_1_kib() {
    let body = json!({"error": "invalid_request", "error_description": "€".repeat(1000), "redirect_uri": ORIGIN});
    for status in [400, 500] {
        let error = failure_after(json_reply(status, &body), ErrorCode::RefusedByPeer, "an error", Outcome::Refused);
        let peer = error.peer().unwrap();
        assert_eq!((peer.http_status, peer.error.as_deref()), (status, Some("invalid_request")));
        assert_eq!(peer.error_description, Some("€".repeat(341)));
    }
}

#[test]
fn no_answer_leaves_the_response_unconfirmed() {
    assert!(failure_after(silence(), ErrorCode::Transport, "the time ran out", Outcome::Unconfirmed).peer().is_none());
}

#[test]
fn the_answer_may_have_64_kib() {
    let of_size = |status, size: usize| json_reply(status, " ".repeat(size - 13) + r#"{"error":"a"}"#);
    assert_eq!(redirect_after(of_size(200, 64 << 10)), None);
    failure_after(of_size(200, (64 << 10) + 1), ErrorCode::LimitExceeded, "more than 65536 bytes", Outcome::Sent);
    let error = failure_after(of_size(400, (64 << 10) + 1), ErrorCode::RefusedByPeer, "an error", Outcome::Refused);
    assert_eq!(error.peer().unwrap().error, None);
}

#[test]
fn an_error_response_may_get_a_redirect_and_counts_as_delivered_at_a_4xx() {
    let scene = Scene::new();
    let failure = refusal(scene.read(&signed().with(json!({"nonce": null}))));
    let send_error = || scene.wallet.send_error(ErrorResponse::of(&failure).unwrap());
    let decline = || scene.read(&signed()).unwrap().decline();
    for send in [&send_error as &dyn Fn() -> _, &decline] {
        scene.peer.will_reply(json_reply(200, json!({"redirect_uri": ORIGIN})));
        assert_eq!(send().unwrap().redirect_uri.as_deref(), Some(ORIGIN));
        scene.peer.will_reply(json_reply(400, json!({"error": "access_denied"})));
        assert_eq!(send().unwrap().outcome, Outcome::Declined);
        scene.peer.will_reply(json_reply(503, ""));
        fails(ErrorCode::RefusedByPeer, FlowStep::Response, "an error").check(send());
        scene.peer.will_reply(redirect(307, ORIGIN));
        fails(ErrorCode::RefusedByPeer, FlowStep::Response, "redirect").check(send());
    }
}
