//! One file of a store, sealed as docs/store-format.md says so that the fuzzer gets past the tag.
//!
//! The first byte picks a file of a sound store, or a further record of format 1. The rest is its text, where `@a`,
//! `@b` and so on are that store's ids, digests, tokens and keys. A rest that is not UTF-8 is the file itself.

#![no_main]

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use hkdf::Hkdf;
use ring::aead::{Aad, CHACHA20_POLY1305, LessSafeKey, Nonce, UnboundKey};
use sdjwt::*;
use sdjwt_fuzz::{HOLDER, ISSUER, NOW, bound, expand, handmade, json, openssl, policy};
use serde_json::{Value, json};
use sha2::Sha256;
use tempfile::TempDir;

sdjwt_fuzz::target!(seeds(), check: [u8]);

const KEY: [u8; 32] = [9; 32];
const HEADER_BYTES: usize = 44;
const OLD_RECORD: &str = "00000000000000000000000000000001.credential";
const CLAIMS: &str = r#"{"vct":"t","a":1}"#;
const METADATA: &str = r#"{"vct":"t","display":[{"locale":"en","name":"N"}],"claims":[{"path":["a"],"display":[{"locale":"en","label":"L"}]}]}"#;
const QUERY: &str =
    r#"{"credentials":[{"id":"q","format":"dc+sd-jwt","meta":{"vct_values":["t"]},"claims":[{"path":["a"]}]}]}"#;

struct File {
    name: String,
    /// What a part is sealed to beside its name.
    digest: Vec<u8>,
    bytes: Vec<u8>,
    text: String,
}

/// A store with a credential of each format, a line of history and an entry. Only the first credential is not fresh.
struct Sound {
    marker: Vec<u8>,
    /// In the same order in every run.
    files: Vec<File>,
    ids: Vec<String>,
    /// What the markers stand for.
    meanings: Vec<String>,
    /// A further copy of the first credential.
    spare: HeldCopy,
}

fn copy(format: Format, key: &SoftwareKey) -> HeldCopy {
    let issuer = Issuer::new().format(format).typ("dc+sd-jwt").conceal([ClaimPath::of("a")]);
    let token = issuer.issue(CLAIMS, Some(key.public_key()), &*ISSUER).unwrap();
    let policy = policy().format(format).type_metadata(format == Format::Rfc9901).known_type(METADATA).unwrap();
    HeldCopy::new(Holder::new(policy).import_with_key(&token, key).unwrap(), Some("name".to_owned()))
}

static SOUND: LazyLock<Sound> = LazyLock::new(|| {
    let (folder, agreeing) = (TempDir::new().unwrap(), openssl::key("P-256"));
    let store = open_store(folder.path());
    let add = |&format: &Format| {
        let key = if format == Format::SdChaCha { &agreeing } else { &HOLDER };
        store.add(&[copy(format, key)], CopyPolicy::FreshPerVerifier).unwrap().id
    };
    let ids: Vec<_> = Format::ALL.iter().map(add).collect();
    present(&store, &ids[0]).unwrap();
    store.put_entry(&SealedEntry::new("flow", "state")).unwrap();

    let (mut files, mut meanings) = (Vec::new(), ids.clone());
    for id in &ids {
        let record = read(folder.path(), format!("{id}.credential"), &Value::Null);
        let parts = json(&record.text);
        let (state, types) = (&parts["copies"][0], parts["type_parts"].as_array().into_iter().flatten());
        let copy = read(folder.path(), format!("{id}.{}.copy", state["part"]), &state["fingerprint"]);
        let saved = json(&copy.text);
        let unguessable = [&state["fingerprint"], &saved["token"], &saved["keys"]];
        meanings.extend(unguessable.into_iter().filter(|value| !value.is_null()).map(Value::to_string));
        files.extend([record, copy, read(folder.path(), format!("{id}.{}.marks", parts["marks"]), &Value::Null)]);
        files.extend(types.map(|part| read(folder.path(), format!("{id}.{}.type", part["part"]), &part["digest"])));
    }
    for kind in [".seen", ".history", ".shown", ".entry"] {
        let mut names = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        files.push(read(folder.path(), names.find(|name| name.ends_with(kind)).unwrap(), &Value::Null));
    }
    let marker = fs::read(folder.path().join("store")).unwrap();
    Sound { marker, files, ids, meanings, spare: copy(Format::Rfc9901, &ISSUER) }
});

fn seeds() -> Vec<Vec<u8>> {
    let texts = |kind| SOUND.files.iter().filter(move |file| file.name.ends_with(kind)).map(|file| json(&file.text));
    let in_format_1 = texts(".credential").zip(texts(".copy")).map(|(mut record, mut saved)| {
        saved["provenance"]["source"] = json!("certificate");
        saved["provenance"]["certificate"] =
            json!({"subject": "CN=a", "anchor_subject": "CN=b", "anchor": "AA", "aki": ["AA"]});
        saved["provenance"]["type"] = texts(".type").next().unwrap();
        record["copies"][0]["credential"] = saved;
        (SOUND.files.len(), record.to_string())
    });
    let mark = |text: String, (marker, meaning): (char, &String)| text.replace(meaning, &format!("@{marker}"));
    let seed = |(index, text)| [&[index as u8], ('a'..).zip(&SOUND.meanings).fold(text, mark).as_bytes()].concat();
    SOUND.files.iter().map(|file| file.text.clone()).enumerate().chain(in_format_1).map(seed).collect()
}

