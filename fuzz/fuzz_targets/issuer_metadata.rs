//! The metadata of an OpenID4VCI issuer and of its server. Lines: the issuer's, the header that it is signed under, and the
//! server's.

#![no_main]

use sdjwt_fuzz::issuance::Line::{Metadata, MetadataHeader, Offer, Server};
use sdjwt_fuzz::issuance::{self, ENCRYPTION, Line, SIGN_IN, Script};
use sdjwt_fuzz::{NOW, choices};

sdjwt_fuzz::target!(seeds().iter().inspect(|seed| issuance::assert_is_stored(seed)).map(|seed| seed.input(LINES)), check: str);

const LINES: &[Line] = &[Metadata, MetadataHeader, Server];

fn seeds() -> Vec<Script> {
    let display =
        r##""display":[{"name":"n","locale":"en","text_color":"#fff","logo":{"uri":"data:,","alt_text":"a"}}]"##;
    let claims = r#""claims":[{"path":["a",null,"b"],"display":[{"name":"n","locale":"en"}]},{"path":["c",0]}]"#;
    let required = r#""jwt":{"key_attestations_required":{"key_storage":["k"],"user_authentication":["u"]},"#;
    let lists = r#""grant_types_supported":["authorization_code"],"token_endpoint_auth_methods_supported":["attest_jwt_client_auth"],"authorization_details_types_supported":["openid_credential"],"require_pushed_authorization_requests":true"#;
    let sound = Script::default;
    vec![
        sound().adding(Metadata, display).replacing(
            Metadata,
            r#""scope":"s""#,
            &format!(r#""credential_metadata":{{{display},{claims}}}"#),
        ),
        sound()
            .adding(Metadata, &format!(r#""sub":"https://i.example","iat":{NOW},"exp":{}"#, NOW + 99))
            .with(MetadataHeader, r#"{"alg":"EdDSA","typ":"openidvci-issuer-metadata+jwt"}"#),
        sound().adding(Metadata, ENCRYPTION),
        sound().replacing(Metadata, r#""jwt":{"#, required).adding(Server, lists),
        sound().replacing(Metadata, r#""jwt""#, r#""attestation""#),
        sound().replacing(Metadata, r#"["jwk"]"#, r#"["did:jwk"]"#).replacing(Server, "pushed_", ""),
    ]
}

fn check(input: &str) {
    let script = if choices(input).bool() { Script::default().with(Offer, SIGN_IN) } else { Script::default() };
    issuance::check(script.reading(LINES, input));
}
