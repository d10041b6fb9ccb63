import Foundation

/// A ``CredentialStore`` for apps: each call leaves the caller's actor, and holds off the suspension of the process.
///
/// iOS kills an app or extension that is suspended while it has a lock in an app group's folder, as a store does
/// within a call. A cancelled task starts no call; a call that has started finishes, and returns its result.
public struct AsyncCredentialStore: Sendable {
  let store: CredentialStore

  /// Wraps a store that is open.
  public init(_ store: CredentialStore) { self.store = store }

  /// Opens a folder, or makes it, with a key of 32 bytes that the app keeps itself. Backups are left to the app.
  public init(folder: URL, key: Data) async throws {
    store = try await withoutSuspension { try CredentialStore(folder: folder.storePath(), key: key) }
  }

  /// Whether `folder` holds a store. It needs no key.
  public static func exists(folder: URL) async throws -> Bool {
    try await withoutSuspension { try CredentialStore.exists(folder: folder) }
  }

  /// Starts again, as ``CredentialStore/erase(folder:)`` does.
  public static func erase(folder: URL) async throws {
    try await withoutSuspension { try CredentialStore.erase(folder: folder) }
  }

  /// The same store, taking `now` for the time wherever a call is given none.
  public func atTime(now: Date) throws -> AsyncCredentialStore { Self(try store.atTime(now: now)) }

  /// Stores one credential, or the copies of one batch. It is on the disk when this returns.
  public func add(copies: [HeldCopy], policy: CopyPolicy) async throws -> StoredCredential {
    try await withoutSuspension { try store.add(copies: copies, policy: policy) }
  }

  /// Adds more copies of the same claims.
  public func replenish(id: String, copies: [HeldCopy]) async throws -> StoredCredential {
    try await withoutSuspension { try store.replenish(id: id, copies: copies) }
  }

  /// Oldest first; expired ones too.
  public func list() async throws -> [StoredCredential] { try await withoutSuspension { try store.list() } }

  /// One credential. An unknown id is `invalidArgument`.
  public func get(id: String) async throws -> StoredCredential { try await withoutSuspension { try store.get(id: id) } }

  /// Deletes a credential or an unreadable record, and returns the key names that nothing else uses.
  public func remove(id: String) async throws -> [String] { try await withoutSuspension { try store.remove(id: id) } }

  /// Drops the copies that are spent or expired, and the entries that have expired. Returns the key names that
  /// nothing uses any more, for the app to delete. A copy that a verifier is tied to stays, and so does one to show the
  /// credential by.
  public func prune() async throws -> [String] { try await withoutSuspension { try store.prune() } }

  /// What does not open. It reads every file of the store, so do not call it at launch.
  public func unreadable() async throws -> [UnreadableRecord] { try await withoutSuspension { try store.unreadable() } }

  /// Has `holder` check the status of every copy, and keeps the result for `find`.
  @discardableResult
  public func checkStatus(id: String, holder: Holder, fetcher: (any Fetcher)? = nil) async throws -> StoredCredential {
    if let fetcher { return try await store.checkStatus(id: id, holder: holder, fetcher: fetcher) }
    return try await withoutSuspension { try store.checkStatus(id: id, holder: holder) }
  }

  /// The choices for a request. Expired and revoked credentials are not offered.
  public func find(request: DcqlRequest) async throws -> Matches {
    try await withoutSuspension { try store.find(request: request) }
  }

  /// Chooses by paths and not by DCQL, in any format: the answer's result is the bare presentation.
  /// Without a fresh copy it is `noMatch`, unless `allowReuse`.
  public func select(
    id: String, paths: [ClaimPath], keyBinding: KeyBinding, allowReuse: Bool = false, now: Date? = nil
  ) async throws -> Answer {
    try await withoutSuspension {
      try store.select(id: id, paths: paths, keyBinding: keyBinding, allowReuse: allowReuse, now: now)
    }
  }
}
