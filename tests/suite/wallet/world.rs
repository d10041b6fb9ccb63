//! What the wallet's tests share: queries, batches and a store in a temporary folder.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use sdjwt::*;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::parties::Parties;
use crate::support::{NONCE, NOW, bound, handmade, json, new_key};

pub const STORE_KEY: [u8; 32] = [7; 32];
pub const DAY: i64 = 86_400;

pub fn pid() -> Value {
    json!({"vct": "pid", "name": "Erika", "age": 41, "adult": true, "address": {"city": "Köln", "zip": "50667"},
        "countries": ["DE", "IT", "FR"]})
}

/// `object` with these members added or replaced.
pub fn with(mut object: Value, members: Value) -> Value {
    object.as_object_mut().unwrap().extend(members.as_object().unwrap().clone());
    object
}

/// A credential query for a type, with further members.
pub fn asks(id: &str, vct: &str, further: Value) -> Value {
    with(json!({"id": id, "format": "dc+sd-jwt", "meta": {"vct_values": [vct]}}), further)
}

/// The query with one credential query, `q`, for the type `pid`.
pub fn pid_query(further: Value) -> Value {
    json!({"credentials": [asks("q", "pid", further)]})
}

pub fn request(query: &Value) -> Request {
    Request::new(&query.to_string(), &bound()).unwrap().at_time(NOW)
}

pub fn name_request(audience: &str) -> Request {
    let query = pid_query(json!({"claims": [{"path": ["name"]}]}));
    Request::new(&query.to_string(), &KeyBinding::required(audience, NONCE)).unwrap().at_time(NOW)
}

pub fn default_answer(matches: Result<Matches>) -> Result<Answer> {
    let matches = matches?;
    matches.answer(&matches.default_choice()?)
}

pub fn default_ids(matches: &Matches) -> Vec<String> {
    matches.default_choice().unwrap().iter().map(|candidate| candidate.query_id().to_owned()).collect()
}

pub fn reasons(matches: &Matches) -> Vec<MissingReason> {
    matches.queries().iter().flat_map(QueryMatch::missing).map(|missing| missing.reason).collect()
}

/// What a verifier learns from the default answer, by query, without `vct` and `cnf`.
pub fn shown(parties: &Parties, request: &Request, credentials: &[Credential]) -> Result<Value> {
    let vp_token = default_answer(request.find(credentials))?.present(&parties.holder)?;
    let personal = |presented: Presented| {
        let mut claims = json(&presented.verified.claims_json());
        claims.as_object_mut().unwrap().retain(|name, _| name != "vct" && name != "cnf");
        (presented.query_id, claims)
    };
    Ok(Verifier::new(parties.policy()).verify_vp_token(&vp_token, request).unwrap().into_iter().map(personal).collect())
}

/// The first presentation that answers `id`.
pub fn presentation(vp_token: &str, id: &str) -> String {
    json(vp_token)[id][0].as_str().unwrap().to_owned()
}

/// What tells the copy that answered `q` from the others.
pub fn copy_shown(vp_token: &str) -> String {
    handmade::payload_of(&presentation(vp_token, "q"))["cnf"].to_string()
}

pub fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap()).filter(|entry| entry.file_name() != "lock");
    entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect()
}

pub fn folder_of(files: &BTreeMap<String, Vec<u8>>) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

pub fn open(folder: &Path) -> Store {
    Store::open(folder, &STORE_KEY).unwrap().at_time(NOW)
}

/// A store, the keys that its credentials name, and their issuer.
pub struct TestWallet {
    pub parties: Parties,
    pub keys: HashMap<String, SoftwareKey>,
    pub store: Store,
    pub folder: TempDir,
}

impl TestWallet {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let store = open(folder.path());
        Self { parties: Parties::new(), keys: HashMap::new(), store, folder }
    }

    /// Another handle, which shares nothing with the first but the folder.
    pub fn reopen(&self) -> Store {
        open(self.folder.path())
    }

    pub fn record(&self, id: &str) -> PathBuf {
        self.folder.path().join(format!("{id}.credential"))
    }

    /// A copy with a new key, issued with exactly these claims.
    pub fn copy(&mut self, claims: &Value) -> HeldCopy {
        self.copy_under(&Issuer::new(), self.parties.policy(), claims)
    }

    /// Copies with type metadata, which calls them "Card".
    pub fn labelled_copies(&mut self, claims: &Value, logo: &str, count: usize) -> Vec<HeldCopy> {
        let simple = json!({"logo": {"uri": format!("data:image/png,{logo}")}});
        let display = json!({"locale": "en", "name": "Card", "rendering": {"simple": simple}});
        let metadata = json!({"vct": claims["vct"], "display": [display]}).to_string();
        let policy = self.parties.policy().type_metadata(true).known_type(&metadata).unwrap();
        (0..count).map(|_| self.copy_under(&Issuer::new().vc(true), policy.clone(), claims)).collect()
    }

    fn copy_under(&mut self, issuer: &Issuer, policy: Policy, claims: &Value) -> HeldCopy {
        let (name, key) = (format!("key-{}", self.keys.len()), new_key());
        let token =
            issuer.clone().conceal_all().issue(&claims.to_string(), Some(key.public_key()), &self.parties.issuer);
        self.keys.insert(name.clone(), key);
        HeldCopy::new(Holder::new(policy).import(&token.unwrap()).unwrap(), Some(name))
    }

    pub fn copies(&mut self, claims: &Value, count: usize) -> Vec<HeldCopy> {
        (0..count).map(|_| self.copy(claims)).collect()
    }

    /// Stores a batch of [`pid`], and returns its id.
    pub fn add(&mut self, count: usize, policy: CopyPolicy) -> String {
        let copies = self.copies(&pid(), count);
        self.store.add(&copies, policy).unwrap().id
    }

    pub fn answer(&self, request: &Request) -> Result<String> {
        default_answer(self.store.find(request))?.present(&self.keys)
    }

    /// Presents a credential with no claim, and returns the name of the key that signed.
    pub fn show(&self, id: &str, audience: &str) -> Result<String> {
        let key_binding = KeyBinding::required(audience, NONCE);
        let pending = self.store.select(id, &[], &key_binding, &SelectOptions::default())?.prepare()?;
        super::copies::sign_and_finish(self, &pending).map(|_| pending.keys()[0].name.clone().unwrap())
    }

    /// Presents a credential with no claim and no key binding.
    pub fn show_unbound(&self, id: &str) -> Result<String> {
        self.store.select(id, &[], &KeyBinding::NotRequired, &SelectOptions::default())?.present(&self.keys)
    }

    /// As the disk has it.
    pub fn copies_left(&self, id: &str) -> usize {
        self.reopen().get(id).unwrap().copies_left
    }
}
