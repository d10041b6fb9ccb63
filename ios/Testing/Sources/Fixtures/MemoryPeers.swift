import Foundation
import SDJWTKit

/// A transport to an issuer and a verifier in memory. Neither grows with use.
public struct MemoryPeers: Transport {
  public let issuer: MemoryIssuer
  public let verifier: MemoryVerifier
  /// Runs before each request is delivered.
  public var before: @Sendable (HttpRequest) async throws -> Void = { _ in }

  /// Makes fresh keys.
  public init() throws {
    issuer = try MemoryIssuer()
    verifier = try MemoryVerifier(issuers: issuer.trust)
  }

  /// Those of a wallet that trusts the issuer, with a clock that is `secondsLater` than the system's.
  public func options(copies: Int32, secondsLater: Double? = nil) -> WalletOptions {
    WalletOptions(
      now: secondsLater.map { Date() + $0 }, issuers: issuer.trust, clientId: "wallet",
      redirectUri: "com.example.wallet:/issued", copies: copies)
  }

  public func send(_ request: HttpRequest) async throws -> HttpResponse {
    try await before(request)
    return try await request.url.hasPrefix(MemoryIssuer.origin) ? issuer.answer(request) : verifier.answer(request)
  }
}

extension HttpRequest {
  /// The last part of the URL's path.
  public var endpoint: String { String(url.split(separator: "/").last ?? "") }

  /// The value of the header of this name.
  public func header(_ name: String) -> String? { headers.first { $0.name == name }?.value }

  var form: [String: String] { parameters(String(decoding: body, as: UTF8.self)) }
}

extension HttpResponse {
  init(_ body: String, status: Int32 = 200, type: String = "application/json") {
    self.init(status: status, headers: [HttpHeader(name: "Content-Type", value: type)], body: Data(body.utf8))
  }

  init(error: String, status: Int32 = 400) { self.init(#"{"error":"\#(error)"}"#, status: status) }
}

extension SoftwareKey {
  func jwt(type: String, _ payload: String) throws -> String {
    let input = #"{"alg":"ES256","typ":"\#(type)"}"#.base64URL + "." + payload.base64URL
    return input + "." + (try sign(Data(input.utf8))).base64URL
  }
}

/// Those of a form or a query.
func parameters(_ text: some StringProtocol) -> [String: String] {
  text.split(separator: "&").reduce(into: [:]) { found, pair in
    let parts = pair.split(separator: "=", maxSplits: 1).map { String($0).removingPercentEncoding ?? "" }
    found[parts[0]] = parts.last
  }
}

/// The member of a JSON document at this path.
func member(_ path: String..., of json: Data?) throws -> Any? {
  try path.reduce(JSONSerialization.jsonObject(with: json ?? Data()) as Any?) { ($0 as? [String: Any])?[$1] }
}

func jsonText(_ value: Any?) throws -> String {
  String(decoding: try JSONSerialization.data(withJSONObject: value ?? [Any]()), as: UTF8.self)
}
