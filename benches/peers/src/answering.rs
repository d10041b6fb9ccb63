//! From a verifier's signed request to an encrypted response, under HAIP. No peer does that.

use std::cell::Cell;
use std::rc::Rc;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use ring::agreement::{ECDH_P256, EphemeralPrivateKey, UnparsedPublicKey, agree_ephemeral};
use ring::rand::SystemRandom;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::certified::certify;
use crate::ffi::sdjwt::{COPIES_REUSABLE, add_to_store, open_store};
use crate::ffi::values::Text;
use crate::ffi::wallet::{Peers, Wallet};
use crate::jobs::FLOOR;
use crate::keys::{BareCheck, Key};
use crate::libraries::{Library, Ours};
use crate::timer::Timer;
use crate::workload::{NOW, REVEALED, Workload};

pub const ANSWER: &str = "answer a signed request, chain seen before";
pub const ANSWER_FIRST: &str = "answer a signed request, first use of the chain";
pub const ANSWER_STORED: &str = "answer a signed request from a store, with history";
pub const HOLDER_SIGNATURE: &str = "make and check the holder's signature";

/// The jobs go round this many requests, each with its own nonce, encryption key and signature.
const REQUESTS: usize = 300;

struct Verifier {
    key: Key,
    root: Text,
    link: Text,
    /// Each with the key that its response is encrypted to.
    requests: Vec<(String, Key)>,
}

impl Verifier {
    fn new() -> Self {
        let key = Key::generate();
        let (root, chain) = certify(&key);
        let x5c: Vec<_> = chain.split("-----").skip(2).step_by(4).map(|body| body.replace('\n', "")).collect();
        let hash = URL_SAFE_NO_PAD.encode(Sha256::digest(STANDARD.decode(&x5c[0]).unwrap()));
        let header = json!({"alg": "ES256", "typ": "oauth-authz-req+jwt", "x5c": x5c});
        let request = |_| {
            let recipient = Key::generate();
            let encode = |json: &Value| URL_SAFE_NO_PAD.encode(json.to_string());
            let input = format!("{}.{}", encode(&header), encode(&parameters(&hash, &recipient)));
            (format!("{input}.{}", URL_SAFE_NO_PAD.encode(key.signature(input.as_bytes()))), recipient)
        };
        let link =
            format!("haip-vp://?client_id=x509_hash%3A{hash}&request_uri=https%3A%2F%2Fverifier.example%2Frequest");
        Self { requests: (0..REQUESTS).map(request).collect(), link: Text::new(link), root, key }
    }
}

fn parameters(hash: &str, recipient: &Key) -> Value {
    let (mut jwk, algorithms) = (recipient.jwk(), ["ES256"]);
    let (nonce, state) = (jwk["x"].clone(), jwk["y"].clone());
    jwk.extend([("alg", "ECDH-ES"), ("use", "enc"), ("kid", "1")].map(|(name, value)| (name.into(), value.into())));
    json!({
        "client_id": format!("x509_hash:{hash}"), "aud": "https://self-issued.me/v2", "iat": NOW, "exp": NOW + 300,
        "response_type": "vp_token", "response_mode": "direct_post.jwt", "response_uri": "https://verifier.example/response",
        "nonce": nonce, "state": state,
        "dcql_query": {"credentials": [{"id": "identity", "format": "dc+sd-jwt",
            "meta": {"vct_values": ["urn:example:identity"]}, "claims": REVEALED.map(|name| json!({"path": [name]}))}]},
        "client_metadata": {"jwks": {"keys": [jwk]}, "encrypted_response_enc_values_supported": ["A128GCM", "A256GCM"],
            "vp_formats_supported": {"dc+sd-jwt": {"sd-jwt_alg_values": algorithms, "kb-jwt_alg_values": algorithms}}},
    })
}

pub fn add_jobs<'a>(timer: &mut Timer<'a>, workload: &'a Workload) {
    let verifier: &'static Verifier = Box::leak(Box::new(Verifier::new()));
    let peers = Peers::new(workload.holder.foreign_signer());
    let place = Rc::new(Cell::new(0));
    let next = move || &verifier.requests[place.replace((place.get() + 1) % REQUESTS)];
    let answerer = || {
        let next = next.clone();
        move |wallet: &Wallet| {
            peers.request_object.set(&next().0);
            assert_eq!(wallet.answer(&verifier.link).outcome.as_str(), "sent");
            assert!(peers.posted.borrow().starts_with(b"response=ey"));
        }
    };
    let new_wallet = move || Wallet::of_one(&workload.import(&workload.credential), &verifier.root, NOW, peers);

    let (wallet, answer) = (new_wallet(), answerer());
    timer.add((ANSWER, Ours::NAME), move || answer(&wallet));
    let answer = answerer();
    timer.add_with_input((ANSWER_FIRST, Ours::NAME), new_wallet, move |wallet| answer(wallet));

    let folder = TempDir::new().unwrap();
    let store = open_store(&Text::new(folder.path().to_str().unwrap()), &[7; 32]);
    add_to_store(&store, &[(workload.import(&workload.credential), Text::new("holder"))], COPIES_REUSABLE);
    let (stored, answer) = ((Wallet::of_store(&store, &verifier.root, NOW, peers), folder), answerer());
    timer.add((ANSWER_STORED, Ours::NAME), move || {
        let (wallet, _folder) = &stored;
        answer(wallet);
    });

    // A chain's two signatures cost what a request's does.
    for (work, signatures) in [(ANSWER, 1), (ANSWER_FIRST, 3)] {
        let next = next.clone();
        let input = move || {
            Vec::from_iter(
                (0..signatures).map(|_| next()).map(|(jws, key)| (BareCheck::of_issuer(&verifier.key, jws), key)),
            )
        };
        timer.add_with_input((work, FLOOR), input, |requests| {
            requests.iter().for_each(|(check, _)| check.run());
            agree_with_new_key(requests[0].1);
        });
    }
    let message = [7; 300];
    timer.add((HOLDER_SIGNATURE, FLOOR), move || {
        assert!(crate::keys::es256_verifies(workload.holder.point(), &message, &workload.holder.signature(&message)));
    });
}

fn agree_with_new_key(recipient: &Key) {
    let key = EphemeralPrivateKey::generate(&ECDH_P256, &SystemRandom::new()).unwrap();
    std::hint::black_box(key.compute_public_key().unwrap());
    agree_ephemeral(key, &UnparsedPublicKey::new(&ECDH_P256, recipient.point()), |_| ()).unwrap();
}
