//! The wallet's attestation (appendix E) and those of its keys (appendix D).

use sdjwt::FlowStep::{Authorization, Proof, Token};
use sdjwt::{Algorithm, AttestationKind, ErrorCode, SoftwareKey};
use serde_json::{Value, json};

use super::peer::header;
use super::rule::{Sound, fails, invalid, misuse, peer_error, turned_away};
use super::scene::Scene;
use super::script::*;
use crate::presenting::peer::json_reply;
use crate::support::handmade::cnf;
use crate::support::new_key;

fn with_challenge_endpoint() -> Script {
    sign_in().attested().server(json!({"challenge_endpoint": "https://login.example/challenge"}))
}

/// Each proof type that has a key attestation.
pub fn key_attestations() -> [Value; 2] {
    let required = json!({"key_storage": ["iso_18045_high"], "user_authentication": ["iso_18045_basic"]});
    let terms = json!({"proof_signing_alg_values_supported": ["ES256"], "key_attestations_required": required});
    [json!({"jwt": terms}), json!({"jwt": null, "attestation": terms})]
}

#[test]
fn the_wallets_goes_only_to_a_server_that_takes_it() {
    let sound = Sound::new(sign_in().attested());
    let error = sound.refuses(|script| script.with(|it| it.attester = None), turned_away(Authorization));
    assert_eq!(peer_error(&error), (400, "invalid_client"));
    let scene = sound.accepts(|script| script.server(json!({"token_endpoint_auth_methods_supported": ["none"]})));
    assert!(scene.attestations.lock().unwrap().is_empty());
    assert_eq!(header(&scene.peer.requests(At::Token)[0], "OAuth-Client-Attestation"), None);
}

#[test]
fn no_two_authorizations_share_one() {
    let scene = Scene::new(sign_in().attested());
    let [first, second] = [(); 2].map(|()| {
        scene.receive().unwrap();
        scene.attestations.lock().unwrap().pop().unwrap()
    });
    assert_eq!((first.kind, first.client_id.as_deref()), (AttestationKind::Wallet, Some(CLIENT_ID)));
    assert!(first.keys != second.keys && scene.keys.is_client_key(&first.key_names[0]));
}

#[test]
fn a_challenge_comes_from_its_endpoint_or_from_a_header() {
    let scene = Scene::new(with_challenge_endpoint());
    scene.receive().unwrap();
    assert_eq!((scene.peer.requests(At::Challenge).len(), scene.peer.state().errors.len()), (2, 0));

    let demanding = |it: &mut Script| (it.wants_challenges, it.wants_dpop_nonces) = (true, true);
    let (scene, _) = Scene::holding(sign_in().attested().with(demanding));
    assert_eq!(scene.peer.state().errors, ["use_attestation_challenge"; 2]);

    let empty = |script: Script| script.answer(At::Challenge, json!({"attestation_challenge": null}));
    Sound::new(with_challenge_endpoint()).refuses(empty, invalid(Authorization, "attestation_challenge is missing"));
}

#[test]
fn a_fresh_one_is_fetched_once_if_the_server_asks() {
    let sound = Sound::new(pre_authorized().attested());
    for (error, requests) in [("use_fresh_attestation", 2), ("use_attestation_challenge", 1), ("invalid_client", 1)] {
        let fault = |script: Script| script.reply(At::Token, json_reply(400, json!({"error": error})));
        let (scene, _) = sound.refuses_in(fault, turned_away(Token));
        assert_eq!([scene.peer.requests(At::Token).len(), scene.attestations.lock().unwrap().len()], [requests; 2]);
    }
}

#[test]
fn a_wrong_one_from_the_app_spends_no_code() {
    let sound = Sound::new(pre_authorized().attested());
    for (signing, cause) in [
        (Signing::sound().header(json!({"typ": "JWT"})), "not a JWT of the type"),
        (Signing::sound().header(json!({"alg": "none"})), "none"),
        (Signing::sound().claims(json!({"cnf": cnf(&new_key())})), "about other keys"),
        (Signing::sound().claims(json!({"sub": "another-wallet"})), "another sub"),
    ] {
        let (scene, _) = sound.refuses_in(|script| script.attesting_wallet(signing), misuse(Token, cause));
        assert!(scene.peer.requests(At::Token).is_empty());
    }
    let scene = Scene::new(pre_authorized().attested());
    let wallet = scene.wallet().attester(|_| Err(ErrorCode::Transport.because("the backend is down")));
    let offer = wallet.read_offer(&scene.script().link()).unwrap();
    fails(ErrorCode::Transport, Token, "the backend is down").check(offer.accept(None));
    scene.assert_empty();
}

#[test]
fn one_key_attestation_covers_the_batch_with_the_issuers_nonce() {
    for types in key_attestations() {
        let (scene, id) = Scene::holding(pre_authorized().attested().proof_types(types));
        let wanted = scene.attestations.lock().unwrap().pop().unwrap();
        assert_eq!((wanted.kind, wanted.nonce), (AttestationKind::Key, Some(scene.peer.state().c_nonce.clone())));
        assert_eq!([wanted.key_storage, wanted.user_authentication], [["iso_18045_high"], ["iso_18045_basic"]]);
        assert_eq!(wanted.key_names.len(), BATCH);
        scene.show(&id, BATCH);
    }
}

#[test]
fn a_key_attestation_is_about_these_keys_and_this_nonce() {
    for types in key_attestations() {
        let sound = Sound::new(pre_authorized().attested().proof_types(types));
        for (signing, cause) in [
            (Signing::sound().header(json!({"typ": "JWT"})), "not a JWT of the type"),
            (Signing::sound().claims(json!({"attested_keys": [cnf(&new_key())["jwk"]]})), "about other keys"),
            (Signing::sound().claims(json!({"nonce": "stale"})), "another sub or nonce"),
        ] {
            sound.refuses(|script| script.attesting_keys(signing), misuse(Proof, cause));
        }
    }
}

#[test]
fn a_key_attestation_has_an_algorithm_that_the_issuer_lists() {
    let by_ed25519 = || Signing::bare(&SoftwareKey::generate(Algorithm::EdDsa).unwrap());
    for (kind, types) in ["jwt", "attestation"].into_iter().zip(key_attestations()) {
        let sound = Sound::new(pre_authorized().attested().proof_types(types));
        sound.refuses(|script| script.attesting_keys(by_ed25519()), misuse(Proof, "its alg is not among the issuer's"));
        let listed = json!({kind: {"proof_signing_alg_values_supported": ["ES256", Algorithm::EdDsa.name()]}});
        sound.accepts(|script| script.attesting_keys(by_ed25519()).proof_types(listed));
    }
}
