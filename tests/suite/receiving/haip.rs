//! What HAIP 1.0 forbids beyond OpenID4VCI. Section numbers are HAIP's.

use sdjwt::FlowStep::{Authorization, Metadata, Offer, Proof, Token, Verification};
use sdjwt::{ErrorCode, Policy, Tolerance, Trust};
use serde_json::json;

use super::attestations::key_attestations;
use super::peer::header;
use super::rule::{Refusal, Sound, fails, invalid, misuse};
use super::scene::Scene;
use super::script::*;
use crate::vc::pki::Party;

/// The wallet refuses it with the switch on, and takes it with the switch off.
#[track_caller]
fn assert_forbidden(fault: impl Fn(Script) -> Script, expected: Refusal<'_>) {
    let sound = Sound::new(haip());
    sound.refuses(&fault, expected);
    sound.accepts(|script| fault(script).options(|it| it.haip(false)));
}

/// Each way to break the rules for an `x5c`, with a trust that takes it otherwise.
fn faulty_chains() -> [(Signing, Trust, &'static str); 3] {
    let own = Party::self_signed("Registry", |_| {});
    [
        (Signing::certified(&[&LEAF, &ROOT]), ROOT.as_anchor(), "HAIP forbids the trust anchor in x5c"),
        (Signing::certified(&[&own]), ROOT.as_anchor().anchors(&own.pem()).unwrap(), "HAIP forbids a self-signed"),
        (Signing::bare(&LEAF.key()), ROOT.as_anchor().key(LEAF.key().public_key().clone()), "HAIP requires an x5c"),
    ]
}

fn trusting(script: Script, trust: &Trust) -> Script {
    let trust = trust.clone();
    script.options(move |it| it.issuers(trust.clone()))
}

#[test]
fn a_request_is_pushed_and_its_redirect_has_iss() {
    let unpushed = |script: Script| script.server(json!({"pushed_authorization_request_endpoint": null}));
    assert_forbidden(unpushed, invalid(Metadata, "has no pushed_authorization_request_endpoint"));
    let silent = json!({"authorization_response_iss_parameter_supported": null});
    let silent = |script: Script| script.server(silent.clone()).redirect(json!({"iss": null}));
    assert_forbidden(silent, invalid(Authorization, "has no iss"));
}

#[test]
fn a_token_is_bound_with_dpop() {
    let bearer = |script: Script| script.answer(At::Token, json!({"token_type": "Bearer"}));
    assert_forbidden(bearer, invalid(Token, "HAIP requires a DPoP token"));
    let unlisted =
        json!({"dpop_signing_alg_values_supported": null, "token_endpoint_auth_methods_supported": ["none"]});
    let scene = Scene::new(haip().server(unlisted));
    scene.receive().unwrap();
    for request in [At::Par, At::Token].map(|at| scene.peer.requests(at).remove(0)) {
        assert!(header(&request, "DPoP").and(header(&request, "OAuth-Client-Attestation")).is_some());
    }
}

#[test]
fn a_configuration_has_a_scope_a_nonce_endpoint_and_a_jwk() {
    assert_forbidden(|script| script.configuration(json!({"scope": null})), invalid(Offer, "HAIP requires a scope"));
    let without_nonces = |script: Script| script.metadata(json!({"nonce_endpoint": null}));
    assert_forbidden(without_nonces, invalid(Offer, "HAIP requires a nonce_endpoint"));
    Sound::new(without_nonces(haip().unbound()));
    let by_did = |script: Script| script.configuration(json!({"cryptographic_binding_methods_supported": ["did:jwk"]}));
    assert_forbidden(by_did, invalid(Offer, "does not bind it to a JWK"));
}

#[test]
fn the_wallet_has_an_attestation() {
    let public = json!({"token_endpoint_auth_methods_supported": ["none"]});
    let unattested = |script: Script| script.server(public.clone()).with(|it| it.attester = None);
    assert_forbidden(unattested, misuse(Offer, "HAIP requires a wallet attestation"));
    Sound::new(pre_authorized().attested().options(|it| it.haip(true)));
}

#[test]
fn an_attestation_has_an_x5c() {
    let bare = || Signing::bare(&LEAF.key());
    assert_forbidden(|script| script.attesting_wallet(bare()), misuse(Authorization, "HAIP requires an x5c"));
    for types in key_attestations() {
        Sound::new(haip().proof_types(types.clone()));
        let fault = |script: Script| script.proof_types(types.clone()).attesting_keys(bare());
        assert_forbidden(fault, misuse(Proof, "HAIP requires an x5c"));
    }
}

#[test]
fn signed_metadata_has_a_chain_without_its_anchor() {
    Sound::new(haip().signed(Signing::sound()));
    for (signing, trust, cause) in faulty_chains() {
        let fault = |script| trusting(script, &trust).signed(signing.clone());
        assert_forbidden(fault, fails(ErrorCode::UntrustedIssuer, Metadata, cause));
    }
}

#[test]
fn a_credential_has_a_chain_without_its_anchor() {
    for (signing, trust, cause) in faulty_chains() {
        let fault = |script| trusting(script, &trust).issued_by(signing.clone());
        assert_forbidden(fault, fails(ErrorCode::UntrustedIssuer, Verification, cause));
    }
}

#[test]
fn a_status_list_has_a_chain_without_its_anchor() {
    let [with_anchor, _, without_chain] = faulty_chains();
    for (signing, _, cause) in [with_anchor, without_chain] {
        let fault = |script: Script| script.listed().with(|it| it.list_signing = signing.clone());
        assert_forbidden(fault, fails(ErrorCode::StatusUnavailable, Verification, cause));
    }
}

#[test]
fn a_status_list_that_was_taken_without_haip_is_checked_again() {
    let policy = Policy::new(ROOT.as_anchor());
    let reusable = Signing::bare(&LEAF.key()).claims(json!({"ttl": 600}));
    let script = haip().listed().with(|it| it.list_signing = reusable).options(move |it| it.issuers(policy.clone()));
    Sound::new(script.options(|it| it.haip(false))).refuses(
        |script| script.options(|it| it.haip(true)),
        fails(ErrorCode::StatusUnavailable, Verification, "HAIP requires an x5c"),
    );
}

#[test]
fn cnf_has_a_jwk_and_status_a_status_list() {
    let unchecked = |script: Script| script.options(|it| it.issuers(Policy::new(ROOT.as_anchor()).check_status(false)));
    let other_mechanism = |script| unchecked(script).copies(|index| json!({"status": {"other": {"id": index}}}));
    assert_forbidden(other_mechanism, invalid(Verification, "HAIP requires status_list in status"));

    let bare = |script: Script| {
        let script = script.options(|it| it.tolerate(&[Tolerance::BareCnf]));
        script.with(|it| it.has_bare_cnf = true)
    };
    let sound = Sound::new(haip());
    sound.refuses(bare, invalid(Verification, "HAIP requires jwk in cnf"));
    assert_eq!(Scene::new(bare(haip()).options(|it| it.haip(false))).receive().unwrap().len(), 1);
}
