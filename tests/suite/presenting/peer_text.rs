//! A peer's text stays text, and stays out of what gets logged.

use std::sync::{Arc, Mutex};

use sdjwt::{ErrorResponse, FlowStep, Progress, Tolerance, TraceEvent, Transport};
use serde_json::{Value, json};

use super::peer::{json_reply, reply, silence};
use super::rule::{Sound, every_request, links, reported, untrusted};
use super::scene::{Scene, options, trusting};
use super::script::*;
use crate::support::handmade::{encode, header_of};
use crate::support::{NONCE, refusal};
use crate::vc::handmade_crl::Crl;
use crate::vc::pki::Party;
use crate::wallet::world::pid_query;

const AWKWARD: &str = "a&vp_token=x#y\",\"error\":\"z\\\r\nHost: b %41+\u{1b}[2J\u{202e}ä\0";

fn traced(mut scene: Scene) -> (Scene, Arc<Mutex<Vec<TraceEvent>>>) {
    let events = Arc::new(Mutex::new(Vec::new()));
    let kept = Arc::clone(&events);
    scene.wallet = scene.wallet.trace(move |event| kept.lock().unwrap().push(event.clone()));
    (scene, events)
}

#[test]
fn state_and_nonce_come_back_unchanged_and_add_no_parameter() {
    for script in every_request() {
        let awkward = script.with(json!({"state": AWKWARD, "nonce": AWKWARD}));
        Sound::under(options().tolerate(&[Tolerance::UnsafeCharacters]), awkward);
    }
    for sound in links().map(Sound::new) {
        sound.refuses_with(json!({"state": AWKWARD}), reported("state has characters"));
    }
}

#[test]
fn a_kid_comes_back_unchanged() {
    let keys = json!({"jwks": {"keys": [encryption_jwk(&ENCRYPTION_KEY, json!({"kid": AWKWARD}))]}});
    let (scene, script) = (Scene::new(), signed().metadata(keys));
    let arrived = scene.arrived(&script, &scene.respond(&script).unwrap());
    assert_eq!(header_of(arrived["response"].as_str().unwrap())["kid"], AWKWARD);
}

#[test]
fn no_message_repeats_it() {
    let text = format!("Call 555 0100 {AWKWARD}");
    let transaction = |object: Value| json!({"transaction_data": [encode(object.to_string())]});
    let mut faulty: Vec<_> = [
        json!({"response_type": text}),
        json!({"response_mode": text}),
        json!({"response_uri": text}),
        json!({"nonce": text}),
        json!({"state": text}),
        json!({"scope": text}),
        json!({"aud": text}),
        json!({"client_id": text}),
        json!({"dcql_query": pid_query(json!({"id": text}))}),
        json!({"dcql_query": pid_query(json!({"format": text}))}),
        json!({"verifier_info": [{"format": text, "data": text, "credential_ids": [text]}]}),
        transaction(json!({"type": text, "credential_ids": ["q"]})),
        transaction(json!({"type": "a", "credential_ids": [text]})),
    ]
    .map(|parameters| signed().with(parameters))
    .into();
    let stranger = Party::root(&text);
    let expired = stranger.certify(&text, |params| params.not_after = rcgen::date_time_ymd(2020, 1, 1));
    let (as_type, as_error) = (text.clone(), json!({"error": text, "error_description": text}));
    faulty.extend([
        signed().client_id(&*text),
        signed().client_id(format!("x509_san_dns:{text}")),
        signed().outer(json!({"request_uri": text})),
        signed().header(json!({"alg": text})),
        signed().header(json!({"typ": text})),
        signed().certified(&[&stranger.leaf(&text), &stranger]),
        signed().certified(&[&expired, &stranger]),
        signed().certified(&[&Party::root("Verifiers").leaf(&text)]),
        signed().certified(&[&LEAF.leaf(&text), &LEAF]),
        signed().served(move |token| reply(200, &as_type, token)),
        signed().served(move |_| json_reply(400, &as_error)),
        dc_signed().with(json!({"expected_origins": [text]})),
    ]);
    let (scene, events) = traced(Scene::new());
    for script in faulty {
        let error = refusal(scene.read(&script));
        let logged =
            format!("{error} {error:?} {:?} {:?} {:?}", error.peer(), ErrorResponse::of(&error), events.lock());
        assert!(!logged.contains("555") && logged.bytes().all(|byte| matches!(byte, b' '..=b'~')), "{logged}");
    }
}

