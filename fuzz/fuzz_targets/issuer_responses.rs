//! What an OpenID4VCI issuer and its server answer. Lines: those of [`LINES`].

#![no_main]

use sdjwt_fuzz::choices;
use sdjwt_fuzz::issuance::Line::{self, *};
use sdjwt_fuzz::issuance::{self, ENCRYPTION, SIGN_IN, Script};

sdjwt_fuzz::target!(seeds().iter().inspect(|seed| issuance::assert_is_stored(seed)).map(|seed| seed.input(LINES)), check: str);

const LINES: &[Line] = &[Redirect, Token, Credential, Deferred, Claims, Nonce, Pushed, Challenge, Encrypted];

fn seeds() -> Vec<Script> {
    let details = r#""authorization_details":[{"type":"openid_credential","credential_configuration_id":"c","credential_identifiers":["a","b"]}]"#;
    let deferred = r#"{"transaction_id":"t","interval":60}"#;
    let sound = || Script::default().with(Offer, SIGN_IN);
    vec![
        sound(),
        sound().adding(Token, details).replacing(Token, "DPoP", "Bearer"),
        sound().with(Credential, deferred).replacing(Token, "300", "30"),
        sound().adding(Claims, r#""jti":"j","iss":"https://i.example""#).replacing(
            Redirect,
            "?",
            "?error_description=d&",
        ),
        sound().replacing(Credential, r#"{"credential":"@0"},"#, "").with(Deferred, deferred),
    ]
}

fn check(input: &str) {
    let (mut choices, script) = (choices(input), Script::default().reading(LINES, input));
    let script = if choices.bool() { script.with(Offer, SIGN_IN) } else { script };
    // Rarely, since the curve's arithmetic is slow under the fuzzer.
    issuance::check(if choices.u8(..16) == 0 { script.adding(Metadata, ENCRYPTION) } else { script });
}
