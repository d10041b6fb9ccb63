//! A response that could not be sent.

use sdjwt::{Candidate, CopyPolicy, Outcome, PresentationRequest};

use super::peer::{json_reply, silence};
use super::rule::misuse;
use super::scene::Scene;
use super::script::*;
use crate::wallet::world::pid;

fn unsent(scene: &Scene, script: &Script) -> (PresentationRequest, Vec<Candidate>) {
    scene.peer.will_reply(silence());
    let (request, choice) = scene.asked(script);
    request.respond(&choice).unwrap_err();
    (request, choice)
}

#[test]
fn it_goes_again_byte_for_byte_and_spends_no_second_copy() {
    for script in [signed(), unsigned()] {
        let scene = Scene::new();
        let (request, choice) = unsent(&scene, &script);
        scene.peer.will_reply(json_reply(503, ""));
        request.respond(&choice).unwrap_err();
        scene.verify(&script, &request.resend().unwrap());

        let posts = scene.peer.responses();
        assert!(
            posts.len() == 3 && posts.iter().all(|post| (&post.url, &post.body) == (&posts[0].url, &posts[0].body))
        );
        assert_eq!((scene.effects().signatures, scene.copies_left(), scene.outcomes()), (1, 2, vec![Outcome::Sent]));
        misuse("has been answered").check(request.resend());
    }
}

#[test]
fn the_last_copy_can_be_sent_again_also_once_the_credential_is_gone() {
    let scene = Scene::holding(1, CopyPolicy::FreshPerPresentation);
    let (request, choice) = unsent(&scene, &signed());
    scene.wallet.remove(&scene.id).unwrap();
    scene.verify(&signed(), &request.respond(&choice).unwrap());
}

#[test]
fn there_is_nothing_to_resend_before_a_response() {
    let scene = Scene::new();
    let ((request, choice), before) = (scene.asked(&signed()), scene.effects());
    misuse("no response has been made").check(request.resend());
    assert_eq!(scene.effects(), before);
    request.respond(&choice).unwrap();
}

#[test]
fn another_choice_is_refused_since_the_first_may_have_arrived() {
    let mut scene = Scene::new();
    scene.add(&pid(), 1, CopyPolicy::FreshPerPresentation);
    let (request, choice) = unsent(&scene, &signed());
    let candidates = request.matches().queries()[0].candidates();
    let other = candidates.iter().find(|other| other.credential_id() != choice[0].credential_id()).unwrap();
    let before = scene.effects();
    misuse("may have arrived").check(request.respond(std::slice::from_ref(other)));
    assert_eq!(scene.effects(), before);
    scene.verify(&signed(), &request.resend().unwrap());
}

#[test]
fn it_is_too_late_to_decline() {
    let scene = Scene::new();
    let ((request, _), before) = (unsent(&scene, &signed()), scene.effects());
    for result in [request.decline(), request.reject_transaction_data()] {
        misuse("may have arrived").check(result);
    }
    assert_eq!((scene.effects(), scene.outcomes()), (before, vec![Outcome::Unconfirmed]));
}

#[test]
fn an_unsent_refusal_goes_again_and_never_turns_into_a_presentation() {
    let scene = Scene::new();
    let (request, choice) = scene.asked(&signed());
    scene.peer.will_reply(silence());
    request.decline().unwrap_err();
    misuse("may have arrived").check(request.respond(&choice));
    assert_eq!(request.resend().unwrap().outcome, Outcome::Declined);
    let posts = scene.peer.responses();
    assert_eq!((posts.len(), &posts[0].body), (2, &posts[1].body));
    assert_eq!((scene.copies_left(), scene.outcomes()), (3, vec![Outcome::Declined]));
}
