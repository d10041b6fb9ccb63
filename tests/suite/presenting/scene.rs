//! A wallet with a batch of PIDs, and the verifier that it talks to.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use sdjwt::*;
use serde_json::{Value, json};

use super::form;
use super::peer::Peer;
use super::script::{ENCRYPTION_KEY, Script, trust};
use crate::support::{NOW, json};
use crate::wallet::world::{TestWallet, files, pid};

/// A keystore that counts its signatures, and can be made to fail.
#[derive(Default)]
pub struct Keys {
    pub software: SoftwareKeys,
    pub signatures: AtomicUsize,
    pub signing_fails: Mutex<Option<SignerError>>,
    pub undeletable: Mutex<Vec<String>>,
}

struct Counted<'a>(Box<dyn Signer + 'a>, &'a Keys);

impl Signer for Counted<'_> {
    fn public_key(&self) -> &PublicKey {
        self.0.public_key()
    }

    fn sign(&self, message: &[u8]) -> std::result::Result<Vec<u8>, SignerError> {
        self.1.signatures.fetch_add(1, SeqCst);
        self.1.signing_fails.lock().unwrap().take().map_or_else(|| self.0.sign(message), Err)
    }
}

impl KeyProvider for Keys {
    fn create(&self, names: &[String]) -> Result<Vec<PublicKey>> {
        self.software.create(names)
    }

    fn find(&self, name: &str) -> Result<Box<dyn Signer + '_>> {
        Ok(Box::new(Counted(self.software.find(name)?, self)))
    }

    fn delete(&self, name: &str) -> Result<()> {
        match self.undeletable.lock().unwrap().iter().any(|own| own == name) {
            true => Err(ErrorCode::SignerFailed.because("the keystore is locked")),
            false => self.software.delete(name),
        }
    }
}

pub fn options() -> WalletOptions {
    trusting(trust())
}

pub fn trusting(trust: VerifierTrust) -> WalletOptions {
    WalletOptions::new(trust).at_time(NOW)
}

/// What shows that something was signed, spent or sent.
#[derive(Debug, PartialEq)]
pub struct Effects {
    pub signatures: usize,
    pub responses: usize,
    pub files: Files,
}

/// Compared byte for byte, and printed by name.
#[derive(PartialEq)]
pub struct Files(BTreeMap<String, Vec<u8>>);

impl std::fmt::Debug for Files {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.0.keys()).finish()
    }
}

pub struct Scene {
    pub holder: TestWallet,
    /// Of the first credential.
    pub id: String,
    pub keys: Arc<Keys>,
    pub peer: Arc<Peer>,
    pub wallet: Wallet,
    pub options: WalletOptions,
    pub decryption_key: SoftwareKey,
}

impl Scene {
    /// Three copies, each of which is shown once.
    pub fn new() -> Self {
        Self::holding(3, CopyPolicy::FreshPerPresentation)
    }

    pub fn holding(copies: usize, policy: CopyPolicy) -> Self {
        let (holder, keys, peer) = (TestWallet::new(), Arc::new(Keys::default()), Arc::new(Peer::default()));
        let wallet = Wallet::new(holder.reopen(), keys.clone(), peer.clone(), options());
        let decryption_key = ENCRYPTION_KEY.clone();
        let mut scene = Self { holder, id: String::new(), keys, peer, wallet, options: options(), decryption_key };
        scene.id = scene.add(&pid(), copies, policy);
        scene
    }

    pub fn add(&mut self, claims: &Value, copies: usize, policy: CopyPolicy) -> String {
        let copies = self.holder.copies(claims, copies);
        self.holder.keys.iter().for_each(|(name, key)| self.keys.software.insert(name, key.clone()));
        self.holder.store.add(&copies, policy).unwrap().id
    }

    pub fn under(mut self, options: WalletOptions) -> Self {
        self.options = options;
        self.reopen();
        self
    }

    /// As if the app had started again.
    pub fn reopen(&mut self) {
        self.wallet = Wallet::new(self.holder.reopen(), self.keys.clone(), self.peer.clone(), self.options.clone());
    }

    pub fn effects(&self) -> Effects {
        let (signatures, responses) = (self.keys.signatures.load(SeqCst), self.peer.responses().len());
        Effects { signatures, responses, files: Files(files(self.holder.folder.path())) }
    }

    pub fn copies_left(&self) -> usize {
        self.holder.copies_left(&self.id)
    }

    /// As the disk has it, newest first.
    pub fn history(&self) -> Vec<HistoryEntry> {
        self.holder.reopen().history(&HistoryFilter::all(), None, 100).unwrap().entries
    }

