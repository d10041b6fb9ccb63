#if canImport(Security)
  import Foundation
  import LocalAuthentication

  extension Answer {
    /// Presents with the `DeviceKey`s whose tags are the key names that the credentials were stored with.
    ///
    /// It prompts once for all of them, or twice where one needs biometry alone and another the passcode alone.
    /// - Throws: `signerFailed` with `keyLost`, before any prompt, where one of the keys is gone.
    public func presentWithDeviceKeys(prompting reason: String, accessGroup: String? = nil) async throws -> String {
      try await present { try DeviceKey.signer(for: $0, accessGroup: accessGroup).prompting(reason) }
    }

    /// Presents with device keys in the app's own `context`, as ``DeviceKey/prompting(_:context:)`` describes.
    ///
    /// Leave `isolation` out. It lets an actor lend a context that it goes on holding.
    public func presentWithDeviceKeys(
      prompting reason: String, context: LAContext, accessGroup: String? = nil,
      isolation: isolated (any Actor)? = #isolation
    ) async throws -> String {
      let lent = AppContext(context: context)
      return try await present {
        try DeviceKey.signer(for: $0, accessGroup: accessGroup).prompting(reason, context: lent.context)
      }
    }
  }

  extension DeviceKey {
    /// The order in which an answer's signers sign, with one prompt for the device keys of each context.
    static func sharingPrompts(among signers: [any Signer]) -> [(offset: Int, element: any Signer)] {
      var prompts: [ObjectIdentifier?: Prompt] = [:]
      let sharing = signers.map { signer -> any Signer in
        guard let key = signer as? DeviceKey else { return signer }
        let context = key.lent.map { ObjectIdentifier($0.context) }
        let prompt = prompts[context] ?? Prompt(in: key.lent)
        prompts[context] = prompt
        return key.sharing(prompt)
      }
      // A key that takes biometry or the passcode goes last, when the user has shown one of them for a stricter key.
      func goesLast(_ signer: any Signer) -> Bool { (signer as? DeviceKey)?.authentication == .biometryOrPasscode }
      let turns = Array(sharing.enumerated())
      return turns.filter { !goesLast($0.element) } + turns.filter { goesLast($0.element) }
    }

    static func signer(for wanted: HolderKey, accessGroup: String?) throws -> DeviceKey {
      guard let tag = wanted.name else { throw SdJwtError(.signerFailed, noSuchKey) }
      return try signer(tag: tag, publicKey: wanted.publicKey, accessGroup: accessGroup)
    }

    /// A public key proves which key is meant, so with one given and no group named the key may be in any.
    static func signer(tag: String, publicKey: PublicKey?, accessGroup: String?) throws -> DeviceKey {
      try attempt(to: "load the key", orFailWith: .signerFailed) {
        let keys = try recordItem(tag, nil).inEveryGroupSearched().compactMap(DeviceKey.usable)
        let right = try keys.filter { try publicKey == nil || $0.publicKey() == publicKey }
        let inGroup = right.first { accessGroup == nil || $0.accessGroup == accessGroup }
        if publicKey != nil, let inGroup { return inGroup }
        // An app deletes a credential on hearing `keyLost`, so a slip in an argument must not say that.
        if let other = try load(tag: tag, accessGroup: accessGroup) { return other }
        guard right.isEmpty else { throw SdJwtError(.signerFailed, "the credential's key is in another access group") }
        try Keychain.requireUnlocked()
        throw SdJwtError(keyFault: .keyLost, noSuchKey)
      }
    }

    private static let noSuchKey = "no device key has the name that the credential was stored with"
  }
#endif
