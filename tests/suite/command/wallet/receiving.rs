//! `wallet receive`, `resume` and `refresh`: their options and what they print.

use serde_json::{Value, json};

use super::issuer::{Issuer, TX_CODE, body};
use super::{HOSTILE, Scene, assert_says, form};
use crate::support::NOW;
use crate::support::handmade::{header_of, payload_of};
use crate::vc::pki::x5c;

const PROVIDER: &str = "--provider-key provider.jwk --provider-chain provider.pem --provider-id https://wallet.example";

#[track_caller]
fn assert_harmless(text: &str) {
    assert!(!text.contains(['\u{1b}', '\u{9b}', '\u{202e}', '\r']) && !text.contains("\nSent."), "{text}");
}

/// Gives the `x5c` that its attestations should have.
fn set_up_provider(scene: &Scene) -> Value {
    let provider = scene.root.leaf("Provider");
    scene.desk.write("provider.jwk", provider.key().to_private_jwk().unwrap());
    scene.desk.write("provider.pem", provider.pem() + &scene.root.pem());
    x5c(&[&provider])["x5c"].take()
}

fn last_key_attestation(issuer: &Issuer) -> String {
    let request = crate::support::json(body(&issuer.posted("/credential").pop().unwrap()));
    request["proofs"]["attestation"][0].as_str().unwrap().to_owned()
}

#[test]
fn the_offer_is_shown_with_what_is_unsupported_and_why_a_credential_is_reusable() {
    let issuer = Issuer::new();
    let printed = issuer.receive(&["pid", "linked", "mdl", HOSTILE], "").output();
    let unsupported = "Unsupported: the format \"mso_mdoc\" is not supported";
    assert_says(&printed, &[&issuer.url(), "[x] \"Identity card\" (\"pid\")", "[ ] \"mdl\"", unsupported]);
    assert_says(&printed, &["5 of 5 unused", "5, reusable", "the copies share their sub"]);
    assert_harmless(&printed);
    assert_says(&issuer.receive(&["pid"], "--copies 1").output(), &["1, reusable", "it came alone"]);
}

#[test]
fn json_has_the_chosen_credentials_as_list_gives_them() {
    let issuer = Issuer::new();
    let printed = issuer.receive(&["pid", "linked"], "--credential linked --copies 2 --json").json();
    assert_eq!(printed, json!({"state": "stored", "credentials": issuer.wallet("list --json").json()}));
    let [stored] = printed["credentials"].as_array().unwrap().as_slice() else { panic!("{printed}") };
    assert_eq!((&stored["copies"], &stored["copy_links"]), (&json!(2), &json!(["sub"])));
}

#[test]
fn a_pre_authorized_code_goes_with_a_client_id_only_if_there_is_a_reason() {
    let issuer = Issuer::new();
    set_up_provider(&issuer.scene);
    for (options, expected) in [("", None), ("--client-id mine", Some("mine")), (PROVIDER, Some("sdjwt-kit"))] {
        issuer.receive(&["pid"], options).output();
        assert_eq!(issuer.last_token_parameter("client_id").as_deref(), expected);
    }
}

#[test]
fn without_a_terminal_the_transaction_code_is_an_option() {
    let issuer = Issuer::new();
    let receive = format!("receive {} --json", issuer.pre_authorized(&["pid"], json!({})));
    issuer.wallet(&receive).assert_refused("invalid_argument", "--tx-code");
    let wrong = issuer.wallet(&format!("{receive} --tx-code -1"));
    wrong.assert_failed("refused_by_peer", &["step: token", "error: \"invalid_grant\""]);
    assert_harmless(&wrong.stderr);
    let right = issuer.wallet(&format!("{receive} --tx-code {TX_CODE}"));
    assert_eq!(right.stderr, "");
    assert_eq!(right.json()["state"], "stored");
}

#[test]
fn a_sign_in_needs_no_option_and_remembers_the_copies() {
    let issuer = Issuer::new();
    let step = issuer.wallet(&format!("receive --issuer {} --credential pid --copies 2 --json", issuer.url())).json();
    let asked = form(step["url"].as_str().unwrap().split_once('?').unwrap().1);
    assert_eq!((&step["state"], asked["client_id"].as_str()), (&json!("authorize"), "sdjwt-kit"));
    issuer.wallet("resume").assert_refused("invalid_argument", "no credential is deferred");
    let resume = format!("resume {}?code=c&state={} --json", asked["redirect_uri"], asked["state"]);
    assert_eq!(issuer.wallet(&resume).json()["credentials"][0]["copies_left"], 2);
    issuer.wallet(&resume).assert_failed("invalid_request", &["belongs to no flow"]);
}

