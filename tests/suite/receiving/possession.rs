//! The peer's checks of what the wallet signs, written apart from the library's.

use ring::signature::{ECDSA_P256_SHA256_FIXED, UnparsedPublicKey};
use sdjwt::HttpRequest;
use serde_json::{Value, json};

use super::peer::{State, header};
use super::script::CLIENT_ID;
use crate::support::handmade::{decode, digest, header_of, payload_of};

/// The claims of a JWT of this type, signed with this public key.
pub fn verified(jwt: &str, typ: &str, jwk: &Value) -> Value {
    let header = header_of(jwt);
    assert_eq!((&header["typ"], &header["alg"], jwk.get("d")), (&json!(typ), &json!("ES256"), None));
    let point = [vec![4], decode(jwk["x"].as_str().unwrap()), decode(jwk["y"].as_str().unwrap())].concat();
    let (input, signature) = jwt.rsplit_once('.').unwrap();
    UnparsedPublicKey::new(&ECDSA_P256_SHA256_FIXED, point).verify(input.as_bytes(), &decode(signature)).unwrap();
    payload_of(jwt)
}

/// RFC 7638.
pub fn thumbprint(jwk: &Value) -> String {
    digest(&format!(r#"{{"crv":"P-256","kty":"EC","x":{},"y":{}}}"#, jwk["x"], jwk["y"]))
}

impl State {
    fn check_is_new(&mut self, claims: &Value) {
        assert_eq!(claims["iat"], self.now);
        assert!(self.jtis.insert(claims["jti"].as_str().unwrap().to_owned()), "a jti comes twice");
    }

    /// The key of the request's DPoP proof, if it has one (RFC 9449 section 4.3). `token` is for the issuer's endpoints.
    pub fn dpop_key(&mut self, request: &HttpRequest, token: Option<&str>) -> Result<Option<Value>, &'static str> {
        let Some(proof) = header(request, "DPoP") else { return Ok(None) };
        let jwk = header_of(proof)["jwk"].take();
        let claims = verified(proof, "dpop+jwt", &jwk);
        self.check_is_new(&claims);
        assert_eq!((claims["htm"].as_str(), claims["htu"].as_str()), (Some("POST"), request.url.split('?').next()));
        assert_eq!(claims["ath"], json!(token.map(digest)));
        assert_ne!(claims["nonce"], self.dpop_nonces[usize::from(token.is_none())], "it has the other's nonce");
        match self.script.wants_dpop_nonces && claims["nonce"] != self.dpop_nonces[usize::from(token.is_some())] {
            true => Err("use_dpop_nonce"),
            false => Ok(Some(jwk)),
        }
    }

    /// The key of the request's wallet attestation, if the server requires one.
    pub fn attested_key(&mut self, request: &HttpRequest) -> Result<Option<Value>, &'static str> {
        let is_required = self.script.server["token_endpoint_auth_methods_supported"][0] == "attest_jwt_client_auth";
        let attestation = header(request, "OAuth-Client-Attestation").filter(|_| is_required);
        let Some(attestation) = attestation.map(payload_of) else {
            return if is_required { Err("invalid_client") } else { Ok(None) };
        };
        let (proof, jwk) = (header(request, "OAuth-Client-Attestation-PoP").unwrap(), &attestation["cnf"]["jwk"]);
        let claims = verified(proof, "oauth-client-attestation-pop+jwt", jwk);
        self.check_is_new(&claims);
        assert_eq!([&claims["iss"], &attestation["sub"]], [CLIENT_ID; 2]);
        assert_eq!(claims["aud"], self.script.server["issuer"]);
        let needs_challenge = self.script.wants_challenges || self.script.server.get("challenge_endpoint").is_some();
        match needs_challenge && claims["challenge"] != self.challenge {
            true => Err("use_attestation_challenge"),
            false => Ok(Some(jwk.clone())),
        }
    }

    /// The keys that a request's `proofs` are for (appendix F.4).
    pub fn proven_keys(
        &self,
        proofs: &Value,
        supported: &Value,
        client_id: &Value,
    ) -> Result<Vec<Value>, &'static str> {
        assert_eq!(proofs.as_object().unwrap().len(), 1);
        let (kind, jwts) = proofs.as_object().unwrap().iter().next().unwrap();
        let (terms, jwts) = (supported.get(kind).unwrap(), jwts.as_array().unwrap());
        let nonce = json!(self.script.metadata.get("nonce_endpoint").map(|_| &self.c_nonce));
        let fresh = |claims: Value| if claims["nonce"] == nonce { Ok(claims) } else { Err("invalid_nonce") };
        let attested = |jwt: &str| {
            assert_eq!((jwts.len(), &header_of(jwt)["typ"]), (1, &json!("key-attestation+jwt")));
            fresh(payload_of(jwt)).map(|claims| claims["attested_keys"].as_array().unwrap().clone())
        };
        let mut keys = Vec::new();
        for jwt in jwts.iter().map(|jwt| jwt.as_str().unwrap()) {
            if kind == "attestation" {
                return attested(jwt);
            }
            let header = header_of(jwt);
            assert_ne!(header.get("jwk").is_some(), header.get("kid").is_some());
            let of_did = |kid: &str| {
                serde_json::from_slice(&decode(kid.strip_prefix("did:jwk:").unwrap().strip_suffix("#0").unwrap()))
            };
            let jwk = header["kid"].as_str().map_or_else(|| header["jwk"].clone(), |kid| of_did(kid).unwrap());
            let claims = fresh(verified(jwt, "openid4vci-proof+jwt", &jwk))?;
            assert_eq!((&claims["aud"], &claims["iss"]), (&self.script.metadata["credential_issuer"], client_id));
            assert_eq!(claims["iat"], self.now);
            assert_eq!(header.get("key_attestation").is_some(), terms.get("key_attestations_required").is_some());
            if let Some(attestation) = header["key_attestation"].as_str() {
                return attested(attestation).inspect(|keys| assert!(keys.contains(&jwk)));
            }
            assert!(!keys.contains(&jwk));
            keys.push(jwk);
        }
        Ok(keys)
    }
}
