#if canImport(Security)
  import CryptoKit
  import Foundation
  import LocalAuthentication
  import Security

  /// A P-256 holder key that stays on this device: in the Secure Enclave, or in the Keychain where the app asks for it.
  ///
  /// Only signing and key agreement can prompt: once each, or once for a whole `Answer`. Cancelling the task takes
  /// the prompt down.
  public final class DeviceKey: Signer, KeyAgreement {
    /// Where the private key lives.
    public enum Storage: String, Codable, Sendable {
      /// The key cannot be read, even by the app.
      case secureEnclave
      /// The key is encrypted at rest, and is in the app's memory while in use.
      case keychain
    }

    /// What the user must show for each use of the key.
    public enum Authentication: String, Codable, Sendable {
      /// Nothing but an unlocked device.
      case notRequired
      /// Face ID or Touch ID, or else the passcode.
      case biometryOrPasscode
      /// Face ID or Touch ID, including a face or finger enrolled later.
      case biometry
      /// Face ID or Touch ID as enrolled now. Changing the enrolment makes the key unusable for good.
      case currentBiometry
      /// The device's passcode.
      case passcode
    }

    /// Whether `Storage.secureEnclave` can be used on this device.
    public static var isSecureEnclaveAvailable: Bool { SecureEnclave.isAvailable }

    /// The name under which `load(tag:accessGroup:)` finds the key.
    public let tag: String
    /// The Keychain access group that the key is in, also where none was named.
    public let accessGroup: String
    /// Where the private key lives.
    public var storage: Storage { record.storage }
    /// What the user must show for each use.
    public var authentication: Authentication { record.authentication }

    let lent: AppContext?
    private let record: KeyRecord
    private let reason: String
    /// The prompt of the answer that this handle was made for.
    private let sharedPrompt: Prompt?

    static let defaultReason = "Use your credential"

    /// Keeps two threads from each replacing one dead record, the second time with a live key behind it.
    private static let creating = NSLock()

    private init(
      tag: String, accessGroup: String, record: KeyRecord, reason: String = defaultReason,
      lent: AppContext? = nil, sharedPrompt: Prompt? = nil
    ) {
      self.tag = tag
      self.accessGroup = accessGroup
      self.record = record
      self.reason = reason
      self.lent = lent
      self.sharedPrompt = sharedPrompt
    }

    /// Creates a key in `storage` and nowhere else. The tag of a key that is gone is free again.
    ///
    /// - Throws: `invalidArgument` where `load` finds a key with `tag`, which is kept; `invalidKey`, with a
    ///   `keyFault`, where the device cannot make such a key.
    public static func create(
      tag: String, in storage: Storage = .secureEnclave, authentication: Authentication = .notRequired,
      accessGroup: String? = nil
    ) throws -> DeviceKey {
      try create(
        tag: tag, in: storage, authentication: authentication, accessGroup: accessGroup, protection: Keychain.protection
      )
    }

    static func create(
      tag: String, in storage: Storage, authentication: Authentication, accessGroup: String?, protection: CFString
    ) throws -> DeviceKey {
      guard storage == .keychain || isSecureEnclaveAvailable else {
        let message = "this device has no Secure Enclave; ask for a key in .keychain if that will do"
        throw SdJwtError(.invalidKey, message, fault: .unavailable)
      }
      return try attempt(to: "create the key", orFailWith: .invalidKey, needing: authentication) {
        let record = try KeyRecord(
          generatingIn: storage, authentication: authentication, accessGroup: accessGroup, protection: protection)
        do {
          let group = try keep(record, as: recordItem(tag, accessGroup), protection: protection)
          return DeviceKey(tag: tag, accessGroup: group, record: record)
        } catch {
          try? record.privateKey.delete()
          throw error
        }
      }
    }

    /// The key with this tag, or nil where there is none or its private half is gone. It never prompts.
    ///
    /// The Secure Enclave tells of a change of biometry only when the key is used: signing is then `keyLost`.
    /// - Throws: `invalidKey`, with a `keyFault`, where the Keychain cannot be read, as on a locked device.
    public static func load(tag: String, accessGroup: String? = nil) throws -> DeviceKey? {
      try attempt(to: "load the key", orFailWith: .invalidKey) {
        try firstUsable(recordItem(tag, accessGroup))
      }
    }

    /// The tags in `accessGroup`, or else in the app's default group, sorted. Keys outlive the app's removal, so a new
    /// installation may find some. The tag of a key that is gone is listed until it is deleted.
    ///
    /// With no group named, a key that was created by naming its group is left out.
    public static func tags(accessGroup: String? = nil) throws -> [String] {
      try attempt(to: "list the keys", orFailWith: .invalidKey) {
        try KeychainItem.accounts(service: service, accessGroup: accessGroup)
      }
    }

    /// Deletes the key with this tag from `accessGroup`, or else from the app's default group, if there is one.
    /// Credentials bound to it can no longer be presented.
    ///
    /// With no group named, a key that was created by naming its group is kept.
    /// - Throws: `invalidArgument`, with the group to pass, where none is named and `load` still finds a key.
    public static func delete(tag: String, accessGroup: String? = nil) throws {
      try attempt(to: "delete the key", orFailWith: .invalidKey) {
        let item = recordItem(tag, accessGroup)
        if let own = try item.deletable(), let stored = try own.read() {
          try JSONDecoder().decode(KeyRecord.self, from: stored.data).privateKey.delete()
          try own.delete()
        }
        if accessGroup == nil, let left = try firstUsable(item) {
          throw KeychainItem.notDeleted(from: left.accessGroup)
        }
      }
    }

    /// The public key as a JWK, to give to an issuer.
    public func publicJwk() throws -> String { try publicKey().jwk() }

    /// The same key, with `reason` as the text of its prompts.
    public func prompting(_ reason: String) -> DeviceKey {
      DeviceKey(tag: tag, accessGroup: accessGroup, record: record, reason: reason, lent: lent)
    }

    /// The same key, prompting in the app's own `context`, with the buttons and the reuse that the app has set.
    ///
    /// Once the user has passed a prompt in that context, the key signs without another until the app invalidates
    /// it. Use the context for one call at a time. Cancelling the task during a prompt invalidates it.
    public func prompting(_ reason: String, context: LAContext) -> DeviceKey {
      DeviceKey(tag: tag, accessGroup: accessGroup, record: record, reason: reason, lent: AppContext(context: context))
    }

    /// Always ES256.
    public func algorithm() -> Algorithm { .es256 }

    /// The public key. Reading it never prompts.
    public func publicKey() throws -> PublicKey { try PublicKey.fromSec1(point: record.point) }

    /// Signs `message`, after a prompt where the key needs one.
    public func sign(_ message: Data) async throws -> Data {
      try await usePrivateKey(to: "sign", as: .useKeySign) { key in
        try checked { SecKeyCreateSignature(key, .ecdsaSignatureMessageX962SHA256, message as CFData, $0) }
      }
    }

    /// The ECDH secret shared with `peer`, after a prompt where the key needs one.
    public func agree(with peer: PublicKey) async throws -> Data {
      guard let point = peer.sec1(), point.count == record.point.count else {
        throw SdJwtError(.signerFailed, "a device key agrees only with P-256 keys")
      }
      return try await usePrivateKey(to: "agree on a key", as: .useKeyKeyExchange) { key in
        let kind = [kSecAttrKeyType: kSecAttrKeyTypeECSECPrimeRandom, kSecAttrKeyClass: kSecAttrKeyClassPublic]
        let peerKey = try checked { SecKeyCreateWithData(point as CFData, kind as CFDictionary, $0) }
        let noParameters = [CFString: Any]() as CFDictionary
        return try checked { SecKeyCopyKeyExchangeResult(key, .ecdhKeyExchangeStandard, peerKey, noParameters, $0) }
      }
    }

    func sharing(_ prompt: Prompt) -> DeviceKey {
      DeviceKey(tag: tag, accessGroup: accessGroup, record: record, reason: reason, lent: lent, sharedPrompt: prompt)
    }

    /// The key of a record, unless its private half is gone.
    static func usable(_ stored: KeychainItem.Stored) throws -> DeviceKey? {
      let record = try JSONDecoder().decode(KeyRecord.self, from: stored.data)
      guard try record.privateKey.exists() else { return nil }
      return DeviceKey(tag: stored.account, accessGroup: stored.group, record: record)
    }

    static func recordItem(_ tag: String, _ accessGroup: String?) -> KeychainItem {
      KeychainItem(service: service, account: tag, accessGroup: accessGroup)
    }

    private static let service = "sdjwt-kit.device-key"

    /// The key that `load` gives. `create` and `delete` go by it too.
    private static func firstUsable(_ item: KeychainItem) throws -> DeviceKey? {
      for stored in try item.readable() {
        if let key = try usable(stored) { return key }
      }
      return nil
    }

    /// Stores a new key's record, in place of one whose key is gone, and returns its group.
    private static func keep(_ record: KeyRecord, as item: KeychainItem, protection: CFString) throws -> String {
      creating.lock()
      defer { creating.unlock() }
      let taken = SdJwtError(.invalidArgument, "a key with this tag exists; load it, or delete it first")
      // Adding sees one group only, and would hide a key that `load` finds in another.
      guard try firstUsable(item) == nil else { throw taken }
      let data = try JSONEncoder().encode(record)
      if let group = try item.add(data, protection: protection) { return group }
      let inTheWay = try item.inOneGroup()
      if let earlier = try inTheWay.read(), try usable(earlier) == nil {
        try inTheWay.delete()
        if let group = try item.add(data, protection: protection) { return group }
      }
      throw taken
    }

    private func usePrivateKey(
      to action: String, as operation: LAAccessControlOperation, _ use: (SecKey) throws -> CFData
    ) async throws -> Data {
      try Task.checkCancellation()
      do {
        let prompt = authentication == .notRequired ? Prompt(in: nil) : sharedPrompt ?? Prompt(in: lent)
        // Releasing a context invalidates it.
        defer { withExtendedLifetime(prompt) {} }
        // Reading the record tells of a locked device, which a prompt or the enclave need not.
        _ = try Self.recordItem(tag, accessGroup).read()
        if authentication != .notRequired {
          // The user must not pass a prompt for a key that is gone.
          guard try record.privateKey.exists() else { throw SdJwtError.keyIsGone }
          try await prompt.show(for: record, operation: operation, reason: reason)
        }
        return try use(record.privateKey.key(authenticatedBy: prompt.context)) as Data
      } catch {
        try Task.checkCancellation()
        throw SdJwtError(.signerFailed, failingTo: action, because: error, needing: authentication)
      }
    }
  }
#endif
