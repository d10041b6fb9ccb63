//! What was learnt on import is still there when a store is opened again.

use sdjwt::{CopyPolicy, Credential, ErrorCode, HeldCopy, Holder, Status, Store, Trust, TrustSource};
use serde_json::json;

use super::handmade_crl::Crl;
use super::issuer_metadata::{METADATA_URL, key_set};
use super::pki::{Party, certified_token, published_at, x5c};
use super::type_metadata::Typed;
use super::web::Web;
use super::{ISSUER, LIST_URL, import, list_token, listed_at, plain_token};
use crate::support::{assert_refused, new_key};

const STORE_KEY: [u8; 32] = [7; 32];

fn reopened(credential: &Credential) -> Credential {
    let folder = tempfile::tempdir().unwrap();
    let open = || Store::open(folder.path(), &STORE_KEY).unwrap();
    let id = open().add(&[HeldCopy::new(credential.clone(), None)], CopyPolicy::Reusable).unwrap().id;
    open().get(&id).unwrap().credential
}

#[test]
fn a_stored_credential_keeps_its_chain_and_its_status_needs_the_same_anchor() {
    let (web, root, other_root) = (Web::new(), Party::root("Root"), Party::root("Other"));
    let trust = root.as_anchor().anchors(&other_root.pem()).unwrap();
    let issued = certified_token(&[&root.leaf("Signer")], listed_at(2));
    let stored = reopened(&import(&web.policy(trust.clone()).check_status(false), &issued).unwrap());
    assert_eq!(stored.trust_source(), TrustSource::Certificate);
    assert_eq!([stored.certificate_subject(), stored.anchor_subject()], [Some("CN=Signer"), Some("CN=Root")]);
    assert_eq!(stored.authority_key_identifiers(), [root.key_id()]);

    let status = |signer: Party, trust| {
        web.serve(LIST_URL, list_token(&signer.key(), x5c(&[&signer]), json!({})));
        web.policy(trust).status(&stored)
    };
    assert_eq!(status(root.leaf("Status"), trust.clone()), Ok(Status::Suspended));
    assert_refused(status(other_root.leaf("Status"), trust), ErrorCode::StatusUnavailable, "anchor");
    assert_refused(status(root.leaf("Status"), other_root.as_anchor()), ErrorCode::StatusUnavailable, "no trusted key");
}

#[test]
fn a_stored_credential_keeps_its_distribution_points() {
    let root = Party::root("Root");
    let issued = certified_token(&[&root.certify("Signer", published_at(&["http://ca.example/1.crl"]))], json!({}));
    let stored = reopened(&import(&Web::new().policy(root.as_anchor()), &issued).unwrap());
    assert_eq!(stored.crl_distribution_points(), ["http://ca.example/1.crl"]);
}

#[test]
fn a_stored_credential_whose_signer_was_revoked_since_is_not_called_valid() {
    let (web, root) = (Web::new(), Party::root("Root"));
    let (signer, sibling) = (root.leaf("Signer"), root.leaf("Status"));
    web.serve(LIST_URL, list_token(&sibling.key(), x5c(&[&sibling]), json!({})));
    let status = |claims, crl: Crl<'_>| {
        let importing = web.policy(root.as_anchor()).check_status(false);
        let stored = reopened(&import(&importing, &certified_token(&[&signer], claims)).unwrap());
        web.policy(root.as_anchor().crls(&crl.der()).unwrap()).status(&stored)
    };
    assert_eq!(status(listed_at(0), Crl::of(&root)), Ok(Status::Valid));
    for claims in [listed_at(0), listed_at(2), json!({})] {
        let refused = status(claims, Crl::of(&root).revoking(&signer));
        assert_refused(refused, ErrorCode::UntrustedIssuer, "CN=Signer is revoked");
    }
    assert_eq!(status(listed_at(1), Crl::of(&root).revoking(&signer)), Ok(Status::Revoked));
}

#[test]
fn a_stored_credentials_status_follows_the_issuers_keys_of_today() {
    let (web, old_key, new_key) = (Web::new(), new_key(), new_key());
    let policy = web.policy(Trust::new().issuer_metadata(ISSUER).unwrap()).check_status(false);
    web.serve(METADATA_URL, json!({"issuer": ISSUER, "jwks": key_set(&[&old_key])}));
    let stored = reopened(&import(&policy, &plain_token(&old_key, listed_at(1))).unwrap());
    assert_eq!(stored.trust_source(), TrustSource::IssuerMetadata);

    web.serve(METADATA_URL, json!({"issuer": ISSUER, "jwks": key_set(&[&new_key])}));
    web.serve(LIST_URL, list_token(&old_key, json!({}), json!({})));
    assert_refused(policy.status(&stored), ErrorCode::StatusUnavailable, "does not verify");
    web.serve(LIST_URL, list_token(&new_key, json!({}), json!({})));
    assert_eq!(policy.status(&stored), Ok(Status::Revoked));
}

#[test]
fn a_stored_credential_keeps_its_types_and_all_of_its_display() {
    let image = json!({"uri": "data:,a", "uri#integrity": "sha256-AAAA", "alt_text": "A"});
    let simple = json!({"logo": image, "background_image": image, "background_color": "#123", "text_color": "#456"});
    let display = json!([
        {"locale": "en", "name": "ID"},
        {"locale": "de", "name": "Ausweis", "description": "\"Ihr\"", "rendering": {"simple": simple}},
    ]);
    let claims = json!([
        {"path": ["absent"]},
        {"path": ["names", null], "display": [{"locale": "de", "label": "Name", "description": "Einer"}]},
    ]);
    let typed = Typed::extending(json!({"claims": claims}), json!({"display": display}));
    let credential = typed.import(json!({"names": ["Ada"]}), &["names[0]"]).unwrap();
    let stored = reopened(&credential);

    assert_eq!((stored.types().len(), stored.types()), (2, credential.types()));
    assert_eq!(stored.display(&["de"]).unwrap(), credential.display(&["de"]).unwrap());
    let label = |credential: &Credential| credential.claim_display(&"names[0]".parse().unwrap(), &["de"]).unwrap();
    assert_eq!(label(&stored), label(&credential));
}

#[test]
fn checking_a_batch_fetches_its_list_once_even_without_a_ttl() {
    let (web, key, folder) = (Web::new(), new_key(), tempfile::tempdir().unwrap());
    web.serve(LIST_URL, list_token(&key, json!({}), json!({})));
    let holder = Holder::new(web.policy(key.public_key().clone()).check_status(false));
    let copies =
        [0, 1, 4].map(|index| HeldCopy::new(holder.import(&plain_token(&key, listed_at(index))).unwrap(), None));
    let store = Store::open(folder.path(), &STORE_KEY).unwrap();
    let id = store.add(&copies, CopyPolicy::FreshPerPresentation).unwrap().id;
    for _ in 0..2 {
        assert_eq!(store.check_status(&id, &holder).unwrap().copies_left, 2);
        assert_eq!(web.take_urls(), [LIST_URL]);
    }
}
