//! The formats and algorithms that both sides support (sections 8.5, 11.1 and B.3.4).

use sdjwt::{ErrorCode, MissingReason, Tolerance};
use serde_json::{Value, json};

use super::rule::{Refusal, Sound, every_request, invalid, reported};
use super::scene::{Scene, options};
use super::script::*;
use crate::support::assert_refused;
use crate::wallet::world::{pid_query, reasons};

fn supporting(formats: Value) -> impl FnOnce(Script) -> Script {
    move |script| script.metadata(json!({"vp_formats_supported": formats}))
}

fn unsupported(cause: &str) -> Refusal<'_> {
    invalid(cause).answered("vp_formats_not_supported")
}

#[test]
fn the_verifier_supports_sd_jwt_vc_with_a_known_algorithm() {
    for sound in every_request().map(Sound::new) {
        for formats in [
            json!({}),
            json!({"mso_mdoc": {}}),
            json!({"vc+sd-jwt": {}}),
            json!({"dc+sd-jwt": {"sd-jwt_alg_values": ["ES256K", "none"]}}),
            json!({"dc+sd-jwt": {"kb-jwt_alg_values": ["HS256"]}}),
        ] {
            sound.refuses(supporting(formats), unsupported("vp_formats_supported lacks dc+sd-jwt"));
        }
        sound.accepts(supporting(json!({"dc+sd-jwt": {"kb-jwt_alg_values": ["ES256K", "ES256"]}, "ldp_vc": 1})));
    }
}

#[test]
fn vp_formats_supported_has_its_shape() {
    for sound in every_request().map(Sound::new) {
        for (formats, cause) in [
            (json!(["dc+sd-jwt"]), "vp_formats_supported is not a JSON object"),
            (json!({"dc+sd-jwt": true}), "dc+sd-jwt is not a JSON object"),
            (json!({"dc+sd-jwt": {"sd-jwt_alg_values": []}}), "sd-jwt_alg_values is not"),
            (json!({"dc+sd-jwt": {"kb-jwt_alg_values": "ES256"}}), "kb-jwt_alg_values is not"),
        ] {
            sound.refuses(supporting(formats), reported(cause));
        }
    }
}

#[test]
fn without_a_list_the_query_says_what_is_supported() {
    let sound = Sound::new(unsigned());
    sound.accepts(supporting(json!(null)));
    sound.accepts_with(json!({"client_metadata": null}));
}

#[test]
fn the_query_asks_for_a_format_that_the_wallet_has() {
    let mdoc = pid_query(json!({"format": "mso_mdoc", "meta": {"doctype_value": "mDL"}}));
    let asking = |script: Script| supporting(json!({"mso_mdoc": {}}))(script.query(mdoc.clone()));
    for sound in every_request().map(Sound::new) {
        sound.refuses(asking, unsupported("no format that both sides support"));
        let sound = Sound::under(options().other_format("mso_mdoc", "{}").unwrap(), sound.script);
        assert_eq!(sound.scene.read(&asking(sound.script.clone())).unwrap().other_formats().len(), 1);
        sound.refuses(|script| script.query(mdoc.clone()), unsupported("no format that both sides support"));
    }
    assert_refused(options().other_format("dc+sd-jwt", "{}"), ErrorCode::InvalidArgument, "already");
    assert_refused(options().other_format("mso_mdoc", "[]"), ErrorCode::InvalidArgument, "parameters");
}

#[test]
fn the_older_name_of_the_format_needs_its_tolerance() {
    let older = supporting(json!({"vc+sd-jwt": {}}))(signed().query(pid_query(json!({"format": "vc+sd-jwt"}))));
    let sound = Sound::under(options().tolerate(&[Tolerance::OlderDcql]), older);
    assert_eq!(sound.scene.read(&sound.script).unwrap().tolerated(), [Tolerance::OlderDcql]);
    sound.refused_under(options(), unsupported("older-dcql"));
}

#[test]
fn a_credential_under_an_unlisted_algorithm_is_missing_and_the_verifier_is_not_told() {
    let scene = Scene::new();
    for name in ["sd-jwt_alg_values", "kb-jwt_alg_values"] {
        let request = scene.read(&supporting(json!({"dc+sd-jwt": {name: ["ES384", "Ed25519"]}}))(signed())).unwrap();
        assert_eq!(
            (request.matches().can_be_met(), reasons(request.matches())),
            (false, vec![MissingReason::Algorithm])
        );
    }
    assert_eq!(scene.effects().responses, 0);
    let unbound = signed().query(pid_query(json!({"require_cryptographic_holder_binding": false})));
    scene.present(&supporting(json!({"dc+sd-jwt": {"kb-jwt_alg_values": ["ES256K"]}}))(unbound));
}
