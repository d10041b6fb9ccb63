//! From a request to a response that the verifier accepts.

use std::sync::Arc;

use sdjwt::*;
use serde_json::{Value, json};

use super::rule::{Sound, every_request, fails, misuse};
use super::scene::{Scene, options};
use super::script::*;
use crate::support::handmade::{decode, disclosures_of, key_binding_of, payload_of};
use crate::support::{NONCE, NOW, assert_refused, json, new_key};
use crate::wallet::world::{asks, copy_shown, pid, pid_query, presentation};

#[test]
fn every_client_id_is_answered_in_every_way_and_mode() {
    use {Client::*, Way::*};
    for (client, authentication, name) in [
        (X509Hash, Authentication::Certificate, Some("CN=Shop")),
        (X509SanDns, Authentication::Certificate, Some("CN=Shop")),
        (Registered, Authentication::RegisteredKey, Some("The shop")),
        (RedirectUri, Authentication::None, None),
        (Keyless, Authentication::None, Some("The kiosk")),
    ] {
        let scene = Scene::holding(1, CopyPolicy::FreshPerVerifier);
        let plain = (authentication == Authentication::None).then_some(Parameters);
        for way in [ByValue, Get, Post].into_iter().chain(plain) {
            for mode in ["direct_post", "direct_post.jwt", "fragment"] {
                let (script, exchanges) = (Script::new(client, way, mode), scene.peer.received().len());
                let (request, choice) = scene.asked(&script);
                let verifier = request.verifier();
                assert_eq!((verifier.authentication, verifier.name.as_deref()), (authentication, name));
                assert_eq!((verifier.client_id.clone(), &verifier.origin), (Some(script.audience()), &None));
                assert_eq!(verifier.response_uri.as_deref(), Some(RESPONSE_URI));
                let anchor = (authentication == Authentication::Certificate).then_some("CN=Verifiers");
                assert_eq!(verifier.anchor_subject.as_deref(), anchor);

                let (result, is_posted) = (request.respond(&choice).unwrap(), mode != "fragment");
                scene.verify(&script, &result);
                assert_eq!(result.outcome, if is_posted { Outcome::Sent } else { Outcome::Answered });
                let expected = usize::from(matches!(way, Get | Post)) + usize::from(is_posted);
                assert_eq!(scene.peer.received().len() - exchanges, expected, "{client:?} {way:?} {mode}");
            }
        }
    }
}

