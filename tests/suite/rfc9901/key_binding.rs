//! Section 7.3: what a verifier asks of a KB-JWT.

use sdjwt::ErrorCode::{InvalidArgument, InvalidSignature, KeyBindingInvalid, KeyBindingMissing, Malformed};
use sdjwt::{Algorithm, HolderProof, KeyBinding, Result, SoftwareKey, Verified, Verifier};
use serde_json::{Value, json};
use sha2::{Digest, Sha512};

use crate::support::handmade::{
    bind, bind_with, cnf, decode, digest, encode, join, jwt_with_header, key_binding_claims, key_binding_of, member,
};
use crate::support::parties::Parties;
use crate::support::{AUDIENCE, NONCE, NOW, assert_refused, bound, json, new_key};

/// The parties, and an SD-JWT with the holder's key.
fn issued() -> (Parties, String) {
    let parties = Parties::new();
    let sd_jwt = parties.sign(json!({"cnf": cnf(&parties.holder)}), &[]);
    (parties, sd_jwt)
}

/// Verifies a KB-JWT in which one claim is changed, or with `None` left out.
fn with_claim(name: &str, value: Option<Value>, adjust: fn(Verifier) -> Verifier) -> Result<Verified> {
    let (parties, sd_jwt) = issued();
    let mut claims = key_binding_claims(&sd_jwt);
    let members = claims.as_object_mut().unwrap();
    members.remove(name);
    members.extend(value.map(|value| (name.to_owned(), value)));
    adjust(Verifier::new(parties.policy())).verify(&bind_with(&sd_jwt, claims, &parties.holder), &bound())
}

fn with(name: &str, value: Value) -> Result<Verified> {
    with_claim(name, Some(value), |verifier| verifier)
}

fn with_header(header: Value) -> Result<Verified> {
    let (parties, sd_jwt) = issued();
    parties.verify(&format!("{sd_jwt}{}", jwt_with_header(header, key_binding_claims(&sd_jwt), &parties.holder)))
}

#[test]
fn a_sound_kb_jwt_proves_the_holder() {
    let (parties, sd_jwt) = issued();
    let verified = parties.verify(&bind(&sd_jwt, &parties.holder)).unwrap();
    assert_eq!(verified.holder_proof(), HolderProof::Proved);
    assert_eq!(json(&verified.key_binding_claims_json().unwrap()), key_binding_claims(&sd_jwt));
}

#[test]
fn the_caller_and_never_the_token_decides_whether_binding_is_checked() {
    let (parties, sd_jwt) = issued();
    assert_eq!(parties.verify_unbound(&sd_jwt).unwrap().holder_proof(), HolderProof::Absent);
    for presentation in [bind(&sd_jwt, &parties.holder), bind(&sd_jwt, &new_key()), format!("{sd_jwt}a.b.c")] {
        let verified = parties.verify_unbound(&presentation).unwrap();
        assert_eq!((verified.holder_proof(), verified.key_binding_claims_json()), (HolderProof::Unchecked, None));
    }
}

#[test]
fn a_stripped_kb_jwt_is_missing() {
    let (parties, sd_jwt) = issued();
    assert_refused(parties.verify(&sd_jwt), KeyBindingMissing, "no KB-JWT");
    assert_refused(parties.verify(&parties.sign("{}", &[])), KeyBindingMissing, "no KB-JWT");
}

#[test]
fn an_empty_nonce_or_audience_does_not_turn_the_check_off() {
    let (parties, sd_jwt) = issued();
    for (audience, nonce) in [(AUDIENCE, ""), ("", NONCE), ("", "")] {
        let claims = json!({"iat": NOW, "aud": audience, "nonce": nonce, "sd_hash": digest(&sd_jwt)});
        for token in [sd_jwt.clone(), bind_with(&sd_jwt, claims, &parties.holder)] {
            let result = Verifier::new(parties.policy()).verify(&token, &KeyBinding::required(audience, nonce));
            assert_refused(result, InvalidArgument, "not empty");
        }
    }
}

#[test]
fn what_follows_the_last_tilde_must_be_a_jwt() {
    let (parties, sd_jwt) = issued();
    for tail in ["a", "a.b", "a.b.c.d", "a.b.c=", "a b.c.d", "a.ü.c"] {
        assert_refused(parties.verify_unbound(&format!("{sd_jwt}{tail}")), Malformed, "KB-JWT");
        assert_refused(parties.verify(&format!("{sd_jwt}{tail}")), Malformed, "KB-JWT");
    }
}

