import Foundation

extension Trust {
  /// Trusts the public keys of a JWK, a JWK Set or PEM; given an `issuer`, only for tokens with that `iss`.
  public static func keys(_ text: String, issuer: String? = nil) throws -> Trust {
    try Trust().withKeys(text: text, issuer: issuer)
  }

  /// Trusts `key`; given an `issuer`, only for tokens with that `iss`.
  public static func key(_ key: PublicKey, issuer: String? = nil) -> Trust {
    Trust().withKey(key: key, issuer: issuer)
  }
}

extension Verifier {
  /// Checks a presentation, and asks `fetcher` for the metadata and the status list that it takes.
  public func verify(presentation: String, keyBinding: KeyBinding, fetcher: any Fetcher) async throws -> Verified {
    try await fetching(with: fetcher) { try $0.verify(presentation: presentation, keyBinding: keyBinding) }
  }

  /// Checks a whole `vp_token` against `request`, and asks `fetcher` for the documents that it takes.
  public func verifyVpToken(vpToken: String, request: DcqlRequest, fetcher: any Fetcher) async throws -> [Presented] {
    try await fetching(with: fetcher) { try $0.verifyVpToken(vpToken: vpToken, request: request) }
  }

  /// Like `verifyVpToken`, and hands back unread the presentations for the queries that are handled externally.
  /// Refuse the whole response unless each of those passes the app's own checks.
  public func verifyMixedVpToken(vpToken: String, request: DcqlRequest, fetcher: any Fetcher) async throws
    -> MixedVpToken
  {
    try await fetching(with: fetcher) { try $0.verifyMixedVpToken(vpToken: vpToken, request: request) }
  }

  /// The status now of the credential that was shown; `statusUnavailable` if its list cannot be had or trusted.
  public func status(verified: Verified, fetcher: any Fetcher) async throws -> CredentialStatus {
    try await fetching(with: fetcher) { try $0.status(verified: verified) }
  }

  /// The bytes of a logo or a background, checked against its digest if it has one.
  public func image(image: DisplayImage, fetcher: any Fetcher) async throws -> Data {
    try await fetching(with: fetcher) { try $0.image(image: image) }
  }
}