#[test]
fn a_deferral_that_is_not_due_asks_nobody() {
    let issuer = Issuer::new();
    *issuer.instead.lock().unwrap() = Some((202, json!({"transaction_id": "t", "interval": 60})));
    assert_says(&issuer.receive(&["pid"], "").output(), &["`sdjwt wallet resume` in 60 s"]);
    assert_eq!(issuer.wallet("resume --json").json(), json!({"state": "deferred", "interval": 60, "credentials": []}));
    assert_eq!(issuer.posted("/credential").len(), 1);
}

#[test]
fn a_failure_names_what_was_stored_all_the_same() {
    let issuer = Issuer::new();
    let run = issuer.receive(&["forged", "pid"], "");
    let id = issuer.wallet("list --json").json()[0]["id"].as_str().unwrap().to_owned();
    run.assert_failed("invalid_request", &["step: verification", &format!("stored: {id}")]);
    assert_eq!(issuer.scene.key_count(), 5);
}

#[test]
fn no_code_is_spent_without_trust_or_with_a_wrong_option() {
    let issuer = Issuer::new();
    let link = issuer.pre_authorized(&["pid"], Value::Null);
    let untrusting = issuer.scene.wallet(&format!("receive {link} --tls-anchor issuer-tls.pem"));
    untrusting.assert_refused("untrusted_issuer", "--trust-anchor");
    issuer.receive(&["pid"], "--copies 0").assert_refused("invalid_argument", "from 1 to 100");
    issuer.receive(&["pid"], "--require-signed-metadata").assert_failed("invalid_request", &["not signed"]);
    set_up_provider(&issuer.scene);
    for (chain, code) in [("provider.pem", "key_mismatch"), ("claims.json", "invalid_key")] {
        issuer
            .receive(&["pid"], &format!("--provider-key holder.jwk --provider-chain {chain}"))
            .assert_refused(code, chain);
    }
    for line in ["receive", "receive --issuer u", "receive u --issuer u --credential c", "resume --provider-id u"] {
        assert_eq!(issuer.wallet(line).status, Some(2), "{line}");
    }
    assert_eq!(issuer.posted("/token").len(), 0);
}

#[test]
fn attestations_leave_out_the_anchor_and_claim_only_the_levels_that_are_named() {
    let issuer = Issuer::new();
    let x5c = set_up_provider(&issuer.scene);
    issuer.receive(&["attested"], &format!("{PROVIDER} --claim-key-storage iso_18045_high")).output();
    let of_wallet = issuer.posted("/token")[0].header("oauth-client-attestation").unwrap().to_owned();
    let of_keys = last_key_attestation(&issuer);
    for (jwt, typ) in [(&of_wallet, "oauth-client-attestation+jwt"), (&of_keys, "key-attestation+jwt")] {
        assert_eq!(header_of(jwt), json!({"typ": typ, "alg": "ES256", "x5c": x5c}));
        let claims = payload_of(jwt);
        assert_eq!((&claims["iss"], &claims["exp"]), (&json!("https://wallet.example"), &json!(NOW + 300)));
    }
    assert_eq!(payload_of(&of_keys)["key_storage"], json!(["iso_18045_high"]));

    *issuer.instead.lock().unwrap() = Some((400, json!({"error": "invalid_proof"})));
    let run = issuer.receive(&["attested"], PROVIDER);
    run.assert_failed("refused_by_peer", &["unclaimed: key_storage \"iso_18045_high\": see --claim-key-storage"]);
    let claims = payload_of(&last_key_attestation(&issuer));
    assert_eq!((claims.get("key_storage"), claims.get("user_authentication")), (None, None));
}

#[test]
fn refresh_reports_a_failure_as_a_result_and_then_the_copies_that_it_adds() {
    let issuer = Issuer::new();
    assert_eq!(issuer.scene.wallet("refresh --json").json(), json!([]));
    issuer.receive(&["pid"], "--copies 2").output();
    let query = json!({"credentials": [{"id": "pid", "format": "dc+sd-jwt", "meta": {"vct_values": ["pid"]}}]});
    issuer.scene.present(json!({"dcql_query": query}), "--yes").output();
    issuer.scene.wallet("refresh").assert_refused("untrusted_issuer", "--trust-anchor");

    *issuer.instead.lock().unwrap() = Some((503, json!({"error": "busy", "error_description": HOSTILE})));
    let printed = issuer.wallet("refresh").output();
    assert_says(&printed, &["1 of 1 unused", "Failed   refused_by_peer", "http_status: 503"]);
    assert_harmless(&printed);
    let result = issuer.wallet("refresh --json").json()[0].take();
    assert_eq!((&result["failure"]["error_description"], &result["copies_added"]), (&json!(HOSTILE), &json!(0)));

    *issuer.instead.lock().unwrap() = None;
    let printed = issuer.wallet(&format!("refresh {}", result["id"].as_str().unwrap())).output();
    assert_says(&printed, &["3 of 3 unused", "Added    2 copies"]);
    assert_eq!((issuer.scene.key_count(), issuer.last_token_parameter("client_id")), (3, None));
}
