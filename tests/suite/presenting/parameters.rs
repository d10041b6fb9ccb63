//! The parameters of any request (sections 5.1 to 5.5, 5.11, 6 and 8.5).

use sdjwt::{ErrorCode, FlowStep, Tolerance};
use serde_json::{Value, json};

use super::rule::{Sound, dc_requests, every_request, fails, invalid, links, reported};
use super::scene::options;
use super::script::*;
use crate::wallet::world::{asks, pid_query};

fn sounds() -> impl Iterator<Item = Sound> {
    every_request().map(Sound::new)
}

#[test]
fn the_response_type_is_vp_token() {
    for sound in sounds() {
        sound.refuses_with(json!({"response_type": null}), reported("response_type is missing"));
        for other in ["code", "id_token", "vp_token id_token", "VP_TOKEN"] {
            let expected = invalid("not vp_token").answered("unsupported_response_type");
            sound.refuses_with(json!({"response_type": other}), expected);
        }
    }
}

#[test]
fn the_nonce_is_required() {
    for sound in sounds() {
        for absent in [json!(null), json!("")] {
            sound.refuses_with(json!({"nonce": absent}), reported("nonce is missing"));
        }
    }
}

#[test]
fn a_nonce_and_a_client_id_may_have_4_kib() {
    let too_long = |cause| fails(ErrorCode::LimitExceeded, FlowStep::Request, cause);
    for sound in sounds() {
        sound.accepts_with(json!({"nonce": "n".repeat(4096)}));
        let expected = too_long("nonce: more than 4096 bytes").answered("invalid_request");
        sound.refuses_with(json!({"nonce": "n".repeat(4097)}), expected);
    }
    let of_size = |size: usize| {
        let client_id = format!("{:a<size$}", format!("redirect_uri:{RESPONSE_URI}"));
        unsigned().with(json!({"response_uri": null})).client_id(client_id)
    };
    let expected = too_long("client_id: more than 4096 bytes").at(FlowStep::Authentication);
    Sound::new(of_size(4096)).refuses(|_| of_size(4097), expected);
}

#[test]
fn a_parameter_of_another_json_type_is_refused() {
    let sound = Sound::new(signed());
    for name in ["nonce", "state", "scope", "response_type"] {
        for value in [json!(1), json!(["a"]), json!({}), json!(true)] {
            sound.refuses_with(json!({name: value}), reported(name));
        }
    }
    for sound in sounds() {
        sound.refuses_with(json!({"client_metadata": [metadata()]}), reported("client_metadata is not a JSON object"));
    }
}

#[test]
fn nonce_and_state_have_only_characters_that_are_safe_in_a_url() {
    for sound in sounds() {
        let names = if sound.script.way.protocol().is_some() { &["nonce"][..] } else { &["nonce", "state"] };
        for &name in names {
            sound.accepts_with(json!({name: "azAZ09-._~"}));
            for value in ["a b", "YQ==", "a+/", "a%20", "ä", "a\n"] {
                let error = sound.refuses_with(json!({name: value}), reported(&format!("{name} has characters")));
                assert!(error.message().contains("unsafe-characters"));
            }
        }
    }
    let sound =
        Sound::under(options().tolerate(&[Tolerance::UnsafeCharacters]), signed().with(json!({"nonce": "YQ=="})));
    assert_eq!(sound.scene.read(&sound.script).unwrap().tolerated(), [Tolerance::UnsafeCharacters]);
}

#[test]
fn state_is_required_where_a_link_waives_holder_binding() {
    let waived = asks("w", "pid", json!({"require_cryptographic_holder_binding": false}));
    let query = json!({"credentials": [asks("q", "pid", json!({})), waived]});
    for script in links() {
        Sound::new(script.clone().with(json!({"state": null})));
        let sound = Sound::new(script.query(query.clone()));
        sound.refuses_with(json!({"state": null}), reported("state is missing"));
    }
    Sound::new(signed().query(query.clone())).refuses_with(json!({"state": ""}), reported("state is missing"));
    dc_requests().into_iter().for_each(|script| drop(Sound::new(script.query(query.clone()))));
}

