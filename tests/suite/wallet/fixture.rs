//! A store of any format must always open. Never rewrite the fixture of a released one: a new format gets a new one.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use sdjwt::*;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::authorities::certified;
use super::sealing::unseal;
use super::world::*;
use crate::support::parties::Parties;
use crate::support::{AUDIENCE, NOW, assert_refused, bound, handmade, json, new_key, paths};

fn fixture(format: u8) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/store-{format}"))
}

fn seed() -> ArkgSeed {
    ArkgSeed::from_bytes(&[5; 64]).unwrap()
}

fn open_copy(format: u8) -> (TempDir, Store) {
    let folder = folder_of(&files(&fixture(format)));
    let store = open(folder.path());
    assert_eq!(store.unreadable().unwrap(), []);
    (folder, store)
}

/// Format 2 holds the same four credentials as format 1, and then what only it can.
#[test]
#[ignore = "writes the fixture, if there is none"]
fn write() {
    if fixture(2).exists() {
        return;
    }
    let (parties, store) = (Parties::new(), open(&fixture(2)).keep_history(true));
    let claims = json!({"vct": "pid", "name": "Erika", "age": 41}).to_string();
    for (format, copies, policy) in [
        (Format::Rfc9901, 3, CopyPolicy::FreshPerVerifier),
        (Format::SdChaCha, 2, CopyPolicy::FreshPerPresentation),
        (Format::Draft01, 1, CopyPolicy::Reusable),
    ] {
        let issuer =
            Issuer::new().format(format).conceal(paths(&["name", "age"])).arkg(seed().public_seed(), b"").unwrap();
        let batch = (0..copies).fold(Batch::new(), |batch, _| batch.copy(None, None));
        let holder = Holder::new(parties.policy().format(format));
        let held =
            |token: &String| HeldCopy::new(holder.import_with_seed(token, &seed()).unwrap(), Some("seed".into()));
        let copies: Vec<_> = issuer.issue_batch(&claims, &batch, &parties.issuer).unwrap().iter().map(held).collect();
        let id = store.add(&copies, policy).unwrap().id;
        store.select(&id, &paths(&["age"]), &bound(), &SelectOptions::default()).unwrap().present(&seed()).unwrap();
    }

    let (token, root) = certified(&parties, b"root", &json!({"vct": "urn:pass", "zone": 2, "exp": NOW + DAY}));
    let metadata = json!({"vct": "urn:pass", "extends": "urn:ticket", "display": [{"locale": "en", "name": "Pass"}],
        "claims": [{"path": ["zone"], "display": [{"locale": "en", "label": "Zone"}]}]});
    let policy = Policy::new(Trust::new().anchors(&root).unwrap()).at_time(NOW).type_metadata(true);
    let policy = policy.known_type(&metadata.to_string()).unwrap().known_type(r#"{"vct": "urn:ticket"}"#).unwrap();
    store.add(&[HeldCopy::new(Holder::new(policy).import(&token).unwrap(), None)], CopyPolicy::default()).unwrap();

    let id = store.list().unwrap().remove(1).id;
    store.prune().unwrap();
    let (mut refresh, mut flow) = (SealedEntry::new("refresh", "token"), SealedEntry::new("flow", "under way"));
    (refresh.credential_id, flow.expires_at, flow.key_names) = (Some(id), Some(NOW + DAY), vec!["new".into()]);
    [refresh, flow].iter().for_each(|entry| store.put_entry(entry).unwrap());
    fs::remove_file(fixture(2).join("lock")).unwrap();
}

#[test]
fn a_credential_of_each_format_opens_with_its_counts_and_can_be_presented() {
    for (_folder, store) in [1, 2].map(open_copy) {
        let list = store.list().unwrap();
        let state =
            |stored: &StoredCredential| (stored.credential.format(), stored.policy, stored.copies_left, stored.uses);
        let expected = [
            (Format::Rfc9901, CopyPolicy::FreshPerVerifier, 2, 1),
            (Format::SdChaCha, CopyPolicy::FreshPerPresentation, 1, 1),
            (Format::Draft01, CopyPolicy::Reusable, 0, 1),
            (Format::Rfc9901, CopyPolicy::FreshPerPresentation, 1, 0),
        ];
        assert_eq!(list.iter().map(state).collect::<Vec<_>>(), expected);

        for StoredCredential { id, credential, key_names, .. } in &list[..3] {
            let answer = store.select(id, &paths(&["name"]), &bound(), &SelectOptions::default()).unwrap();
            let policy = Policy::new(credential.issuer_key().clone().into()).format(credential.format()).at_time(NOW);
            let verified = Verifier::new(policy).verify(&answer.present(&seed()).unwrap(), &bound()).unwrap();
            let claims = json(&verified.claims_json());
            assert_eq!(
                (claims["name"].as_str(), claims.get("age"), &key_names[..]),
                (Some("Erika"), None, &["seed".into()][..])
            );
        }
        let familiar = store.find(&name_request(AUDIENCE)).unwrap().default_choice().unwrap();
        assert_eq!(familiar[0].copies_left(), Some(2), "the verifier got the copy that it had seen");
    }
}

#[test]
fn the_certificate_and_the_type_metadata_are_kept() {
    for (_folder, store) in [1, 2].map(open_copy) {
        let authorities = json!([{"type": "aki", "values": [handmade::encode("root")]}]);
        let query = json!({"credentials": [asks("q", "urn:ticket", json!({"trusted_authorities": authorities}))]});
        let choice = store.find(&request(&query)).unwrap().default_choice().unwrap();
        let pass = choice[0].credential();
        assert_eq!((pass.certificate_subject(), pass.trust_source()), (Some("CN=Issuer"), TrustSource::Certificate));
        assert_eq!(pass.display(&["en"]).unwrap().name, "Pass");
        assert_eq!(pass.claim_display(&ClaimPath::of("zone"), &["en"]).unwrap().label, "Zone");
    }
}

#[test]
fn the_seen_keys_are_kept() {
    for (_folder, store) in [1, 2].map(open_copy) {
        let stored = store.list().unwrap().remove(1);
        store.remove(&stored.id).unwrap();
        let parties = Parties { issuer: new_key(), holder: seed().key_for(&stored.credential).unwrap() };
        let token = parties.issue(&Issuer::new().format(Format::SdChaCha), "{}").unwrap();
        let again =
            Holder::new(parties.policy().format(Format::SdChaCha)).import_with_key(&token, &parties.holder).unwrap();
        assert_refused(
            store.add(&[HeldCopy::new(again, None)], CopyPolicy::Reusable),
            ErrorCode::InvalidKey,
            "cnf key",
        );
    }
}

#[test]
fn a_migration_keeps_the_ids_the_order_the_tokens_and_every_count() {
    let (folder, store) = open_copy(1);
    let mut old: Vec<_> = texts(&fixture(1), 1).into_iter().filter(|(name, _)| name.ends_with(".credential")).collect();
    old.sort_by_key(|(_, text)| json(text)["sequence"].as_u64());
    let ids: Vec<_> = store.list().unwrap().into_iter().map(|stored| stored.id).collect();
    assert!(old.iter().map(|(name, _)| name.trim_end_matches(".credential")).eq(&ids));

    let new = texts(folder.path(), 2);
    for ((name, text), id) in old.iter().zip(&ids) {
        let (old, record) = (json(text), json(&new[name]));
        assert!(["sequence", "added_at", "policy"].iter().all(|member| old[member] == record[member]));
        let rebuilt = record["copies"].as_array().unwrap().iter().map(|copy| {
            let part = |number: &Value, kind| new.get(&format!("{id}.{number}.{kind}")).map(|text| json(text));
            let mut credential = part(&copy["part"], "copy").unwrap();
            part(&copy["type_part"], "type")
                .into_iter()
                .for_each(|metadata| credential["provenance"]["type"] = metadata);
            let mut copy = with(json!({"uses": 0, "verifiers": [], "credential": credential}), copy.clone());
            copy.as_object_mut().unwrap().retain(|member, _| !["part", "type_part", "exp"].contains(&member.as_str()));
            copy
        });
        assert_eq!(Value::from_iter(rebuilt), old["copies"]);
    }
}

#[test]
fn format_2_keeps_the_history_the_entries_and_what_was_pruned() {
    let (_folder, store) = open_copy(2);
    let list = store.list().unwrap();
    assert_eq!(list.iter().map(|stored| stored.copies).collect::<Vec<_>>(), [3, 1, 1, 1]);
    let history = store.history(&HistoryFilter::all().verifier(AUDIENCE), None, 9).unwrap().entries;
    assert!(
        history.iter().rev().map(|entry| &entry.presentations[0].credential_id).eq(list[..3].iter().map(|it| &it.id))
    );
    let choice = store.find(&name_request(AUDIENCE)).unwrap().default_choice().unwrap();
    assert_eq!(choice[0].preview().unwrap().shown_before(), paths(&["age"]));
    assert_eq!(store.entry(Some(&list[1].id), "refresh").unwrap().unwrap().value(), "token");
    assert_eq!(store.entry(None, "flow").unwrap().unwrap().value(), "under way");
    assert_eq!(store.at_time(NOW + DAY).prune().unwrap(), ["new"]);
}

/// The text of every file, by the formats' page alone.
fn texts(folder: &Path, format: u8) -> BTreeMap<String, String> {
    let files = files(folder);
    let text = |(name, bytes): (&String, &Vec<u8>)| {
        let digest = match name.split('.').collect::<Vec<_>>()[..] {
            [id, number, kind @ ("copy" | "type")] => {
                let record = format!("{id}.credential");
                let record = json(&unseal(format, record.as_bytes(), &files[&record]));
                let (list, member) = if kind == "copy" { ("copies", "fingerprint") } else { ("type_parts", "digest") };
                let part = record[list].as_array().unwrap().iter().find(|part| part["part"] == json(number)).unwrap();
                handmade::decode(part[member].as_str().unwrap())
            }
            _ => Vec::new(),
        };
        let sealed = if name == "store" { &bytes[..60] } else { bytes };
        (name.clone(), unseal(format, &[name.as_bytes(), &digest].concat(), sealed))
    };
    files.iter().map(text).collect()
}

#[test]
fn every_file_opens_as_the_formats_page_says_and_has_no_member_that_it_leaves_out() {
    let page = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/store-format.md")).unwrap();
    for (format, kinds) in [(1, 3), (2, 9)] {
        let texts = texts(&fixture(format), format);
        assert_eq!(texts.keys().map(|name| name.rsplit('.').next()).collect::<HashSet<_>>().len(), kinds);
        for (name, text) in texts.iter().filter(|(name, _)| !name.ends_with(".shown")) {
            assert_eq!(text.is_empty(), name == "store");
            for object in text.lines().map(json).flat_map(|object| [object["copies"][0].clone(), object]) {
                let members = object.as_object().into_iter().flat_map(|object| object.keys());
                members.for_each(|member| assert!(page.contains(&format!("`{member}`")), "{member} of {name}"));
            }
        }
    }
    let marker = &files(&fixture(2))["store"];
    assert_eq!(&marker[60..], ring::digest::digest(&ring::digest::SHA256, &marker[..60]).as_ref());
}
