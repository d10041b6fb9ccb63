/// Why a key of this device, or a store that it seals, cannot be used. ``SdJwtError/keyFault`` has it.
///
/// These are constants and not cases, so that a new one breaks no `switch`.
public struct KeyFault: Hashable, Sendable, CustomStringConvertible {
  /// The stable name, such as `key_lost`.
  public let name: String

  /// The device is locked. Try again once it is unlocked.
  public static let deviceLocked = Self(name: "device_locked")
  /// Face ID or Touch ID failed too often, and stays off until the passcode is entered.
  public static let lockedOut = Self(name: "locked_out")
  /// No face or finger is enrolled.
  public static let notEnrolled = Self(name: "not_enrolled")
  /// The device has no passcode.
  public static let noScreenLock = Self(name: "no_screen_lock")
  /// The system, and not the user, ended the prompt, as when another app came to the front.
  public static let interrupted = Self(name: "interrupted")
  /// The prompt ended because the face, finger or passcode was not accepted.
  public static let notRecognized = Self(name: "not_recognized")
  /// The user pressed the prompt's fallback button, "Enter Password", and wants another way in.
  public static let fallbackRequested = Self(name: "fallback_requested")
  /// The key is gone, or unusable for good. A credential must be issued again, and a store started again.
  public static let keyLost = Self(name: "key_lost")
  /// Any other refusal by the platform, such as a missing entitlement or Face ID denied to the app.
  public static let unavailable = Self(name: "unavailable")

  /// Whether neither waiting nor anything that the user does can help. Delete nothing unless this is true.
  public var isPermanent: Bool { self == .keyLost }

  /// The name.
  public var description: String { name }

  /// Lets a fault stand as a pattern: `catch KeyFault.keyLost { ... }`.
  public static func ~= (fault: KeyFault, error: any Error) -> Bool { SdJwtError.behind(error)?.keyFault == fault }
}

// `SdJwtError` has a code and a reason and can gain no third value, since programs match on its case. So a fault
// travels as a label in front of the reason, which `message` leaves out.
extension KeyFault {
  private static let (opening, closing) = ("[key fault: ", "]")

  /// A message that itself looks labelled gets an empty label, so that text from outside cannot pass for a fault.
  static func label(_ message: String, with fault: KeyFault?, always: Bool) -> String {
    fault == nil && !always && !message.utf8.starts(with: opening.utf8)
      ? message : opening + (fault?.name ?? "") + closing + message
  }

  static func unlabel(_ reason: String) -> (fault: KeyFault?, message: String) {
    guard reason.utf8.starts(with: opening.utf8) else { return (nil, reason) }
    let rest = reason.utf8.dropFirst(opening.utf8.count)
    guard let end = rest.firstIndex(where: closing.utf8.contains) else { return (nil, reason) }
    let name = String(decoding: rest[..<end], as: UTF8.self)
    return (name.isEmpty ? nil : Self(name: name), String(decoding: rest[end...].dropFirst(), as: UTF8.self))
  }
}