    pub fn outcomes(&self) -> Vec<Outcome> {
        self.history().iter().map(|entry| entry.outcome).collect()
    }

    pub fn read(&self, script: &Script) -> Result<PresentationRequest> {
        self.peer.play(script);
        match script.way.protocol() {
            Some(_) => self.wallet.read_dc_api_request(&script.input(), &script.origin),
            None => self.wallet.read_request(&script.input()),
        }
    }

    /// A sound request, with its default choice.
    #[track_caller]
    pub fn asked(&self, script: &Script) -> (PresentationRequest, Vec<Candidate>) {
        let request = self.read(script).unwrap();
        let choice = request.matches().default_choice().unwrap();
        (request, choice)
    }

    #[track_caller]
    pub fn respond(&self, script: &Script) -> Result<PresentationResult> {
        let (request, choice) = self.asked(script);
        request.respond(&choice)
    }

    /// The whole flow, up to the verifier's check of the `vp_token`, which it returns.
    #[track_caller]
    pub fn present(&self, script: &Script) -> String {
        let result = self.respond(script).unwrap();
        self.verify(script, &result)
    }

    #[track_caller]
    pub fn verify(&self, script: &Script, result: &PresentationResult) -> String {
        let arrived = self.arrived(script, result);
        assert_eq!(arrived.get("response").is_some(), script.mode().ends_with(".jwt"));
        let mut response = self.opened(arrived);
        let vp_token = match (response["vp_token"].take(), script.mode()) {
            (Value::String(text), "direct_post" | "fragment") => text,
            (object @ Value::Object(_), "direct_post.jwt" | "dc_api" | "dc_api.jwt") => object.to_string(),
            (other, mode) => panic!("{other} is no vp_token of the mode {mode}"),
        };
        let state = script.parameters["state"].as_str().filter(|_| script.way.protocol().is_none());
        assert_eq!(super::script::changed(response, &json!({})), state.map_or(json!({}), |it| json!({"state": it})));

        let binding = KeyBinding::required(script.audience(), script.parameters["nonce"].as_str().unwrap());
        let transactions = script.parameters["transaction_data"].as_array().into_iter().flatten();
        let transactions: Vec<_> = transactions.map(|encoded| encoded.as_str().unwrap()).collect();
        let asked = Request::tolerating(&script.parameters["dcql_query"].to_string(), &binding, Tolerance::ALL);
        let asked = asked.unwrap().transaction_data_of_any_type(&transactions).unwrap();
        Verifier::new(self.holder.parties.policy()).verify_vp_token(&vp_token, &asked).unwrap();
        vp_token
    }

    /// The last response's parameters, once it is seen to have gone the way that `script` asks for.
    #[track_caller]
    pub fn arrived(&self, script: &Script, result: &PresentationResult) -> Value {
        if let Some(protocol) = script.way.protocol() {
            let data = json(result.dc_api_data.as_ref().unwrap());
            assert_eq!(json(result.dc_api_response.as_ref().unwrap()), json!({"protocol": protocol, "data": data}));
            assert_eq!(result.redirect_uri, None);
            return data;
        }
        assert_eq!((&result.dc_api_data, &result.dc_api_response), (&None, &None));
        if script.mode() == "fragment" {
            let (uri, fragment) = result.redirect_uri.as_ref().unwrap().split_once('#').unwrap();
            assert_eq!(uri, script.destination());
            return form::decode(fragment.as_bytes());
        }
        let posted = self.peer.responses().pop().unwrap();
        assert_eq!((posted.method, &*posted.url), ("POST", script.destination()));
        assert_eq!(headers(&posted), ["Accept: application/json", "Content-Type: application/x-www-form-urlencoded"]);
        form::decode(&posted.body)
    }

    /// The parameters inside the JWE, if they are in one.
    pub fn opened(&self, arrived: Value) -> Value {
        let Some(jwe) = arrived["response"].as_str() else { return arrived };
        assert_eq!(arrived, json!({"response": jwe}));
        serde_json::from_slice(&Jwe::decrypt(jwe, &self.decryption_key).unwrap()).unwrap()
    }

    /// What an event loop would do for [`Need::Signatures`].
    pub fn sign(&self, pending: &PendingSignatures) -> Vec<Vec<u8>> {
        let sign = |(index, key): (usize, &HolderKey)| {
            let signer = &self.holder.keys[key.name.as_ref().unwrap()];
            signer.sign(&pending.signing_input(index, &key.signer_key().unwrap()).unwrap()).unwrap()
        };
        pending.keys().iter().enumerate().map(sign).collect()
    }
}

pub fn headers(request: &HttpRequest) -> Vec<String> {
    request.headers.iter().map(|(name, value)| format!("{name}: {value}")).collect()
}