#[test]
fn a_subject_that_a_trusted_ca_certified_has_no_control_character() {
    let leaf = ROOT.leaf(AWKWARD);
    let (script, crl) = (signed().certified(&[&leaf]), Crl::of(&ROOT).revoking(&leaf).der());
    let name = Scene::new().read(&script).unwrap().verifier().name.clone().unwrap();
    assert!(name.starts_with("CN=a&vp_token") && !name.contains(|c: char| c.is_control() || c == '\u{202e}'), "{name}");
    Sound::new(script).refused_under(trusting(trust().crls(&crl).unwrap()), untrusted(&format!("{name} is revoked")));
}

#[test]
fn a_transports_failure_is_cut_and_made_printable() {
    let (scene, events) = traced(Scene::new());
    let error = refusal(scene.read(&signed().served(|_| Err(sdjwt::FetchError::new(AWKWARD.repeat(100))))));
    for text in [error.to_string(), events.lock().unwrap()[0].to_string()] {
        assert!(text.len() < 300 && text.bytes().all(|byte| matches!(byte, b' '..=b'~')), "{text}");
    }
}

#[test]
fn the_trace_has_each_exchange_without_its_query_or_its_content() {
    let (scene, events) = traced(Scene::new());
    let script = signed()
        .outer(json!({"request_uri": format!("{REQUEST_URI}?session=1")}))
        .with(json!({"response_uri": format!("{RESPONSE_URI}?session=1")}));
    let (request, choice) = scene.asked(&script);
    let answer = r#"{"error":"invalid_request","error_description":"Erika is too young"}"#;
    scene.peer.will_reply(json_reply(400, answer));
    scene.peer.will_reply(silence());
    for _ in 0..2 {
        request.respond(&choice).unwrap_err();
    }
    let (events, sent) = (events.lock().unwrap(), scene.peer.responses()[0].body.len());
    let fetched = script.serve(Value::Null).unwrap().body.len();
    assert_eq!(
        events.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            format!("request_uri: GET {REQUEST_URI} (0 bytes) -> 200 ({fetched} bytes) {REQUEST_TYPE}"),
            format!("response: POST {RESPONSE_URI} ({sent} bytes) -> 400 (68 bytes) application/json invalid_request"),
            format!("response: POST {RESPONSE_URI} ({sent} bytes) -> no answer: the time ran out"),
        ]
    );
    assert!(events[1].step == FlowStep::Response && !format!("{events:?}").contains("Erika"));
}

#[test]
fn debug_output_shows_no_claim_token_key_name_or_verifier() {
    let scene = Scene::new();
    let info = json!({"verifier_info": [{"format": "jwt", "data": NONCE}]});
    let script = Script::new(Client::X509SanDns, Way::Get, "direct_post").with(info);
    let (request, choice) = scene.asked(&script);
    let mut shown = format!("{:?}", (&scene.wallet, &scene.options, trust(), registered(), &scene.keys.software));
    shown += &format!("{:?}", (&request, request.verifier(), request.handover(), request.verifier_info()));

    let mut flow = request.respond_flow(&choice, &[]);
    let Ok(Progress::Needs(need @ sdjwt::Need::Signatures(_))) = flow.advance() else { panic!("no signature") };
    shown += &format!("{flow:?} {need:?}");
    drop(flow);
    request.respond(&choice).unwrap();
    let exchanges = scene.peer.received();
    shown += &format!("{exchanges:?} {:?}", scene.peer.send(&exchanges[0]));
    for script in [dc_unsigned().with(json!({"response_mode": "dc_api"})), links()[2].clone()] {
        shown += &format!("{:?}", scene.respond(&script).unwrap());
    }
    shown += &format!("{:?}", scene.wallet.remove_flow(&scene.id).advance());
    for secret in ["Erika", "eyJ", "key-", "Shop", "shop", HOST, NONCE, STATE] {
        assert!(!shown.contains(secret), "{secret} in {shown}");
    }
}
