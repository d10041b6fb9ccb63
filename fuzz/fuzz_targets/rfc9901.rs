//! Compact RFC 9901, against a second implementation of section 7.1.
//!
//! Lines: the header, the payload, the KB-JWT's header and claims, then the Disclosures. `@0` to `@9` are
//! the digests of later Disclosures, `@c` is the holder's `cnf` and `@h` the `sd_hash`.

#![no_main]

use sdjwt::{Holder, HolderProof, KeyBinding, Verifier};
use sdjwt_fuzz::handmade::{cnf, digest, encode, join, jwt_with_header};
use sdjwt_fuzz::invariants::{check_credential, parse};
use sdjwt_fuzz::{
    AUDIENCE, HOLDER, ISSUER, NONCE, NOW, bound, choices, expand, lines, numbered, policy, reference, strict_policy,
};

sdjwt_fuzz::target!(seeds(), check: str);

fn seeds() -> Vec<String> {
    let key_binding = format!(r#"{{"iat":{NOW},"aud":"{AUDIENCE}","nonce":"{NONCE}","sd_hash":"@h"}}"#);
    let seed = |payload: &str, disclosures: &[&str]| {
        let start = [r#"{"alg":"EdDSA","kid":"1"}"#, payload, r#"{"alg":"EdDSA","typ":"kb+jwt"}"#, &key_binding];
        [&start, disclosures].concat().join("\n")
    };
    vec![
        seed(&format!(r#"{{"iss":"i","nbf":1.5,"exp":2e9,"aud":["{AUDIENCE}"],"cnf":@c}}"#), &[]),
        seed(
            r#"{"_sd":["@0","x"],"_sd_alg":"sha-256","l":[{"...":"@1"},{"...":"y"},2]}"#,
            &[r#"["s","cnf",@c]"#, r#"["s",null]"#],
        ),
        seed(
            &format!(r#"{{"_sd":["@0"],"_sd_alg":"SHA-256","cnf":{}}}"#, HOLDER.public_key().to_jwk()),
            &[r#"["s","a",1]"#],
        ),
        seed(
            r#"{"cnf":@c,"o":{"b":true,"_sd":["@0"]}}"#,
            &[r#"["s","a",[{"...":"@1"}]]"#, r#"["s",{"_sd":["@2"],"n":-1.0}]"#, r#"["s","\u00e9","\ud83d\ude00\n"]"#],
        ),
    ]
}

/// A tolerance changes nothing for a sound token, and a refusal names one that would lift it.
fn check_tolerances(sd_jwt: &str) {
    match (Holder::new(strict_policy()).import(sd_jwt), Holder::new(policy()).import(sd_jwt)) {
        (Ok(strict), tolerant) => assert_eq!(strict.claims_json(), tolerant.unwrap().claims_json()),
        (Err(refusal), Ok(tolerant)) => {
            assert!(tolerant.tolerated().iter().any(|needed| refusal.message().contains(needed.name())), "{refusal}");
        }
        (Err(_), Err(_)) => {}
    }
}

fn check(input: &str) {
    drop(sdjwt::inspect(input));
    let ([header, payload, kb_header, kb_claims], templates) = lines(input);
    let mut digests = vec![String::new(); templates.len()];
    let fill = |template, digests: &[String]| {
        expand(template, |marker| {
            if marker == 'c' { Some(cnf(&HOLDER).to_string()) } else { numbered(digests, marker).cloned() }
        })
    };
    let mut disclosures = vec![String::new(); templates.len()];
    for (index, template) in templates.iter().enumerate().rev() {
        disclosures[index] = fill(template, &digests);
        digests[index] = digest(&encode(&disclosures[index]));
    }
    let payload = fill(payload, &digests);
    let encoded: Vec<_> = disclosures.iter().map(encode).collect();
    let encoded: Vec<_> = encoded.iter().map(String::as_str).collect();
    let sd_jwt = join(&jwt_with_header(header, &payload, &ISSUER), &encoded);

    let imported = Holder::new(policy()).import(&sd_jwt);
    if let (Some(payload), Some(disclosures)) =
        (parse(&payload), disclosures.iter().map(|text| parse(text)).collect::<Option<Vec<_>>>())
    {
        let expected = reference::process(&payload, digests.into_iter().zip(disclosures).collect());
        match &imported {
            Ok(credential) => assert!(
                expected.is_some() && parse(&credential.claims_json()).is_none_or(|claims| Some(claims) == expected)
            ),
            Err(refusal) => {
                // The library is stricter in these ways alone, and knows other hashes.
                let is_stricter = refusal.message().contains("one name") || refusal.message().contains("reserved");
                let is_disclosure = refusal.code() == sdjwt::ErrorCode::InvalidDisclosure;
                let is_sha_256 = payload
                    .get("_sd_alg")
                    .is_none_or(|name| name.as_str().is_some_and(|name| name.eq_ignore_ascii_case("sha-256")));
                assert!(expected.is_none() || !is_disclosure || is_stricter || !is_sha_256, "{refusal}");
            }
        }
    }
    check_tolerances(&sd_jwt);
    check_tolerances(&sd_jwt[..sd_jwt.len() - 1]);
    let Ok(credential) = imported else {
        return assert!(Verifier::new(policy()).verify(&sd_jwt, &KeyBinding::NotRequired).is_err());
    };
    assert_eq!(credential.token(), sd_jwt);
    check_credential(&credential, &policy(), Some(&HOLDER), &mut choices(input));

    let kb_claims = expand(kb_claims, |marker| (marker == 'h').then(|| digest(&sd_jwt)));
    let presentation = sd_jwt.clone() + &jwt_with_header(kb_header, &kb_claims, &HOLDER);
    if let (Ok(verified), Some(claims)) = (Verifier::new(policy()).verify(&presentation, &bound()), parse(&kb_claims)) {
        assert_eq!((verified.holder_proof(), verified.claims_json()), (HolderProof::Proved, credential.claims_json()));
        assert!(claims["aud"] == AUDIENCE && claims["nonce"] == NONCE && claims["sd_hash"] == digest(&sd_jwt));
        assert!((-300.0..=60.0).contains(&(claims["iat"].as_f64().unwrap() - NOW as f64)));
        assert!(parse(kb_header).is_none_or(|header| header["typ"] == "kb+jwt"));
    }
}
