#if canImport(Security)
  import Foundation
  import Security

  /// The calls of the data-protection keychain.
  ///
  /// With no access group, adding goes to the app's default group, but finding and deleting cover all of its groups.
  enum Keychain {
    /// Items never leave the device, and open only while it is unlocked.
    static var protection: CFString { kSecAttrAccessibleWhenUnlockedThisDeviceOnly }

    /// For an item that must also open while the device is locked.
    static var backgroundProtection: CFString { kSecAttrAccessibleAfterFirstUnlockThisDeviceOnly }

    /// The attributes that choose the keychain and the access group.
    static func scope(_ accessGroup: String?) -> [CFString: Any] {
      var attributes: [CFString: Any] = [kSecUseDataProtectionKeychain: true]
      if let accessGroup { attributes[kSecAttrAccessGroup] = accessGroup }
      return attributes
    }

    /// Returns the group that the item went to, or nil where it exists and nothing was changed.
    static func add(_ item: [CFString: Any], to accessGroup: String?) throws -> String? {
      var added: CFTypeRef?
      let status = SecItemAdd(query(item.merging([kSecReturnAttributes: true]) { $1 }, accessGroup), &added)
      guard try succeeded(status, unless: errSecDuplicateItem) else { return nil }
      guard let group = (added as? [String: Any])?[kSecAttrAccessGroup as String] as? String else {
        throw failure(errSecDecode)
      }
      return group
    }

    /// Nil only where nothing matches: a locked device is an error.
    static func find(_ attributes: [CFString: Any], in accessGroup: String?) throws -> CFTypeRef? {
      var found: CFTypeRef?
      let status = SecItemCopyMatching(query(attributes, accessGroup), &found)
      return try succeeded(status, unless: errSecItemNotFound) ? found : nil
    }

    static func delete(_ attributes: [CFString: Any], in accessGroup: String?) throws {
      _ = try succeeded(SecItemDelete(query(attributes, accessGroup)), unless: errSecItemNotFound)
    }

    /// The first of the app's access groups. No call gives it, so an empty item is added to see where it goes.
    static func defaultGroup() throws -> String { try probe(backgroundProtection) }

    /// Throws unless items can be used now. Ask before calling one lost, since a search that finds nothing shows
    /// nothing about the Keychain's state.
    static func requireUnlocked() throws { _ = try probe(protection) }

    static func failure(_ status: OSStatus) -> NSError { NSError(domain: NSOSStatusErrorDomain, code: Int(status)) }

    private static func probe(_ protection: CFString) throws -> String {
      let name: [CFString: Any] = [
        kSecClass: kSecClassGenericPassword, kSecAttrService: "sdjwt-kit.probe", kSecAttrAccount: UUID().uuidString,
      ]
      let item = name.merging([kSecValueData: Data(), kSecAttrAccessible: protection]) { $1 }
      guard let group = try add(item, to: nil) else { throw failure(errSecDuplicateItem) }
      try? delete(name, in: group)
      return group
    }

    private static func query(_ attributes: [CFString: Any], _ accessGroup: String?) -> CFDictionary {
      scope(accessGroup).merging(attributes) { $1 } as CFDictionary
    }

    private static func succeeded(_ status: OSStatus, unless expected: OSStatus) throws -> Bool {
      guard status == errSecSuccess || status == expected else { throw failure(status) }
      return status == errSecSuccess
    }
  }
#endif
