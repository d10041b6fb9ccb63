//! An empty wallet, and the issuer that it talks to.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use sdjwt::*;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::keystore::Keystore;
use super::peer::Peer;
use super::script::{CLIENT_ID, REDIRECT_URI, ROOT, Script, Signing};
use crate::support::{bound, json, paths};
use crate::wallet::world::{DAY, open};

pub const HOUR: i64 = 3600;

pub fn options(issuers: Trust, now: i64) -> WalletOptions {
    let options = WalletOptions::new(VerifierTrust::new().allow_unsigned(true)).issuers(issuers);
    options.client_id(CLIENT_ID).redirect_uri(REDIRECT_URI).at_time(now)
}

/// What the wallet's backend signs (appendices D.1 and E).
pub fn attestation([of_wallet, of_keys]: &[Signing; 2], wanted: &AttestationRequest, now: i64) -> String {
    let keys: Vec<_> = wanted.keys.iter().map(|key| json(&key.to_jwk())).collect();
    match wanted.kind {
        AttestationKind::Wallet => {
            let claims = json!({"sub": wanted.client_id, "exp": now + 300, "cnf": {"jwk": keys[0]}});
            of_wallet.sign("oauth-client-attestation+jwt", claims)
        }
        _ => {
            let claims = json!({"iat": now, "exp": now + 300, "attested_keys": keys, "nonce": wanted.nonce});
            of_keys.sign("key-attestation+jwt", claims)
        }
    }
}

#[track_caller]
pub fn stored(step: Result<IssuanceStep>) -> Vec<StoredCredential> {
    match step.unwrap() {
        IssuanceStep::Stored { credentials } => credentials,
        other => panic!("{other:?}"),
    }
}

#[track_caller]
pub fn interval(step: Result<IssuanceStep>) -> i64 {
    match step.unwrap() {
        IssuanceStep::Deferred { interval, .. } => interval as i64,
        other => panic!("{other:?}"),
    }
}

pub fn claims(stored: &StoredCredential) -> Value {
    json(&stored.credential.claims_json())
}

pub struct Scene {
    pub peer: Arc<Peer>,
    pub keys: Arc<Keystore>,
    pub folder: TempDir,
    pub trace: Arc<Mutex<Vec<TraceEvent>>>,
    pub attestations: Arc<Mutex<Vec<AttestationRequest>>>,
}

impl Scene {
    pub fn new(script: Script) -> Self {
        let (peer, folder) = (Arc::new(Peer::new(script)), TempDir::new().unwrap());
        Self { peer, keys: Arc::default(), folder, trace: Arc::default(), attestations: Arc::default() }
    }

    /// One that has received the offer's first credential, with its id.
    #[track_caller]
    pub fn holding(script: Script) -> (Self, String) {
        let scene = Self::new(script);
        let id = scene.receive().unwrap().remove(0).id;
        scene.peer.take_visits();
        (scene, id)
    }

    pub fn script(&self) -> Script {
        self.peer.state().script.clone()
    }

    pub fn change(&self, change: impl FnOnce(Script) -> Script) {
        let script = change(self.script());
        self.peer.state().script = script;
    }

    pub fn now(&self) -> i64 {
        self.peer.state().now
    }

    pub fn wait(&self, seconds: i64) {
        self.peer.state().now += seconds;
    }

    /// As if the app had just started: it shares nothing in memory with any earlier one.
    pub fn wallet(&self) -> Wallet {
        let (script, now) = (self.script(), self.now());
        let options = (script.options)(options(ROOT.as_anchor(), now));
        let (trace, attestations) = (self.trace.clone(), self.attestations.clone());
        let wallet = Wallet::new(open(self.folder.path()), self.keys.clone(), self.peer.clone(), options)
            .trace(move |event| trace.lock().unwrap().push(event.clone()));
        let Some(attester) = script.attester else { return wallet };
        wallet.attester(move |wanted| {
            attestations.lock().unwrap().push(wanted.clone());
            Ok(attestation(&attester, wanted, now))
        })
    }

    pub fn store(&self) -> Store {
        open(self.folder.path()).at_time(self.now())
    }

    pub fn list(&self) -> Vec<StoredCredential> {
        self.store().list().unwrap()
    }

