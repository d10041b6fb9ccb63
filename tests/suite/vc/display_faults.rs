//! Type metadata as deployments write it: the earlier `lang`, and the tolerance `display-faults`.

use sdjwt::ErrorCode::InvalidMetadata;
use sdjwt::Tolerance::DisplayFaults;
use sdjwt::{Credential, Documents, Policy};
use serde_json::{Value, json};

use super::type_metadata::Typed;
use super::{VCT, import, plain_token};
use crate::support::{assert_refused, paths, refusal};

fn tolerant(metadata: Value) -> Typed {
    let typed = Typed::new(metadata);
    Typed { policy: typed.policy.tolerate(&[DisplayFaults]), ..typed }
}

fn name_in(credential: &Credential, locale: &str) -> Option<String> {
    credential.display(&[locale]).map(|display| display.name.clone())
}

#[test]
fn lang_is_read_as_locale_with_no_switch() {
    let display = json!([{"lang": "en", "name": "ID"}, {"lang": "de", "name": "Ausweis"}, {"lang": "de", "locale": "fr", "name": "Carte"}]);
    let claims =
        json!([{"path": ["name"], "display": [{"lang": "en", "label": "Name"}, {"lang": "it", "label": "Nome"}]}]);
    let credential = Typed::new(json!({"display": display, "claims": claims})).import(json!({"name": 1}), &[]).unwrap();
    assert_eq!(["de", "fr"].map(|locale| name_in(&credential, locale).unwrap()), ["Ausweis", "Carte"]);
    assert_eq!(credential.claim_display(&paths(&["name"])[0], &["it"]).unwrap().label, "Nome");
    assert!(credential.tolerated().is_empty());
}

#[test]
fn a_faulty_display_entry_alone_is_dropped() {
    let sound = json!({"locale": "en", "name": "ID"});
    for faulty in [
        json!({"locale": "de"}),
        json!({"name": "Ausweis"}),
        json!("de"),
        json!({"locale": "de", "name": "A", "rendering": 1}),
    ] {
        let metadata = json!({"display": [faulty, sound]});
        assert_refused(Typed::new(metadata.clone()).import(json!({}), &[]), InvalidMetadata, "display-faults");
        let credential = tolerant(metadata).import(json!({}), &[]).unwrap();
        assert_eq!((name_in(&credential, "de").unwrap().as_str(), credential.tolerated()), ("ID", vec![DisplayFaults]));
    }
    assert!(tolerant(json!({"display": [sound]})).import(json!({}), &[]).unwrap().tolerated().is_empty());
}

#[test]
fn the_rules_of_a_claim_outlast_its_faulty_display_or_svg_id() {
    let label = json!([{"locale": "en", "label": "Name"}]);
    for (svg_id, display, is_labelled) in
        [(json!("1-a"), &label, true), (json!("taken"), &label, true), (json!("a"), &json!([{"locale": "en"}]), false)]
    {
        let name = json!({"path": ["name"], "sd": "always", "mandatory": true, "svg_id": svg_id, "display": display});
        let metadata = json!({"claims": [{"path": ["other"], "svg_id": "taken"}, name]});
        let (claims, concealed) = (json!({"name": "Erika"}), ["name"]);
        assert_refused(
            Typed::new(metadata.clone()).import(claims.clone(), &concealed),
            InvalidMetadata,
            "display-faults",
        );

        let typed = tolerant(metadata);
        let credential = typed.import(claims.clone(), &concealed).unwrap();
        assert_eq!(credential.claim_display(&paths(&concealed)[0], &["en"]).is_some(), is_labelled);
        assert_refused(typed.import(claims, &[]), InvalidMetadata, "name");
        assert_refused(typed.import(json!({}), &[]), InvalidMetadata, "mandatory");
    }
}

#[test]
fn paths_rules_and_integrity_are_never_tolerated() {
    for claim in [json!({"path": []}), json!({"path": ["a"], "sd": "maybe"}), json!({"path": ["a"], "mandatory": 1})] {
        let error = refusal(tolerant(json!({"claims": [claim]})).import(json!({}), &[]));
        assert!(error.code() == InvalidMetadata && !error.message().contains("tolerance"), "{error}");
    }
    let integrity = super::type_metadata::integrity::<sha2::Sha256>("sha256", "another document");
    assert_refused(tolerant(json!({})).import(json!({"vct#integrity": integrity}), &[]), InvalidMetadata, "integrity");
}

#[test]
fn known_documents_serve_any_vct_under_the_same_tolerance() {
    const URN: &str = "urn:example:1";

    let Typed { parties, policy, .. } = Typed::new(json!({}));
    let (faulty, mut documents) = (json!({"vct": URN, "display": [{}]}).to_string(), Documents::new());
    documents.insert(URN, faulty.clone());
    documents.insert(VCT, "not read until it is needed");
    let import = |policy: Policy| import(&policy, &plain_token(&parties.issuer, json!({"vct": URN})));

    assert_refused(policy.clone().known_type(&faulty), InvalidMetadata, "display-faults");
    assert_refused(import(policy.clone().known_types(&documents)), InvalidMetadata, "display-faults");
    let policy = policy.tolerate(&[DisplayFaults]);
    for policy in [policy.clone().known_types(&documents), policy.known_type(&faulty).unwrap()] {
        assert_eq!(import(policy).unwrap().tolerated(), [DisplayFaults]);
    }
}
