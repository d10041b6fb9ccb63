//! Public keys as JWKs (RFC 7517), and their thumbprints (RFC 7638).

use super::public_key::Material;
use super::{Curve, HashAlgorithm, Header, Jws, KEY_DEPTH, PublicKey};
use crate::base::error::quoted;
use crate::base::{Error, ErrorCode, Result, base64url};
use crate::json::{Json, ObjectWriter, Value};

/// Whether `jwk` has a member that only a private or symmetric key has.
pub(crate) fn has_private_member(jwk: Value<'_>) -> bool {
    jwk.children().any(|member| matches!(member.name(), "d" | "p" | "q" | "dp" | "dq" | "qi" | "oth" | "k" | "priv"))
}

pub(super) fn parse(text: &str) -> Result<Json> {
    Json::parse_object(text, KEY_DEPTH).map_err(invalid_jwk)
}

pub(super) fn invalid_jwk(cause: Error) -> Error {
    cause.recode(ErrorCode::InvalidKey).within("JWK")
}

pub(super) fn refuse_private(jwk: Value<'_>) -> Result<()> {
    if has_private_member(jwk) {
        return Err(ErrorCode::InvalidKey.because("the JWK holds private key material where a public key belongs"));
    }
    Ok(())
}

pub(super) fn bytes(jwk: Value<'_>, name: &str) -> Result<Vec<u8>> {
    base64url::decode(jwk.required_str(name)?).map_err(|cause| cause.within(name))
}

/// Makes the material of an EC key from its uncompressed point.
type FromPoint = fn(Curve, Vec<u8>) -> Result<Material>;

fn material(jwk: Value<'_>, from_point: FromPoint) -> Result<Material> {
    let unsupported =
        |what: &str, name: &str| ErrorCode::InvalidKey.because(format!("the {what} {} is not supported", quoted(name)));
    match jwk.required_str("kty")? {
        "EC" => {
            let name = jwk.required_str("crv")?;
            let curve = Curve::ALL.into_iter().find(|curve| curve.name() == name);
            let curve = curve.ok_or_else(|| unsupported("curve", name))?;
            from_point(curve, point(curve, jwk)?)
        }
        "OKP" => match jwk.required_str("crv")? {
            "Ed25519" => Material::ed25519(&bytes(jwk, "x")?),
            other => Err(unsupported("curve", other)),
        },
        "RSA" => Material::rsa(&bytes(jwk, "n")?, &bytes(jwk, "e")?),
        other => Err(unsupported("key type", other)),
    }
}

fn point(curve: Curve, jwk: Value<'_>) -> Result<Vec<u8>> {
    let width = curve.field_bytes();
    let mut point = Vec::with_capacity(4 + 2 * width);
    point.push(4);
    for name in ["x", "y"] {
        let start = point.len();
        base64url::decode_to(jwk.required_str(name)?, &mut point).map_err(|cause| cause.within(name))?;
        let length = point.len() - start;
        if length != width {
            return Err(
                ErrorCode::InvalidKey.because(format!("{name} has {length} bytes, and {} needs {width}", curve.name()))
            );
        }
    }
    Ok(point)
}

fn is_for_signatures(jwk: Value<'_>) -> Result<bool> {
    // WebCrypto exports an empty `key_ops` for a public key that was made without a usage of its own.
    let signs = |operations: Value<'_>| {
        (operations.is_array() && operations.children().next().is_none())
            || operations.children().any(|op| matches!(op.as_str(), Some("sign" | "verify")))
    };
    Ok(jwk.optional_str("use")?.is_none_or(|usage| usage == "sig") && jwk.get("key_ops").is_none_or(signs))
}

/// A public JWK that serves to verify a signature, and for nothing else.
///
/// Verifying refuses a point that is not on its curve, so reading does not check that a second time.
pub(crate) struct OneUseKey(PublicKey);

impl From<PublicKey> for OneUseKey {
    fn from(key: PublicKey) -> Self {
        Self(key)
    }
}

impl OneUseKey {
    pub(crate) fn from_jwk_value(jwk: Value<'_>) -> Result<Self> {
        refuse_private(jwk)?;
        PublicKey::read_jwk(jwk, |curve, point| Ok(Material::Ec(curve, point))).map(Self)
    }

    pub(crate) fn verify(self, jws: Jws<'_>, header: &Header) -> Result<()> {
        self.0.check_allows(header.algorithm).map_err(|cause| cause.within("cnf"))?;
        jws.verify(header, [&self.0]).map(drop).map_err(|cause| match &self.0.material {
            Material::Ec(curve, point) => curve.checked_point(point).map_or_else(invalid_jwk, |_| cause),
            _ => cause,
        })
    }
}

impl PublicKey {
    /// Reads a public JWK. One with private members is refused.
    pub fn from_jwk(jwk: &str) -> Result<Self> {
        Self::from_jwk_value(parse(jwk)?.root())
    }

    pub(crate) fn from_jwk_value(jwk: Value<'_>) -> Result<Self> {
        refuse_private(jwk)?;
        Self::public_part_of(jwk)
    }

    pub(super) fn public_part_of(jwk: Value<'_>) -> Result<Self> {
        Self::read_jwk(jwk, |curve, point| Material::ec(curve, &point))
    }

    fn read_jwk(jwk: Value<'_>, from_point: FromPoint) -> Result<Self> {
        let read = || {
            Ok(Self {
                material: material(jwk, from_point)?,
                kid: jwk.optional_str("kid")?.map(str::to_owned),
                alg: jwk.optional_str("alg")?.map(str::to_owned),
                is_for_signatures: is_for_signatures(jwk)?,
            })
        };
        read().map_err(invalid_jwk)
    }

    /// The key as a JWK, with its `kid` and `alg` if it has them.
    pub fn to_jwk(&self) -> String {
        self.write_jwk(ObjectWriter::new()).finish()
    }

    pub(crate) fn write_jwk(&self, jwk: ObjectWriter) -> ObjectWriter {
        self.write_required_members(jwk).optional_string("kid", self.kid()).optional_string("alg", self.alg.as_deref())
    }

    /// The SHA-256 JWK thumbprint (RFC 7638), in base64url.
    pub fn thumbprint(&self) -> String {
        let canonical = self.write_required_members(ObjectWriter::new()).finish();
        HashAlgorithm::Sha256.digest(canonical.as_bytes()).to_base64url()
    }

    /// In the order that a thumbprint needs.
    fn write_required_members(&self, jwk: ObjectWriter) -> ObjectWriter {
        let encode = |bytes: &[u8]| base64url::encode(bytes);
        match &self.material {
            Material::Ec(curve, point) => {
                let (x, y) = point[1..].split_at(curve.field_bytes());
                jwk.string("crv", curve.name()).string("kty", "EC").string("x", &encode(x)).string("y", &encode(y))
            }
            Material::Ed25519(x) => jwk.string("crv", "Ed25519").string("kty", "OKP").string("x", &encode(x)),
            Material::Rsa { n, e } => jwk.string("e", &encode(e)).string("kty", "RSA").string("n", &encode(n)),
        }
    }
}
