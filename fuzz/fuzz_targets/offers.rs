//! Credential Offers, by value and by reference. Lines: the link, and the offer.

#![no_main]

use sdjwt_fuzz::issuance::{self, Line, SIGN_IN, Script};

sdjwt_fuzz::target!(seeds().iter().inspect(|seed| issuance::assert_is_stored(seed)).map(|seed| seed.input(LINES)), check: str);

const LINES: &[Line] = &[Line::Link, Line::Offer];

fn seeds() -> Vec<Script> {
    let asked = r#""p","authorization_server":"https://s.example","tx_code":{"input_mode":"text","length":4,"description":"d"}"#;
    let by_value = || Script::default().with(Line::Link, "https://w.example/?a=b&credential_offer=@o#c");
    vec![
        Script::default(),
        by_value().replacing(Line::Offer, r#""p""#, asked),
        by_value().with(Line::Offer, SIGN_IN),
        Script::default()
            .with(Line::Offer, r#"{"credential_issuer":"https://i.example","credential_configuration_ids":["m","c"]}"#),
    ]
}

fn check(input: &str) {
    issuance::check(Script::default().reading(LINES, input));
}
