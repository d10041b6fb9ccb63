#if canImport(Security)
  import Foundation
  import Security

  /// A few bytes in the Keychain under `service` and `account`. No `accessGroup` means the app's default group.
  struct KeychainItem {
    /// What one group holds.
    struct Stored {
      let account: String
      let group: String
      let data: Data
      /// False also for an item of an earlier version of the library, which did not note it.
      fileprivate let groupWasNamed: Bool
    }

    private static let namedGroupMark = Data("named group".utf8)

    let service: String
    let account: String
    let accessGroup: String?

    /// The items of `service`. Here, no group means every group.
    static func all(service: String, account: String? = nil, in group: String? = nil) throws -> [Stored] {
      var query: [CFString: Any] = [
        kSecClass: kSecClassGenericPassword, kSecAttrService: service, kSecMatchLimit: kSecMatchLimitAll,
        kSecReturnAttributes: true, kSecReturnData: true,
      ]
      if let account { query[kSecAttrAccount] = account }
      guard let found = try Keychain.find(query, in: group) else { return [] }
      guard let items = found as? [[String: Any]] else { throw Keychain.failure(errSecDecode) }
      return try items.map { item in
        guard let group = item[kSecAttrAccessGroup as String] as? String,
          let data = item[kSecValueData as String] as? Data
        else { throw Keychain.failure(errSecDecode) }
        return Stored(
          account: item[kSecAttrAccount as String] as? String ?? "", group: group, data: data,
          groupWasNamed: item[kSecAttrGeneric as String] as? Data == namedGroupMark)
      }
    }

    /// The accounts of `service` that `delete` would remove, sorted.
    static func accounts(service: String, accessGroup: String?) throws -> [String] {
      try all(service: service, in: accessGroup ?? Keychain.defaultGroup())
        .filter { accessGroup != nil || !$0.groupWasNamed }.map(\.account).sorted()
    }

    /// This item in the one group that `add` puts it in.
    func inOneGroup() throws -> KeychainItem {
      KeychainItem(service: service, account: account, accessGroup: try accessGroup ?? Keychain.defaultGroup())
    }

    /// The item in the group that is named, or else in each group: for a caller that can prove which is right.
    func inEveryGroupSearched() throws -> [Stored] { try Self.all(service: service, account: account, in: accessGroup) }

    /// What reading may give, best first.
    ///
    /// The default group changes with the app's entitlements. So an item that was stored with no group is still
    /// read from the group that it went to then, if today's has none. One that was stored by naming the default
    /// group comes last: it hides no other, but it is read, since nothing can be added in its place.
    func readable() throws -> [Stored] {
      let found = try inEveryGroupSearched()
      guard accessGroup == nil, found.count > 1 || found.contains(where: \.groupWasNamed) else { return found }
      let defaultGroup = try Keychain.defaultGroup()
      let (here, elsewhere) = (found.filter { $0.group == defaultGroup }, found.filter { $0.group != defaultGroup })
      return (here + elsewhere).filter { !$0.groupWasNamed } + here.filter(\.groupWasNamed)
    }

    /// Nil only where the item does not exist: a locked device is an error.
    func read() throws -> Stored? { try readable().first }

    /// Stores `data` and returns its group, or returns nil and changes nothing where the item exists.
    func add(_ data: Data, protection: CFString = Keychain.protection) throws -> String? {
      var item = name.merging([kSecValueData: data, kSecAttrAccessible: protection]) { $1 }
      if accessGroup != nil { item[kSecAttrGeneric] = Self.namedGroupMark }
      return try Keychain.add(item, to: accessGroup)
    }

    /// Stores what `make` returns where `source`, or else this item, reads as missing. An item that exists but
    /// cannot be read is never replaced.
    func data(from source: KeychainItem? = nil, orAdd make: () throws -> Data) throws -> Data {
      let source = source ?? self
      if let existing = try source.read() { return existing.data }
      // Where another process adds one first, both go on with that one.
      _ = try add(make())
      guard let stored = try source.read() else {
        throw SdJwtError(.storage, "the Keychain item was deleted meanwhile")
      }
      return stored.data
    }

    /// The item that deleting may remove. The default group can be a shared one, so with no group named this is
    /// nil where the item there was stored by naming it.
    func deletable() throws -> KeychainItem? {
      let item = try inOneGroup()
      guard accessGroup == nil else { return item }
      // A search for the mark opens no unmarked item, so a locked device can still delete one.
      let marked = name.merging([kSecAttrGeneric: Self.namedGroupMark, kSecReturnAttributes: true]) { $1 }
      return try Keychain.find(marked, in: item.accessGroup) == nil ? item : nil
    }

    /// Deletes from one group only, and throws where reading still gives an item.
    func delete() throws {
      if let item = try deletable() { try Keychain.delete(name, in: item.accessGroup) }
      if accessGroup == nil, let left = try read() { throw Self.notDeleted(from: left.group) }
    }

    static func notDeleted(from group: String) -> SdJwtError {
      SdJwtError(
        .invalidArgument, "an item of this name is kept, as it may be shared; to delete it, pass accessGroup \(group)")
    }

    private var name: [CFString: Any] {
      [kSecClass: kSecClassGenericPassword, kSecAttrService: service, kSecAttrAccount: account]
    }
  }
#endif
