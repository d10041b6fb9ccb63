//! The options for what other parties send: tolerances, CRLs, documents and unsigned members.

use serde_json::json;

use super::{BINDING, CLAIMS, Desk, TRUST};
use crate::support::{NOW, json};
use crate::vc::handmade_crl::Crl;
use crate::vc::pki::{Party, certified_token};

#[test]
fn every_subcommand_takes_a_tolerance_and_notes_those_that_it_needed() {
    const TOLERATE: &str = "--tolerate missing-tilde --tolerate older-dcql --tolerate bare-cnf";

    let desk = Desk::with_credential(r#"{"vct": "pid", "name": "Erika"}"#, &format!("--conceal-all {TOLERATE}"));
    desk.run(&format!("keygen {TOLERATE}")).output();
    desk.write("credential", desk.read("credential").trim_end().trim_end_matches('~'));
    desk.write("query", json!({"credentials": [{"id": "q", "format": "vc+sd-jwt"}]}).to_string());
    for (line, needed) in [
        ("inspect credential".to_owned(), "missing-tilde"),
        (format!("verify credential {TRUST} --no-key-binding"), "missing-tilde"),
        (format!("present credential {TRUST} --no-key-binding"), "missing-tilde"),
        (
            format!("answer credential {TRUST} {BINDING} --query query --holder-key holder.jwk"),
            "missing-tilde, older-dcql",
        ),
    ] {
        let refused = desk.run(&line);
        assert!(refused.status == Some(1) && refused.stderr.contains("the tolerance"), "{}", refused.stderr);
        let run = desk.run(&format!("{line} {TOLERATE}"));
        assert_eq!((run.status, run.stderr), (Some(0), format!("tolerated: {needed}\n")));
    }
    let unknown = desk.run("inspect credential --tolerate all");
    assert!(unknown.status == Some(2) && unknown.stderr.contains("hash-name-case"));
}

#[test]
fn crls_are_read_as_der_or_as_pem_in_any_encoding() {
    let (desk, root) = (Desk::new(), Party::root("Root"));
    let leaf = root.leaf("Signer");
    desk.write("root", root.pem());
    desk.write("credential", certified_token(&[&leaf], json!({})));
    desk.write("other", Crl::of(&Party::root("Other")).der());
    let verify = |crl: &[u8]| {
        desk.write("crl", crl);
        desk.run(&format!("verify credential --trust-anchor root --no-key-binding --now {NOW} --crl other --crl crl"))
    };
    verify(&Crl::of(&root).der()).output();
    let crl = Crl::of(&root).revoking(&leaf);
    let utf16 = crl.pem().replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for content in [crl.der(), crl.pem().into_bytes(), utf16] {
        verify(&content).assert_refused("untrusted_issuer", "revoked");
    }
    for content in [b"", &crl.der()[..100], root.pem().as_bytes(), b"\xff\xff"] {
        verify(content).assert_refused("invalid_argument", "crl: ");
    }
}

#[test]
fn documents_hold_type_metadata_under_any_vct() {
    let desk = Desk::with_credential(r#"{"vct": "urn:example:1", "name": "Erika"}"#, "--vc");
    let verify = format!("verify credential {TRUST} --no-key-binding --type-metadata --documents documents");
    let describe = |sd| json!({"urn:example:1": {"vct": "urn:example:1", "claims": [{"path": ["name"], "sd": sd}]}});
    desk.write("documents", describe("never").to_string());
    assert_eq!(desk.run(&verify).json()["name"], "Erika");
    desk.write("documents", describe("always").to_string());
    desk.run(&verify).assert_refused("invalid_metadata", "name");
}

#[test]
fn an_internal_host_needs_its_option() {
    let desk = Desk::with_credential(r#"{"iss": "https://localhost", "vct": "pid"}"#, "--vc");
    let keys = json!({"keys": [json(&desk.key("issuer.jwk").public_key().to_jwk())]});
    let metadata = json!({"issuer": "https://localhost", "jwks": keys});
    desk.write("documents", json!({"https://localhost/.well-known/jwt-vc-issuer": metadata}).to_string());
    let verify = "verify credential --trust-issuer https://localhost --no-key-binding --documents documents";
    desk.run(verify).assert_refused("untrusted_issuer", "internal");
    assert_eq!(desk.run(&format!("{verify} --allow-internal-hosts")).json()["vct"], "pid");
}

#[test]
fn an_empty_key_file_is_said_to_be_empty() {
    let desk = Desk::with_credential(CLAIMS, "");
    for content in ["", " \r\n", "\u{feff}"] {
        desk.write("empty", content);
        for line in [
            "issue claims.json --key empty",
            "issue claims.json --key issuer.jwk --holder-key empty",
            "verify credential --no-key-binding --issuer-key empty",
            "verify credential --no-key-binding --trust-anchor empty",
        ] {
            desk.run(line).assert_refused("invalid_key", "empty: the file is empty");
        }
    }
}

#[test]
fn the_preview_shows_what_goes_along_unsigned() {
    let desk = Desk::with_credential(CLAIMS, "--serialization general");
    let mut token = json(&desk.read("credential"));
    token["signatures"][0]["header"]["kid"] = json!("first");
    token["signatures"].as_array_mut().unwrap().push(json!({"protected": "e30", "signature": "c2Vjb25k"}));
    desk.write("credential", token.to_string());
    for preview in ["", "--preview"] {
        let line = format!("present credential {TRUST} --no-key-binding {preview}");
        let (all, fewer) = (desk.run(&line).output(), desk.run(&format!("{line} --drop-further-signatures")).output());
        assert!(all.contains("\"first\"") && all.contains("c2Vjb25k"), "{all}");
        assert!(fewer.contains("\"first\"") && !fewer.contains("c2Vjb25k"), "{fewer}");
    }
}
