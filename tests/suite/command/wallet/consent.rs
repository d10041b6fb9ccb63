//! What `wallet present` shows a person, and that a peer's text cannot drive the terminal.

use serde_json::{Value, json};

use super::{HOSTILE, PID, Run, Scene, assert_says, link, query};
use crate::support::handmade::encode;

#[test]
fn it_shows_who_asks_and_each_choice_with_labels_and_values() {
    let scene = Scene::empty();
    let label = |locale, label| json!({"locale": locale, "label": label});
    let name = json!({"path": ["name"], "display": [label("en", "Given name"), label("de", "Vorname")]});
    let pid = json!({"vct": "pid", "display": [{"locale": "en", "name": "Identity card"}], "claims": [name]});
    scene.desk.write("documents", json!({"pid": pid}).to_string());
    let erika = scene.import(PID, 2, "--type-metadata --documents documents");
    let max = scene.import(&PID.replace("Erika", "Max"), 1, "");
    let shown = |language| {
        let line = scene.line(&format!("present {} --yes --choose {erika}", scene.link(json!({}))));
        Run::from(scene.desk.command(&line).env("LC_ALL", language).output().unwrap()).output()
    };
    let english = shown("en_GB.UTF-8");
    let (chosen, other) = (format!("[x] \"Identity card\" ({erika})"), format!("[ ] \"pid\" ({max})"));
    assert_says(&english, &["\"CN=Shop\"", "certificate", &scene.client_id(), &chosen, &other, "\"Max\"", "Sent."]);
    assert_says(&english, &["\"Given name\" (name)  \"Erika\"", "2 unused copies"]);
    assert!(!english.contains("Köln") && !english.contains("seen before"), "{english}");
    assert_says(&shown("de_DE.UTF-8"), &["\"Vorname\" (name)  \"Erika\"", "seen before"]);
}

#[test]
fn it_shows_the_alternatives_and_what_is_missing() {
    let scene = Scene::new();
    let of = |id, vct, name| json!({"id": id, "format": "dc+sd-jwt", "meta": {"vct_values": [vct]}, "claims": [{"path": [name]}]});
    let dcql = json!({
        "credentials": [of("licence", "licence", "name"), of("pid", "pid", "name"), of("mail", "pid", "email")],
        "credential_sets": [{"options": [["licence"], ["pid"]]}, {"options": [["mail", "pid"]], "required": false}],
    });
    let shown = scene.present(json!({"dcql_query": dcql}), "--yes").output();
    assert_says(&shown, &["Required  \"licence\", or \"pid\"", "Optional  \"mail\" and \"pid\""]);
    assert_says(&shown, &["no credential of the type \"licence\"", "lacks email"]);
}

#[test]
fn what_a_verifier_says_of_itself_is_marked_as_unverified() {
    let changes = json!({"verifier_info": [{"format": "note", "data": "We are a bank"}]});
    assert_says(&Scene::new().present(changes, "--decline").output(), &["unverified", "We are a bank"]);
}

/// Checks that the hostile text was shown, and in escapes.
#[track_caller]
fn assert_harmless(run: &Run, times: usize) {
    let said = format!("{}{}", run.stdout, run.stderr);
    assert!(!said.contains(['\u{1b}', '\u{9b}', '\r', '\u{202e}']), "{said:?}");
    assert!(!said.lines().any(|line| line.trim_start().starts_with("Sent.\\")), "{said}");
    assert!(said.matches("Sent.\\u202e").count() >= times, "{said}");
}

#[test]
fn a_peers_text_cannot_drive_the_terminal() {
    let mut scene = Scene::empty();
    scene.verifier = scene.root.leaf(HOSTILE);
    let claim = json!({"path": [HOSTILE], "display": [{"locale": "en", "label": HOSTILE}]});
    let metadata = json!({"vct": HOSTILE, "display": [{"locale": "en", "name": HOSTILE}], "claims": [claim]});
    scene.desk.write("documents", json!({HOSTILE: metadata}).to_string());
    let claims = json!({"vct": HOSTILE, "iss": HOSTILE, HOSTILE: HOSTILE});
    scene.import(&claims.to_string(), 1, "--type-metadata --documents documents");
    let mut dcql = query(json!([{"path": [HOSTILE]}]));
    dcql["credentials"][0]["meta"]["vct_values"] = json!([HOSTILE]);
    let transaction = json!({"type": HOSTILE, "credential_ids": ["pid"], HOSTILE: HOSTILE});
    let changes = json!({
        "dcql_query": dcql, "transaction_data": [encode(transaction.to_string())],
        "verifier_info": [{"format": HOSTILE, "data": HOSTILE}],
    });
    let sent = scene.present(changes.clone(), "--yes");
    assert_eq!(sent.status, Some(0), "{}", sent.stderr);
    assert_harmless(&sent, 10);
    assert_harmless(&scene.present(changes.clone(), ""), 10);
    for line in ["list", "list --json", "history", "history --json"] {
        assert_harmless(&scene.wallet(line), 1);
    }
    assert_eq!(scene.wallet("history --json").json()[0]["claims"], json!([[HOSTILE]]));

    scene.will_answer(400, json!({"error": HOSTILE, "error_description": HOSTILE}));
    assert_harmless(&scene.present(changes, "--yes --json --trace"), 2);
}

#[test]
fn nor_can_what_is_missing_a_redirect_an_origin_or_the_link() {
    let scene = Scene::new();
    let mut dcql = query(json!([{"path": [HOSTILE]}]));
    assert_harmless(&scene.present(json!({"dcql_query": dcql}), "--yes"), 1);
    dcql["credentials"][0]["meta"]["vct_values"] = json!([HOSTILE]);
    assert_harmless(&scene.present(json!({"dcql_query": dcql}), "--decline"), 1);

    scene.will_answer(200, json!({"redirect_uri": format!("https://shop.example/{HOSTILE}")}));
    for options in ["--yes", "--yes --json"] {
        assert_harmless(&scene.present(json!({}), options), 0);
    }
    scene.write_dc_api(dcql);
    let origin = format!("--origin https://{HOSTILE}");
    assert_harmless(&scene.wallet(&format!("present --dc-api request {origin} --allow-unsigned --decline")), 0);
    let unsigned = scene.request(json!({"client_id": format!("redirect_uri:{HOSTILE}"), "aud": Value::Null}));
    assert_harmless(&scene.wallet(&format!("present {} --allow-unsigned --decline --trace", link(&unsigned))), 0);
    let misplaced = scene.wallet(&format!("present a:b {HOSTILE}"));
    assert_eq!(misplaced.status, Some(2));
    assert_harmless(&misplaced, 1);
}
