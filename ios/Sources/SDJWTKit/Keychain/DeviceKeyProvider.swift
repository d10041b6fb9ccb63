#if canImport(Security)
  import Foundation
  import LocalAuthentication

  /// A wallet's keys as ``DeviceKey``s, whose tags are their names.
  ///
  /// Only signing prompts: once for a new batch, and once for a whole response, or twice where one key needs biometry
  /// alone and another the passcode alone.
  public struct DeviceKeyProvider: KeyProvider {
    private let storage: DeviceKey.Storage
    private let authentication: DeviceKey.Authentication
    private let accessGroup: String?
    private var reason = DeviceKey.defaultReason
    private var lent: AppContext?

    /// `storage` and `authentication` are for the holder keys that it creates. A key that exists keeps its own.
    public init(
      in storage: DeviceKey.Storage = .secureEnclave, authentication: DeviceKey.Authentication = .notRequired,
      accessGroup: String? = nil
    ) {
      self.storage = storage
      self.authentication = authentication
      self.accessGroup = accessGroup
    }

    /// The same keys, with `reason` as the text of their prompts.
    public func prompting(_ reason: String) -> DeviceKeyProvider {
      var provider = self
      provider.reason = reason
      return provider
    }

    /// The same keys, prompting in the app's own `context`, as ``DeviceKey/prompting(_:context:)`` describes.
    public func prompting(_ reason: String, context: LAContext) -> DeviceKeyProvider {
      var provider = prompting(reason)
      provider.lent = AppContext(context: context)
      return provider
    }

    /// Makes a key for each name, with no prompt. On a failure or a cancellation it deletes those that it has made.
    public func create(names: [String]) async throws -> [PublicKey] {
      var made: [DeviceKey] = []
      do {
        for name in names {
          try Task.checkCancellation()
          made.append(
            try DeviceKey.create(tag: name, in: storage, authentication: authentication, accessGroup: accessGroup))
        }
        return try made.map { try $0.publicKey() }
      } catch {
        for key in made { try? DeviceKey.delete(tag: key.tag, accessGroup: key.accessGroup) }
        throw error
      }
    }

    /// Makes a key in the same storage that never prompts, and that signs on a locked device once it has been unlocked
    /// since it started. No credential is bound to it.
    public func createClientKey(name: String) async throws -> PublicKey {
      try DeviceKey.create(
        tag: name, in: storage, authentication: .notRequired, accessGroup: accessGroup,
        protection: Keychain.backgroundProtection
      ).publicKey()
    }

    /// The key with this tag.
    /// - Throws: `signerFailed`, with `keyLost` only where no access group has such a key.
    public func find(name: String) async throws -> any Signer {
      withPrompt(try DeviceKey.signer(tag: name, publicKey: nil, accessGroup: accessGroup))
    }

    /// The key of a stored copy. Its public key proves it right, so with no access group named it may be in any.
    public func signer(for key: HolderKey) async throws -> any Signer {
      withPrompt(try DeviceKey.signer(for: key, accessGroup: accessGroup))
    }

    /// Deletes the key with this tag, as ``DeviceKey/delete(tag:accessGroup:)`` does.
    public func delete(name: String) async throws { try DeviceKey.delete(tag: name, accessGroup: accessGroup) }

    private func withPrompt(_ key: DeviceKey) -> DeviceKey {
      lent.map { key.prompting(reason, context: $0.context) } ?? key.prompting(reason)
    }
  }
#endif
