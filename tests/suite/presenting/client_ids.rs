//! Client Identifier Prefixes (section 5.9).

use sdjwt::{ErrorCode, FlowStep, RegisteredVerifier, VerifierTrust};
use serde_json::json;

use super::rule::{Refusal, Sound, invalid, request_objects, untrusted};
use super::scene::trusting;
use super::script::*;
use crate::support::{assert_refused, new_key, openssl};

fn unsupported(cause: &str) -> Refusal<'_> {
    invalid(cause).at(FlowStep::Authentication)
}

fn sounds() -> impl Iterator<Item = Sound> {
    request_objects(Client::X509Hash).into_iter().chain([unsigned()]).map(Sound::new)
}

#[test]
fn another_prefix_is_refused_by_name() {
    for sound in sounds() {
        for prefix in [
            "openid_federation",
            "decentralized_identifier",
            "verifier_attestation",
            "x509_san_uri",
            "X509_HASH",
            "https",
        ] {
            let cause = format!("Prefix \"{prefix}\" is not supported");
            sound.refuses(|script| script.client_id(format!("{prefix}:{HOST}")), unsupported(&cause));
        }
    }
}

#[test]
fn the_prefix_origin_is_never_accepted() {
    for sound in sounds() {
        sound.refuses(|script| script.client_id(format!("origin:{ORIGIN}")), unsupported("origin is reserved"));
    }
}

#[test]
fn a_client_id_without_a_prefix_must_be_registered() {
    for sound in sounds() {
        for client_id in [HOST, "Shop", "x509_hash"] {
            sound.refuses(|script| script.client_id(client_id), untrusted("not registered"));
        }
    }
}

#[test]
fn a_request_with_the_prefix_redirect_uri_cannot_be_signed() {
    let client_id = format!("redirect_uri:{RESPONSE_URI}");
    for sound in request_objects(Client::X509Hash).map(Sound::new) {
        sound.refuses(|script| script.client_id(&*client_id), unsupported("cannot be signed"));
    }
}

#[test]
fn x509_hash_is_the_sha_256_of_the_leaf() {
    for sound in request_objects(Client::X509Hash).map(Sound::new) {
        let others = [hash_id(&ROOT), hash_id(&ROOT.leaf("Shop")), hash_id(&LEAF) + "=", "x509_hash:".to_owned()];
        for client_id in others {
            sound.refuses(|script| script.client_id(client_id), untrusted("not the hash of the leaf"));
        }
    }
}

#[test]
fn x509_san_dns_is_a_dns_name_of_the_leaf() {
    let expected = untrusted("not a DNS name of the leaf");
    let wildcard = ROOT.certify("Shop", named("*.example"));
    let by_uri = ROOT.certify("Shop", |params| {
        params.subject_alt_names = vec![rcgen::SanType::URI(ORIGIN.try_into().unwrap())];
    });
    for sound in request_objects(Client::X509SanDns).map(Sound::new) {
        for name in ["other.example", "example", "www.verifier.example", ""] {
            sound.refuses(|script| script.client_id(format!("x509_san_dns:{name}")), expected);
        }
        for leaf in [&ROOT.leaf(HOST), &wildcard, &by_uri] {
            sound.refuses(|script| script.certified(&[leaf]), expected);
        }
        sound.refuses(|script| script.certified(&[&wildcard]).client_id("x509_san_dns:*.example"), expected);
        sound.accepts(|script| script.client_id("x509_san_dns:Verifier.EXAMPLE"));
    }
}

#[test]
fn a_registered_client_signs_with_one_of_its_own_keys() {
    let expected = untrusted("signature does not verify");
    let (second, foreign) = (openssl::key("Ed25519"), new_key());
    let other = RegisteredVerifier::new("https://other.example").keys(&foreign.public_key().to_jwk()).unwrap();
    let shop = registered().keys(&second.public_key().to_jwk()).unwrap();
    let trust = VerifierTrust::new().anchors(&ROOT.pem()).unwrap().register(shop).unwrap().register(other).unwrap();
    let sound = Sound::under(trusting(trust), Script::new(Client::Registered, Way::Get, "direct_post"));
    sound.accepts(|script| script.signed_by(&second));
    sound.accepts(|script| script.signed_by(&foreign).client_id("https://other.example"));
    sound.refuses(|script| script.signed_by(&foreign), expected);
    sound.refuses(|script| script.certified(&[&LEAF]), expected);
    sound.refuses(|script| script.header(json!({"kid": "other"})), expected);
    Sound::new(Script::new(Client::Keyless, Way::Get, "direct_post")).refuses(|it| it.signed_by(&foreign), expected);
}

#[test]
fn a_client_with_registered_metadata_brings_none() {
    let trust = VerifierTrust::new().register(registered().metadata(&metadata().to_string()).unwrap()).unwrap();
    for script in request_objects(Client::Registered) {
        let sound = Sound::under(trusting(trust.clone()), script.with(json!({"client_metadata": null})));
        let own = json!({"jwks": {"keys": [encryption_jwk(&new_key(), json!({}))]}});
        sound.refuses_with(json!({"client_metadata": own}), invalid("is registered").answered("invalid_client"));
    }
}

#[test]
fn a_registration_has_no_prefix_and_something_to_check() {
    let with_uri = |client_id: &str| RegisteredVerifier::new(client_id).response_uri(RESPONSE_URI);
    for (verifier, cause) in [
        (with_uri(""), "not empty"),
        (with_uri("x509_san_dns:verifier.example"), "no Client Identifier Prefix"),
        (with_uri("origin:https://verifier.example"), "no Client Identifier Prefix"),
        (RegisteredVerifier::new("bank"), "a key or a response URI"),
        (with_uri("shop"), "registered already"),
    ] {
        assert_refused(trust().register(verifier), ErrorCode::InvalidArgument, cause);
    }
    assert_refused(registered().metadata("[]"), ErrorCode::InvalidArgument, "metadata");
}