    pub fn read(&self) -> Result<CredentialOffer> {
        self.wallet().read_offer(&self.script().link())
    }

    pub fn accept(&self) -> Result<IssuanceStep> {
        self.read()?.accept(self.script().tx_code())
    }

    /// The redirect that follows a step to the browser.
    #[track_caller]
    pub fn browse(&self, step: Result<IssuanceStep>) -> String {
        let IssuanceStep::Authorize { url } = step.unwrap() else { panic!("no sign-in is needed") };
        self.peer.state().sign_in(&url)
    }

    pub fn resume(&self, redirect: Option<&str>) -> Result<IssuanceStep> {
        self.wallet().resume(redirect)
    }

    /// The whole flow, with a restart at each pause.
    pub fn receive(&self) -> Result<Vec<StoredCredential>> {
        self.finish(self.accept()?)
    }

    pub fn finish(&self, step: IssuanceStep) -> Result<Vec<StoredCredential>> {
        match step {
            IssuanceStep::Stored { credentials } => Ok(credentials),
            IssuanceStep::Deferred { interval, credentials } => {
                self.wait(interval as i64);
                Ok([credentials, self.finish(self.resume(None)?)?].concat())
            }
            step => self.finish(self.resume(Some(&self.browse(Ok(step))))?),
        }
    }

    /// Spends copies on a verifier, which checks each with its key binding.
    #[track_caller]
    pub fn show(&self, id: &str, times: usize) {
        let (store, keys) = (self.store(), self.keys.keys.lock().unwrap().clone());
        let stored = store.get(id).unwrap();
        let binding = if stored.key_names.is_empty() { KeyBinding::NotRequired } else { bound() };
        let verifier = Verifier::new(Policy::new(stored.credential.issuer_key().clone().into()).at_time(self.now()));
        for _ in 0..times {
            let answer = store.select(id, &paths(&["name"]), &binding, &SelectOptions::default()).unwrap();
            let verified = verifier.verify(&answer.present(&keys).unwrap(), &binding).unwrap();
            assert_eq!(json(&verified.claims_json())["name"], claims(&stored)["name"]);
        }
    }

    #[track_caller]
    pub fn refresh(&self, id: &str) -> Refreshed {
        let [refreshed] = self.wallet().refresh(Some(id)).unwrap().try_into().unwrap();
        refreshed
    }

    /// The keystore has the keys of the credentials and of the grants, and no others.
    #[track_caller]
    pub fn assert_each_key_has_an_owner(&self) {
        let store = self.store();
        let entries = store.entries(None).unwrap();
        assert!(entries.iter().all(|entry| entry.name.starts_with("grant ")), "a lease is left");
        let of_credentials = store.list().unwrap().into_iter().flat_map(|stored| stored.key_names);
        let owned: BTreeSet<_> = of_credentials.chain(entries.into_iter().flat_map(|entry| entry.key_names)).collect();
        assert_eq!(self.keys.names(), owned);
    }

    /// No credential, flow, token or key.
    #[track_caller]
    pub fn assert_empty(&self) {
        // At the start of time, no entry is hidden for having expired.
        let entries = self.store().at_time(0).entries(None).unwrap();
        assert_eq!((self.list().len(), entries.len(), self.keys.count()), (0, 0, 0));
    }

    /// After a flow that was cut off: what the issuer was told of is there, and once the lease is over no key is astray.
    #[track_caller]
    pub fn assert_recovers(&self) {
        let notifications = self.peer.state().notifications.clone();
        if let Some((event, copies)) = notifications.last() {
            assert_eq!(event, "credential_accepted");
            // A later batch may have joined it or replaced it, untold.
            let copies = [copies.clone(), self.peer.state().batches.values().flatten().cloned().collect()].concat();
            assert!(self.list().iter().any(|stored| copies.contains(&stored.credential.token().to_string())));
        }
        self.wait(HOUR);
        self.wallet().prune().unwrap();
        self.assert_each_key_has_an_owner();
        for stored in self.list() {
            self.show(&stored.id, stored.copies_left);
            self.wallet().remove(&stored.id).unwrap();
        }
        self.wait(31 * DAY);
        self.wallet().prune().unwrap();
        self.assert_empty();
    }
}
