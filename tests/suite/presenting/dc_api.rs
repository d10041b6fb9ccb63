//! The Digital Credentials API (appendix A).

use sdjwt::{Authentication, CopyPolicy, ErrorCode, FlowStep, Outcome};
use serde_json::{Value, json};

use super::rule::{Sound, dc_requests, fails, invalid, reported, untrusted};
use super::scene::{Scene, options};
use super::script::*;
use crate::support::{assert_refused, json, new_key};
use crate::vc::pki::Party;

fn signed_sounds() -> [Sound; 2] {
    [dc_signed(), dc_multi_signed()].map(Sound::new)
}

fn wrapped(wrap: impl Fn(Value) -> Value + Send + Sync + 'static) -> impl FnOnce(Script) -> Script {
    move |script| script.text(move |text| wrap(json(&text)).to_string())
}

fn signatures(all: &[Value]) -> impl FnOnce(Script) -> Script {
    move |script| script.outer(json!({"signatures": all}))
}

#[test]
fn each_kind_is_answered_for_the_origin_with_no_exchange() {
    let scene = Scene::holding(1, CopyPolicy::FreshPerVerifier);
    let mut kinds = vec![(Client::Anonymous, Way::DcUnsigned, Authentication::Origin)];
    for way in [Way::DcSigned, Way::DcMultiSigned] {
        kinds.push((Client::X509Hash, way, Authentication::Certificate));
        kinds.push((Client::X509SanDns, way, Authentication::Certificate));
        kinds.push((Client::Registered, way, Authentication::RegisteredKey));
    }
    for (client, way, authentication) in kinds {
        for mode in ["dc_api", "dc_api.jwt"] {
            let script = Script::new(client, way, mode);
            let (request, choice) = scene.asked(&script);
            let verifier = request.verifier();
            assert_eq!((verifier.authentication, verifier.origin.as_deref()), (authentication, Some(ORIGIN)));
            assert_eq!((verifier.client_id.is_some(), &verifier.response_uri), (client != Client::Anonymous, &None));
            let result = request.respond(&choice).unwrap();
            scene.verify(&script, &result);
            assert_eq!(result.outcome, Outcome::Answered);
        }
    }
    assert!(scene.peer.received().is_empty());
}

#[test]
fn the_platform_may_pass_a_list_or_the_data_as_text() {
    for sound in dc_requests().map(Sound::new) {
        sound.accepts(wrapped(|request| json!({"requests": [{"protocol": "org-iso-mdoc", "data": {}}, 1, request]})));
        sound.accepts(wrapped(|it| json!({"protocol": it["protocol"], "data": it["data"].to_string()})));
    }
    let nested = wrapped(|request| json!({"protocol": request["protocol"], "data": {"request": request["data"]}}));
    Sound::new(dc_multi_signed()).accepts(nested);
}

#[test]
fn of_several_requests_the_first_of_four_that_holds_counts() {
    let among = |earlier: Vec<Script>| {
        let earlier: Vec<_> = earlier.iter().map(|script| json(&script.input())).collect();
        wrapped(move |request| json!({"requests": Value::from_iter(earlier.iter().cloned().chain([request]))}))
    };
    let (sound, forged) = (Sound::new(dc_multi_signed()), dc_signed().signed_by(&new_key()));
    sound.accepts(among(vec![forged.clone(); 3]));
    sound.refuses(among(vec![forged.clone(); 4]), untrusted("does not verify"));
    // The refusal is that of the request which got furthest.
    sound.refuses(|script| among(vec![forged])(script.with(json!({"nonce": null}))), reported("nonce is missing"));
}

#[test]
fn the_protocol_is_one_of_version_1_and_data_is_an_object() {
    let member = |name: &'static str, value: Value| wrapped(move |request| changed(request, &json!({name: value})));
    for sound in dc_requests().map(Sound::new) {
        for protocol in [json!(null), json!("openid4vp"), json!("openid4vp-v2-signed"), json!("org-iso-mdoc")] {
            sound.refuses(member("protocol", protocol), invalid("the protocol is none of"));
        }
        for data in [json!(null), json!([]), json!(1)] {
            sound.refuses(member("data", data), invalid("data is not a JSON object"));
        }
        sound.refuses(|script| script.text(|text| text[1..].to_owned()), invalid("JSON"));
    }
}

#[test]
fn the_request_is_of_the_kind_that_its_protocol_names() {
    let called = |way: Way| wrapped(move |request| changed(request, &json!({"protocol": way.protocol()})));
    let [unsigned, signed, multi_signed] = dc_requests().map(Sound::new);
    unsigned.refuses(called(Way::DcSigned), invalid("request is missing"));
    unsigned.refuses(called(Way::DcMultiSigned), invalid("payload is missing"));
    signed.refuses(called(Way::DcMultiSigned), invalid("payload is missing"));
    multi_signed.refuses(called(Way::DcSigned), invalid("request is missing"));
    reported("response_mode").check(signed.scene.read(&called(Way::DcUnsigned)(dc_signed())));
}

#[test]
fn the_response_mode_is_dc_api_or_dc_api_jwt() {
    for sound in dc_requests().map(Sound::new) {
        for mode in [json!(null), json!("direct_post"), json!("direct_post.jwt"), json!("fragment")] {
            let parameters = json!({"response_mode": mode, "response_uri": RESPONSE_URI});
            sound.refuses_with(parameters, reported("neither dc_api nor dc_api.jwt"));
        }
        assert!(sound.scene.peer.received().is_empty());
    }
}

#[test]
fn the_parameters_of_a_link_are_ignored() {
    for sound in dc_requests().map(Sound::new) {
        sound.accepts_with(json!({"state": "a b", "scope": "pid", "response_uri": RESPONSE_URI, "redirect_uri": "x"}));
        assert!(sound.scene.peer.received().is_empty());
    }
}

