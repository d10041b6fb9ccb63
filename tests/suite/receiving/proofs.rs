//! The keys of a batch, their proofs (appendix F) and the nonce (section 7).

use sdjwt::FlowStep::{Credential, Proof};
use sdjwt::{Algorithm, CopyPolicy, ErrorCode, IssuanceStep, Need, Progress, SoftwareKey};
use serde_json::json;

use super::interruptions::meet;
use super::rule::{Sound, fails, invalid, peer_error, turned_away};
use super::scene::{HOUR, Scene, stored};
use super::script::*;
use crate::support::handmade::header_of;
use crate::support::new_key;

#[test]
fn a_batch_has_as_many_keys_as_both_sides_allow() {
    for (batch_size, wanted, copies) in
        [(json!(50), 10, 10), (json!(50), 2, 2), (json!(4), 10, 4), (json!(null), 10, 1)]
    {
        let batch = batch_size.as_u64().map(|size| json!({"batch_size": size}));
        let script = pre_authorized().metadata(json!({"batch_credential_issuance": batch}));
        let (scene, _) = Scene::holding(script.options(move |it| it.copies(wanted).unwrap()));
        assert_eq!((scene.list()[0].copies, scene.keys.count()), (copies, copies + 1));
    }
}

#[test]
fn a_batch_costs_one_prompt() {
    let scene =
        Scene::new(pre_authorized().with(|it| it.wants_dpop_nonces = true).metadata(json!({"nonce_endpoint": null})));
    let (mut flow, mut prompts) = (scene.read().unwrap().accept_flow(Vec::new(), None), Vec::new());
    while let Progress::Needs(need) = flow.advance().unwrap() {
        if let Need::Proofs(proofs) = &need {
            prompts.extend(Some(proofs.len()).filter(|_| !scene.keys.is_client_key(&proofs[0].key_name)));
        }
        meet(&scene, &mut flow, need);
    }
    assert_eq!((prompts, scene.peer.requests(At::Credential).len()), (vec![BATCH], 2));
}

#[test]
fn a_key_is_named_as_a_did_only_where_the_issuer_takes_no_jwk() {
    for (methods, member) in [(json!(["did:jwk"]), "kid"), (json!(["did:jwk", "jwk"]), "jwk")] {
        let (scene, _) =
            Scene::holding(pre_authorized().configuration(json!({"cryptographic_binding_methods_supported": methods})));
        assert!(header_of(scene.peer.state().asked[0]["proofs"]["jwt"][0].as_str().unwrap()).get(member).is_some());
    }
}

#[test]
fn a_credential_without_key_binding_needs_no_key_or_nonce() {
    let scene = Scene::new(pre_authorized().unbound());
    let [pid] = scene.receive().unwrap().try_into().unwrap();
    assert_eq!((pid.policy, pid.key_names.len(), scene.peer.requests(At::Nonce).len()), (CopyPolicy::Reusable, 0, 0));
    scene.show(&pid.id, 2);
}

#[test]
fn the_nonce_response_has_a_nonce() {
    let sound = Sound::new(pre_authorized());
    for nonce in [json!(null), json!(""), json!(1)] {
        sound.refuses(|script| script.answer(At::Nonce, json!({"c_nonce": nonce})), invalid(Proof, "c_nonce"));
    }
}

#[test]
fn a_nonce_that_has_run_out_is_replaced_once() {
    let sound = Sound::new(pre_authorized());
    let is_first = std::sync::atomic::AtomicBool::new(true);
    let stale_at_first = move |answer| match is_first.swap(false, std::sync::atomic::Ordering::SeqCst) {
        true => json!({"c_nonce": "stale"}),
        false => answer,
    };
    assert_eq!(sound.accepts(|script| script.edit(At::Nonce, stale_at_first)).peer.state().errors, ["invalid_nonce"]);
    let stale = |script: Script| script.answer(At::Nonce, json!({"c_nonce": "stale"}));
    let (scene, error) = sound.refuses_in(stale, turned_away(Credential));
    assert_eq!((peer_error(&error), scene.peer.requests(At::Credential).len()), ((400, "invalid_nonce"), 2));
}

#[test]
fn a_cancelled_prompt_can_be_shown_again_without_the_code() {
    let cancelled = fails(ErrorCode::SignerCancelled, Proof, "backed out");
    let start = || {
        let scene = Scene::new(pre_authorized().offering(&["pid", "ticket"]));
        let offer = scene.read().unwrap();
        scene.keys.cancel_next_prompt();
        cancelled.check(offer.accept(None));
        assert_eq!((scene.keys.count(), scene.list().len()), (1, 0));
        (scene, offer)
    };
    let (scene, offer) = start();
    assert_eq!((stored(offer.accept(None)).len(), scene.peer.requests(At::Token).len()), (2, 1));

    let (scene, _) = start();
    scene.wait(HOUR - 1);
    assert_eq!(stored(scene.resume(None)).len(), 2);

    let (scene, _) = start();
    scene.wait(HOUR);
    assert!(matches!(scene.resume(None), Ok(IssuanceStep::Stored { credentials }) if credentials.is_empty()));
    scene.wallet().prune().unwrap();
    scene.assert_empty();
}

#[test]
fn a_keystore_that_gives_other_keys_is_found_out() {
    let (key, other) = (new_key(), SoftwareKey::generate(Algorithm::EdDsa).unwrap());
    let public = |keys: &[&SoftwareKey]| keys.iter().map(|key| key.public_key().clone()).collect::<Vec<_>>();
    let unfit = fails(ErrorCode::InvalidKey, Proof, "a P-256 key of its own");
    for (keys, expected) in [
        (public(&[&key]), unfit),
        (public(&[&key, &key, &new_key()]), unfit),
        (public(&[&key, &new_key(), &other]), unfit),
        (public(&[&key, &new_key(), &new_key()]), fails(ErrorCode::SignerFailed, Proof, "signature")),
    ] {
        let scene = Scene::new(pre_authorized());
        let mut flow = scene.read().unwrap().accept_flow(Vec::new(), None);
        expected.check(loop {
            match flow.advance() {
                Ok(Progress::Needs(Need::NewKeys(wanted))) if !wanted.is_client_key => {
                    sdjwt::KeyProvider::create(&*scene.keys, &wanted.names).unwrap();
                    flow.supply_keys(keys.clone()).unwrap();
                }
                Ok(Progress::Needs(need)) => meet(&scene, &mut flow, need),
                end => break end,
            }
        });
        assert!(scene.peer.requests(At::Credential).is_empty());
        scene.assert_empty();
    }
}
