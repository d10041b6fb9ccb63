//! A flow that an event loop advances, cancels or misuses.

use sdjwt::*;
use serde_json::json;

use super::peer::json_reply;
use super::rule::{fails, misuse};
use super::scene::{Scene, options};
use super::script::*;
use crate::support::keystore::to_der;
use crate::support::{assert_refused, refusal};
use crate::wallet::world::asks;

/// Meets `count` needs, and gives their kinds and what comes after them.
fn advance<T>(scene: &Scene, flow: &mut Flow<T>, count: usize) -> (Vec<&'static str>, Progress<T>) {
    let mut met = Vec::new();
    loop {
        let need = match flow.advance().unwrap() {
            Progress::Needs(need) if met.len() < count => need,
            progress => return (met, progress),
        };
        met.push(
            match need {
                Need::Exchange(request) => {
                    flow.supply_response(scene.peer.send(&request).unwrap()).map(|()| "exchange")
                }
                Need::Signatures(pending) => flow.supply_signatures(scene.sign(&pending)).map(|()| "signatures"),
                Need::Trace(_) => Ok("trace"),
                other => panic!("{other:?}"),
            }
            .unwrap(),
        );
    }
}

fn finish<T>(scene: &Scene, mut flow: Flow<T>) -> (Vec<&'static str>, T) {
    let (met, Progress::Done(result)) = advance(scene, &mut flow, usize::MAX) else { unreachable!() };
    (met, result)
}

fn signatures_needed(flow: &mut Flow<PresentationResult>) -> PendingSignatures {
    let Ok(Progress::Needs(Need::Signatures(pending))) = flow.advance() else { panic!("no signature is needed") };
    pending
}

#[test]
fn a_wallet_without_callbacks_gives_each_need_once_and_all_signatures_together() {
    let mut scene = Scene::new();
    scene.add(&json!({"vct": "ticket"}), 1, CopyPolicy::Reusable);
    let script = signed().query(json!({"credentials": [asks("q", "pid", json!({})), asks("t", "ticket", json!({}))]}));
    let wallet = Wallet::stepwise(scene.holder.reopen(), options());
    scene.peer.play(&script);
    assert_refused(wallet.read_request(&script.input()), ErrorCode::InvalidArgument, "no callbacks");

    let (met, request) = finish(&scene, wallet.read_request_flow(&script.input()));
    assert_eq!(met, ["exchange", "trace"]);
    let choice = request.matches().default_choice().unwrap();
    assert_refused(request.respond(&choice), ErrorCode::InvalidArgument, "no callbacks");
    let flow = request.respond_flow(&choice, &[]);
    // An event loop may move it to another thread.
    let (met, result) = std::thread::scope(|scope| scope.spawn(|| finish(&scene, flow)).join().unwrap());
    assert_eq!(met, ["signatures", "exchange", "trace"]);
    scene.verify(&script, &result);
}

#[test]
fn cancelling_before_a_response_exists_leaves_the_store_as_it_was() {
    let scene = Scene::holding(1, CopyPolicy::FreshPerPresentation);
    let ((request, choice), before) = (scene.asked(&signed()), scene.effects());
    drop(scene.wallet.read_request_flow(&signed().input()));
    for count in 0..2 {
        advance(&scene, &mut scene.wallet.read_request_flow(&signed().input()), count);
    }
    drop((request.respond_flow(&choice, &[]), request.decline_flow()));
    for is_signed in [false, true] {
        let mut flow = request.respond_flow(&choice, &[]);
        let pending = signatures_needed(&mut flow);
        if is_signed {
            flow.supply_signatures(scene.sign(&pending)).unwrap();
        }
    }
    assert_eq!(scene.effects(), before);
    scene.verify(&signed(), &request.respond(&choice).unwrap());
}

#[test]
fn cancelling_once_the_response_is_given_out_keeps_it_spent_and_ready_to_resend() {
    let scene = Scene::new();
    let (request, choice) = scene.asked(&signed());
    advance(&scene, &mut request.respond_flow(&choice, &[]), 1);
    assert_eq!((scene.copies_left(), scene.outcomes()), (2, vec![Outcome::Unconfirmed]));
    let (met, result) = finish(&scene, request.resend_flow());
    scene.verify(&signed(), &result);
    assert_eq!((met, scene.copies_left(), scene.outcomes()), (vec!["exchange", "trace"], 2, vec![Outcome::Sent]));
}

