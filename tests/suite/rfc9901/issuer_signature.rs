//! Section 7.1, steps 1 and 2: the token's parts, the issuer's signature and whose key made it.

use sdjwt::ErrorCode::{InvalidSignature, Malformed, UnsupportedAlgorithm, UntrustedIssuer, WrongType};
use sdjwt::{Algorithm, KeyBinding, Policy, PublicKey, Result, SoftwareKey, Trust, Verified, Verifier};
use serde_json::{Value, json};

use crate::support::handmade::{digest, encode, join, jwt, jwt_with_header, member, sign_encoded};
use crate::support::parties::Parties;
use crate::support::{assert_refused, json, new_key};

fn verify(policy: impl Into<Policy>, token: &str) -> Result<Verified> {
    Verifier::new(policy).verify(token, &KeyBinding::NotRequired)
}

fn with_header(header: Value, key: &SoftwareKey) -> String {
    join(&jwt_with_header(header, json!({"a": 1}), key), &[])
}

#[test]
fn a_token_is_a_jwt_and_disclosures_that_each_end_in_a_tilde() {
    let parties = Parties::new();
    let name = member("name", r#""Ada""#);
    let signed = jwt(json!({"_sd": [digest(&name)]}), &parties.issuer);
    assert_eq!(parties.verify_unbound(&format!("{signed}~")).unwrap().claims_json(), "{}");
    assert_eq!(parties.verify_unbound(&format!("{signed}~{name}~")).unwrap().claims_json(), r#"{"name":"Ada"}"#);

    assert_refused(parties.verify_unbound(""), Malformed, "empty");
    assert_refused(parties.verify_unbound(&signed), Malformed, "no tilde");
    assert_refused(parties.verify_unbound(&format!("{signed}~{name}")), Malformed, "neither a tilde nor a KB-JWT");
    for broken in ["~", "a.b~", "a.b.c.d~", ".b.c~", "a..c~"] {
        assert_refused(parties.verify_unbound(broken), Malformed, "three parts");
    }
}

#[test]
fn white_space_is_ignored_around_a_token_and_not_inside_it() {
    let parties = Parties::new();
    let token = parties.sign(json!({"a": 1}), &[]);
    assert!(parties.verify_unbound(&format!(" \r\n\t{token}\r\n")).is_ok());
    assert_refused(parties.verify_unbound(&token.replacen('.', ".\n", 1)), Malformed, "base64url");
}

#[test]
fn a_header_or_payload_must_be_a_json_object_in_unpadded_base64url() {
    let parties = Parties::new();
    let (header, payload) = (encode(r#"{"alg":"ES256"}"#), encode("{}"));
    let verify = |header: &str, payload: &str| {
        parties.verify_unbound(&join(&sign_encoded(&format!("{header}.{payload}"), &parties.issuer), &[]))
    };
    assert!(verify(&header, &payload).is_ok());
    for (part, cause) in [
        (encode("[]"), "not a JSON object"),
        (encode("{} {}"), "not JSON"),
        (encode(b"{\"a\":\"\xff\"}"), "not UTF-8"),
        ("e30=".to_owned(), "not unpadded base64url"),
        ("e31".to_owned(), "not unpadded base64url"),
    ] {
        assert_refused(verify(&header, &part), Malformed, &format!("payload: {cause}"));
        assert_refused(verify(&part, &payload), Malformed, &format!("header: {cause}"));
    }
}

#[test]
fn none_hmac_and_unknown_algorithms_are_refused() {
    let parties = Parties::new();
    for name in ["none", "None", "NONE", "HS256", "HS384", "HS512", "es256", "ES256K", ""] {
        let signed = with_header(json!({"alg": name}), &parties.issuer);
        let unsigned = format!("{}.~", signed.rsplit_once('.').unwrap().0);
        assert_refused(parties.verify_unbound(&signed), UnsupportedAlgorithm, name);
        assert_refused(parties.verify_unbound(&unsigned), UnsupportedAlgorithm, name);
        assert_refused(parties.import(&unsigned), UnsupportedAlgorithm, name);
    }
    assert_refused(parties.verify_unbound(&with_header(json!({}), &parties.issuer)), Malformed, "alg is missing");
}

#[test]
fn the_policy_can_shorten_the_list_of_algorithms() {
    let parties = Parties::new();
    let token = parties.sign("{}", &[]);
    assert!(verify(parties.policy().algorithms(&[Algorithm::Es256]), &token).is_ok());
    assert_refused(verify(parties.policy().algorithms(&[Algorithm::EdDsa]), &token), UnsupportedAlgorithm, "ES256");
    assert_refused(verify(parties.policy().algorithms(&[]), &token), UnsupportedAlgorithm, "ES256");
}

#[test]
fn a_changed_header_payload_or_signature_does_not_verify() {
    let parties = Parties::new();
    let signed = jwt(json!({"admin": false}), &parties.issuer);
    let replacements = [(0, r#"{"alg":"ES256","typ":"x"}"#), (1, r#"{"admin":true}"#), (2, ""), (2, &"\0".repeat(64))];
    for (index, replacement) in replacements {
        let mut parts: Vec<_> = signed.split('.').map(str::to_owned).collect();
        parts[index] = encode(replacement);
        let token = join(&parts.join("."), &[]);
        assert_refused(parties.verify_unbound(&token), InvalidSignature, "does not verify");
        assert_refused(parties.import(&token), InvalidSignature, "does not verify");
    }
}

#[test]
fn a_critical_extension_is_refused() {
    let parties = Parties::new();
    let token = with_header(json!({"alg": "ES256", "crit": ["b64"], "b64": false}), &parties.issuer);
    assert_refused(parties.verify_unbound(&token), Malformed, "crit");
}

#[test]
fn a_key_that_the_token_brings_along_is_not_trusted() {
    let (parties, forger) = (Parties::new(), new_key());
    let token = with_header(json!({"alg": "ES256", "jwk": json(&forger.public_key().to_jwk())}), &forger);
    assert_refused(parties.verify_unbound(&token), InvalidSignature, "does not verify");
    assert_refused(verify(Trust::new(), &token), UntrustedIssuer, "no trusted key");
}

#[test]
fn a_key_tied_to_an_issuer_signs_for_no_other() {
    let (a, b) = (new_key(), new_key());
    let trust = Trust::new().key_for("https://a", a.public_key().clone());
    let trust = trust.keys_for("https://b", &b.public_key().to_jwk()).unwrap();
    let signed_by_a = |payload: Value| verify(trust.clone(), &join(&jwt(payload, &a), &[]));

    let verified = signed_by_a(json!({"iss": "https://a"})).unwrap();
    assert_eq!((verified.issuer(), verified.issuer_key()), (Some("https://a"), a.public_key()));
    assert!(verify(trust.clone(), &join(&jwt(json!({"iss": "https://b"}), &b), &[])).is_ok());
    assert_refused(signed_by_a(json!({"iss": "https://b"})), InvalidSignature, "does not verify");
    for payload in [json!({"iss": "https://a/"}), json!({"iss": ["https://a"]}), json!({})] {
        assert_refused(signed_by_a(payload), UntrustedIssuer, "no trusted key");
    }
}

#[test]
fn a_disclosure_cannot_supply_the_issuer_of_a_tied_key() {
    let key = new_key();
    let other = member("iss", r#""https://b""#);
    let trust = Trust::new().key_for("https://a", key.public_key().clone());
    let token = join(&jwt(json!({"_sd": [digest(&other)]}), &key), &[&other]);
    assert_refused(verify(trust, &token), UntrustedIssuer, "no trusted key");
}

#[test]
fn kid_narrows_the_choice_among_keys_that_have_one() {
    let (named, other, nameless) = (new_key().with_kid("1"), new_key().with_kid("2"), new_key());
    let trust = Trust::new().key(other.public_key().clone()).key(named.public_key().clone());
    let signed = |kid: Value, key| with_header(json!({"alg": "ES256", "kid": kid}), key);

    assert!(verify(trust.clone(), &signed(json!("1"), &named)).is_ok());
    assert!(verify(trust.clone(), &with_header(json!({"alg": "ES256"}), &named)).is_ok());
    assert!(verify(trust.clone(), &signed(json!(2), &named)).is_ok());
    assert_refused(verify(trust.clone(), &signed(json!("2"), &named)), InvalidSignature, "does not verify");
    assert_refused(verify(trust.clone(), &signed(json!("3"), &named)), UntrustedIssuer, "kid");
    assert!(verify(trust.key(nameless.public_key().clone()), &signed(json!("3"), &nameless)).is_ok());
}

#[test]
fn a_key_verifies_only_what_its_type_and_its_jwk_allow() {
    let parties = Parties::new();
    for name in ["ES384", "EdDSA", "RS256"] {
        let token = with_header(json!({"alg": name}), &parties.issuer);
        assert_refused(parties.verify_unbound(&token), UntrustedIssuer, name);
    }
    let restricted = |name: &str, value: Value| {
        let mut jwk = json(&parties.issuer.public_key().to_jwk());
        jwk[name] = value;
        verify(Trust::from(PublicKey::from_jwk(&jwk.to_string()).unwrap()), &parties.sign("{}", &[]))
    };
    for (name, value) in [("use", json!("sig")), ("key_ops", json!(["verify"])), ("alg", json!("ES256"))] {
        assert!(restricted(name, value).is_ok());
    }
    assert_refused(restricted("alg", json!("ECDH-ES")), UntrustedIssuer, "no trusted key");
}

#[test]
fn a_required_type_is_compared_without_case_or_prefix() {
    let parties = Parties::new();
    let typed = |required: &str, typ: Value| {
        let token = with_header(json!({"alg": "ES256", "typ": typ}), &parties.issuer);
        verify(parties.policy().require_type(required), &token)
    };
    for (required, typ) in [("a+sd-jwt", "A+SD-JWT"), ("a+sd-jwt", "Application/a+sd-jwt"), ("application/a", "a")] {
        assert_eq!(json(&typed(required, json!(typ)).unwrap().header_json())["typ"], typ);
    }
    for typ in [json!("b+sd-jwt"), json!("text/a+sd-jwt"), json!(null)] {
        assert_refused(typed("a+sd-jwt", typ), WrongType, "typ");
    }
    assert_refused(verify(parties.policy().require_type("a"), &parties.sign("{}", &[])), WrongType, "typ");
}

#[test]
fn an_unknown_or_weak_hash_is_refused() {
    let parties = Parties::new();
    for name in ["md5", "sha-1", "sha-256-32", "SHA-256", "sha256"] {
        assert_refused(parties.process(json!({"_sd_alg": name}), &[]), UnsupportedAlgorithm, name);
    }
    assert_refused(parties.process(json!({"_sd_alg": 256}), &[]), Malformed, "_sd_alg");
}
