import Foundation
import SDJWTKit

/// An issuer that is its own authorization server, with DPoP, batches, deferral and refresh tokens. It checks codes and
/// that proofs are there, but no signature: the tests against Credo do that.
public actor MemoryIssuer {
  public static let origin = "https://issuer.example"
  public static let txCode = "4711"
  public static let offer = link(["id"])
  public static let offerWithCode = link(["id"], grant: preAuthorized(#","tx_code":{"length":4}"#))
  public static let offerWithSignIn = link(["id"], grant: #""authorization_code":{}"#)

  public nonisolated let trust: Trust
  private let key: SoftwareKey
  private var interval: Int?
  private var deferredKeys: [PublicKey] = []
  private var deferredType = ""
  private var refusals: [String: String] = [:]

  init() throws {
    let key = try SoftwareKey.generate()
    (self.key, trust) = (key, .key(key.publicKey()))
  }

  /// An offer of some of `id`, `pass`, `attested` and `mdl`.
  public static func link(_ ids: [String], grant: String? = nil) -> String {
    let json = """
      {"credential_issuer":"\(origin)","credential_configuration_ids":\(ids),"grants":{\(grant ?? preAuthorized())}}
      """
    return "openid-credential-offer://?credential_offer="
      + (json.addingPercentEncoding(withAllowedCharacters: .alphanumerics) ?? "")
  }

  /// Where the browser comes back to from `page`.
  @Sendable public static func signIn(at page: String) throws -> URL {
    let asked = parameters(page.drop { $0 != "?" }.dropFirst())
    guard let uri = asked["redirect_uri"], let state = asked["state"],
      let url = URL(string: "\(uri)?code=signed-in&state=\(state)")
    else { throw URLError(.badURL) }
    return url
  }

  /// The wallet's backend.
  @Sendable public static func attest(_ request: AttestationRequest) throws -> String {
    let (key, jwks) = (try SoftwareKey.generate(), request.keys.map { $0.jwk() }.joined(separator: ","))
    return request.kind == .wallet
      ? try key.jwt(
        type: "oauth-client-attestation+jwt", #"{"sub":"\#(request.clientId ?? "")","cnf":{"jwk":\#(jwks)}}"#)
      : try key.jwt(type: "key-attestation+jwt", #"{"nonce":"\#(request.nonce ?? "")","attested_keys":[\#(jwks)]}"#)
  }

  /// Defers each new credential by this many seconds.
  public func deferBy(_ seconds: Int) { interval = seconds }

  /// Answers every request to `endpoint` with this error, or with nil as usual again.
  public func refuse(_ endpoint: String, with error: String?) { refusals[endpoint] = error }

  func answer(_ request: HttpRequest) async throws -> HttpResponse {
    if let error = refusals[request.endpoint] { return HttpResponse(error: error) }
    switch request.endpoint {
    case "openid-credential-issuer": return HttpResponse(Self.metadata)
    case "oauth-authorization-server": return HttpResponse(Self.serverMetadata)
    case "nonce": return HttpResponse(#"{"c_nonce":"c-1"}"#)
    case _ where request.header("DPoP") == nil: return HttpResponse(error: "invalid_dpop_proof")
    case "token": return token(for: request.form)
    case _ where request.header("Authorization") != "DPoP access-1":
      return HttpResponse(error: "invalid_token", status: 401)
    case "credential":
      let type = try member("credential_configuration_id", of: request.body) as? String ?? ""
      guard let interval else { return try await batch(of: type, for: provenKeys(in: request.body)) }
      (deferredType, deferredKeys) = (type, try provenKeys(in: request.body))
      return HttpResponse(#"{"transaction_id":"t-1","interval":\#(interval)}"#, status: 202)
    case "deferred": return try await batch(of: deferredType, for: deferredKeys)
    case "notification": return HttpResponse("", status: 204)
    default: return HttpResponse(error: "not_found", status: 404)
    }
  }

  private func token(for form: [String: String]) -> HttpResponse {
    let isGranted =
      form["code"] == "signed-in" || form["refresh_token"] == "refresh-1"
      || (form["pre-authorized_code"] == "pre-1" && [nil, Self.txCode].contains(form["tx_code"]))
    guard isGranted else { return HttpResponse(error: "invalid_grant") }
    // The access token is too short-lived for a second call, which then needs the refresh token.
    return HttpResponse(#"{"access_token":"access-1","token_type":"DPoP","expires_in":5,"refresh_token":"refresh-1"}"#)
  }

  private func provenKeys(in body: Data) throws -> [PublicKey] {
    func part(_ index: Int, of jwt: String) -> Data? { Data(base64URL: jwt.components(separatedBy: ".")[index]) }
    let proofs = try member("proofs", of: body) as? [String: [String]] ?? [:]
    let jwks =
      if let attestation = proofs["attestation"]?.first {
        try member("attested_keys", of: part(1, of: attestation)) as? [Any] ?? []
      } else {
        try proofs["jwt", default: []].compactMap { try member("jwk", of: part(0, of: $0)) }
      }
    return try jwks.map { try PublicKey.parse(text: jsonText($0)) }
  }

  private func batch(of type: String, for keys: [PublicKey]) async throws -> HttpResponse {
    let tokens = try await Issuer(options: IssuerOptions(concealAll: true, vc: true)).issueBatch(
      claimsJson: #"{"iss":"\#(Self.origin)","vct":"urn:example:\#(type)","name":"Erika"}"#,
      copies: keys.map { BatchCopy(holderKey: $0) }, signer: key)
    return HttpResponse(try jsonText(["credentials": tokens.map { ["credential": $0] }, "notification_id": "n-1"]))
  }

  private static func preAuthorized(_ more: String = "") -> String {
    #""urn:ietf:params:oauth:grant-type:pre-authorized_code":{"pre-authorized_code":"pre-1"\#(more)}"#
  }

  private static func configuration(_ id: String, proof: String = "jwt", requiring: String = "") -> String {
    """
    "\(id)":{"format":"dc+sd-jwt","vct":"urn:example:\(id)","scope":"\(id)",
    "cryptographic_binding_methods_supported":["jwk"],
    "proof_types_supported":{"\(proof)":{"proof_signing_alg_values_supported":["ES256"]\(requiring)}},
    "credential_metadata":{"display":[{"name":"Ausweis","locale":"de"},{"name":"Card","locale":"en"}]}}
    """
  }

  private static let attested = configuration(
    "attested", proof: "attestation", requiring: #","key_attestations_required":{"key_storage":["iso_18045_high"]}"#)

  private static let metadata = """
    {"credential_issuer":"\(origin)","credential_endpoint":"\(origin)/credential","nonce_endpoint":"\(origin)/nonce",
    "deferred_credential_endpoint":"\(origin)/deferred","notification_endpoint":"\(origin)/notification",
    "batch_credential_issuance":{"batch_size":10},"display":[{"name":"Town hall","locale":"en"}],
    "credential_configurations_supported":{\(configuration("id")),\(configuration("pass")),\(attested),
    "mdl":{"format":"mso_mdoc"}}}
    """

  private static let serverMetadata = """
    {"issuer":"\(origin)","token_endpoint":"\(origin)/token","authorization_endpoint":"\(origin)/authorize",
    "dpop_signing_alg_values_supported":["ES256"]}
    """
}