#[test]
fn the_verifier_gets_what_it_asked_for_and_no_more() {
    for script in every_request() {
        let scene = Scene::new();
        let shown = presentation(&scene.present(&script), "q");
        let [disclosure] = disclosures_of(&shown)[..] else { panic!("more than the name") };
        assert!(decode(disclosure).ends_with(br#""name","Erika"]"#));
        let claims = payload_of(key_binding_of(&shown));
        assert_eq!([&claims["aud"], &claims["nonce"]], [&json!(script.audience()), &json!(NONCE)]);
        assert_eq!((scene.copies_left(), scene.effects().signatures), (2, 1));
    }
}

#[test]
fn reading_a_request_signs_spends_and_sends_nothing() {
    let scene = Scene::new();
    let before = scene.effects();
    for script in every_request() {
        let (request, choice) = scene.asked(&script);
        assert_eq!(json(choice[0].preview().unwrap().claims_json())["name"], "Erika");
        request.allowing_reuse().unwrap();
    }
    assert_eq!(scene.effects(), before);
}

#[test]
fn a_request_is_answered_once_whichever_clone_does_it() {
    let scene = Scene::new();
    let (request, choice) = scene.asked(&signed());
    let (clone, again) = (request.clone(), request.allowing_reuse().unwrap());
    request.respond(&choice).unwrap();
    let before = scene.effects();
    let other_choice = again.matches().default_choice().unwrap();
    for result in [clone.respond(&choice), again.respond(&other_choice), request.decline(), request.resend()] {
        misuse("has been answered").check(result);
    }
    assert_eq!(scene.effects(), before);
}

#[test]
fn of_two_threads_one_answers() {
    let scene = Scene::holding(20, CopyPolicy::FreshPerPresentation);
    for round in 1..=10 {
        let ((request, choice), start) = (scene.asked(&signed()), std::sync::Barrier::new(2));
        let answer = || {
            start.wait();
            request.respond(&choice)
        };
        let results = std::thread::scope(|scope| [scope.spawn(answer), scope.spawn(answer)].map(|it| it.join()));
        let mut failures = results.into_iter().map(|result| result.unwrap()).filter(Result::is_err);
        misuse("answered").check(failures.next().unwrap());
        assert!(failures.next().is_none());
        let effects = scene.effects();
        assert_eq!((effects.signatures, effects.responses, scene.copies_left()), (round, round, 20 - round));
    }
}

#[test]
fn two_requests_that_were_read_together_get_different_copies() {
    let scene = Scene::new();
    let asked = [(); 2].map(|()| scene.asked(&signed()));
    let shown = asked.map(|(request, choice)| copy_shown(&scene.verify(&signed(), &request.respond(&choice).unwrap())));
    assert_ne!(shown[0], shown[1]);
}

#[test]
fn a_choice_that_does_not_meet_the_request_leaves_it_open() {
    let scene = Scene::new();
    let ((request, choice), (_, foreign)) = (scene.asked(&signed()), scene.asked(&unsigned()));
    let before = scene.effects();
    let twice = [choice[0].clone(), choice[0].clone()];
    for (wrong, cause) in [(&[][..], "is not answered"), (&foreign, "from other matches"), (&twice, "chosen twice")] {
        fails(ErrorCode::InvalidArgument, FlowStep::Matching, cause).check(request.respond(wrong));
    }
    assert_eq!(scene.effects(), before);
    scene.verify(&signed(), &request.respond(&choice).unwrap());
}

#[test]
fn a_signature_that_is_cancelled_or_fails_spends_nothing_and_can_be_tried_again() {
    for (failure, code) in [
        (SignerError::Cancelled, ErrorCode::SignerCancelled),
        (SignerError::Failed("locked".to_owned()), ErrorCode::SignerFailed),
    ] {
        let scene = Scene::new();
        let ((request, choice), before) = (scene.asked(&signed()), scene.effects());
        *scene.keys.signing_fails.lock().unwrap() = Some(failure.clone());
        fails(code, FlowStep::Signing, &failure.to_string()).check(request.respond(&choice));
        assert_eq!((scene.effects().files, scene.effects().responses), (before.files, 0));
        scene.verify(&signed(), &request.respond(&choice).unwrap());
        assert_eq!(scene.copies_left(), 2);
    }
}

#[test]
fn one_wrong_or_missing_key_keeps_every_key_from_signing() {
    let mut scene = Scene::holding(1, CopyPolicy::FreshPerPresentation);
    scene.add(&json!({"vct": "ticket"}), 1, CopyPolicy::FreshPerPresentation);
    let script = signed().query(json!({"credentials": [asks("q", "pid", json!({})), asks("t", "ticket", json!({}))]}));
    let ((request, choice), before) = (scene.asked(&script), scene.effects());
    scene.keys.software.insert("key-1", new_key());
    fails(ErrorCode::KeyMismatch, FlowStep::Signing, "cnf").check(request.respond(&choice));
    scene.keys.delete("key-1").unwrap();
    fails(ErrorCode::SignerFailed, FlowStep::Signing, "no such key").check(request.respond(&choice));
    assert_eq!(scene.effects(), before);
    scene.keys.software.insert("key-1", scene.holder.keys["key-1"].clone());
    scene.verify(&script, &request.respond(&choice).unwrap());
}

#[test]
fn a_query_that_waives_holder_binding_needs_no_signature() {
    let query = pid_query(json!({"require_cryptographic_holder_binding": false}));
    let sound = Sound::new(signed().query(query));
    assert_eq!(key_binding_of(&presentation(&sound.accepts(|script| script), "q")), "");
    assert_eq!(sound.scene.effects().signatures, 0);
}

#[test]
fn a_spent_batch_is_offered_again_only_once_reuse_is_allowed() {
    let scene = Scene::holding(1, CopyPolicy::FreshPerPresentation);
    let first = scene.present(&signed());
    let request = scene.read(&signed()).unwrap();
    assert!(!request.matches().can_be_met());
    let request = request.allowing_reuse().unwrap();
    let choice = request.matches().default_choice().unwrap();
    assert!(choice[0].is_reuse());
    assert_eq!(copy_shown(&scene.verify(&signed(), &request.respond(&choice).unwrap())), copy_shown(&first));
}

#[test]
fn a_plain_list_is_presented_and_nothing_is_recorded() {
    let mut scene = Scene::new();
    let (parties, keys) = (&scene.holder.parties, SoftwareKeys::new());
    keys.insert("any name", parties.holder.clone());
    scene.wallet = Wallet::new(vec![parties.credential(pid())], Arc::new(keys), scene.peer.clone(), options());
    let before = scene.effects().files;
    assert_eq!(copy_shown(&scene.present(&signed())), copy_shown(&scene.present(&dc_unsigned())));
    assert_eq!(scene.read(&signed()).unwrap().decline().unwrap().outcome, Outcome::Declined);
    assert_eq!(scene.effects().files, before);
    for result in [scene.wallet.store().map(drop), scene.wallet.prune(), scene.wallet.remove("0")] {
        assert_refused(result, ErrorCode::InvalidArgument, "plain list");
    }
}

/// Section B.2.6.
#[test]
fn the_handover_has_the_values_of_a_session_transcript() {
    use sha2::{Digest, Sha256};
    let jwk = json(&ENCRYPTION_KEY.public_key().to_jwk());
    let thumbprint = Sha256::digest(format!(r#"{{"crv":"P-256","kty":"EC","x":{},"y":{}}}"#, jwk["x"], jwk["y"]));
    let scene = Scene::new();
    let implied = unsigned().with(json!({"response_uri": null}));
    for script in every_request().chain([implied, dc_signed().with(json!({"response_mode": "dc_api"}))]) {
        let handover = scene.read(&script).unwrap().handover();
        let expected = match script.way.protocol() {
            Some(_) => json!([null, null, ORIGIN, NONCE]),
            None => json!([script.audience(), RESPONSE_URI, null, NONCE]),
        };
        assert_eq!(json!([handover.client_id, handover.response_uri, handover.origin, handover.nonce]), expected);
        assert_eq!(handover.jwk_thumbprint, script.mode().ends_with(".jwt").then(|| thumbprint.to_vec()));
    }
}

#[test]
fn the_apps_own_presentation_goes_in_the_same_response() {
    let scene = Scene::new().under(options().other_format("mso_mdoc", "{}").unwrap());
    let mdoc = json!({"id": "m", "format": "mso_mdoc", "meta": {"doctype_value": "org.iso.18013.5.1.mDL"}});
    let query = json!({"credentials": [asks("q", "pid", json!({})), mdoc]});
    let script =
        signed().query(query.clone()).metadata(json!({"vp_formats_supported": {"dc+sd-jwt": {}, "mso_mdoc": {}}}));
    let request = scene.read(&script).unwrap();
    assert!(!request.matches().can_be_met());
    assert_eq!(request.other_formats().iter().map(|other| json(&other.json)).collect::<Vec<Value>>(), [mdoc]);
    assert_refused(request.handling_externally(&["x"]), ErrorCode::InvalidArgument, "no credential query");

    let request = request.handling_externally(&["m"]).unwrap();
    let (choice, external) = (request.matches().default_choice().unwrap(), [ExternalPresentation::new("m", "o2d2")]);
    fails(ErrorCode::InvalidArgument, FlowStep::Matching, "is not answered").check(request.respond(&choice));
    let response = scene.opened(scene.arrived(&script, &request.respond_with(&choice, &external).unwrap()));

    let asked = Request::new(&query.to_string(), &KeyBinding::required(script.audience(), NONCE)).unwrap();
    let (verifier, asked) = (Verifier::new(scene.holder.parties.policy()), asked.handle_externally(&["m"]).unwrap());
    let mixed = verifier.verify_mixed_vp_token(&response["vp_token"].to_string(), &asked.at_time(NOW)).unwrap();
    assert_eq!((mixed.presented.len(), &mixed.unverified[..]), (1, &external[..]));
    assert_eq!(scene.history()[0].external_query_ids, ["m"]);
}
