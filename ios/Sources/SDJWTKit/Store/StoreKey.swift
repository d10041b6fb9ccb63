#if canImport(Security)
  import Foundation
  import Security

  extension CredentialStore {
    /// Opens or makes a store in `folder`, sealed with a random key that the Keychain keeps on this device. The
    /// folder is excluded from backups. A key is made only where there is no store yet.
    ///
    /// An app and its extensions share a store by giving the same folder, `keyName` and Keychain `accessGroup`.
    /// - Throws: `storage`. Its `keyFault` is `keyLost` where no key on this device opens the store, as on a restored
    ///   phone: start again with ``erase(folder:)``. In any other case the store may open later.
    public static func open(folder: URL, keyName: String = "default", accessGroup: String? = nil) throws
      -> CredentialStore
    {
      let (path, storeKey) = (try folder.storePath(), StoreKey(name: keyName, accessGroup: accessGroup))
      var key = try attempt(to: "read the store's key", orFailWith: .storage) {
        try storeExists(folder: path) ? storeKey.forStore(in: path) : storeKey.forNewStore()
      }
      defer { key.wipe() }
      let store = try CredentialStore(folder: path, key: key)
      folder.excludeFromBackups()
      return store
    }

    /// The names of the stores' keys in `accessGroup`, or else in the app's default group, sorted.
    ///
    /// With no group named, a key that was made by naming its group is left out.
    public static func keyNames(accessGroup: String? = nil) throws -> [String] {
      try attempt(to: "list the stores' keys", orFailWith: .storage) {
        try KeychainItem.accounts(service: StoreKey.service, accessGroup: accessGroup)
      }
    }

    /// Deletes a store's key from `accessGroup`, or else from the app's default group. Nothing that it sealed can be
    /// opened again.
    ///
    /// With no group named, a key that was made by naming its group is kept, and its stores still open.
    /// - Throws: `invalidArgument`, with the group to pass, where none is named and a key of this name is left: in the
    ///   default group, or in another with no note that its group was named.
    public static func deleteKey(name: String = "default", accessGroup: String? = nil) throws {
      try attempt(to: "delete the store's key", orFailWith: .storage) {
        try StoreKey(name: name, accessGroup: accessGroup).item.delete()
      }
    }
  }

  extension AsyncCredentialStore {
    /// Opens or makes a store, as ``CredentialStore/open(folder:keyName:accessGroup:)`` does.
    public static func open(folder: URL, keyName: String = "default", accessGroup: String? = nil) async throws
      -> AsyncCredentialStore
    {
      try await withoutSuspension {
        AsyncCredentialStore(try CredentialStore.open(folder: folder, keyName: keyName, accessGroup: accessGroup))
      }
    }
  }

  /// The Keychain's key for a store.
  private struct StoreKey {
    static let service = "sdjwt-kit.store-key"
    let name: String
    let accessGroup: String?

    var item: KeychainItem { KeychainItem(service: Self.service, account: name, accessGroup: accessGroup) }

    /// Never another group's key, which those who share that group could read and delete.
    func forNewStore() throws -> Data { try item.data(from: item.inOneGroup(), orAdd: Self.random) }

    /// With no group named, the key may be in any: the default group changes with the app's entitlements.
    func forStore(in path: String) throws -> Data {
      func opensIt(_ key: KeychainItem.Stored) throws -> Bool { try storeAcceptsKey(folder: path, key: key.data) }
      if let key = try item.inEveryGroupSearched().first(where: opensIt) { return key.data }
      // An empty store whose marker is damaged takes any key, so none has been lost.
      if try storeAcceptsKey(folder: path, key: Self.random()) { return try forNewStore() }
      // An app erases its store on hearing `keyLost`, so a slip in an argument must not say that.
      guard try !KeychainItem.all(service: Self.service).contains(where: opensIt) else {
        throw SdJwtError(.storage, "the store was sealed with the key of another keyName or accessGroup")
      }
      try Keychain.requireUnlocked()
      throw SdJwtError(.storage, "no key on this device opens the store; erase it to start again", fault: .keyLost)
    }

    private static func random() throws -> Data {
      var key = [UInt8](repeating: 0, count: 32)
      defer { key.resetBytes(in: key.indices) }
      guard SecRandomCopyBytes(kSecRandomDefault, key.count, &key) == errSecSuccess else {
        throw SdJwtError(.storage, "the system gave no random bytes for the store's key")
      }
      return Data(key)
    }
  }
#endif