#[test]
fn cancelling_at_the_trace_keeps_the_answer_that_has_come() {
    let scene = Scene::new();
    let (request, choice) = scene.asked(&signed());
    let (_, last) = advance(&scene, &mut request.respond_flow(&choice, &[]), 2);
    assert!(matches!(last, Progress::Needs(Need::Trace(_))));
    assert_eq!(scene.outcomes(), [Outcome::Sent]);
    misuse("has been answered").check(request.resend());
}

#[test]
fn cancelling_an_error_response_leaves_the_store_as_it_was() {
    let scene = Scene::new();
    let (failure, before) = (refusal(scene.read(&signed().with(json!({"nonce": null})))), scene.effects());
    advance(&scene, &mut scene.read(&signed()).unwrap().decline_flow(), 0);
    advance(&scene, &mut scene.wallet.send_error_flow(ErrorResponse::of(&failure).unwrap()), 0);
    assert_eq!(scene.effects(), before);
}

#[test]
fn a_waiting_flow_keeps_others_from_its_request_and_not_from_the_store() {
    let scene = Scene::new();
    let (request, choice) = scene.asked(&signed());
    let mut flow = request.respond_flow(&choice, &[]);
    let pending = signatures_needed(&mut flow);
    for result in [request.respond(&choice), request.decline(), request.resend()] {
        misuse("is being answered").check(result);
    }
    scene.present(&dc_signed());
    flow.supply_signatures(scene.sign(&pending).iter().map(|raw| to_der(raw)).collect()).unwrap();
    scene.verify(&signed(), &finish(&scene, flow).1);
    assert_eq!(scene.copies_left(), 1);
}

#[test]
fn a_call_out_of_turn_is_refused_and_the_flow_goes_on() {
    let scene = Scene::new();
    let (request, choice) = scene.asked(&signed());
    let mut flow = request.respond_flow(&choice, &[]);
    let out_of_turn = |result| assert_refused(result, ErrorCode::InvalidArgument, "does not wait for this");
    let cause = || ErrorCode::SignerCancelled.because("no");
    out_of_turn(flow.supply_signatures(Vec::new()));
    out_of_turn(flow.fail(cause()));

    let pending = signatures_needed(&mut flow);
    assert_refused(flow.advance(), ErrorCode::InvalidArgument, "has not been met");
    out_of_turn(flow.supply_response(json_reply(200, "{}").unwrap()));
    out_of_turn(flow.confirm_deletion());
    flow.supply_signatures(scene.sign(&pending)).unwrap();
    out_of_turn(flow.supply_signatures(Vec::new()));

    let mut flow = flow.map(|result| result.outcome);
    assert!(matches!(advance(&scene, &mut flow, usize::MAX).1, Progress::Done(Outcome::Sent)));
    assert_refused(flow.advance(), ErrorCode::InvalidArgument, "has ended");
    out_of_turn(flow.fail(cause()));
}

#[test]
fn wrong_signatures_release_nothing() {
    let scene = Scene::new();
    let ((request, choice), before) = (scene.asked(&signed()), scene.effects());
    for (signatures, code) in [
        (vec![], ErrorCode::InvalidArgument),
        (vec![vec![1; 64]; 2], ErrorCode::InvalidArgument),
        (vec![vec![1; 64]], ErrorCode::SignerFailed),
        (vec![vec![]], ErrorCode::SignerFailed),
    ] {
        let mut flow = request.respond_flow(&choice, &[]);
        scene.sign(&signatures_needed(&mut flow));
        flow.supply_signatures(signatures).unwrap();
        fails(code, FlowStep::Signing, "signature").check(flow.advance());
        assert_refused(flow.advance(), ErrorCode::InvalidArgument, "has ended");
    }
    assert_eq!(scene.effects(), before);
}

#[test]
fn a_failed_exchange_is_traced_and_becomes_transport() {
    let mut flow = Scene::new().wallet.read_request_flow(&signed().input());
    flow.advance().unwrap();
    flow.fail(ErrorCode::Internal.because("offline")).unwrap();
    let Ok(Progress::Needs(Need::Trace(event))) = flow.advance() else { panic!("no trace") };
    assert!(event.http_status.is_none() && event.to_string().ends_with("offline"));
    fails(ErrorCode::Transport, FlowStep::RequestUri, "offline").check(flow.advance());
}
