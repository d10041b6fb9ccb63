//! No code, token or claim is in a trace, in `Debug`, or on the disk in the clear.

use sdjwt::{FlowStep, Progress};

use super::interruptions::meet;
use super::scene::Scene;
use super::script::*;
use crate::wallet::world::files;

/// Runs a flow, and adds all that it can print to `text`.
fn printing<T: std::fmt::Debug>(scene: &Scene, mut flow: sdjwt::Flow<T>, text: &mut String) -> T {
    loop {
        let progress = flow.advance().unwrap();
        *text += &format!("{flow:?} {progress:?}\n");
        for (name, bytes) in files(scene.folder.path()) {
            assert!(!format!("{name} {}", String::from_utf8_lossy(&bytes)).contains("secret"));
        }
        match progress {
            Progress::Needs(need) => meet(scene, &mut flow, need),
            Progress::Done(result) => return result,
        }
    }
}

#[test]
fn nothing_that_a_flow_prints_or_writes_holds_one() {
    let (scene, text) = (Scene::new(longest()), &mut String::new());
    let offer = printing(&scene, scene.wallet().read_offer_flow(&scene.script().link()), text);
    let redirect = scene.browse(Ok(printing(&scene, offer.accept_flow(Vec::new(), None), text)));
    printing(&scene, scene.wallet().resume_flow(Some(&redirect)), text);
    scene.wait(INTERVAL);
    printing(&scene, scene.wallet().resume_flow(None), text);
    scene.show(&scene.list()[0].id, BATCH);
    assert!(printing(&scene, scene.wallet().refresh_flow(None), text)[0].is_deferred);
    *text += &format!("{:?} {:?}", offer.credentials(), scene.wallet());

    assert!(text.contains("https://login.example/token") && text.contains("Proof"));
    let state = scene.peer.state().authorization["state"].as_str().unwrap().to_owned();
    for secret in ["secret", "sdjwt-", "eyJ", "tenant", "request_uri", &state] {
        assert!(!text.contains(secret), "{secret}");
    }
}

#[test]
fn the_trace_has_each_exchange_with_its_step() {
    let scene = Scene::new(pre_authorized().by_reference().listed());
    scene.receive().unwrap();
    let trace = scene.trace.lock().unwrap();
    let expected = [
        (FlowStep::Offer, "https://issuer.example/"),
        (FlowStep::Metadata, "https://issuer.example/.well-known/openid-credential-issuer"),
        (FlowStep::Metadata, "https://login.example/.well-known/oauth-authorization-server"),
        (FlowStep::Token, "https://login.example/token"),
        (FlowStep::Proof, "https://issuer.example/nonce"),
        (FlowStep::Credential, "https://issuer.example/credential"),
        (FlowStep::Verification, "https://issuer.example/"),
        (FlowStep::Notification, "https://issuer.example/notification"),
    ];
    assert_eq!(trace.iter().map(|event| (event.step, &*event.url)).collect::<Vec<_>>(), expected);
}
