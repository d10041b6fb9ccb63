import Foundation

/// Why a call of a ``Wallet``, its offer or its request failed: an ``SdJwtError``, with where it happened and what
/// the peer said. An ``ErrorCode`` or a ``KeyFault`` catches it as a pattern.
///
/// It is a type of its own because programs match on `SdJwtError`'s one case, which has no room for more.
public struct FlowError: Error {
  /// The failure without its details.
  public let cause: SdJwtError
  /// The step that failed.
  public let step: FlowStep?
  /// The peer's HTTP status, `error` and `error_description`, if the failure lies in its answer. The text is
  /// untrusted and may repeat what was sent, so it is in no message or description.
  public let peer: PeerError?
  /// For a faulty request of an authenticated verifier, what ``Wallet/sendError(_:)`` may tell it.
  public let errorResponse: ErrorResponse?

  /// The stable code to branch on.
  public var code: ErrorCode { cause.code }
  /// Names the cause. It holds none of the peer's answer.
  public var message: String { cause.message }
  /// What stands in the way of a key, where that is the cause.
  public var keyFault: KeyFault? { cause.keyFault }

  /// A failure, as a stand-in for a wallet might throw it in an app's tests.
  public init(_ cause: SdJwtError, step: FlowStep? = nil, peer: PeerError? = nil, errorResponse: ErrorResponse? = nil) {
    self.cause = cause
    self.step = step
    self.peer = peer
    self.errorResponse = errorResponse
  }

  init(_ failure: FlowFailure) {
    let cause = SdJwtError.Refused(code: failure.code, reason: failure.reason)
    self.init(cause, step: failure.step, peer: failure.peer, errorResponse: failure.errorResponse)
  }
}

extension FlowFailure {
  /// The core carries the code and the message of a need that was not met, but not its key fault. A flow may go on
  /// after one, so there can be several.
  func withKeyFault(among unmet: [SdJwtError]) -> FlowFailure {
    guard let fault = unmet.first(where: { $0.code == code && reason.hasSuffix($0.message) })?.keyFault else {
      return self
    }
    let labelled = KeyFault.label(reason, with: fault, always: false)
    return FlowFailure(code: code, reason: labelled, step: step, peer: peer, errorResponse: errorResponse)
  }
}

extension FlowError: LocalizedError, CustomStringConvertible {
  /// The message.
  public var errorDescription: String? { message }

  /// The cause, the step and any HTTP status.
  public var description: String {
    let details = [step.map { "step \($0.name)" }, peer.map { "HTTP \($0.httpStatus)" }].compactMap { $0 }
    return details.isEmpty ? cause.description : "\(cause) [\(details.joined(separator: ", "))]"
  }
}

extension FlowError: CustomNSError {
  /// That of `SdJwtError`, whose numbers it shares.
  public static var errorDomain: String { SdJwtError.errorDomain }

  /// The code's number, which is that of the C API.
  public var errorCode: Int { cause.errorCode }

  /// That of the cause, with the step's name under `step` and any `httpStatus`.
  public var errorUserInfo: [String: Any] {
    var info = cause.errorUserInfo
    if let step { info["step"] = step.name }
    if let peer { info["httpStatus"] = Int(peer.httpStatus) }
    return info
  }
}

extension SdJwtError {
  /// The error itself, or the cause of a flow's.
  static func behind(_ error: any Error) -> SdJwtError? { error as? SdJwtError ?? (error as? FlowError)?.cause }
}
