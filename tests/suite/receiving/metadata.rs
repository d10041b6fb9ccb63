//! The metadata of the issuer (section 12.2) and of its authorization server (RFC 8414).

use sdjwt::FlowStep::Metadata;
use sdjwt::{ErrorCode, Tolerance};
use serde_json::json;

use super::peer::with_header;
use super::rule::{Sound, fails, invalid, turned_away};
use super::scene::Scene;
use super::script::*;
use crate::presenting::peer::json_reply;

#[test]
fn another_issuers_metadata_is_not_used() {
    let sound = Sound::new(pre_authorized());
    for other in
        ["https://other.example", "https://issuer.example/", "https://ISSUER.example", "https://issuer.example:443"]
    {
        let fault = |script: Script| script.metadata(json!({"credential_issuer": other}));
        let (scene, _) = sound.refuses_in(fault, invalid(Metadata, "it is another issuer's"));
        assert_eq!(scene.peer.take_visits(), [At::IssuerMetadata]);
    }
}

#[test]
fn another_servers_metadata_is_not_used() {
    for sound in [pre_authorized(), sign_in()].map(Sound::new) {
        for other in [ISSUER, "https://login.example/"] {
            sound
                .refuses(|script| script.server(json!({"issuer": other})), invalid(Metadata, "it is another server's"));
        }
    }
}

#[test]
fn the_well_known_name_goes_between_the_host_and_the_path() {
    let sound = Sound::new(pre_authorized());
    let last_url = |scene: Scene| scene.peer.state().log.pop().unwrap().1.url;
    let issuer = json!({"credential_issuer": "https://issuer.example:8443/tenant/7"});
    let (scene, _) = sound.refuses_in(|script| script.offer(issuer), turned_away(Metadata));
    assert_eq!(last_url(scene), "https://issuer.example:8443/.well-known/openid-credential-issuer/tenant/7");
    let servers = json!({"authorization_servers": ["https://login.example/realm/"]});
    let (scene, _) = sound.refuses_in(|script| script.metadata(servers), turned_away(Metadata));
    assert_eq!(last_url(scene), "https://login.example/.well-known/oauth-authorization-server/realm");
}

#[test]
fn the_issuers_has_its_required_members_with_their_types() {
    let sound = Sound::new(pre_authorized());
    for (changes, cause) in [
        (json!({"credential_issuer": null}), "credential_issuer is missing"),
        (json!({"credential_endpoint": null}), "credential_endpoint is missing"),
        (json!({"nonce_endpoint": 1}), "nonce_endpoint"),
        (json!({"credential_configurations_supported": null}), "credential_configurations_supported is missing"),
        (json!({"credential_configurations_supported": []}), "is not a JSON object"),
        (json!({"authorization_servers": []}), "non-empty array of strings"),
        (json!({"authorization_servers": SERVER}), "non-empty array of strings"),
        (json!({"authorization_servers": ["https://login.example?a"]}), "a query or a fragment"),
        (json!({"batch_credential_issuance": 3}), "is not a JSON object"),
        (json!({"batch_credential_issuance": {"batch_size": null}}), "batch_size"),
        (json!({"batch_credential_issuance": {"batch_size": 0}}), "batch_size"),
        (json!({"batch_credential_issuance": {"batch_size": "3"}}), "batch_size"),
    ] {
        sound.refuses(|script| script.metadata(changes), invalid(Metadata, cause));
    }
    let many: serde_json::Map<_, _> = (0..1000).map(|index| (index.to_string(), json!({}))).collect();
    let many = |script: Script| script.metadata(json!({"credential_configurations_supported": many}));
    sound.refuses(many, fails(ErrorCode::LimitExceeded, Metadata, "credential configurations"));
}

