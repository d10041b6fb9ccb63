/// Has the app's backend sign a wallet or a key attestation, and returns the JWT. HAIP and some issuers require them.
///
/// It is called in the caller's task with no lock held. An `SdJwtError` that it throws keeps its code. Anything else
/// becomes `transport`, with the error's description in the message, so keep URLs and tokens out of that.
public typealias Attester = @Sendable (AttestationRequest) async throws -> String

extension WalletOptions {
  /// The generated record cannot be changed in place.
  func with(hasAttester: Bool) -> WalletOptions {
    WalletOptions(
      haip: haip, transactionTypes: transactionTypes, anyTransactionType: anyTransactionType,
      otherFormats: otherFormats, redirectSchemes: redirectSchemes, walletId: walletId,
      allowInternalHosts: allowInternalHosts, timeoutMillis: timeoutMillis, keepHistory: keepHistory, now: now,
      leewaySeconds: leewaySeconds, tolerances: tolerances, limits: limits, issuers: issuers,
      issuerPolicy: issuerPolicy, clientId: clientId, redirectUri: redirectUri, copies: copies,
      requireSignedMetadata: requireSignedMetadata, hasAttester: hasAttester)
  }
}
