//! The folder, and `import`, `list`, `history` and `remove`.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::{PID, Run, Scene, TRUST, assert_says};
use crate::support::{NOW, json};

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

impl Scene {
    fn path(&self, name: &str) -> PathBuf {
        self.desk.0.path().join(name)
    }

    pub(super) fn key_count(&self) -> usize {
        entries(&self.path("w/keys")).len()
    }
}

#[test]
fn a_credential_is_listed_until_it_is_removed_with_its_keys() {
    let scene = Scene::empty();
    assert_eq!(scene.wallet("list --json").json(), json!([]));
    let (batch, single) = (scene.import(PID, 3, ""), scene.import(r#"{"vct": "ticket"}"#, 1, ""));
    let ticket = json!({"id": single, "vct": "ticket", "copies_left": 1, "status": "untracked",
        "copies": 1, "copy_policy": "reusable", "copy_links": []});
    let pid = json!({"id": batch, "vct": "pid", "copies_left": 3, "status": "untracked",
        "copies": 3, "copy_policy": "fresh-per-presentation", "copy_links": []});
    let mut listed = scene.wallet("list --json").json().as_array().unwrap().clone();
    listed.sort_by_key(|entry| entry["vct"].to_string());
    assert_eq!(listed, [pid, ticket.clone()]);
    assert_says(&scene.wallet("list").output(), &[&batch, "\"pid\"", "3 of 3 unused", "reusable"]);
    assert_eq!(scene.key_count(), 4);

    assert_eq!(scene.wallet(&format!("remove {batch} --json")).json(), json!({"state": "removed", "id": batch}));
    assert_eq!((scene.wallet("list --json").json(), scene.key_count()), (json!([ticket]), 1));
    scene.wallet(&format!("remove {batch}")).assert_failed("invalid_argument", &[]);
}

#[test]
fn a_refused_import_leaves_no_key_behind() {
    let scene = Scene::empty();
    let batch = scene.issue(PID, 2);
    let import = |arguments: &str| scene.wallet(&format!("import {arguments}"));
    scene.wallet("list").output();
    import(&format!("{batch} --issuer-key holder.jwk")).assert_refused("invalid_signature", "token0: ");
    import(&format!("token0 token1 --holder-key key0 {TRUST}")).assert_refused("key_mismatch", "token1: ");
    import(&format!("{batch} --holder-key holder.jwk {TRUST}")).assert_refused("key_mismatch", "holder.jwk: ");
    assert_eq!(scene.key_count(), 0);
    import(&format!("token0 token1 --holder-key key1 --holder-key key0 {TRUST}")).output();
    import(&format!("{batch} {TRUST}")).assert_refused("invalid_argument", "");
    assert_eq!((scene.key_count(), scene.copies_left()), (2, json!(2)));
}

#[test]
fn import_fetches_the_issuers_metadata() {
    let scene = Scene::empty();
    let (issuer, key) = (scene.server.url(""), json(&scene.desk.key("issuer.jwk").public_key().to_jwk()));
    let metadata = json!({"issuer": issuer, "jwks": {"keys": [key]}});
    scene.will_answer(200, &metadata);
    let token = || scene.issue(&json!({"vct": "pid", "iss": issuer}).to_string(), 1);
    let import = |options: &str| scene.wallet(&format!("import {} --trust-issuer {issuer} {options}", token()));
    assert_says(&import("--trace").stderr, &["trace: import: GET", "200"]);
    assert_eq!(scene.server.received()[0].target, "/.well-known/jwt-vc-issuer");

    scene.desk.write("documents", json!({scene.server.url("/.well-known/jwt-vc-issuer"): metadata}).to_string());
    import("--documents documents").output();
    let verify = format!("verify token0 --trust-issuer {issuer} --no-key-binding --allow-internal-hosts");
    scene.desk.run(&verify).assert_refused("untrusted_issuer", "not among the given documents");
    assert_eq!(scene.server.listener.connections(), 1);
    assert_eq!(scene.wallet("list --json").json().as_array().unwrap().len(), 2);
}

#[test]
fn history_has_the_verifier_the_outcome_and_the_paths_but_no_value() {
    let scene = Scene::new();
    assert_eq!(scene.wallet("history --json").json(), json!([]));
    scene.present(json!({}), "--yes").output();
    scene.present(json!({}), "--decline").output();
    let entry =
        |outcome, claims| json!({"time": NOW, "verifier": scene.client_id(), "outcome": outcome, "claims": claims});
    assert_eq!(
        scene.wallet("history --json").json(),
        json!([entry("declined", json!([])), entry("sent", json!([["name"]]))])
    );
    let shown = scene.wallet("history").output();
    assert_says(&shown, &["2027-01-15 08:00:00 UTC", "\"CN=Shop\"", "declined", "sent", "\"pid\": name"]);
    assert!(!shown.contains("Erika"));
}

#[test]
#[cfg(unix)]
fn only_its_owner_can_read_the_wallet() {
    use std::os::unix::fs::PermissionsExt;

    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    let open_folder = |path: &Path| {
        fs::create_dir(path).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    };
    let (made, given) = (Scene::new(), Scene::empty());
    open_folder(&given.path("w"));
    given.import(PID, 2, "");
    for scene in [made, given] {
        assert_eq!(
            ["w", "w/store", "w/keys", "w/store.key"].map(|name| mode(&scene.path(name))),
            [0o700, 0o700, 0o700, 0o600]
        );
        assert_eq!(entries(&scene.path("w/keys")).iter().map(|path| mode(path)).collect::<Vec<_>>(), [0o600; 2]);
    }

    let shared = Scene::empty();
    open_folder(&shared.path("w"));
    shared.desk.write("w/notes", "");
    shared.wallet("list").assert_refused("invalid_argument", "name a new folder");
    assert_eq!((mode(&shared.path("w")), entries(&shared.path("w")).len()), (0o755, 1));
}

#[test]
fn a_lost_store_key_is_not_replaced() {
    let scene = Scene::new();
    fs::rename(scene.path("w/store.key"), scene.path("kept")).unwrap();
    scene.wallet("list").assert_refused("storage", "store.key");
    assert!(!scene.path("w/store.key").exists());
    fs::rename(scene.path("kept"), scene.path("w/store.key")).unwrap();
    assert_eq!(scene.copies_left(), 2);
}

#[test]
fn a_lost_holder_key_spends_and_sends_nothing() {
    let scene = Scene::new();
    entries(&scene.path("w/keys")).iter().for_each(|path| fs::remove_file(path).unwrap());
    scene.present(json!({}), "--yes").assert_failed("signer_failed", &["step: signing"]);
    scene.assert_untouched();
    scene.wallet(&format!("remove {}", scene.wallet("list --json").json()[0]["id"].as_str().unwrap())).output();
}

#[test]
fn processes_that_make_one_wallet_at_once_agree_on_its_key() {
    let scene = Scene::empty();
    let children: Vec<_> = (0..8).map(|_| scene.desk.command("wallet list --dir w --json").spawn().unwrap()).collect();
    for child in children {
        assert_eq!(Run::from(child.wait_with_output().unwrap()).json(), json!([]));
    }
    assert_eq!(entries(&scene.path("w")).len(), 3);
}

#[test]
fn each_subcommand_takes_the_common_options() {
    let scene = Scene::empty();
    scene.desk.write("crl", crate::vc::handmade_crl::Crl::of(&scene.root).der());
    let common = "--haip --trace --crl crl --tolerate bare-cnf --trust-anchor root.pem --verifier-key shop holder.jwk";
    let id = scene.import(PID, 1, "");
    for line in ["list", "history", &format!("remove {id}")] {
        scene.wallet(&format!("{line} {common} {TRUST} --trust-issuer https://issuer.example --json")).json();
    }
}

#[test]
fn wrong_usage_exits_2_and_makes_no_folder() {
    let scene = Scene::empty();
    for line in [
        "list",
        "remove --dir w",
        "import token0 --dir w",
        "present --dir w",
        "present a:b --dir w --yes --decline",
        "present a:b --dir w --origin https://shop.example",
        "present a:b --dir w --dc-api request --origin https://shop.example",
        "present --dir w --dc-api request",
        "list --dir w --verifier-key shop",
    ] {
        let run = scene.desk.run(&format!("wallet {line}"));
        assert_eq!((run.status, run.stdout.as_str()), (Some(2), ""), "{line}");
    }
    assert!(!scene.path("w").exists());
}

#[test]
fn the_example_in_the_guide_works() {
    let (scene, guide) = (Scene::empty(), include_str!("../../../../docs/command.md"));
    let example = guide.split("## The wallet").nth(1).unwrap().split("```").nth(1).unwrap();
    let texts: Vec<_> = example.split('\'').collect();
    scene.desk.write("pid.json", texts[1]);
    scene.desk.write("request.json", texts[3]);
    let printed = crate::command::usage::run_example(&scene.desk, example);
    assert_says(&printed, &["\"origin:https://shop.example\"", "answered", "over_18"]);
}
