//! What `wallet present` sends and prints.

use sdjwt::Jwe;
use serde_json::{Value, json};

use super::{PID, Run, Scene, assert_says, form, link, query};
use crate::support::handmade::{digest, encode, jwt_with_header, key_binding_of, payload_of};
use crate::support::tls_server::{Listener, TlsServer, reply};
use crate::support::{json, new_key};
use crate::vc::handmade_crl::Crl;
use crate::vc::pki::Party;

const DC_API: &str = "present --dc-api request --origin https://shop.example --allow-unsigned";

#[test]
fn yes_sends_what_was_asked_for_and_prints_the_redirect() {
    let scene = Scene::new();
    assert_eq!(scene.present(json!({}), "--yes --json").json(), json!({"state": "sent", "redirect_uri": null}));
    let claims = scene.last_claims(&scene.client_id());
    assert_eq!((&claims["name"], claims.get("over_18")), (&json!("Erika"), None));

    scene.will_answer(200, json!({"redirect_uri": "https://shop.example/done"}));
    let run = scene.present(json!({}), "--yes --json");
    assert_eq!(run.stderr, "");
    assert_eq!(run.json(), json!({"state": "sent", "redirect_uri": "https://shop.example/done"}));
    assert_eq!((scene.posted().len(), scene.copies_left()), (2, json!(0)));
}

#[test]
fn a_request_by_reference_is_fetched_and_its_response_encrypted() {
    let (scene, key) = (Scene::new(), new_key());
    let mut jwk = json(&key.public_key().clone().with_kid("1").to_jwk());
    jwk["alg"] = json!("ECDH-ES");
    let metadata = json!({"jwks": {"keys": [jwk]}, "vp_formats_supported": {"dc+sd-jwt": {}}});
    let request = scene.request(json!({"response_mode": "direct_post.jwt", "client_metadata": metadata}));
    let signed = scene.signed(&request);
    let host = TlsServer::new(move |_, stream| {
        reply(stream, 200, &["Content-Type: application/oauth-authz-req+jwt"], &signed)
    });
    scene.desk.write("host.pem", &host.anchor);
    let link = link(&json!({"client_id": scene.client_id(), "request_uri": host.url("/request?code=s3cret")}));
    let run = scene.wallet(&format!("present {link} --yes --trace --json --tls-anchor host.pem"));
    let response: Value = serde_json::from_slice(&Jwe::decrypt(&scene.posted()[0]["response"], &key).unwrap()).unwrap();
    assert_eq!(scene.verify(&response["vp_token"], &scene.client_id())["name"], "Erika");
    assert_says(&run.stderr, &["trace: request_uri: GET", "/request", "trace: response: POST", "/response", "200"]);
    assert!(!["Erika", "eyJ", "s3cret"].iter().any(|secret| run.stderr.contains(secret)), "{}", run.stderr);
}

#[test]
fn a_fragment_response_is_printed_as_the_url_to_open() {
    let scene = Scene::new();
    let changes = json!({"response_mode": "fragment", "response_uri": null, "redirect_uri": "https://shop.example/cb"});
    let printed = scene.present(changes, "--yes --json").json();
    let (url, fragment) = printed["redirect_uri"].as_str().unwrap().split_once('#').unwrap();
    assert_eq!((&printed["state"], url), (&json!("sent"), "https://shop.example/cb"));
    assert_eq!(scene.verify(&json(&form(fragment)["vp_token"]), &scene.client_id())["name"], "Erika");
    assert_eq!(scene.server.listener.connections(), 0);
}

