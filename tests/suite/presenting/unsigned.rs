//! Requests that anyone could have made.

use sdjwt::{CopyPolicy, ErrorCode, FlowStep, MissingReason, Need, Progress};
use serde_json::json;

use super::rule::{Sound, fails, untrusted};
use super::scene::{Scene, trusting};
use super::script::*;
use crate::wallet::world::{copy_shown, reasons};

const POLICIES: [CopyPolicy; 3] =
    [CopyPolicy::FreshPerPresentation, CopyPolicy::FreshPerVerifier, CopyPolicy::Reusable];

fn kinds() -> [Script; 4] {
    let keyless = Script::new(Client::Keyless, Way::Parameters, "fragment");
    [unsigned(), Script::new(Client::RedirectUri, Way::Get, "direct_post"), keyless, dc_unsigned()]
}

/// Also with reuse allowed, and after a restart.
#[track_caller]
fn assert_withheld(scene: &mut Scene, script: &Script) {
    for _ in 0..2 {
        let request = scene.read(script).unwrap();
        for request in [request.allowing_reuse().unwrap(), request] {
            assert!(!request.matches().can_be_met());
            assert_eq!(reasons(request.matches()), [MissingReason::FreshCopy]);
        }
        scene.reopen();
    }
}

#[test]
fn it_is_refused_unless_the_app_allows_it() {
    for script in kinds() {
        Sound::new(script).refused_under(trusting(trust().allow_unsigned(false)), untrusted("are not allowed"));
    }
}

#[test]
fn it_never_gets_a_copy_that_another_verifier_has_seen() {
    let other_unsigned =
        unsigned().client_id("redirect_uri:https://other.example/").with(json!({"response_uri": null}));
    for policy in POLICIES {
        for script in kinds() {
            for other in [signed(), other_unsigned.clone(), dc_unsigned().called_from("https://other.example")] {
                let mut scene = Scene::holding(1, policy);
                scene.present(&other);
                assert_withheld(&mut scene, &script);
            }
            let mut scene = Scene::holding(1, policy);
            scene.holder.show_unbound(&scene.id).unwrap();
            assert_withheld(&mut scene, &script);
        }
    }
}

#[test]
fn it_gets_a_fresh_copy_of_the_same_batch() {
    for policy in POLICIES {
        let scene = Scene::holding(2, policy);
        assert_ne!(copy_shown(&scene.present(&signed())), copy_shown(&scene.present(&unsigned())), "{policy:?}");
    }
}

#[test]
fn it_gets_its_own_copy_again_until_another_verifier_sees_that() {
    for policy in [CopyPolicy::FreshPerVerifier, CopyPolicy::Reusable] {
        let mut scene = Scene::holding(1, policy);
        scene.present(&unsigned());
        scene.reopen();
        scene.present(&unsigned());
        let other = scene.read(&signed()).unwrap().allowing_reuse().unwrap();
        other.respond(&other.matches().default_choice().unwrap()).unwrap();
        assert_withheld(&mut scene, &unsigned());
    }
}

#[test]
fn a_copy_that_another_verifier_gets_meanwhile_is_withheld_too() {
    let expected = fails(ErrorCode::NoMatch, FlowStep::Signing, "copy");
    for policy in POLICIES {
        let scene = Scene::holding(1, policy);
        let (request, choice) = scene.asked(&unsigned());
        scene.present(&signed());
        let before = scene.effects();
        expected.check(request.respond(&choice));
        assert_eq!(scene.effects(), before);

        // The same while the user is asked for the signature, from another process.
        let scene = Scene::holding(1, policy);
        let (request, choice) = scene.asked(&unsigned());
        let mut flow = request.respond_flow(&choice, &[]);
        let Ok(Progress::Needs(Need::Signatures(pending))) = flow.advance() else { panic!("no signature is needed") };
        scene.holder.show(&scene.id, "https://other.example").unwrap();
        flow.supply_signatures(scene.sign(&pending)).unwrap();
        expected.check(flow.advance());
    }
}
