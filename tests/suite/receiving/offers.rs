//! The Credential Offer (section 4.1), and the user's choice in it.

use sdjwt::FlowStep::{Metadata, Offer, Token};
use sdjwt::{CopyPolicy, ErrorCode, Tolerance, VerifierTrust, WalletOptions};
use serde_json::json;

use super::peer::{header, with_header};
use super::rule::{Sound, fails, invalid, misuse, peer_error, turned_away};
use super::scene::{Scene, claims, stored};
use super::script::*;
use crate::presenting::form;
use crate::presenting::peer::reply;
use crate::support::handmade::encode;

#[test]
fn an_offer_by_value_or_by_reference_gives_a_batch() {
    for (script, fetches) in [(pre_authorized(), &[][..]), (pre_authorized().by_reference(), &[At::Offer])] {
        let scene = Scene::new(script);
        let offer = scene.read().unwrap();
        assert_eq!((offer.issuer(), offer.needs_browser(), offer.transaction_code()), (ISSUER, false, None));
        assert_eq!(scene.peer.take_visits(), [fetches, &[At::IssuerMetadata, At::ServerMetadata]].concat());
        scene.assert_empty();

        let [pid] = stored(offer.accept(None)).try_into().unwrap();
        assert_eq!(scene.peer.take_visits(), [At::Token, At::Nonce, At::Credential, At::Notification]);
        assert_eq!((pid.copies_left, pid.policy), (BATCH, CopyPolicy::FreshPerPresentation));
        assert_eq!(claims(&pid)["vct"], PID);
        scene.show(&pid.id, BATCH);
        misuse(Offer, "has been accepted").check(offer.accept(None));
    }
}

