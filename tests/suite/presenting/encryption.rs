//! Encrypted responses (sections 5.1 and 8.3).

use sdjwt::{Algorithm, ErrorResponse, SoftwareKey};
use serde_json::{Value, json};

use super::rule::{Sound, dc_requests, reported};
use super::scene::Scene;
use super::script::*;
use crate::support::handmade::header_of;
use crate::support::{new_key, openssl, refusal};

const ENC_VALUES: &str = "encrypted_response_enc_values_supported";

fn sounds() -> impl Iterator<Item = Sound> {
    let by_parameters = Script::new(Client::RedirectUri, Way::Parameters, "direct_post.jwt");
    [signed(), by_parameters].into_iter().chain(dc_requests()).map(Sound::new)
}

fn offering(keys: &[Value]) -> impl FnOnce(Script) -> Script {
    move |script| script.metadata(json!({"jwks": {"keys": keys}}))
}

fn own(changes: Value) -> Value {
    encryption_jwk(&ENCRYPTION_KEY, changes)
}

fn jwe_header(scene: &Scene, script: &Script) -> Value {
    let result = scene.respond(script).unwrap();
    scene.verify(script, &result);
    header_of(scene.arrived(script, &result)["response"].as_str().unwrap())
}

fn unusable_keys() -> Vec<Value> {
    let other = |changes| encryption_jwk(&new_key(), changes);
    let mut keys = vec![
        other(json!({"alg": null})),
        other(json!({"alg": "ECDH-ES+A128KW"})),
        other(json!({"alg": "ES256"})),
        other(json!({"use": "sig"})),
        other(json!({"use": 1})),
        other(json!({"use": null, "key_ops": ["verify"]})),
        other(json!({"crv": "secp256k1"})),
        other(json!({"kty": "AKP"})),
        other(json!({"y": null})),
        other(json!({"y": own(json!({}))["y"]})),
        encryption_jwk(&openssl::key("RSA"), json!({"alg": "RSA-OAEP-256"})),
        encryption_jwk(&openssl::key("RSA"), json!({})),
        encryption_jwk(&openssl::key("Ed25519"), json!({})),
        encryption_jwk(&openssl::key("Ed25519"), json!({"crv": "X25519"})),
        // Whoever saw the request could read the response.
        changed(crate::support::json(&new_key().to_private_jwk().unwrap()), &json!({"alg": "ECDH-ES"})),
    ];
    keys.iter_mut().enumerate().for_each(|(index, key)| key["kid"] = json!(format!("unusable-{index}")));
    keys.extend([json!("a key"), json!(null), json!({})]);
    keys
}

#[test]
fn the_jwe_names_the_keys_alg_and_kid_on_each_curve() {
    for (algorithm, curve) in [(Algorithm::Es256, "P-256"), (Algorithm::Es384, "P-384"), (Algorithm::Es512, "P-521")] {
        let scene = Scene { decryption_key: SoftwareKey::generate(algorithm).unwrap(), ..Scene::new() };
        let script = offering(&[encryption_jwk(&scene.decryption_key, json!({"use": null}))])(signed());
        let [header, next] = [(); 2].map(|()| jwe_header(&scene, &script));
        assert_eq!([&header["alg"], &header["kid"], &header["epk"]["crv"]], ["ECDH-ES", "enc-1", curve]);
        assert_ne!(header["epk"], next["epk"]);
    }
}

#[test]
fn the_cipher_is_the_strongest_listed_and_a128gcm_by_default() {
    for Sound { scene, script } in sounds() {
        for (listed, chosen) in [
            (json!(null), "A128GCM"),
            (json!(["A128CBC-HS256", "A128GCM"]), "A128GCM"),
            (json!(["A128GCM", "A256GCM"]), "A256GCM"),
        ] {
            assert_eq!(jwe_header(&scene, &script.clone().metadata(json!({ENC_VALUES: listed})))["enc"], chosen);
        }
    }
}

#[test]
fn a_list_of_ciphers_has_a_supported_one() {
    for sound in sounds() {
        for listed in [json!(["A128CBC-HS256", "A192GCM"]), json!([]), json!("A128GCM"), json!([1])] {
            sound.refuses(|script| script.metadata(json!({ENC_VALUES: listed})), reported(ENC_VALUES));
        }
    }
}

#[test]
fn without_a_key_set_nothing_goes_out_in_the_clear() {
    for sound in sounds() {
        sound.refuses_with(json!({"client_metadata": null}), reported("needs client_metadata with jwks"));
        for jwks in [json!(null), json!({}), json!({"keys": {}}), json!({"keys": []}), json!([own(json!({}))])] {
            sound.refuses(|script| script.metadata(json!({"jwks": jwks})), reported("jwks"));
        }
        let by_reference = json!({"jwks": null, "jwks_uri": "https://verifier.example/keys"});
        sound.refuses(|script| script.metadata(by_reference), reported("jwks"));
    }
}

#[test]
fn a_key_that_cannot_be_used_is_never_chosen() {
    let unusable = unusable_keys();
    for sound in sounds() {
        for key in &unusable {
            sound.refuses(offering(std::slice::from_ref(key)), reported("no public key for encryption"));
        }
        let script = offering(&[unusable.clone(), vec![own(json!({}))]].concat())(sound.script);
        assert_eq!(jwe_header(&sound.scene, &script)["kid"], "enc-1");
    }
}

#[test]
fn a_kid_names_one_key_and_a_key_without_one_comes_last() {
    let sound = Sound::new(signed());
    let twins = [(); 2].map(|()| encryption_jwk(&new_key(), json!({"kid": "twin"})));
    sound.refuses(offering(&twins), reported("a kid of its own"));
    let kid_chosen = |keys: &[Value]| jwe_header(&sound.scene, &offering(keys)(signed())).get("kid").cloned();
    let nameless = encryption_jwk(&new_key(), json!({"kid": null}));
    assert_eq!(kid_chosen(&[nameless, twins[0].clone(), twins[1].clone(), own(json!({}))]), Some(json!("enc-1")));
    assert_eq!(kid_chosen(&[own(json!({"kid": null}))]), None);
}

#[test]
fn only_64_keys_are_tried() {
    let broken = (0..64).map(|index| own(json!({"kid": index.to_string(), "y": null})));
    let keys: Vec<_> = broken.chain([own(json!({}))]).collect();
    Sound::new(offering(&keys[1..])(signed())).refuses(offering(&keys), reported("no public key for encryption"));
}

#[test]
fn an_error_response_is_encrypted_if_it_can_be() {
    let scene = Scene::new();
    let is_encrypted = |script: Script| {
        let result = scene.wallet.send_error(ErrorResponse::of(&refusal(scene.read(&script))).unwrap()).unwrap();
        scene.arrived(&script, &result).get("response").is_some()
    };
    assert!(is_encrypted(signed().with(json!({"nonce": null}))));
    assert!(!is_encrypted(signed().metadata(json!({"jwks": null}))));
    // Section A.4 gives an error one form.
    assert!(!is_encrypted(dc_signed().with(json!({"nonce": null}))));
}
