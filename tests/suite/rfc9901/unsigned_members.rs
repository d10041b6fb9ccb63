//! Whoever hands over a token in a JSON serialization can put anything in its unsigned members. Nothing of that
//! leaves unless the preview shows it.

use fastrand::Rng;
use sdjwt::{Issuer, Preview, Serialization};
use serde_json::{Value, json};

use crate::support::claim_model::Node;
use crate::support::handmade::{disclosures_of, encode};
use crate::support::parties::Parties;
use crate::support::{NOW, bound, json, new_key};

/// `token` in a JSON serialization, with its Disclosures and a tracker wherever JSON has room for them.
fn stuffed(token: &str, random: &mut Rng) -> Value {
    let (jwt, disclosures) = (token.split('~').next().unwrap(), disclosures_of(token));
    let parts: Vec<_> = jwt.split('.').collect();
    let is_general = random.bool();
    let mut signatures = vec![json!({"protected": parts[0], "signature": parts[2]})];
    for _ in 0..if is_general { random.usize(..3) } else { 0 } {
        let further =
            json!({"protected": encode(r#"{"alg":"ES256"}"#), "signature": encode(random.u64(..).to_string())});
        signatures.insert(random.usize(..=signatures.len()), further);
    }
    for signature in &mut signatures {
        signature["header"] = json!({"note": disclosures, "x5u": "tracker", "jwk": {"k": "tracker"}});
        signature["beside"] = json!("tracker");
        match random.usize(..3) {
            0 => signature["header"]["kid"] = json!(random.u64(..).to_string()),
            1 if signature["signature"] != parts[2] => signature["header"]["kid"] = json!(["tracker"]),
            _ => {}
        }
    }
    signatures[0]["header"]["disclosures"] = json!(disclosures);
    let mut stuffed = if is_general { json!({"signatures": signatures}) } else { signatures.remove(0) };
    stuffed["payload"] = json!(parts[1]);
    stuffed["outside"] = json!(disclosures);
    stuffed
}

/// Takes from a presentation all that the issuer signed, RFC 9901 section 8 needs or the preview shows. Gives the
/// Disclosures, if nothing else is left.
fn account_for(mut sent: Value, token: &str, preview: &Preview) -> Vec<Value> {
    let parts: Vec<_> = token.split('~').next().unwrap().split('.').collect();
    assert_eq!(sent.as_object_mut().unwrap().remove("payload").unwrap(), parts[1]);
    let mut signatures = match sent.as_object_mut().unwrap().remove("signatures") {
        Some(Value::Array(signatures)) if sent == json!({}) => signatures,
        general => general.map_or(vec![sent], |_| panic!("a member beside the signatures")),
    };
    let header = signatures[0]["header"].as_object_mut().unwrap();
    let (disclosures, _) = (header.remove("disclosures").unwrap(), header.remove("kb_jwt").unwrap());
    if header.is_empty() {
        signatures[0].as_object_mut().unwrap().remove("header");
    }

    let mut verified = json!({"protected": parts[0], "signature": parts[2]});
    if let Some(kid) = preview.unsigned_kid() {
        verified["header"] = json!({"kid": kid});
    }
    signatures.remove(signatures.iter().position(|signature| *signature == verified).unwrap());
    assert_eq!(signatures, preview.further_signatures().iter().map(|text| json(text)).collect::<Vec<_>>());
    disclosures.as_array().unwrap().clone()
}

#[test]
fn nothing_leaves_that_the_preview_does_not_account_for() {
    let (parties, mut with_further) = (Parties::new(), 0);
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let model = Node::random(random, |_| true);
        let token = parties.issue(&Issuer::new().conceal(model.concealed_paths()), model.to_json()).unwrap();
        let credential = parties.import(&stuffed(&token, random).to_string()).unwrap();
        let paths = random.choose_multiple(model.concealed_paths(), 2);
        let selection = credential.select(&paths, &bound()).unwrap().at_time(NOW);
        let compact = selection.clone().serialization(Serialization::Compact);
        assert_eq!((compact.preview().unsigned_kid(), compact.preview().further_signatures()), (None, &[][..]));
        let compact = compact.present(&parties.holder).unwrap();

        for (serialization, drops) in
            [(Serialization::Flattened, false), (Serialization::General, false), (Serialization::General, true)]
        {
            let selection = selection.clone().serialization(serialization).drop_further_signatures(drops);
            let (preview, sent) = (selection.preview(), selection.present(&parties.holder).unwrap());
            assert_eq!(account_for(json(&sent), &token, &preview), disclosures_of(&compact), "seed {seed}");
            assert_eq!(parties.verify(&sent).unwrap().claims_json(), preview.claims_json(), "seed {seed}");
            assert!(!sent.contains("tracker"), "seed {seed}");
            let mut withheld = disclosures_of(&token).into_iter().filter(|text| !compact.contains(text));
            assert!(withheld.all(|text| !sent.contains(text)), "seed {seed}");
            assert!(
                preview.further_signatures().is_empty() || (serialization, drops) == (Serialization::General, false)
            );
            with_further += preview.further_signatures().len().min(1);
        }
    }
    assert!(with_further > 20);
}

#[test]
fn a_further_signature_serves_another_verifier_unless_it_is_dropped() {
    let parties = Parties::new();
    let second = Parties { issuer: new_key(), holder: new_key() };
    let token = Issuer::new().add_signature(&parties.issue(&Issuer::new(), "{}").unwrap(), &second.issuer).unwrap();
    let selection = parties.import(&token).unwrap().select(&[], &bound()).unwrap().at_time(NOW);
    assert_eq!(selection.preview().further_signatures().len(), 1);
    second.verify(&selection.present(&parties.holder).unwrap()).unwrap();

    let alone = selection.drop_further_signatures(true).present(&parties.holder).unwrap();
    assert!(parties.verify(&alone).is_ok() && second.verify(&alone).is_err());
}