#[test]
fn a_sound_kb_jwt_does_not_save_a_forged_credential() {
    let (parties, forger) = (Parties::new(), Parties::new());
    let forged = forger.sign(json!({"cnf": cnf(&forger.holder)}), &[]);
    assert_refused(parties.verify(&bind(&forged, &forger.holder)), InvalidSignature, "does not verify");
}

#[test]
fn the_holder_key_is_the_one_in_the_processed_cnf() {
    let parties = Parties::new();
    let concealed = member("cnf", cnf(&parties.holder));
    let bound_to = |payload: Value, disclosures: &[&str]| {
        parties.verify(&bind(&parties.sign(payload, disclosures), &parties.holder))
    };
    assert!(bound_to(json!({"_sd": [digest(&concealed)]}), &[&concealed]).is_ok());
    for payload in [
        json!({"_sd": [digest(&concealed)]}),
        json!({"cnf": {"kid": "1"}}),
        json!({"nested": {"cnf": cnf(&parties.holder)}}),
        json!({"cnf": {"jwk": {"kty": "EC"}}}),
        json!({"cnf": {"jwk": json(&parties.holder.to_private_jwk().unwrap())}}),
    ] {
        assert_refused(bound_to(payload, &[]), KeyBindingInvalid, "cnf");
    }
}

#[test]
fn a_holder_key_that_is_not_on_its_curve_proves_nothing() {
    for algorithm in [Algorithm::Es256, Algorithm::Es384, Algorithm::Es512] {
        let parties = Parties { issuer: new_key(), holder: SoftwareKey::generate(algorithm).unwrap() };
        let bound_to = |cnf: &Value| parties.verify(&bind(&parties.sign(json!({"cnf": cnf}), &[]), &parties.holder));
        let mut cnf = cnf(&parties.holder);
        assert!(bound_to(&cnf).is_ok());

        // The same x and the same parity of y: compressing the point would make it the holder's again.
        let mut y = decode(cnf["jwk"]["y"].as_str().unwrap());
        y[8] ^= 1;
        cnf["jwk"]["y"] = encode(&y).into();
        assert_refused(bound_to(&cnf), KeyBindingInvalid, "the point is not on");

        for name in ["x", "y"] {
            cnf["jwk"][name] = encode(vec![0; y.len()]).into();
        }
        assert_refused(bound_to(&cnf), KeyBindingInvalid, "the point is not on");
    }
}

#[test]
fn the_kb_jwt_needs_an_allowed_algorithm() {
    for name in ["none", "HS256"] {
        assert_refused(with_header(json!({"alg": name, "typ": "kb+jwt"})), KeyBindingInvalid, name);
    }
    let parties = Parties { issuer: new_key(), holder: SoftwareKey::generate(Algorithm::EdDsa).unwrap() };
    let presentation = bind(&parties.sign(json!({"cnf": cnf(&parties.holder)}), &[]), &parties.holder);
    assert!(parties.verify(&presentation).is_ok());
    let narrow = Verifier::new(parties.policy().algorithms(&[Algorithm::Es256]));
    assert_refused(narrow.verify(&presentation, &bound()), KeyBindingInvalid, "does not allow EdDSA");
}

#[test]
fn no_other_key_can_sign_the_kb_jwt() {
    let (parties, sd_jwt) = issued();
    for key in [&new_key(), &parties.issuer] {
        let header = json!({"alg": "ES256", "typ": "kb+jwt", "jwk": json(&key.public_key().to_jwk())});
        let presentation = format!("{sd_jwt}{}", jwt_with_header(header, key_binding_claims(&sd_jwt), key));
        assert_refused(parties.verify(&presentation), KeyBindingInvalid, "does not verify");
    }
    assert_refused(with_header(json!({"alg": "ES384", "typ": "kb+jwt"})), KeyBindingInvalid, "not allow ES384");
}

#[test]
fn the_type_must_be_kb_jwt() {
    for header in [json!({"alg": "ES256"}), json!({"alg": "ES256", "typ": "JWT"}), json!({"alg": "ES256", "typ": 1})] {
        assert_refused(with_header(header), KeyBindingInvalid, "typ");
    }
}