#[test]
fn a_link_under_any_scheme_has_one_offer() {
    let scene = Scene::new(pre_authorized());
    let query = form::encode(&json!({"credential_offer": scene.script().offer}));
    for start in ["haip-vci://?", "https://wallet.example/offer?other=1&"] {
        scene.wallet().read_offer(&format!("{start}{query}")).unwrap();
    }
    scene.peer.take_visits();
    for (link, cause) in [
        (query.clone(), "not a URL with a query"),
        ("a://?other=1".to_owned(), "needs one of"),
        (format!("a://?{query}&credential_offer_uri={OFFER_URI}"), "needs one of"),
        (format!("a://?{query}&{query}"), "credential_offer comes twice"),
        ("a://?credential_offer=%FF".to_owned(), "not UTF-8"),
        ("a://?credential_offer=[]".to_owned(), "object"),
        ("a://?credential_offer={".to_owned(), "JSON"),
        (r#"a://?credential_offer={"grants":{},"grants":{}}"#.to_owned(), "two members of one name"),
    ] {
        invalid(Offer, cause).check(scene.wallet().read_offer(&link));
    }
    assert_eq!(scene.peer.take_visits(), []);
}

#[test]
fn its_uri_is_https_and_not_internal() {
    let scene = Scene::new(pre_authorized());
    for (uri, cause) in [("http://issuer.example/o", "not HTTPS"), ("https://localhost/o", "internal host")] {
        let link = format!("a://?credential_offer_uri={uri}");
        fails(ErrorCode::Transport, Offer, cause).check(scene.wallet().read_offer(&link));
    }
    assert_eq!(scene.peer.take_visits(), []);
}

#[test]
fn a_fetched_offer_is_json_and_never_a_jwt() {
    let sound = Sound::new(pre_authorized().by_reference());
    let as_text = |script: Script| script.served(At::Offer, |it| Ok(with_header(it, "Content-Type", "text/plain")));
    let lenient = |script: Script| script.options(|it| it.tolerate(&[Tolerance::RequestMediaType]));
    sound.refuses(as_text, invalid(Offer, "Content-Type is not application/json"));
    let scene = sound.accepts(|script| lenient(as_text(script)));
    assert_eq!(header(&scene.peer.requests(At::Offer)[0], "Accept"), Some("application/json"));

    let jwt = format!("{}.{}.", encode(r#"{"alg":"none"}"#), encode(pre_authorized().offer.to_string()));
    let as_jwt = |script: Script| script.reply(At::Offer, reply(200, "application/jwt", jwt.clone()));
    sound.refuses(as_jwt, invalid(Offer, "Content-Type"));
    sound.refuses(|script| lenient(as_jwt(script)), invalid(Offer, "JSON"));
}

#[test]
fn it_names_an_issuer_by_an_https_url_without_query_or_fragment() {
    let sound = Sound::new(pre_authorized());
    for (issuer, expected) in [
        (json!(null), invalid(Offer, "credential_issuer is missing")),
        (json!([ISSUER]), invalid(Offer, "credential_issuer")),
        (json!("http://issuer.example"), fails(ErrorCode::Transport, Metadata, "not HTTPS")),
        (json!("https://localhost"), fails(ErrorCode::Transport, Metadata, "internal host")),
        (json!("https://issuer.example?a"), invalid(Metadata, "a query or a fragment")),
        (json!("https://issuer.example#a"), invalid(Metadata, "a query or a fragment")),
    ] {
        let (scene, _) = sound.refuses_in(|script| script.offer(json!({"credential_issuer": issuer})), expected);
        assert_eq!(scene.peer.take_visits(), []);
    }
}

#[test]
fn its_configuration_ids_are_unique_and_in_the_metadata() {
    let sound = Sound::new(pre_authorized());
    for (ids, expected) in [
        (json!(null), invalid(Offer, "credential_configuration_ids is missing")),
        (json!([]), invalid(Offer, "non-empty array of strings")),
        (json!("pid"), invalid(Offer, "non-empty array of strings")),
        (json!(["pid", 1]), invalid(Offer, "non-empty array of strings")),
        (json!(["pid", "pid"]), invalid(Offer, "an id twice")),
        (json!(["pid", "visa"]), invalid(Metadata, "has no configuration")),
        (json!(vec!["pid"; 33]), fails(ErrorCode::LimitExceeded, Offer, "credential_configuration_ids")),
    ] {
        sound.refuses(|script| script.offer(json!({"credential_configuration_ids": ids})), expected);
    }
}

#[test]
fn its_grant_is_known_and_well_formed() {
    let sound = Sound::new(pre_authorized());
    for (grants, cause) in [
        (json!([]), "grants is not a JSON object"),
        (json!({PRE_AUTHORIZED: null, "password": {}}), "no supported grant"),
        (json!({PRE_AUTHORIZED: CODE}), "is not a JSON object"),
        (json!({PRE_AUTHORIZED: {"pre-authorized_code": null}}), "pre-authorized_code is missing"),
        (json!({PRE_AUTHORIZED: {"pre-authorized_code": ""}}), "pre-authorized_code is missing"),
        (json!({PRE_AUTHORIZED: {"tx_code": true}}), "tx_code is not a JSON object"),
        (json!({PRE_AUTHORIZED: {"tx_code": {"input_mode": 1}}}), "input_mode"),
        (json!({PRE_AUTHORIZED: {"authorization_server": [SERVER]}}), "authorization_server"),
        (json!({PRE_AUTHORIZED: null, "authorization_code": {"issuer_state": 1}}), "issuer_state"),
    ] {
        sound.refuses(|script| script.offer(json!({"grants": grants})), invalid(Offer, cause));
    }
    let too_long = |script: Script| script.offer(json!({"padding": "a".repeat(64 << 10)}));
    sound.refuses(too_long, fails(ErrorCode::LimitExceeded, Offer, "bytes in the offer"));
}

#[test]
fn the_browser_is_needed_unless_a_code_is_offered() {
    for (script, needs_browser) in [
        (pre_authorized().offer(json!({"grants": {"authorization_code": {}, "password": 1}})), false),
        (pre_authorized().offer(json!({"grants": null})), true),
        (pre_authorized().offer(json!({"grants": {PRE_AUTHORIZED: null}})), true),
    ] {
        let scene = Scene::new(script);
        assert_eq!(scene.read().unwrap().needs_browser(), needs_browser);
        assert_eq!(scene.receive().unwrap().len(), 1);
    }
}

#[test]
fn unknown_members_are_ignored_everywhere() {
    let unknown = json!({"x-unknown": {"a": [1]}});
    let script = longest().configuration(unknown.clone()).redirect(json!({"session_state": "1"}));
    let answers = [At::Offer, At::IssuerMetadata, At::ServerMetadata, At::Challenge, At::Par, At::Token];
    let answers = answers.into_iter().chain([At::Nonce, At::Credential, At::Deferred]);
    Sound::new(answers.fold(script, |script, at| script.answer(at, unknown.clone())));
}

#[test]
fn an_offer_cannot_send_the_code_to_a_server_of_its_own() {
    let sound = Sound::new(pre_authorized().grant(json!({"authorization_server": SERVER})));
    let elsewhere = json!({"authorization_server": "https://other.example"});
    let expected = invalid(Metadata, "not one of the issuer's");
    let (scene, _) = sound.refuses_in(|script| script.grant(elsewhere.clone()), expected);
    assert_eq!(scene.peer.take_visits(), [At::IssuerMetadata]);
    let grants = json!({"grants": {"authorization_code": elsewhere}});
    Sound::new(sign_in()).refuses(|script| script.offer(grants), expected);

    let endpoints = json!({"token_endpoint": "https://other.example", "credential_endpoint": "https://other.example"});
    sound.accepts(|script| script.offer(endpoints.clone()).grant(endpoints)).peer.take_visits();
}

#[test]
fn a_transaction_code_is_needed_and_can_be_tried_again() {
    let asked = json!({"input_mode": "text", "length": 6, "description": "é".repeat(301)});
    let scene = Scene::new(pre_authorized().grant(json!({"tx_code": asked})));
    let offer = scene.read().unwrap();
    let code = offer.transaction_code().unwrap();
    assert_eq!((code.is_numeric, code.length, &code.description), (false, Some(6), &Some("é".repeat(300))));
    for missing in [None, Some("")] {
        misuse(Offer, "needs a transaction code").check(offer.accept(missing));
    }
    assert!(scene.peer.requests(At::Token).is_empty());
    assert_eq!(peer_error(&turned_away(Token).check(offer.accept(Some("0")))), (400, "invalid_grant"));
    scene.assert_empty();
    assert_eq!(stored(offer.accept(Some(TX_CODE))).len(), 1);

    let scene = Scene::new(pre_authorized().grant(json!({"tx_code": {}})));
    assert!(scene.read().unwrap().transaction_code().unwrap().is_numeric);
    // The peer takes no code that it did not ask for.
    assert_eq!(stored(Scene::new(pre_authorized()).read().unwrap().accept(Some(TX_CODE))).len(), 1);
}

#[test]
fn of_several_credentials_the_supported_or_the_chosen_ones_come() {
    let script = pre_authorized().offering(&["pid", "licence", "ticket"]);
    let scene = Scene::new(script.clone());
    let offer = scene.read().unwrap();
    let listed = offer.credentials().iter().map(|it| (it.configuration_id(), it.format(), it.unsupported().is_some()));
    let expected = [("pid", "dc+sd-jwt", false), ("licence", "mso_mdoc", true), ("ticket", "dc+sd-jwt", false)];
    assert_eq!(listed.collect::<Vec<_>>(), expected);
    misuse(Offer, "not in the offer").check(offer.accept_only(&["visa"], None));
    invalid(Offer, "is not supported").check(offer.accept_only(&["pid", "licence"], None));
    let types = |step| stored(step).iter().map(|it| claims(it)["vct"].clone()).collect::<Vec<_>>();
    assert_eq!(types(offer.accept(None)), [PID, "urn:example:ticket"]);
    assert_eq!(scene.peer.requests(At::Token).len(), 1);

    let scene = Scene::new(script);
    assert_eq!(types(scene.read().unwrap().accept_only(&["ticket"], None)), ["urn:example:ticket"]);
}

#[test]
fn a_wallet_without_a_policy_for_issuers_asks_nobody() {
    let bare = |script: Script| script.options(|_| WalletOptions::new(VerifierTrust::new()));
    let sound = Sound::new(pre_authorized().by_reference());
    assert_eq!(sound.refuses_in(bare, misuse(Offer, "no policy for issuers")).0.peer.take_visits(), []);
}
