import Foundation

#if canImport(FoundationNetworking)
  import FoundationNetworking
#endif

/// Has the app's backend sign a wallet or a key attestation, and returns the JWT. HAIP and some issuers require them.
///
/// It is called in the caller's task with no lock held. An `SdJwtError` that it throws keeps its code. A
/// `CancellationError` becomes `signerCancelled`, a `URLError` or a ``FetchError`` `transport`, and anything else
/// `signerFailed`. The error's description is in the message, so keep URLs and tokens out of it.
public typealias Attester = @Sendable (AttestationRequest) async throws -> String

extension SdJwtError {
  init(thrownByAttester error: any Error) {
    switch error {
    case let error as SdJwtError: self = error
    case is CancellationError: self.init(.signerCancelled, "the attester was cancelled")
    case is URLError, is FetchError:
      self.init(.transport, "the attester got no answer: \(reason(for: FetchError(thrown: error)))")
    default: self.init(.signerFailed, "the attester failed: \(reason(for: error))")
    }
  }
}