#[test]
fn a_digital_credentials_api_response_is_printed() {
    let scene = Scene::new();
    scene.write_dc_api(query(json!([{"path": ["over_18"]}])));
    let declined = scene.wallet(&format!("{DC_API} --decline --json")).json();
    assert_eq!(declined, json!({"state": "declined", "response": {"error": "access_denied"}}));
    let printed = scene.wallet(&format!("{DC_API} --yes --json")).json();
    assert_eq!(printed["state"], "answered");
    assert_eq!(scene.verify(&printed["response"]["vp_token"], "origin:https://shop.example")["over_18"], true);
    assert_says(
        &scene.wallet(&format!("{DC_API} --yes")).output(),
        &["Origin", "\"https://shop.example\"", "vp_token"],
    );
    scene.wallet(&format!("{DC_API} --yes")).assert_failed("no_match", &[r#"response: {"error":"access_denied"}"#]);
}

#[test]
fn the_file_of_a_request_is_read_like_any_other() {
    let scene = Scene::new();
    scene.write_dc_api(query(json!([{"path": ["over_18"]}])));
    let text = format!("\u{feff}{:#}\n", json(&scene.desk.read("request"))).replace('\n', "\r\n");
    let piped = scene.desk.pipe(&text, &scene.line(&format!("{} --decline --json", DC_API.replace("request", "-"))));
    assert_eq!(piped.json()["state"], "declined");
    scene.desk.write("request", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(scene.wallet(&format!("{DC_API} --decline --json")).json()["state"], "declined");
    scene.desk.write("request", "");
    scene.wallet(&format!("{DC_API} --yes")).assert_refused("invalid_request", "request: the file is empty");
}

#[test]
fn no_match_sends_what_declining_sends_and_then_fails() {
    let scene = Scene::new();
    assert_eq!(scene.present(json!({}), "--decline --json").json(), json!({"state": "declined"}));
    let unmet = json!({"dcql_query": query(json!([{"path": ["name"], "values": ["Max"]}]))});
    scene
        .present(unmet.clone(), "--yes")
        .assert_failed("no_match", &["missing: \"pid\"", "lacks name", "error_response: sent"]);
    assert_eq!(scene.present(unmet, "--decline --json").json(), json!({"state": "declined"}));
    assert_eq!(scene.posted(), vec![form("error=access_denied&state=s-1"); 3]);
    assert_eq!(scene.copies_left(), 2);
}

#[test]
fn without_a_terminal_or_a_decision_nothing_is_sent() {
    let scene = Scene::new();
    let line = scene.line(&format!("present {}", scene.link(json!({}))));
    scene.desk.pipe("y\n", &line).assert_failed("invalid_argument", &["\"Erika\"", "--yes or --decline"]);
    scene.assert_untouched();
}

#[test]
fn a_faulty_request_is_answered_only_when_declining() {
    let scene = Scene::new();
    let faulty = json!({"dcql_query": {"credentials": []}});
    for options in ["", "--yes"] {
        scene.present(faulty.clone(), options).assert_failed("invalid_request", &["step: request"]);
    }
    scene.assert_untouched();
    scene.present(faulty, "--decline").assert_failed("invalid_request", &["step: request"]);
    assert_eq!(scene.posted()[0]["error"], "invalid_request");
}

#[test]
fn a_verifier_that_is_not_trusted_gets_no_connection() {
    let mut scene = Scene::new();
    scene.desk.write("crl", Crl::of(&scene.root).revoking(&scene.verifier).pem());
    scene.present(json!({}), "--yes --crl crl").assert_failed("untrusted_verifier", &["revoked"]);
    let stranger = Party::root("Other");
    scene.desk.write("other.pem", stranger.pem());
    scene.verifier = stranger.leaf("Shop");
    for options in ["--yes", "--decline", "--yes --trust-anchor other.pem", "--yes --tls-anchor other.pem"] {
        scene.present(json!({}), options).assert_failed("untrusted_verifier", &["step: authentication"]);
    }
    assert_eq!(scene.server.listener.connections(), 0);
    scene.present(json!({}), "--yes --verifier-anchor other.pem").output();
}

#[test]
fn an_unsigned_request_needs_its_option() {
    let scene = Scene::new();
    let client_id = format!("redirect_uri:{}", scene.server.url("/response"));
    let present = format!("present {} --yes", link(&scene.request(json!({"client_id": client_id, "aud": null}))));
    scene.wallet(&present).assert_failed("untrusted_verifier", &[]);
    scene.assert_untouched();
    assert_says(&scene.wallet(&format!("{present} --allow-unsigned")).output(), &["anyone could have"]);
    assert_eq!(scene.last_claims(&client_id)["name"], "Erika");
}

#[test]
fn a_pre_registered_verifier_is_known_by_its_key() {
    let scene = Scene::new();
    let header = json!({"alg": "ES256", "typ": "oauth-authz-req+jwt"});
    let request = jwt_with_header(header, scene.request(json!({"client_id": "shop"})), &scene.desk.key("holder.jwk"));
    let present = format!("present {} --yes", link(&json!({"client_id": "shop", "request": request})));
    for options in ["", "--verifier-key shop issuer.jwk", "--verifier-key bank holder.jwk"] {
        scene.wallet(&format!("{present} {options}")).assert_failed("untrusted_verifier", &[]);
    }
    let run = scene.wallet(&format!("{present} --verifier-key bank issuer.jwk --verifier-key shop holder.jwk"));
    assert_says(&run.output(), &["--verifier-key"]);
    assert_eq!(scene.last_claims("shop")["name"], "Erika");
}

#[test]
fn haip_refuses_what_the_wallet_otherwise_takes() {
    let scene = Scene::new();
    scene.present(json!({}), "--yes --haip").assert_failed("invalid_request", &["HAIP"]);
    scene.assert_untouched();
}

#[test]
fn transaction_data_of_any_type_is_shown_whole_unless_types_are_named() {
    let scene = Scene::new();
    let payment = json!({"type": "payment", "credential_ids": ["pid"], "payee": {"iban": "DE02"}});
    let changes = json!({"transaction_data": [encode(payment.to_string())]});
    scene.present(changes.clone(), "--yes --transaction-type login").assert_failed("invalid_request", &["type"]);
    scene.assert_untouched();
    scene.present(changes.clone(), "--decline --transaction-type login").assert_failed("invalid_request", &["type"]);
    assert_eq!(scene.posted()[0]["error"], "invalid_transaction_data");
    for options in ["--yes", "--yes --transaction-type login --transaction-type payment"] {
        assert_says(&scene.present(changes.clone(), options).output(), &["\"payment\"", "\"iban\": \"DE02\""]);
        let vp_token = json(&scene.posted().pop().unwrap()["vp_token"]);
        let hashes = &payload_of(key_binding_of(vp_token["pid"][0].as_str().unwrap()))["transaction_data_hashes"];
        assert_eq!(hashes, &json!([digest(&encode(payment.to_string()))]));
    }
}

#[test]
fn a_refusal_has_the_step_and_the_verifiers_own_words() {
    let scene = Scene::new();
    scene.will_answer(400, json!({"error": "invalid_request", "error_description": "too late"}));
    for options in ["--yes", "--yes --json"] {
        let run = scene.present(json!({}), options);
        run.assert_failed("refused_by_peer", &[]);
        let details = [
            "  step: response",
            "  http_status: 400",
            "  error: \"invalid_request\"",
            "  error_description: \"too late\"",
        ];
        assert_eq!(run.stderr.lines().skip(1).collect::<Vec<_>>(), details);
    }
    assert_eq!(scene.wallet("history --json").json()[0]["outcome"], "refused");
}

#[test]
fn the_server_needs_a_tls_anchor_and_leave_to_be_internal() {
    let scene = Scene::new();
    let line = scene.line(&format!("present {} --decline", scene.link(json!({}))));
    scene.desk.run(&line.replace("--allow-internal-hosts", "")).assert_failed("transport", &["internal"]);
    assert_eq!(scene.server.listener.connections(), 0);
    let without_anchor = line.replace("--tls-anchor tls.pem", "");
    scene.desk.run(&without_anchor).assert_failed("transport", &["no trusted root"]);
    scene.assert_untouched();
    let as_system_root = scene.desk.command(&without_anchor).env("SSL_CERT_FILE", "tls.pem").output().unwrap();
    Run::from(as_system_root).output();
}

#[test]
fn a_proxy_in_the_environment_is_not_used() {
    let (scene, proxy) = (Scene::new(), Listener::new(|_| Ok(())));
    let mut command = scene.desk.command(&scene.line(&format!("present {} --yes", scene.link(json!({})))));
    command
        .envs(["ALL_PROXY", "HTTPS_PROXY", "https_proxy"].map(|name| (name, proxy.url("").replace("https", "http"))));
    Run::from(command.env_remove("NO_PROXY").env_remove("no_proxy").output().unwrap()).output();
    assert_eq!((proxy.connections(), scene.posted().len()), (0, 1));
}

#[test]
fn a_used_copy_is_shown_again_only_when_that_is_allowed() {
    let scene = Scene::empty();
    scene.import(PID, 1, "--copy-policy fresh-per-presentation");
    scene.present(json!({}), "--yes").output();
    scene.present(json!({}), "--yes").assert_failed("no_match", &["--allow-reuse"]);
    assert_says(&scene.present(json!({}), "--yes --allow-reuse").output(), &["has been shown before"]);
    assert_eq!(scene.last_claims(&scene.client_id())["name"], "Erika");
}

#[test]
fn another_credential_can_be_chosen() {
    let scene = Scene::empty();
    let ids = ["Erika", "Max"].map(|name| (scene.import(&PID.replace("Erika", name), 1, ""), name));
    scene.present(json!({}), "--yes --choose 0000").assert_refused("invalid_argument", "--choose");
    assert!(scene.posted().is_empty());
    for (id, name) in ids {
        scene.present(json!({}), &format!("--yes --choose {id}")).output();
        assert_eq!(scene.last_claims(&scene.client_id())["name"], name);
    }
}
