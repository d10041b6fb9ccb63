// These are constants and not cases, so that a new one breaks no `switch`.

extension Algorithm {
  /// ECDSA on P-256, which is what the Secure Enclave signs with.
  public static let es256 = Self(name: "ES256")
  /// ECDSA on P-384.
  public static let es384 = Self(name: "ES384")
  /// ECDSA on P-521.
  public static let es512 = Self(name: "ES512")
  /// EdDSA with Ed25519.
  public static let edDSA = Self(name: "EdDSA")
  /// RSA PKCS #1 v1.5 with SHA-256.
  public static let rs256 = Self(name: "RS256")
  /// RSA PKCS #1 v1.5 with SHA-384.
  public static let rs384 = Self(name: "RS384")
  /// RSA PKCS #1 v1.5 with SHA-512.
  public static let rs512 = Self(name: "RS512")
  /// RSA-PSS with SHA-256.
  public static let ps256 = Self(name: "PS256")
  /// RSA-PSS with SHA-384.
  public static let ps384 = Self(name: "PS384")
  /// RSA-PSS with SHA-512.
  public static let ps512 = Self(name: "PS512")
}

extension HashAlgorithm {
  /// SHA-256, the default.
  public static let sha256 = Self(name: "sha-256")
  /// SHA-384.
  public static let sha384 = Self(name: "sha-384")
  /// SHA-512.
  public static let sha512 = Self(name: "sha-512")
  /// SHA3-256.
  public static let sha3With256 = Self(name: "sha3-256")
  /// SHA3-384.
  public static let sha3With384 = Self(name: "sha3-384")
  /// SHA3-512.
  public static let sha3With512 = Self(name: "sha3-512")
}

extension Format {
  /// SD-JWT as RFC 9901 has it, the default.
  public static let rfc9901 = Self(name: "rfc9901")
  /// SD-Cha-Cha, which hides claims by encryption.
  public static let sdChaCha = Self(name: "sd-cha-cha")
  /// The 2022 format of SD-JWT draft-01.
  public static let draft01 = Self(name: "draft-01")
}

extension Cipher {
  /// XChaCha20, the default.
  public static let xChaCha20 = Self(name: "XChaCha20")
  /// ChaCha20.
  public static let chaCha20 = Self(name: "ChaCha20")
}

extension MissingReason {
  /// The query asks for a format other than `dc+sd-jwt`.
  public static let format = Self(name: "format")
  /// No credential has a type that the query asks for.
  public static let type = Self(name: "type")
  /// The issuer is under none of the query's trusted authorities.
  public static let authority = Self(name: "authority")
  /// The credential lacks claims, or has other values.
  public static let claims = Self(name: "claims")
  /// The query needs key binding, and the credential has no holder key.
  public static let holderKey = Self(name: "holder_key")
  /// The credential has expired.
  public static let expired = Self(name: "expired")
  /// The credential is not valid yet.
  public static let notYetValid = Self(name: "not_yet_valid")
  /// The credential was revoked when its status was last checked.
  public static let revoked = Self(name: "revoked")
  /// The credential was suspended when its status was last checked.
  public static let suspended = Self(name: "suspended")
  /// Every copy has been shown.
  public static let freshCopy = Self(name: "fresh_copy")
  /// The verifier does not list the algorithm of the issuer's or the holder's signature.
  public static let algorithm = Self(name: "algorithm")
}

extension Tolerance {
  /// `_sd_alg` in any letter case.
  public static let hashNameCase = Self(name: "hash-name-case")
  /// An SD-JWT without its last tilde, where the last part is not a JWT.
  public static let missingTilde = Self(name: "missing-tilde")
  /// A `cnf` that is itself the JWK.
  public static let bareCnf = Self(name: "bare-cnf")
  /// Type metadata with a faulty display entry or `svg_id`, which alone is dropped.
  public static let displayFaults = Self(name: "display-faults")
  /// In DCQL the format `vc+sd-jwt`, a query without `meta`, and an empty `claims` as an absent one.
  public static let olderDcql = Self(name: "older-dcql")
  /// In OpenID4VP a `nonce` or `state` with other characters than those that are safe in a URL.
  public static let unsafeCharacters = Self(name: "unsafe-characters")
  /// A Request Object that is served under another `Content-Type` than its own. Its `typ` still counts.
  public static let requestMediaType = Self(name: "request-media-type")
}

