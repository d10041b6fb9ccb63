//! The issuer's display data (section 12.2.4), where the type has none.

use sdjwt::{Policy, StoredCredential};
use serde_json::json;

use super::scene::Scene;
use super::script::*;

fn described() -> Script {
    let card = json!({"name": "Identity card", "locale": "en", "text_color": "#FFF", "logo": {"uri": "https://issuer.example/logo.png"}});
    let labels = json!([{"name": "Full name", "locale": "en"}, {"name": "Name", "locale": "de"}]);
    pre_authorized()
        .metadata(json!({"display": [{"name": "Registry", "locale": "en"}, {"name": "Amt", "locale": "de"}]}))
        .configuration(json!({"credential_metadata": {
            "display": [{"locale": "fr"}, card, {"name": "Ausweis", "locale": "de"}],
            "claims": [{"path": ["name"], "display": labels}],
        }}))
}

/// The card's name and the claim's label.
fn shown(stored: &StoredCredential, locale: &str) -> [String; 2] {
    let label = stored.credential.claim_display(&"name".parse().unwrap(), &[locale]).unwrap().label;
    [stored.credential.display(&[locale]).unwrap().name, label]
}

#[test]
fn the_offer_shows_the_issuer_and_the_card_and_fetches_no_image() {
    let scene = Scene::new(described());
    let offer = scene.read().unwrap();
    assert_eq!(offer.issuer_display(&["de-AT"]).unwrap().name, "Amt");
    let card = offer.credentials()[0].display(&["en"]).unwrap();
    assert_eq!([card.name, card.text_color.unwrap()], ["Identity card", "#ffffff"]);
    assert_eq!(card.logo.unwrap().uri, "https://issuer.example/logo.png");
    assert_eq!(scene.peer.take_visits(), [At::IssuerMetadata, At::ServerMetadata]);
}

#[test]
fn it_names_the_stored_card_and_labels_its_claims() {
    let (scene, id) = Scene::holding(described());
    assert_eq!(shown(&scene.list()[0], "de"), ["Ausweis", "Name"]);
    scene.show(&id, BATCH);
    assert_eq!(scene.refresh(&id).copies_added, BATCH);
    assert_eq!(shown(&scene.list()[0], "en"), ["Identity card", "Full name"]);
}

#[test]
fn the_types_own_metadata_wins() {
    let typed = |script: Script| script.options(|it| it.issuers(Policy::new(ROOT.as_anchor()).type_metadata(true)));
    let card = json!({"display": [{"locale": "en", "name": "PID"}]});
    let labels = json!({"claims": [{"path": ["name"], "display": [{"locale": "en", "label": "Legal name"}]}]});
    for (own, expected) in [
        (patched(card.clone(), &labels), ["PID", "Legal name"]),
        (card, ["PID", "Full name"]),
        (labels, ["Identity card", "Legal name"]),
    ] {
        let script = typed(described()).configuration(json!({"vct": TYPE_URI}));
        let (scene, _) = Scene::holding(script.with(|it| it.type_metadata = patched(own, &json!({"vct": TYPE_URI}))));
        assert_eq!(shown(&scene.list()[0], "en"), expected);
    }
    // A URN has none to be fetched.
    assert_eq!(shown(&Scene::holding(typed(described())).0.list()[0], "en"), ["Identity card", "Full name"]);
}