#[test]
fn an_unsigned_requests_client_id_and_expected_origins_are_ignored() {
    let claiming = json!({"client_id": hash_id(&LEAF), "expected_origins": ["https://other.example"]});
    let Sound { scene, script } = Sound::new(dc_unsigned().with(claiming));
    let verifier = scene.read(&script).unwrap().verifier().clone();
    assert_eq!((verifier.authentication, verifier.client_id, verifier.name), (Authentication::Origin, None, None));
}

#[test]
fn a_signed_request_names_its_client() {
    for sound in signed_sounds() {
        sound.refuses(|script| script.client_id(Value::Null), invalid("client_id is missing"));
    }
    let sound = Sound::new(dc_signed().outer(json!({"client_id": hash_id(&LEAF)})));
    let expected = invalid("not the one beside it").at(FlowStep::Authentication);
    sound.refuses(|script| script.outer(json!({"client_id": "shop"})), expected);
}

#[test]
fn a_signed_request_lists_expected_origins() {
    for sound in signed_sounds() {
        for origins in [json!(null), json!([]), json!(ORIGIN), json!([ORIGIN, 1])] {
            sound.refuses_with(json!({"expected_origins": origins}), reported("expected_origins is"));
        }
    }
}

#[test]
fn the_origin_is_among_them_letter_for_letter() {
    let expected = reported("not among expected_origins").at(FlowStep::Authentication);
    for sound in signed_sounds() {
        for other in [
            "https://other.example",
            "https://verifier.example/",
            "https://Verifier.example",
            "https://verifier.example:443",
            "https://verifier.exam",
            "*",
        ] {
            sound.refuses(|script| script.called_from(other), expected);
            sound.refuses_with(json!({"expected_origins": [other]}), expected);
        }
        let app = "android:apk-key-hash:3q2-7w";
        sound.accepts(|script| script.with(json!({"expected_origins": [ORIGIN, app]})).called_from(app));
    }
    assert_refused(Scene::new().read(&dc_unsigned().called_from("")), ErrorCode::InvalidArgument, "origin is empty");
}

#[test]
fn no_expected_origin_has_an_unsafe_scheme() {
    for sound in signed_sounds() {
        for scheme in ["ftp", "javascript", "data", "ws", "wss", "http", "HTTP"] {
            let origins = json!([ORIGIN, format!("{scheme}://verifier.example")]);
            sound.refuses_with(json!({"expected_origins": origins}), reported("unsafe scheme"));
        }
    }
    let local = dc_signed().with(json!({"expected_origins": ["http://localhost"]})).called_from("http://localhost");
    Sound::under(options().allow_internal_hosts(true), local).refused_under(options(), reported("unsafe scheme"));
}

#[test]
fn of_several_signatures_one_must_hold_and_only_its_header_counts() {
    let info = json!({"verifier_info": [{"format": "jwt", "data": "of the stranger"}]});
    let stranger = dc_multi_signed().certified(&[&Party::root("Others").leaf("Bank")]).header(info).signature();
    let federated = dc_multi_signed().client_id("openid_federation:https://verifier.example").signature();
    let forged = dc_multi_signed().client_id("shop").signed_by(&new_key()).signature();
    let mut all = vec![federated, stranger, forged, json!(1)];
    let sound = Sound::new(dc_multi_signed());
    sound.refuses(signatures(&all), untrusted("signatures[1]: x5c"));

    all.push(dc_multi_signed().signature());
    sound.accepts(signatures(&all));
    let request = sound.scene.read(&signatures(&all)(dc_multi_signed())).unwrap();
    assert_eq!((request.verifier().client_id.clone(), request.verifier_info()), (Some(hash_id(&LEAF)), &[][..]));
}

#[test]
fn client_id_and_verifier_info_stand_only_in_a_protected_header() {
    let sound = Sound::new(dc_multi_signed());
    let expected = invalid("belong in each signature's protected header");
    sound.refuses_with(json!({"client_id": hash_id(&LEAF)}), expected);
    sound.refuses_with(json!({"verifier_info": [{"format": "jwt", "data": "a"}]}), expected);
    let unprotected = |script: Script, header: Value| [changed(script.signature(), &json!({"header": header}))];
    let nameless = unprotected(dc_multi_signed().client_id(Value::Null), json!({"client_id": hash_id(&LEAF)}));
    sound.refuses(signatures(&nameless), invalid("client_id is missing"));
    let chainless = unprotected(dc_multi_signed().header(json!({"x5c": null})), crate::vc::pki::x5c(&[&LEAF]));
    sound.refuses(signatures(&chainless), untrusted("no x5c"));
    let misplaced = |script: Script| script.with(json!({"nonce": null})).header(json!({"nonce": "a"}));
    sound.refuses(misplaced, reported("nonce is missing"));
}

#[test]
fn there_are_1_to_10_signatures() {
    let all = vec![dc_multi_signed().signature(); 11];
    let sound = Sound::new(signatures(&all[..10])(dc_multi_signed()));
    sound.refuses(signatures(&all), fails(ErrorCode::LimitExceeded, FlowStep::Request, "more than 10 signatures"));
    for none in [json!(null), json!([]), json!({"0": all[0]})] {
        sound.refuses(|script| script.outer(json!({"signatures": none})), invalid("not a non-empty array"));
    }
}

#[test]
fn a_request_may_have_1_mib() {
    let of_size = |size: usize| move |script: Script| script.text(move |text| " ".repeat(size - text.len()) + &text);
    let expected = fails(ErrorCode::LimitExceeded, FlowStep::Request, "bytes in the request");
    Sound::new(of_size(1 << 20)(dc_signed())).refuses(of_size((1 << 20) + 1), expected);
}