#[test]
fn the_servers_has_its_required_members_with_their_types() {
    let sound = Sound::new(sign_in());
    for (changes, cause) in [
        (json!({"issuer": null}), "issuer is missing"),
        (json!({"token_endpoint": null}), "token_endpoint is missing"),
        (json!({"authorization_endpoint": null}), "has no authorization_endpoint"),
        (json!({"authorization_response_iss_parameter_supported": "true"}), "is not a boolean"),
        (json!({"require_pushed_authorization_requests": 1}), "is not a boolean"),
        (json!({"grant_types_supported": [PRE_AUTHORIZED]}), "no authorization server lists authorization_code"),
    ] {
        sound.refuses(|script| script.server(changes), invalid(Metadata, cause));
    }
}

#[test]
fn every_endpoint_is_https_and_not_internal() {
    let sound = Sound::new(sign_in());
    for (url, expected) in [
        ("http://issuer.example/a", fails(ErrorCode::Transport, Metadata, "not HTTPS")),
        ("javascript:alert(1)", fails(ErrorCode::Transport, Metadata, "not HTTPS")),
        ("https://localhost/a", fails(ErrorCode::Transport, Metadata, "internal host")),
        ("https://issuer.example/a#b", invalid(Metadata, "fragment")),
    ] {
        for name in ["credential", "nonce", "deferred_credential", "notification"] {
            sound.refuses(|script| script.metadata(json!({format!("{name}_endpoint"): url})), expected);
        }
        for name in ["token", "authorization", "pushed_authorization_request", "challenge"] {
            sound.refuses(|script| script.server(json!({format!("{name}_endpoint"): url})), expected);
        }
        sound.refuses(|script| script.metadata(json!({"authorization_servers": [url]})), expected);
    }
}

#[test]
fn the_issuers_comes_under_its_media_type() {
    let sound = Sound::new(pre_authorized());
    let under = |media_type: &'static str| {
        move |script: Script| {
            script.served(At::IssuerMetadata, move |it| Ok(with_header(it, "Content-Type", media_type)))
        }
    };
    sound.accepts(under("Application/JSON; charset=utf-8"));
    sound.refuses(under("text/html"), invalid(Metadata, "Content-Type is not application/json"));
    sound.refuses(under("application/jwt"), invalid(Metadata, "JWT"));
    sound.accepts(|script| under("text/html")(script).options(|it| it.tolerate(&[Tolerance::RequestMediaType])));
}

#[test]
fn an_issuer_that_names_no_server_is_its_own() {
    let script = sign_in().metadata(json!({"authorization_servers": null})).server(json!({"issuer": ISSUER}));
    let (scene, _) = Scene::holding(script);
    assert_eq!(scene.peer.state().authorization.get("resource"), None);
}

#[test]
fn of_several_servers_one_is_chosen_that_takes_the_grant() {
    let sound =
        Sound::new(pre_authorized().metadata(json!({"authorization_servers": ["https://down.example", SERVER]})));
    let without_grant = |script: Script| script.server(json!({"grant_types_supported": null}));
    let twice = |script: Script| without_grant(script).metadata(json!({"authorization_servers": [SERVER, SERVER]}));
    sound.refuses(twice, invalid(Metadata, "no authorization server lists"));
    sound.accepts(|script| without_grant(script).grant(json!({"authorization_server": SERVER})));
    Sound::new(without_grant(pre_authorized()));
}

#[test]
fn a_flow_that_resumes_checks_the_metadata_again() {
    let scene = Scene::new(sign_in());
    let redirect = scene.browse(scene.accept());
    for (fault, expected) in [
        (sign_in().metadata(json!({"credential_issuer": SERVER})), invalid(Metadata, "another issuer's")),
        (sign_in().metadata(json!({"authorization_servers": [ISSUER]})), invalid(Metadata, "not one of the issuer's")),
        (sign_in().server(json!({"issuer": ISSUER})), invalid(Metadata, "another server's")),
        (sign_in().reply(At::ServerMetadata, json_reply(503, "{}")), turned_away(Metadata)),
    ] {
        scene.change(|_| fault);
        expected.check(scene.resume(Some(&redirect)));
        assert!(scene.peer.requests(At::Token).is_empty());
    }
    scene.change(|_| sign_in().server(json!({"token_endpoint": "https://login.example/moved"})));
    assert_eq!(super::scene::stored(scene.resume(Some(&redirect))).len(), 1);
}