#[test]
fn there_is_a_dcql_query_and_no_scope() {
    for sound in sounds() {
        sound.refuses_with(json!({"dcql_query": null}), reported("dcql_query is missing"));
        let older = json!({"dcql_query": null, "presentation_definition": {"id": "a", "input_descriptors": []}});
        sound.refuses_with(older, reported("dcql_query is missing"));
    }
    for sound in links().map(Sound::new) {
        sound.refuses_with(json!({"scope": "com.example.pid"}), reported("both dcql_query and scope"));
        let by_scope = json!({"dcql_query": null, "scope": "openid com.example.pid"});
        sound.refuses_with(by_scope, invalid("by scope").answered("invalid_scope"));
        sound.accepts_with(json!({"scope": "openid"}));
    }
}

/// Each rule of the language is in `wallet::query_syntax`.
#[test]
fn a_faulty_query_is_an_invalid_request_to_the_verifier() {
    let query = asks("q", "pid", json!({}));
    let faulty = [
        json!([]),
        json!({}),
        json!({"credentials": []}),
        json!({"credentials": [query, query]}),
        json!({"credentials": [query], "credential_sets": [{"options": [["other"]]}]}),
        pid_query(json!({"id": "a b"})),
        pid_query(json!({"meta": {"vct_values": []}})),
        pid_query(json!({"claims": [{"path": []}]})),
        pid_query(json!({"claim_sets": [["a"]]})),
    ];
    let expected = reported("query: ");
    for sound in sounds() {
        faulty.iter().for_each(|query| drop(sound.refuses(|script| script.query(query.clone()), expected)));
    }
}

#[test]
fn unknown_parameters_are_ignored() {
    for sound in sounds() {
        sound.accepts_with(json!({"future": {"a": [1]}, "client_id_scheme": "did"}));
        sound.accepts(|script| script.metadata(json!({"client_name": 1, "redirect_uris": ["https://other.example/"]})));
    }
}

fn informing(info: Value) -> impl FnOnce(Script) -> Script {
    let member = json!({"verifier_info": info});
    |script| if script.way == Way::DcMultiSigned { script.header(member) } else { script.with(member) }
}

#[test]
fn verifier_info_reaches_the_app_unverified() {
    let info = json!([{"format": "jwt", "data": "a.b.c", "credential_ids": ["q"]}, {"format": "x", "data": {"a": 1}}]);
    for sound in sounds() {
        assert_eq!(sound.scene.read(&sound.script).unwrap().verifier_info(), []);
        let request = sound.scene.read(&informing(info.clone())(sound.script)).unwrap();
        let read =
            request.verifier_info().iter().map(|info| json!([info.format, info.unverified_data, info.query_ids]));
        assert_eq!(Value::from_iter(read), json!([["jwt", "a.b.c", ["q"]], ["x", r#"{"a":1}"#, []]]));
    }
}

#[test]
fn verifier_info_has_its_shape() {
    for sound in sounds() {
        sound.accepts(informing(json!([{"format": "jwt", "data": "a"}])));
        for (info, cause) in [
            (json!([]), "not a non-empty array"),
            (json!({"format": "jwt", "data": "a"}), "not a non-empty array"),
            (json!(["a"]), "format is missing"),
            (json!([{"data": "a"}]), "format is missing"),
            (json!([{"format": "jwt"}]), "neither a string nor an object"),
            (json!([{"format": "jwt", "data": 1}]), "neither a string nor an object"),
            (json!([{"format": "jwt", "data": "a", "credential_ids": []}]), "credential_ids is not"),
            (json!([{"format": "jwt", "data": "a", "credential_ids": ["x"]}]), "names no credential query"),
        ] {
            sound.refuses(informing(info), reported(cause));
        }
    }
}
