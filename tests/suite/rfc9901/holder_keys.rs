//! Where a credential's `cnf` gives the holder's key, and what that key may be used for.

use sdjwt::ErrorCode::{InvalidKey, KeyBindingInvalid, KeyMismatch, MissingClaim};
use sdjwt::{Algorithm, Holder, KeyBinding, PublicKey, SoftwareKey, Trust, Verifier};
use serde_json::{Value, json};

use crate::support::dids::{base58, did_jwk, did_key, multicodec};
use crate::support::handmade::{bind, cnf, digest, encode, member};
use crate::support::parties::Parties;
use crate::support::{assert_refused, json, new_key};

fn with_kid(parties: &Parties, kid: &str) -> String {
    parties.sign(json!({"cnf": {"kid": kid}}), &[])
}

#[test]
fn a_did_jwk_or_a_did_key_of_each_curve_binds_the_holder() {
    for algorithm in [Algorithm::Es256, Algorithm::Es384, Algorithm::Es512, Algorithm::EdDsa] {
        let parties = Parties { issuer: new_key(), holder: SoftwareKey::generate(algorithm).unwrap() };
        let (key, other) = (parties.holder.public_key(), SoftwareKey::generate(algorithm).unwrap());
        let (jwk, multibase) = (did_jwk(key), did_key(key));
        let jwk_codec = format!("did:key:z{}", base58(&[b"\xd1\xd6\x03", key.to_jwk().as_bytes()].concat()));
        for kid in [format!("{jwk}#0"), format!("{multibase}#{}", &multibase[8..]), jwk, multibase, jwk_codec] {
            let token = with_kid(&parties, &kid);
            let credential = parties.import(&token).unwrap();
            assert_eq!(credential.holder_key().as_ref(), Some(key), "{kid}");
            let verified = parties.verify(&parties.present(&credential, &[]).unwrap()).unwrap();
            assert_eq!(verified.holder_key().as_ref(), Some(key));
            assert_refused(parties.verify(&bind(&token, &other)), KeyBindingInvalid, "does not verify");
        }
    }
}

#[test]
fn a_did_key_starts_as_its_method_says() {
    for (algorithm, start) in
        [(Algorithm::EdDsa, "z6Mk"), (Algorithm::Es256, "zDn"), (Algorithm::Es384, "z82"), (Algorithm::Es512, "z2J9")]
    {
        let did = did_key(SoftwareKey::generate(algorithm).unwrap().public_key());
        assert!(did[8..].starts_with(start), "{did}");
    }
}

#[test]
fn cnf_jwk_counts_before_cnf_kid() {
    let (parties, other) = (Parties::new(), new_key());
    let token =
        parties.sign(json!({"cnf": {"kid": did_key(other.public_key()), "jwk": cnf(&parties.holder)["jwk"]}}), &[]);
    parties.verify(&bind(&token, &parties.holder)).unwrap();
    assert_refused(parties.verify(&bind(&token, &other)), KeyBindingInvalid, "does not verify");

    let token = parties.sign(json!({"cnf": {"kid": did_key(other.public_key()), "jwk": {}}}), &[]);
    assert_refused(parties.verify(&bind(&token, &other)), KeyBindingInvalid, "cnf");
}

#[test]
fn a_concealed_kid_goes_along_with_key_binding() {
    let parties = Parties::new();
    let claims = json!({"cnf": {"kid": did_key(parties.holder.public_key())}});
    let kid = member("kid", &claims["cnf"]["kid"]);
    let token = parties.sign(json!({"cnf": {"_sd": [digest(&kid)]}}), &[&kid]);
    let presentation = parties.present(&parties.import(&token).unwrap(), &[]).unwrap();
    assert_eq!(json(&parties.verify(&presentation).unwrap().claims_json()), claims);
}

#[test]
fn any_other_kid_is_refused_as_the_cause_and_is_not_quoted() {
    let parties = Parties::new();
    let key = parties.holder.public_key();
    let encoded = |bytes: &[u8]| format!("did:key:z{}", base58(bytes));
    let secp256k1 = [&[0xe7, 0x01], &multicodec(key)[2..]].concat();
    for (kid, code, cause) in [
        ("did:web:secret.example#1".to_owned(), MissingClaim, "cnf.kid is neither a did:jwk nor a did:key"),
        ("secret".to_owned(), MissingClaim, "cnf.kid is neither"),
        (format!("{}#secret", did_jwk(key)), InvalidKey, "cnf.kid: did:jwk: its fragment"),
        (format!("{}#0", did_key(key)), InvalidKey, "cnf.kid: did:key: its fragment"),
        (format!("{}/secret", did_key(key)), InvalidKey, "base58btc"),
        (format!("did:key:z{}", "2".repeat(100_000)), InvalidKey, "base58btc"),
        (format!("did:key:z1{}", &did_key(key)[9..]), InvalidKey, "not P-256"),
        (encoded(&secp256k1), InvalidKey, "not P-256, P-384, P-521 or Ed25519"),
        (encoded(&multicodec(key)[..34]), InvalidKey, "cnf.kid: did:key"),
        ("did:jwk:".to_owned(), InvalidKey, "cnf.kid: did:jwk"),
        (format!("did:jwk:{}", encode(&*parties.holder.to_private_jwk().unwrap())), InvalidKey, "private"),
    ] {
        let token = with_kid(&parties, &kid);
        let credential = parties.import(&token).unwrap();
        assert!(!crate::support::refusal(parties.present(&credential, &[])).message().contains("secret"));
        assert_refused(parties.present(&credential, &[]), code, cause);
        assert_refused(parties.verify(&bind(&token, &parties.holder)), KeyBindingInvalid, cause);
        parties.verify_unbound(&token).unwrap();
    }
}

fn jwk_with(key: &SoftwareKey, name: &str, value: Value) -> Value {
    let mut jwk = json(&key.public_key().to_jwk());
    jwk[name] = value;
    jwk
}

#[test]
fn an_empty_key_ops_restricts_nothing() {
    let parties = Parties::new();
    let token = parties.sign(json!({"cnf": {"jwk": jwk_with(&parties.holder, "key_ops", json!([]))}}), &[]);
    let trust = Trust::from(PublicKey::from_jwk(&jwk_with(&parties.issuer, "key_ops", json!([])).to_string()).unwrap());
    parties.verify(&parties.present(&Holder::new(trust).import(&token).unwrap(), &[]).unwrap()).unwrap();
}

#[test]
fn a_key_that_is_not_for_signatures_is_refused_as_that() {
    const CAUSE: &str = "not for signatures";

    let parties = Parties::new();
    for (name, value) in [("use", json!("enc")), ("key_ops", json!(["deriveKey"]))] {
        let jwk = jwk_with(&parties.holder, name, value.clone());
        for cnf in [json!({"jwk": jwk}), json!({"kid": format!("did:jwk:{}", encode(jwk.to_string()))})] {
            let token = parties.sign(json!({"cnf": cnf}), &[]);
            assert_refused(parties.present(&parties.import(&token).unwrap(), &[]), KeyMismatch, CAUSE);
            assert_refused(parties.verify(&bind(&token, &parties.holder)), KeyBindingInvalid, CAUSE);
        }
        let trust = Trust::from(PublicKey::from_jwk(&jwk_with(&parties.issuer, name, value).to_string()).unwrap());
        let result = Verifier::new(trust).verify(&parties.sign(json!({}), &[]), &KeyBinding::NotRequired);
        assert_refused(result, sdjwt::ErrorCode::UntrustedIssuer, CAUSE);
    }
}
