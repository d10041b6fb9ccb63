//! Signed issuer metadata (section 12.2.3).

use sdjwt::FlowStep::Metadata;
use sdjwt::{ErrorCode, Trust};
use serde_json::json;

use super::peer::header;
use super::rule::{Sound, fails, invalid};
use super::scene::Scene;
use super::script::*;
use crate::support::{NOW, new_key};
use crate::vc::pki::Party;

fn sound() -> Sound {
    Sound::new(pre_authorized().signed(Signing::sound()))
}

#[test]
fn it_can_be_required() {
    let required = |script: Script| script.options(|it| it.require_signed_metadata(true));
    let scene = sound().accepts(required);
    assert_eq!(header(&scene.peer.requests(At::IssuerMetadata)[0], "Accept"), Some("application/jwt"));
    assert!(scene.read().unwrap().has_signed_metadata());
    assert!(!Scene::new(pre_authorized()).read().unwrap().has_signed_metadata());
    Sound::new(pre_authorized()).refuses(required, invalid(Metadata, "it is not signed, which is required"));
}

#[test]
fn its_signer_is_trusted_for_this_issuer() {
    let (sound, stranger) = (sound(), Party::root("Others").leaf("Registry"));
    let untrusted = |cause| fails(ErrorCode::UntrustedIssuer, Metadata, cause);
    sound.refuses(|script| script.signed(Signing::certified(&[&stranger])), untrusted("does not lead to an anchor"));
    sound.refuses(|script| script.signed(Signing::bare(&stranger.key())), untrusted("no trusted key"));
    let with_own_key =
        Signing::bare(&stranger.key()).header(json!({"jwk": crate::support::handmade::cnf(&stranger.key())["jwk"]}));
    sound.refuses(|script| script.signed(with_own_key), untrusted("no trusted key"));
    let forged = Signing { key: new_key(), ..Signing::sound() };
    sound.refuses(|script| script.signed(forged), fails(ErrorCode::InvalidSignature, Metadata, "signature"));

    let publishing = |issuer: &'static str| {
        move |script: Script| {
            let script = script.options(move |it| it.issuers(Trust::new().issuer_metadata(issuer).unwrap()));
            script.signed(Signing::bare(&LEAF.key()))
        }
    };
    sound.accepts(publishing(ISSUER));
    sound.refuses(publishing("https://other.example"), untrusted("no trusted key"));
}

#[test]
fn its_typ_is_its_own_and_its_alg_is_asymmetric() {
    let sound = sound();
    let with = |header| move |script: Script| script.signed(Signing::sound().header(header));
    for typ in [json!(null), json!("JWT"), json!("dc+sd-jwt")] {
        sound.refuses(with(json!({"typ": typ})), invalid(Metadata, "typ is not openidvci-issuer-metadata+jwt"));
    }
    for alg in ["none", "HS256"] {
        sound.refuses(with(json!({"alg": alg})), fails(ErrorCode::UnsupportedAlgorithm, Metadata, alg));
    }
}

#[test]
fn it_is_about_this_issuer_and_current() {
    let sound = sound();
    let with = |claims| move |script: Script| script.signed(Signing::sound().claims(claims));
    sound.accepts(with(json!({"iss": "https://attester.example", "iat": NOW - 86_400, "exp": NOW + 1})));
    for (claims, cause) in [
        (json!({"sub": null}), "sub is missing"),
        (json!({"sub": SERVER}), "sub is not the issuer's identifier"),
        (json!({"credential_issuer": SERVER}), "it is another issuer's"),
        (json!({"iat": null}), "iat is missing"),
        (json!({"iat": "now"}), "iat"),
        (json!({"iat": NOW + 3600}), "iat"),
        (json!({"exp": NOW - 3600}), "exp has passed"),
        (json!({"credential_endpoint": null}), "credential_endpoint is missing"),
    ] {
        sound.refuses(with(claims), invalid(Metadata, cause));
    }
}
