extension AsyncCredentialStore {
  /// Keeps an entry, in place of any with its name.
  public func putEntry(entry: SealedEntry) async throws {
    try await withoutSuspension { try store.putEntry(entry: entry) }
  }

  /// The entry of this name, of a credential or of the store. One that does not open is `storage`.
  public func entry(name: String, credentialId: String? = nil) async throws -> SealedEntry? {
    try await withoutSuspension { try store.entry(name: name, credentialId: credentialId) }
  }

  /// Like `entry`, and durably deletes it: of all tasks and processes, only one gets it. Its keys are then the
  /// caller's to keep or delete.
  public func takeEntry(name: String, credentialId: String? = nil) async throws -> SealedEntry? {
    try await withoutSuspension { try store.takeEntry(name: name, credentialId: credentialId) }
  }

  /// The entries of a credential, or those that belong to none, by name.
  public func entries(credentialId: String? = nil) async throws -> [SealedEntry] {
    try await withoutSuspension { try store.entries(credentialId: credentialId) }
  }
}