#[test]
fn a_kb_jwt_is_neither_from_the_future_nor_too_old() {
    assert!(with("iat", json!(NOW + 60)).is_ok());
    assert_refused(with("iat", json!(NOW + 61)), KeyBindingInvalid, "60 s after");
    assert!(with("iat", json!(NOW - 300)).is_ok());
    assert_refused(with("iat", json!(NOW - 301)), KeyBindingInvalid, "300 s before");
    assert_refused(with("iat", json!(NOW.to_string())), KeyBindingInvalid, "iat is not a number");

    let brief = |verifier: Verifier| verifier.max_key_binding_age(5);
    assert!(with_claim("iat", Some(json!(NOW - 5)), brief).is_ok());
    assert_refused(with_claim("iat", Some(json!(NOW - 6)), brief), KeyBindingInvalid, "5 s before");
}

#[test]
fn nonce_and_audience_must_be_those_of_this_request() {
    for (name, right) in [("nonce", NONCE), ("aud", AUDIENCE)] {
        for wrong in [json!(""), json!(right.to_uppercase()), json!(format!("{right}0")), json!([right]), json!(null)] {
            assert_refused(with(name, wrong), KeyBindingInvalid, name);
        }
    }
    let aliased = with_claim("aud", Some(json!("alias")), |verifier| verifier.audience("alias"));
    assert_refused(aliased, KeyBindingInvalid, "aud");
}

#[test]
fn each_of_the_four_claims_is_required() {
    for name in ["iat", "aud", "nonce", "sd_hash"] {
        assert_refused(with_claim(name, None, |verifier| verifier), KeyBindingInvalid, &format!("{name} is missing"));
    }
}

#[test]
fn sd_hash_covers_the_jwt_and_exactly_these_disclosures_in_this_order() {
    let parties = Parties::new();
    let [a, b, c] = ["a", "b", "c"].map(|name| member(name, 1));
    let payload = json!({"_sd": [digest(&a), digest(&b), digest(&c)], "cnf": cnf(&parties.holder)});
    let presentation = bind(&parties.sign(payload, &[&a, &b]), &parties.holder);
    let signed = presentation.split('~').next().unwrap();
    let moved_to = |sd_jwt: String| parties.verify(&(sd_jwt + key_binding_of(&presentation)));

    assert!(moved_to(join(signed, &[&a, &b])).is_ok());
    let another_credential = parties.sign(json!({"cnf": cnf(&parties.holder)}), &[]);
    for sd_jwt in [join(signed, &[&a]), join(signed, &[&b, &a]), join(signed, &[&a, &b, &c]), another_credential] {
        assert_refused(moved_to(sd_jwt), KeyBindingInvalid, "sd_hash");
    }
}

#[test]
fn sd_hash_uses_the_hash_of_the_disclosures() {
    let parties = Parties::new();
    let sd_jwt = parties.sign(json!({"_sd_alg": "sha-512", "cnf": cnf(&parties.holder)}), &[]);
    assert_refused(parties.verify(&bind(&sd_jwt, &parties.holder)), KeyBindingInvalid, "sd_hash");
    let mut claims = key_binding_claims(&sd_jwt);
    claims["sd_hash"] = json!(encode(Sha512::digest(&sd_jwt)));
    assert!(parties.verify(&bind_with(&sd_jwt, claims, &parties.holder)).is_ok());
}

#[test]
fn a_kb_jwt_must_be_a_valid_jwt_in_all_other_respects() {
    assert!(with("exp", json!(NOW + 1)).is_ok());
    assert_refused(with("exp", json!(NOW - 60)), KeyBindingInvalid, "exp");
    assert_refused(with("nbf", json!(NOW + 61)), KeyBindingInvalid, "nbf");
    assert_refused(with_header(json!({"alg": "ES256", "typ": "kb+jwt", "crit": ["x"]})), KeyBindingInvalid, "crit");

    let (parties, sd_jwt) = issued();
    let two_nonces = key_binding_claims(&sd_jwt).to_string().replace('}', r#","nonce":"other"}"#);
    assert_refused(parties.verify(&bind_with(&sd_jwt, two_nonces, &parties.holder)), KeyBindingInvalid, "one name");
}