extension CopyLink {
  /// The copies share a salt, or a digest that stands for one.
  public static let salts = Self(name: "salts")
  /// The copies share a `sub` that cannot be withheld.
  public static let sub = Self(name: "sub")
  /// The copies share a `jti` that cannot be withheld.
  public static let jti = Self(name: "jti")
  /// The copies share their place in a status list.
  public static let status = Self(name: "status")
  /// The copies share a `cnf`.
  public static let cnf = Self(name: "cnf")
}

extension ContentEncryption {
  /// AES-GCM with a key of 128 bits.
  public static let a128Gcm = Self(name: "A128GCM")
  /// AES-GCM with a key of 256 bits.
  public static let a256Gcm = Self(name: "A256GCM")
}

extension Authentication {
  /// The verifier signed under a certificate that leads to one of the wallet's anchors for verifiers.
  public static let certificate = Self(name: "certificate")
  /// It signed with a key that the app registered for it.
  public static let registeredKey = Self(name: "registered_key")
  /// It did not sign, and the platform names its origin.
  public static let origin = Self(name: "origin")
  // Not `none`, which on an optional would mean nil.
  /// It is not known: anyone could have made the request.
  public static let unauthenticated = Self(name: "none")
}

extension Outcome {
  /// The response was handed to the app, which passes it on.
  public static let answered = Self(name: "answered")
  /// The verifier took the response.
  public static let sent = Self(name: "sent")
  /// The response was given to the transport, and no answer came. The verifier may have it.
  public static let unconfirmed = Self(name: "unconfirmed")
  /// The verifier got the response, and answered with an error.
  public static let refused = Self(name: "refused")
  /// Nothing was shown: the user declined, or nothing matched.
  public static let declined = Self(name: "declined")
}

extension FlowStep {
  /// Reading the verifier's request and its parameters.
  public static let request = Self(name: "request")
  /// Fetching the Request Object from its `request_uri`.
  public static let requestUri = Self(name: "request_uri")
  /// Establishing who sent the request.
  public static let authentication = Self(name: "authentication")
  /// Matching the query, or checking the user's choice.
  public static let matching = Self(name: "matching")
  /// Signing the presentations and spending their copies.
  public static let signing = Self(name: "signing")
  /// Sending the response, and reading the verifier's answer.
  public static let response = Self(name: "response")
  /// Removing or pruning credentials, and deleting their keys.
  public static let removal = Self(name: "removal")
  /// Reading a Credential Offer, or the user's choice in it.
  public static let offer = Self(name: "offer")
  /// Fetching and checking the issuer's and its authorization server's metadata.
  public static let metadata = Self(name: "metadata")
  /// Sending the user to sign in, and reading the redirect.
  public static let authorization = Self(name: "authorization")
  /// Getting an access token.
  public static let token = Self(name: "token")
  /// Making keys, and proving them with the issuer's nonce.
  public static let proof = Self(name: "proof")
  /// Asking for credentials, deferred or not.
  public static let credential = Self(name: "credential")
  /// Verifying the credentials that came.
  public static let verification = Self(name: "verification")
  /// Writing them, or the flow, to the store.
  public static let storage = Self(name: "storage")
  /// Telling the issuer what became of them.
  public static let notification = Self(name: "notification")
  /// Checking the status of stored credentials.
  public static let status = Self(name: "status")
}

extension AttestationKind {
  /// An `oauth-client-attestation+jwt`, with the client id as `sub` and the one key as `cnf.jwk`.
  public static let wallet = Self(name: "wallet")
  /// A `key-attestation+jwt`, with the keys as `attested_keys`, the nonce and an `exp`.
  public static let key = Self(name: "key")
}
