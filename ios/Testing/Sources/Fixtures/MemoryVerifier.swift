import Foundation
import SDJWTKit

/// A registered verifier, which signs a request for the name in an identity card and verifies the encrypted response.
public actor MemoryVerifier {
  public static let link = "openid4vp://?client_id=shop&request_uri=https%3A%2F%2Fverifier.example%2Frequest"
  private static let query = """
    {"credentials":[{"id":"id","format":"dc+sd-jwt","meta":{"vct_values":["urn:example:id"]},\
    "claims":[{"path":["name"]}]}]}
    """

  public nonisolated let trust: VerifierTrust
  /// The name in the last response that had one.
  public private(set) var shown: String?
  private let signingKey: SoftwareKey
  private let encryptionKey: SoftwareKey
  private let verifier: Verifier

  init(issuers: Trust) throws {
    let key = try SoftwareKey.generate()
    trust = VerifierTrust(registered: [RegisteredVerifier(clientId: "shop", keys: key.publicKey().jwk())])
    (signingKey, encryptionKey) = (key, try SoftwareKey.generate())
    verifier = try Verifier(trust: issuers)
  }

  func answer(_ request: HttpRequest) throws -> HttpResponse {
    guard let jwe = request.form["response"] else {
      return HttpResponse(try requestObject(), type: "application/oauth-authz-req+jwt")
    }
    if let vpToken = try member("vp_token", of: decryptJwe(jwe: jwe, recipient: encryptionKey)) {
      let asked = try DcqlRequest(queryJson: Self.query, keyBinding: .required(audience: "shop", nonce: "n-1"))
      let presented = try verifier.verifyVpToken(vpToken: jsonText(vpToken), request: asked)
      shown = try presented.first?.verified.find(path: "name").first?.text
    }
    return HttpResponse("{}")
  }

  private func requestObject() throws -> String {
    let jwk = #"{"alg":"ECDH-ES","# + encryptionKey.publicKey().withKid(kid: "enc").jwk().dropFirst()
    let payload = """
      {"client_id":"shop","response_type":"vp_token","response_mode":"direct_post.jwt","nonce":"n-1",
      "response_uri":"https://verifier.example/response","dcql_query":\(Self.query),
      "client_metadata":{"jwks":{"keys":[\(jwk)]}}}
      """
    return try signingKey.jwt(type: "oauth-authz-req+jwt", payload)
  }
}
