#if canImport(Security)
  import Foundation
  import LocalAuthentication
  import Security

  /// What is known of a `DeviceKey` without touching it, kept in a Keychain item of its own.
  ///
  /// Reading a protected private key can prompt, and the Keychain lets several keys carry one tag. A record is read
  /// without a prompt, and there is at most one for each tag.
  struct KeyRecord: Codable, Sendable {
    let storage: DeviceKey.Storage
    let authentication: DeviceKey.Authentication
    /// The private key's application tag, which is random.
    let keyTag: Data
    /// The public key as an uncompressed point.
    private(set) var point = Data()

    /// Generates a private key in the Keychain or the enclave.
    init(
      generatingIn storage: DeviceKey.Storage, authentication: DeviceKey.Authentication, accessGroup: String?,
      protection: CFString
    ) throws {
      self.storage = storage
      self.authentication = authentication
      keyTag = Data("sdjwt-kit.\(UUID())".utf8)

      let privateAttributes: [CFString: Any] = [
        kSecAttrIsPermanent: true, kSecAttrApplicationTag: keyTag,
        kSecAttrAccessControl: try accessControl(protection: protection),
      ]
      var attributes = Keychain.scope(accessGroup)
      attributes[kSecAttrKeyType] = kSecAttrKeyTypeECSECPrimeRandom
      attributes[kSecAttrKeySizeInBits] = 256
      attributes[kSecPrivateKeyAttrs] = privateAttributes as CFDictionary
      if storage == .secureEnclave { attributes[kSecAttrTokenID] = kSecAttrTokenIDSecureEnclave }
      let key = try checked { SecKeyCreateRandomKey(attributes as CFDictionary, $0) }
      let publicKey = try checked { _ in SecKeyCopyPublicKey(key) }
      point = try checked { SecKeyCopyExternalRepresentation(publicKey, $0) } as Data
    }

    var privateKey: PrivateKeyItem { PrivateKeyItem(tag: keyTag) }

    func accessControl(protection: CFString = Keychain.protection) throws -> SecAccessControl {
      var flags: SecAccessControlCreateFlags =
        switch authentication {
        case .notRequired: []
        case .biometryOrPasscode: .userPresence
        case .biometry: .biometryAny
        case .currentBiometry: .biometryCurrentSet
        case .passcode: .devicePasscode
        }
      if storage == .secureEnclave { flags.insert(.privateKeyUsage) }
      return try checked { SecAccessControlCreateWithFlags(nil, protection, flags, $0) }
    }
  }
#endif
