//! Which credential configurations the wallet can ask for (section 12.2.4, and appendices A.3 and B).

use sdjwt::FlowStep::{Metadata, Offer};
use sdjwt::Tolerance;
use serde_json::{Value, json};

use super::rule::{Sound, invalid};
use super::scene::{Scene, claims};
use super::script::*;

/// It is listed with the cause, costs no code, and keeps no other credential from coming.
#[track_caller]
fn assert_unsupported(sound: &Sound, changes: Value, cause: &str) {
    let (scene, _) = sound.refuses_in(|script| script.configuration(changes), invalid(Offer, cause));
    scene.change(|script| script.offering(&["pid", "ticket"]));
    assert!(scene.read().unwrap().credentials()[0].unsupported().unwrap().contains(cause));
    let [ticket] = scene.receive().unwrap().try_into().unwrap();
    assert_eq!(claims(&ticket)["vct"], "urn:example:ticket");
}

#[test]
fn it_is_an_sd_jwt_vc_with_a_type() {
    let sound = Sound::new(pre_authorized());
    for (changes, cause) in [
        (json!({"format": null}), "format is missing"),
        (json!({"format": "vc+sd-jwt"}), "is not supported"),
        (json!({"format": "jwt_vc_json"}), "is not supported"),
        (json!({"vct": null}), "vct is missing"),
        (json!({"scope": ["identity"]}), "scope"),
        (json!("pid"), "format is missing"),
    ] {
        assert_unsupported(&sound, changes, cause);
    }
}

#[test]
fn it_takes_a_key_and_a_proof_that_the_wallet_can_make() {
    let sound = Sound::new(pre_authorized());
    let proofs = |types| json!({"proof_types_supported": types});
    for (changes, cause) in [
        (proofs(json!(null)), "no proof_types_supported"),
        (proofs(json!(["jwt"])), "is not a JSON object"),
        (proofs(json!({"jwt": null, "di_vp": {}})), "takes neither"),
        (proofs(json!({"jwt": {"proof_signing_alg_values_supported": ["EdDSA"]}})), "takes neither"),
        (proofs(json!({"jwt": {"proof_signing_alg_values_supported": null}})), "takes neither"),
        (proofs(json!({"jwt": {"key_attestations_required": {}}})), "the wallet has no attester"),
        (proofs(json!({"jwt": null, "attestation": {}})), "the wallet has no attester"),
        (json!({"cryptographic_binding_methods_supported": ["cose_key", "did:web"]}), "does not bind it to a JWK"),
    ] {
        assert_unsupported(&sound, changes, cause);
    }
}

#[test]
fn its_claims_are_described_once_and_without_contradiction() {
    let sound = Sound::new(pre_authorized());
    let described = |paths: Value| {
        let claims: Vec<_> = paths.as_array().unwrap().iter().map(|path| json!({"path": path})).collect();
        json!({"credential_metadata": {"claims": claims}})
    };
    sound
        .accepts(|script| script.configuration(described(json!([["a"], ["a", "b"], ["c", 0], ["c", 1], ["d", null]]))));
    for (changes, cause) in [
        (described(json!([["a"], ["a"]])), "described twice"),
        (described(json!([["a", null], ["a", 0]])), "contradict"),
        (described(json!([["a", null], ["a", "b"]])), "contradict"),
        (described(json!([["a", 0], ["a", "b"]])), "contradict"),
        (described(json!([[]])), "path"),
        (described(json!([["a", -1]])), "path"),
        (json!({"credential_metadata": {"claims": [{}]}}), "path is missing"),
    ] {
        assert_unsupported(&sound, changes.clone(), cause);
        sound.accepts(|script| script.configuration(changes).options(|it| it.tolerate(&[Tolerance::DisplayFaults])));
    }
}

#[test]
fn it_cannot_become_another_type_while_the_user_signs_in() {
    for (changes, cause) in [
        (json!({"vct": "urn:example:other"}), "now of another type"),
        (json!({"format": "mso_mdoc"}), "is not supported"),
        (json!(null), "has no configuration"),
    ] {
        let scene = Scene::new(sign_in());
        let redirect = scene.browse(scene.accept());
        scene.change(|script| script.configuration(changes));
        invalid(Metadata, cause).check(scene.resume(Some(&redirect)));
        scene.assert_empty();
    }
}
