//! A verifier cannot tell a user who declines from one who has no match (sections 8.5 and 15).

use sdjwt::{CopyPolicy, ErrorCode, FlowStep, Outcome};
use serde_json::{Value, json};

use super::rule::{Sound, every_request, fails, misuse};
use super::scene::Scene;
use super::script::*;
use crate::wallet::world::{asks, pid, pid_query, with};

#[test]
fn declining_and_having_no_match_are_the_same_on_the_wire() {
    let holding = |claims| {
        let mut scene = Scene::new();
        scene.wallet.remove(&scene.id).unwrap();
        scene.add(&claims, 1, CopyPolicy::FreshPerPresentation);
        scene
    };
    let spent = holding(pid());
    spent.present(&signed());
    let (other_type, other_value) = (holding(json!({"vct": "ticket"})), holding(with(pid(), json!({"name": "Max"}))));
    let scenes = [holding(pid()), other_type, other_value, spent];

    for script in every_request() {
        let script = script.query(pid_query(json!({"claims": [{"path": ["name"], "values": ["Erika"]}]})));
        let expected = match script.way.protocol() {
            Some(_) => json!({"error": "access_denied"}),
            None => json!({"error": "access_denied", "state": STATE}),
        };
        let seen = scenes.iter().enumerate().map(|(index, scene)| {
            let (before, exchanges) = (scene.effects(), scene.peer.received().len());
            let request = scene.read(&script).unwrap();
            assert_eq!((request.matches().can_be_met(), &scene.effects()), (index == 0, &before));
            let result = request.decline().unwrap();
            let arrived = scene.arrived(&script, &result);
            assert_eq!((&scene.opened(arrived.clone()), result.outcome), (&expected, Outcome::Declined));
            assert_eq!(scene.effects().signatures, before.signatures);
            (arrived.to_string().len(), scene.peer.received().len() - exchanges)
        });
        let seen: Vec<_> = seen.collect();
        assert_eq!(seen, [seen[0]; 4]);
    }
}

#[test]
fn declining_spends_nothing_and_is_final() {
    let scene = Scene::new();
    let (request, choice) = scene.asked(&signed());
    request.decline().unwrap();
    misuse("has been answered").check(request.respond(&choice));
    assert_eq!((scene.copies_left(), scene.effects().responses), (3, 1));
}

#[test]
fn a_failure_that_depends_on_what_is_held_looks_like_declining() {
    let mut scene = Scene::new();
    scene.add(&json!({"vct": "long", "list": vec![0; 8000]}), 1, CopyPolicy::Reusable);
    let claims = Value::from_iter((0..8000).map(|index| json!({"path": ["list", null, index]})));
    let costly = json!({"credentials": [asks("q", "long", json!({"claims": claims}))]});
    let expected = fails(ErrorCode::LimitExceeded, FlowStep::Matching, "steps").answered("access_denied");
    scene.present(&signed());
    Sound { scene, script: signed() }.refuses(|script| script.query(costly), expected);
}
