import Foundation

extension SdJwtError: LocalizedError, CustomStringConvertible {
  /// An error for a callback to throw, such as `SdJwtError(.signerCancelled, "the user said no")`.
  public init(_ code: ErrorCode, _ message: String) { self.init(code, message, fault: nil) }

  /// A `signerFailed` for a signer of your own to throw, which reaches the caller with its `keyFault`.
  public init(keyFault: KeyFault, _ message: String) { self.init(.signerFailed, message, fault: keyFault) }

  init(_ code: ErrorCode, _ message: String, fault: KeyFault?) {
    // Only the core gives a status value, so a message that reads like one is put behind a label.
    let readsAsStatus = statusValueOf(code: code, reason: message) != nil
    self = .Refused(code: code, reason: KeyFault.label(message, with: fault, always: readsAsStatus))
  }

  /// The stable code to branch on.
  public var code: ErrorCode {
    switch self {
    case .Refused(let code, _): code
    }
  }

  /// Names the cause. The library puts no claim value, salt or key in it.
  public var message: String { parts.message }

  /// What stands in the way of a key or a store's key, where that is the cause.
  public var keyFault: KeyFault? {
    // No other code comes from a key, and the messages of others may quote a token.
    [.signerFailed, .signerCancelled, .invalidKey, .storage].contains(code) ? parts.fault : nil
  }

  /// For `statusUnavailable`, the value in a trusted status list whose meaning an application defines, such as 3.
  /// It is nil where no status could be had.
  public var statusValue: Int32? { statusValueOf(code: code, reason: labelledReason) }

  private var labelledReason: String {
    switch self {
    case .Refused(_, let reason): reason
    }
  }

  private var parts: (fault: KeyFault?, message: String) {
    guard statusValue != nil else { return KeyFault.unlabel(labelledReason) }
    // The core puts "[status 3] " in front of the message.
    return (nil, String(decoding: labelledReason.utf8.drop { $0 != UInt8(ascii: "]") }.dropFirst(2), as: UTF8.self))
  }

  /// The message.
  public var errorDescription: String? { message }

  /// The code, the message and any key fault.
  public var description: String { "\(code.name): \(message)" + (keyFault.map { " (\($0))" } ?? "") }
}

extension SdJwtError: CustomNSError {
  /// The domain of the error as an `NSError`.
  public static var errorDomain: String { "SDJWTKit.SdJwtError" }

  /// The code's number, which is that of the C API; 0 for a code that the library does not know.
  public var errorCode: Int { Self.codes.firstIndex(of: code).map { $0 + 1 } ?? 0 }

  /// The message, the code's name under `code`, any key fault's name under `keyFault`, and any `statusValue`.
  public var errorUserInfo: [String: Any] {
    var info: [String: Any] = [NSLocalizedDescriptionKey: message, "code": code.name]
    if let keyFault { info["keyFault"] = keyFault.name }
    if let statusValue { info["statusValue"] = Int(statusValue) }
    return info
  }

  private static let codes = knownNames().errorCodes
}

extension ErrorCode {
  /// Lets a code stand as a pattern: `catch ErrorCode.signerCancelled { ... }`.
  public static func ~= (code: ErrorCode, error: any Error) -> Bool { SdJwtError.behind(error)?.code == code }

  /// Not a token of the expected format.
  public static let malformed = Self(name: "malformed")
  /// The input is past one of the `Limits`.
  public static let limitExceeded = Self(name: "limit_exceeded")
  /// A signature, hash or cipher algorithm that is not allowed.
  public static let unsupportedAlgorithm = Self(name: "unsupported_algorithm")
  /// No trusted key fits the token.
  public static let untrustedIssuer = Self(name: "untrusted_issuer")
  /// A trusted key fits the token and does not verify it.
  public static let invalidSignature = Self(name: "invalid_signature")
  /// An unreferenced, repeated, misplaced, colliding or forbidden Disclosure or digest.
  public static let invalidDisclosure = Self(name: "invalid_disclosure")
  /// The credential's `exp` has passed.
  public static let expired = Self(name: "expired")
  /// The credential's `nbf` is still to come.
  public static let notYetValid = Self(name: "not_yet_valid")
  /// The credential's `aud` does not name this verifier.
  public static let wrongAudience = Self(name: "wrong_audience")
  /// The header's `typ` is not the required one.
  public static let wrongType = Self(name: "wrong_type")
  /// A required claim is absent or withheld.
  public static let missingClaim = Self(name: "missing_claim")
  /// Key binding is required and there is no KB-JWT.
  public static let keyBindingMissing = Self(name: "key_binding_missing")
  /// Something is wrong with the KB-JWT.
  public static let keyBindingInvalid = Self(name: "key_binding_invalid")
  /// A claim path selects nothing.
  public static let claimNotFound = Self(name: "claim_not_found")
  /// A key cannot be read or used.
  public static let invalidKey = Self(name: "invalid_key")
  /// An argument or option is wrong.
  public static let invalidArgument = Self(name: "invalid_argument")
  /// The signer's key is not the credential's `cnf` key.
  public static let keyMismatch = Self(name: "key_mismatch")
  /// The user or the app cancelled the signature.
  public static let signerCancelled = Self(name: "signer_cancelled")
  /// The signer failed, or returned a signature that does not verify.
  public static let signerFailed = Self(name: "signer_failed")
  /// The status list says that the credential is revoked.
  public static let revoked = Self(name: "revoked")
  /// The status list says that the credential is suspended.
  public static let suspended = Self(name: "suspended")
  /// The status list cannot be had or trusted, or holds an unknown value.
  public static let statusUnavailable = Self(name: "status_unavailable")
  /// Issuer or type metadata is wrong, or the credential breaks it.
  public static let invalidMetadata = Self(name: "invalid_metadata")
  /// A DCQL query is wrong.
  public static let invalidQuery = Self(name: "invalid_query")
  /// The credentials cannot meet a DCQL query.
  public static let noMatch = Self(name: "no_match")
  /// The store cannot be read or written.
  public static let storage = Self(name: "storage")
  /// A caught panic, or a failure of the operating system's random source.
  public static let `internal` = Self(name: "internal")
  /// A peer's request or answer breaks the protocol, or asks for what is not supported.
  public static let invalidRequest = Self(name: "invalid_request")
  /// The verifier's signature, chain or client id does not hold, or its request is unsigned and that is not allowed.
  public static let untrustedVerifier = Self(name: "untrusted_verifier")
  /// The peer gave no answer, or named a URL that the retrieval rules refuse.
  public static let transport = Self(name: "transport")
  /// The peer answered with an error.
  public static let refusedByPeer = Self(name: "refused_by_peer")
}
