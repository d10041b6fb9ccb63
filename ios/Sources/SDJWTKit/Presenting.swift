import Foundation

extension Selection {
  /// The key-bound presentation. `signer` signs once, and not at all if its key is not the credential's.
  ///
  /// - Throws: `keyMismatch`, `signerCancelled` or `signerFailed`; `CancellationError` if the task is cancelled.
  public func present(signer: some Signer) async throws -> String {
    try await signer.token(prepare)
  }
}

extension Answer {
  /// Signs each presentation, marks the copies used, and returns what to send. A failure spends no copy.
  ///
  /// Every signer is looked up and compared with its credential before the first is asked to sign. Device keys
  /// share one prompt. The store is read and written off the caller's actor, with suspension held off.
  /// - Parameter signerFor: Finds the signer of a key, by its name or from its credential.
  public func present(signerFor: @Sendable (HolderKey) async throws -> any Signer) async throws -> String {
    let pending = try await withoutSuspension { try self.prepare() }
    let signatures = try await pending.signatures(signerFor: signerFor)
    return try await withoutSuspension { try pending.finish(signatures: signatures) }
  }

  /// Presents an answer whose credentials are all bound to one key.
  public func present(signer: some Signer) async throws -> String {
    try await present(signerFor: { _ in signer })
  }
}