fn cipher(header: &[u8], name: &str, digest: &[u8]) -> (LessSafeKey, Nonce, Aad<Vec<u8>>) {
    let (mut key, info) = ([0; 32], format!("sdjwt-kit store {}", header[9]));
    Hkdf::<Sha256>::new(Some(&header[12..]), &KEY).expand(info.as_bytes(), &mut key).unwrap();
    let key = LessSafeKey::new(UnboundKey::new(&CHACHA20_POLY1305, &key).unwrap());
    (key, Nonce::assume_unique_for_key([0; 12]), Aad::from([header, name.as_bytes(), digest].concat()))
}

fn read(folder: &Path, name: String, digest: &Value) -> File {
    let (bytes, digest) =
        (fs::read(folder.join(&name)).unwrap(), digest.as_str().map(handmade::decode).unwrap_or_default());
    let ((key, nonce, associated), mut sealed) =
        (cipher(&bytes[..HEADER_BYTES], &name, &digest), bytes[HEADER_BYTES..].to_vec());
    let text = String::from_utf8(key.open_in_place(nonce, associated, &mut sealed).unwrap().to_vec()).unwrap();
    File { name, digest, bytes, text }
}

fn seal(format: u8, name: &str, digest: &[u8], text: &str) -> Vec<u8> {
    let (header, mut sealed) = ([&b"SDJWTKIT"[..], &[0, format, !0, !format], &[0; 32]].concat(), Vec::from(text));
    let (key, nonce, associated) = cipher(&header, name, digest);
    key.seal_in_place_append_tag(nonce, associated, &mut sealed).unwrap();
    [header, sealed].concat()
}

fn open_store(folder: &Path) -> Store {
    Store::open(folder, &KEY).unwrap().at_time(NOW).keep_history(true)
}

fn present(store: &Store, id: &str) -> Result<String> {
    store.select(id, &[ClaimPath::of("a")], &bound(), &SelectOptions::default())?.present(&*HOLDER)
}

fn check(input: &[u8]) {
    let Some((&index, rest)) = input.split_first() else { return };
    let (format, name, digest) = match SOUND.files.get(usize::from(index)) {
        Some(file) => (2, &*file.name, &*file.digest),
        None => (1, OLD_RECORD, &[][..]),
    };
    let meaning = |marker: char| SOUND.meanings.get((marker as usize).checked_sub('a' as usize)?).cloned();
    let bytes =
        str::from_utf8(rest).map_or_else(|_| rest.to_vec(), |text| seal(format, name, digest, &expand(text, meaning)));
    let folder = TempDir::new().unwrap();
    let sound = SOUND.files.iter().map(|file| (&*file.name, &file.bytes));
    for (name, bytes) in sound.chain([("store", &SOUND.marker), (name, &bytes)]) {
        fs::write(folder.path().join(name), bytes).unwrap();
    }

    // No file keeps the store from opening, or costs more than its own credential.
    let (store, owner) = (open_store(folder.path()), name.split('.').next().unwrap());
    let (listed, unreadable) = (store.list().unwrap(), store.unreadable().unwrap());
    let is_listed = |id: &str| listed.iter().any(|stored| stored.id == id);
    assert!(SOUND.ids.iter().all(|id| id == owner || is_listed(id)));
    // A line for another verifier shows that what that one was shown is missing.
    let is_owned = |id: &str| id.starts_with(owner) || name.ends_with(".history") && id.ends_with(".shown");
    assert!(unreadable.iter().all(|part| is_owned(&part.id) && part.error.code() == ErrorCode::Storage));
    if name.ends_with(".credential") {
        assert_ne!(is_listed(owner), unreadable.iter().any(|part| part.id == owner));
    }
    // Reading changes it only by migrating it.
    assert_eq!(fs::read(folder.path().join(name)).unwrap() == bytes, !(format == 1 && is_listed(owner)));

    for stored in &listed {
        assert!(stored.copies_left <= stored.copies);
        drop((stored.credential.claims(), stored.credential.token(), stored.credential.display(&["en"])));
    }
    let matches = store.find(&Request::new(QUERY, &bound()).unwrap()).unwrap();
    drop((matches.default_choice().map(|choice| choice[0].preview()), store.take_entry(None, "flow")));
    assert!(store.export_history(&HistoryFilter::all()).unwrap().starts_with(r#"{"entries":["#));

    // What is written back opens again, and keeps its counts.
    let id = if is_listed(owner) { owner } else { &SOUND.ids[0] };
    let Ok(before) = store.get(id) else { return };
    let is_released = present(&store, id).is_ok();
    drop(store.replenish(id, std::slice::from_ref(&SOUND.spare)));
    drop(store.erase_history(&HistoryFilter::all().older_than(NOW)));
    store.prune().unwrap();
    let again = open_store(folder.path());
    assert_eq!(again.get(id).unwrap().uses, before.uses.saturating_add(is_released.into()));
    let newest = again.history(&HistoryFilter::all(), None, 1).unwrap().entries.pop();
    assert!(!is_released || newest.unwrap().presentations[0].credential_id == id);
}
