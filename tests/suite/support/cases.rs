//! Reads the conformance cases in the folder that `SDJWT_CASES` names, and the samples beside it.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use sdjwt::{ClaimPath, Documents, KeyBinding, Policy, PublicKey, SoftwareKey, Tolerance, Trust};
use serde_json::Value;

/// One case. It dereferences to its JSON, for the fields that have no method.
pub struct Case(Value);

/// How a case went wrong.
pub type Outcome = Result<(), String>;

fn folder() -> Option<PathBuf> {
    let folder = std::env::var_os("SDJWT_CASES").filter(|folder| !folder.is_empty());
    if folder.is_none() {
        eprintln!("Left out: the shared cases (SDJWT_CASES is not set)");
    }
    folder.map(PathBuf::from)
}

/// A file relative to the cases' folder, such as `../samples/pid.sd-jwt`; `None` without `SDJWT_CASES`.
pub fn shared_file(path: &str) -> Option<String> {
    let path = folder()?.join(path);
    Some(fs::read_to_string(&path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display())))
}

/// The group of all the cases in the folder `field`, which lies beside the others.
pub const FIELD: &str = "field";

/// The cases of each file whose name starts with `group`; none without `SDJWT_CASES`.
pub fn load(group: &str) -> Vec<Case> {
    let Some(folder) = folder() else { return Vec::new() };
    let (folder, start) = if group == FIELD { (folder.join("..").join(FIELD), "") } else { (folder, group) };
    let mut names: Vec<_> =
        fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.retain(|name| name.starts_with(start) && name.ends_with(".json"));
    names.sort();
    let read = |name: &String| super::json(&fs::read_to_string(folder.join(name)).unwrap())["cases"].take();
    let cases: Vec<_> = names.iter().flat_map(|name| read(name).as_array().unwrap().clone()).map(Case).collect();
    assert!(!cases.is_empty(), "{} has no {group} cases", folder.display());
    cases
}

/// Runs every case of `group`, and fails with the list of those that went wrong.
#[track_caller]
pub fn check_all(group: &str, check: impl Fn(&Case) -> Outcome) {
    let cases = load(group);
    let failures: Vec<_> =
        cases.iter().filter_map(|case| check(case).err().map(|why| format!("{}: {why}", case["name"]))).collect();
    assert!(failures.is_empty(), "{} of {} cases failed:\n{}", failures.len(), cases.len(), failures.join("\n"));
}

/// JSON equality that takes `1.0` for `1`.
pub fn same_json(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(name, a)| b.get(name).is_some_and(|b| same_json(a, b)))
        }
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_json(a, b)),
        (Value::Number(a), Value::Number(b)) if a.is_f64() || b.is_f64() => a.as_f64() == b.as_f64(),
        _ => a == b,
    }
}

impl std::ops::Deref for Case {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.0
    }
}

impl Case {
    /// A field as a file would hold it: a string's contents, or else its JSON.
    pub fn text(&self, field: &str) -> Option<String> {
        self.get(field).map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }

    /// A field that lists strings; empty if it is absent.
    pub fn strings(&self, field: &str) -> Vec<&str> {
        self[field].as_array().into_iter().flatten().map(|value| value.as_str().unwrap()).collect()
    }

    pub fn flag(&self, field: &str) -> bool {
        self[field] == true
    }

    /// `verify`, `present` or `answer`.
    pub fn op(&self) -> &str {
        self["op"].as_str().unwrap()
    }

    pub fn token(&self) -> String {
        self.text("token").unwrap()
    }

    pub fn now(&self) -> i64 {
        self["now"].as_i64().unwrap()
    }

    pub fn key_binding(&self) -> KeyBinding {
        let binding = Case(self["key_binding"].clone());
        match binding.text("aud").zip(binding.text("nonce")) {
            Some((audience, nonce)) => KeyBinding::required(audience, nonce),
            None => KeyBinding::NotRequired,
        }
    }

    pub fn tolerances(&self) -> Vec<Tolerance> {
        self.strings("tolerate").iter().map(|name| name.parse().unwrap()).collect()
    }

    fn trust(&self) -> sdjwt::Result<Trust> {
        let keys = self.text("issuer_key").map(|text| PublicKey::public_parts(&text)).transpose()?;
        let trust = keys.into_iter().flatten().fold(Trust::new(), Trust::key);
        let trust = self.text("trust_anchors").iter().try_fold(trust, |trust, pem| trust.anchors(pem))?;
        let trust = self.text("crls").iter().try_fold(trust, |trust, pem| trust.crls(pem.as_bytes()))?;
        self.strings("trusted_issuers").iter().try_fold(trust, |trust, url| trust.issuer_metadata(url))
    }

    pub fn policy(&self) -> sdjwt::Result<Policy> {
        let documents = self.text("documents").map(|json| Documents::from_json(&json)).transpose()?.unwrap_or_default();
        let format = self.text("format").map(|name| name.parse()).transpose()?.unwrap_or_default();
        let policy = Policy::new(self.trust()?).at_time(self.now()).format(format).tolerate(&self.tolerances());
        let policy = policy.allow_unpadded(self.flag("allow_unpadded")).vc(self.flag("vc"));
        Ok(policy.type_metadata(self.flag("type_metadata")).known_types(&documents).fetcher(Arc::new(documents)))
    }

    pub fn holder_key(&self) -> sdjwt::Result<Option<SoftwareKey>> {
        self.text("holder_key").map(|text| SoftwareKey::parse(&text)).transpose()
    }

    pub fn reveal(&self) -> sdjwt::Result<Vec<ClaimPath>> {
        ClaimPath::parse_all(self["reveal"].as_array().into_iter().flatten().map(Value::to_string))
    }

    /// The result of a case that expects one, or `None` after a refusal that it expects.
    pub fn expect<T>(&self, result: sdjwt::Result<T>) -> Result<Option<T>, String> {
        let codes = self.strings("error");
        match result {
            Ok(value) if codes.is_empty() => Ok(Some(value)),
            Ok(_) => Err(format!("accepted, wanted {codes:?}")),
            Err(error) if codes.contains(&error.code().name()) => Ok(None),
            Err(error) => Err(format!("error[{}]: {error}, wanted {codes:?}", error.code())),
        }
    }

    /// Compares a verifier's claims, as JSON, or its refusal, with the case's.
    pub fn expect_claims(&self, claims_json: sdjwt::Result<String>) -> Outcome {
        match self.expect(claims_json)? {
            Some(claims) if !same_json(&super::json(&claims), &self["claims"]) => Err(format!("claims are {claims}")),
            _ => Ok(()),
        }
    }

    /// Compares the parts between a compact presentation's tildes with `disclosures`, if the case has them. No
    /// text of `absent` may be in it.
    pub fn expect_disclosures(&self, presentation: &str) -> Outcome {
        if self.strings("absent").iter().any(|text| presentation.contains(text)) {
            return Err("sent something that the preview does not show".to_owned());
        }
        if self.get("disclosures").is_none() {
            return Ok(());
        }
        let mut sent = super::handmade::disclosures_of(presentation);
        sent.sort_unstable();
        match (presentation.split('~').next() == self.token().split('~').next(), sent == self.strings("disclosures")) {
            (false, _) => Err("the issuer-signed JWT changed".to_owned()),
            (_, false) => Err(format!("sent {sent:?}")),
            _ => Ok(()),
        }
    }
}
