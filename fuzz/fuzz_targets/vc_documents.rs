//! The documents of SD-JWT VC: status lists, type metadata and issuer metadata, and the URLs that name them.
//!
//! Lines: a credential's claims, a status list's claims, that list's bytes, two types' metadata and the
//! issuer's. `@z` is the bytes compressed, `@k` the issuer's key and `@i` the second type's integrity.

#![no_main]

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sdjwt::{Documents, Holder, Issuer, Limits, Policy, Status, StatusList, Tolerance, Trust, retrieval};
use sdjwt_fuzz::handmade::{encode, jwt_with_header};
use sdjwt_fuzz::invariants::parse;
use sdjwt_fuzz::{ISSUER, NOW, choices, expand, lines, policy};
use sha2::{Digest, Sha256};

sdjwt_fuzz::target!(seeds(), check: str);

const SITE: &str = "https://i.example";

fn seeds() -> [String; 2] {
    let rest = [
        r#"{"sub":"https://i.example/s","iat":1,"exp":2e9,"ttl":9,"status_list":{"bits":2,"lst":"@z"}}"#,
        "@Ab",
        r##"{"vct":"https://i.example/a","extends":"https://i.example/b","extends#integrity":"@i","display":[{"locale":"en-GB","name":"N","description":"D","rendering":{"simple":{"text_color":"#fff","background_color":"#12107c","logo":{"uri":"data:image/png;base64,AAAA","alt_text":"A"},"background_image":{"uri":"https://i.example/b","uri#integrity":"@i"}}}}],"claims":[{"path":["n"],"mandatory":true,"svg_id":"n"}]}"##,
        r#"{"vct":"https://i.example/b","claims":[{"path":["n"],"sd":"always"},{"path":["l",null,"x"],"sd":"allowed","display":[{"locale":"de","label":"L","description":"D"}]}]}"#,
        r#"{"issuer":"https://i.example","jwks":{"keys":[@k]}}"#,
    ];
    [0, 5].map(|index| {
        let status = format!(r#"{{"status_list":{{"idx":{index},"uri":"{SITE}/s"}}}}"#);
        let claims = format!(r#"{{"iss":"{SITE}","vct":"{SITE}/a","status":{status},"n":1,"l":[{{"x":2}},{{}}]}}"#);
        format!("{claims}\n{}", rest.join("\n"))
    })
}

/// Token Status List section 4.1.
fn expected_value(claims: &str, list_claims: &str, bytes: &[u8], compressed: &str) -> Option<u8> {
    let index = parse(claims)?["status"]["status_list"]["idx"].as_u64()?;
    let list = parse(list_claims)?["status_list"].take();
    let bits = list["bits"].as_u64().filter(|_| list["lst"] == compressed)?;
    let byte = u16::from(bytes[(index * bits / 8) as usize]);
    Some((byte >> (index * bits % 8) & ((1 << bits) - 1)) as u8)
}

fn check(input: &str) {
    let ([claims, list_claims, bytes, first_type, second_type, issuer_metadata], _) = lines(input);
    if let Ok(host) = retrieval::check_url(bytes) {
        assert!(!host.parse().is_ok_and(retrieval::is_internal_address) && !host.contains(['/', '@', '\\']));
    }
    let mut limits = Limits::default();
    limits.status_list_bytes = 1 << 16;
    let compressed = encode(miniz_oxide::deflate::compress_to_vec_zlib(bytes.as_bytes(), 0));
    let fill = |template| {
        expand(template, |marker| match marker {
            'z' => Some(compressed.clone()),
            'k' => Some(ISSUER.public_key().to_jwk()),
            'i' => Some(format!("sha256-{}", STANDARD.encode(Sha256::digest(second_type)))),
            _ => None,
        })
    };
    let list_claims = fill(list_claims);
    drop(StatusList::from_json(&list_claims, &limits));

    let mut documents = Documents::new();
    let list = jwt_with_header(r#"{"alg":"EdDSA","typ":"statuslist+jwt"}"#, &list_claims, &ISSUER);
    documents.insert(format!("{SITE}/s"), list);
    documents.insert(format!("{SITE}/a"), fill(first_type));
    documents.insert(format!("{SITE}/b"), second_type);
    documents.insert(format!("{SITE}/.well-known/jwt-vc-issuer"), fill(issuer_metadata));
    let published = || Policy::new(Trust::new().issuer_metadata(SITE).unwrap()).at_time(NOW).tolerate(Tolerance::ALL);
    let policy = if choices(input).bool() { policy() } else { published() };
    let policy = policy.vc(true).check_status(false).limits(limits).fetcher(Arc::new(documents));

    let Ok(token) = Issuer::new().typ("dc+sd-jwt").conceal_all().issue(claims, None, &*ISSUER) else { return };
    let Ok(credential) = Holder::new(policy.clone()).import(&token) else { return };
    if let Ok(status @ (Status::Valid | Status::Revoked | Status::Suspended)) = policy.status(&credential) {
        let value = expected_value(claims, &list_claims, bytes.as_bytes(), &compressed);
        assert!(
            value.is_none_or(|value| [Status::Valid, Status::Revoked, Status::Suspended][usize::from(value)] == status)
        );
    }

    let Ok(described) = Holder::new(policy.clone().type_metadata(true)).import(&token) else { return };
    assert_eq!(described.claims_json(), credential.claims_json());
    let locales = [bytes, "de-AT", "en"];
    for claim in described.claims() {
        drop(described.claim_display(&claim.path(), &locales));
    }
    let Some(display) = described.display(&locales) else { return };
    for color in [display.text_color, display.background_color].iter().flatten() {
        assert!(color.len() == 7 && color.strip_prefix('#').unwrap().bytes().all(|digit| digit.is_ascii_hexdigit()));
    }
    for image in [display.logo, display.background_image].iter().flatten() {
        drop(policy.image(image));
    }
}
