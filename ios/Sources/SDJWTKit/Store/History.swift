extension AsyncCredentialStore {
  /// The same store, recording each response before it is released. Every handle can read the history.
  public func keepingHistory(keep: Bool = true) -> AsyncCredentialStore { Self(store.keepingHistory(keep: keep)) }

  /// At most `limit` entries, newest first. `before` is the last page's `next`.
  public func history(filter: HistoryFilter = HistoryFilter(), before: Int64? = nil, limit: Int32 = 50) async throws
    -> HistoryPage
  {
    try await withoutSuspension { try store.history(filter: filter, before: before, limit: limit) }
  }

  /// The entries as JSON. It is not sealed, and tells whom the user deals with.
  public func exportHistory(filter: HistoryFilter = HistoryFilter()) async throws -> String {
    try await withoutSuspension { try store.exportHistory(filter: filter) }
  }

  /// Erases whole entries, and what previews know from them; with `HistoryFilter()`, all. No copy becomes fresh by it.
  public func eraseHistory(filter: HistoryFilter) async throws {
    try await withoutSuspension { try store.eraseHistory(filter: filter) }
  }
}
