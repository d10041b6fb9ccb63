//! What HAIP 1.0 forbids (its sections 5 to 7). Each of these requests passes without the switch.

use sdjwt::{FlowStep, Tolerance, VerifierTrust, WalletOptions};
use serde_json::json;

use super::rule::{Refusal, Sound, dc_requests, invalid, reported, untrusted};
use super::scene::{options, trusting};
use super::script::*;
use crate::support::handmade::key_binding_of;
use crate::vc::pki::{Party, as_authority};
use crate::wallet::world::{pid_query, presentation};

fn conforming() -> impl Iterator<Item = Script> {
    [signed(), Script::new(Client::X509Hash, Way::Post, "direct_post.jwt")].into_iter().chain(dc_requests())
}

fn conforming_signed() -> impl Iterator<Item = Script> {
    conforming().filter(|script| script.way != Way::DcUnsigned)
}

#[track_caller]
fn forbids(options: WalletOptions, script: Script, expected: Refusal<'_>) {
    Sound::under(options.clone(), script).refused_under(options.haip(true), expected);
}

#[test]
fn a_conforming_request_is_answered_under_a256gcm() {
    let middle = ROOT.certify("Middle", as_authority);
    for script in conforming() {
        let Sound { scene, script } = Sound::under(options().haip(true), script);
        let arrived = scene.arrived(&script, &scene.respond(&script).unwrap());
        assert_eq!(crate::support::handmade::header_of(arrived["response"].as_str().unwrap())["enc"], "A256GCM");
    }
    Sound::under(options().haip(true), signed().certified(&[&middle.leaf("Shop"), &middle]));
}

#[test]
fn the_prefix_is_x509_hash() {
    let expected = invalid("HAIP requires the Client Identifier Prefix x509_hash").at(FlowStep::Authentication);
    for client in [Client::X509SanDns, Client::Registered] {
        for Script { way, parameters, .. } in conforming_signed() {
            forbids(options(), Script::new(client, way, parameters["response_mode"].as_str().unwrap()), expected);
        }
    }
    for client in [Client::RedirectUri, Client::Keyless] {
        for way in [Way::Parameters, Way::Get] {
            forbids(options(), Script::new(client, way, "direct_post.jwt"), expected);
        }
    }
}

#[test]
fn a_link_has_a_request_uri() {
    forbids(options(), Script::new(Client::X509Hash, Way::ByValue, "direct_post.jwt"), invalid("by request_uri"));
    Sound::under(options().haip(true), signed()).refuses(Script::unsecured, untrusted("not signed"));
}

#[test]
fn the_anchor_is_not_in_x5c() {
    let middle = ROOT.certify("Middle", as_authority);
    for script in conforming_signed() {
        let expected = untrusted("HAIP forbids the trust anchor in x5c");
        forbids(options(), script.clone().certified(&[&LEAF, &ROOT]), expected);
        forbids(options(), script.certified(&[&middle.leaf("Shop"), &middle, &ROOT]), expected);
    }
}

#[test]
fn the_leaf_is_not_self_signed() {
    let own = Party::self_signed("Shop", named(HOST));
    for script in conforming_signed() {
        let pinned = trusting(VerifierTrust::new().anchors(&own.pem()).unwrap());
        forbids(pinned, script.certified(&[&own]), untrusted("HAIP forbids a self-signed certificate"));
    }
}

#[test]
fn the_response_is_encrypted() {
    let expected = reported("HAIP requires an encrypted response");
    for mode in ["direct_post", "fragment"] {
        forbids(options(), Script::new(Client::X509Hash, Way::Get, mode), expected);
    }
    for script in dc_requests() {
        forbids(options(), script.with(json!({"response_mode": "dc_api"})), expected);
    }
}

#[test]
fn the_verifier_lists_both_ciphers() {
    for script in conforming() {
        for listed in [json!(null), json!(["A128GCM"]), json!(["A256GCM"])] {
            let script = script.clone().metadata(json!({"encrypted_response_enc_values_supported": listed}));
            forbids(options(), script, reported("HAIP requires both A128GCM and A256GCM"));
        }
    }
}

#[test]
fn the_format_is_dc_sd_jwt_whatever_is_tolerated() {
    let older = signed().query(pid_query(json!({"format": "vc+sd-jwt"})));
    let expected = invalid("no format that both sides support").answered("vp_formats_not_supported");
    forbids(options().tolerate(Tolerance::ALL), older, expected);
}

#[test]
fn a_credential_with_a_key_always_has_a_kb_jwt() {
    let waiving = signed().query(pid_query(json!({"require_cryptographic_holder_binding": false})));
    for is_haip in [false, true] {
        let vp_token = Sound::under(options().haip(is_haip), signed()).accepts(|_| waiving.clone());
        assert_eq!(key_binding_of(&presentation(&vp_token, "q")).is_empty(), !is_haip);
    }
}
