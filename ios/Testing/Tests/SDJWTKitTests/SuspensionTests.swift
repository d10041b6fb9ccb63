import Fixtures
import Foundation
import SDJWTKit
import Security
import Testing

/// The store's lock is taken only while the system has promised not to suspend the process.
final class SuspensionTests: Sendable {
  let folder = TemporaryFolder()
  let parties: Parties
  let copy: HeldCopy
  let store: AsyncCredentialStore

  init() async throws {
    parties = try Parties(IssuerOptions(concealAll: true, vc: true))
    copy = HeldCopy(credential: try await parties.credential(), keyName: "key")
    store = AsyncCredentialStore(try CredentialStore(folder: folder.url.path, key: Data(count: 32)))
  }

  private func add() async throws -> StoredCredential { try await store.add(copies: [copy], policy: .reusable) }

  /// Holds the store's lock, as another process would, until the handle is closed.
  private func lockTheFolder() throws -> FileHandle {
    let file = try FileHandle(forUpdating: folder.url.appendingPathComponent("lock"))
    try #require(flock(file.fileDescriptor, LOCK_EX) == 0)
    return file
  }

  private func inActivities<T>(
    _ count: Int = 1, sourceLocation: SourceLocation = #_sourceLocation, _ call: () async throws -> T
  ) async throws -> T {
    let before = device.grantedActivities
    defer { #expect(device.grantedActivities - before == count, sourceLocation: sourceLocation) }
    return try await call()
  }

  @Test func everyCallOfTheStoreRunsInAnActivity() async throws {
    let (url, other) = (folder.url, TemporaryFolder())
    let second = HeldCopy(
      credential: try await parties.credential(for: SoftwareKey.generate().publicKey()), keyName: "2")
    let request = try DcqlRequest(queryJson: WalletTests.query, keyBinding: Parties.binding)
    try await SimulatedDevice.fresh {
      let id = try await inActivities { try await add() }.id
      // One to prepare and one to spend the copy: none is held while the user is asked.
      let answer = try await inActivities {
        try await store.select(id: id, paths: ["age"], keyBinding: Parties.binding)
      }
      let signer = ScriptedSigner(parties.holderKey) { try await eventually { device.activities.isEmpty } }
      let presentation = try await inActivities(2) { try await answer.present(signer: signer) }
      #expect(try await parties.disclosed("age", in: presentation) == ["62"])

      #expect(try await inActivities { try await store.replenish(id: id, copies: [second]) }.id == id)
      #expect(try await inActivities { try await store.list() }.map(\.id) == [id])
      #expect(try await inActivities { try await store.get(id: id) }.id == id)
      #expect(try await inActivities { try await store.unreadable() }.isEmpty)
      #expect(try await inActivities { try await store.find(request: request) }.canBeMet())
      for fetcher in [nil, URLSessionFetcher()] {
        #expect(
          try await inActivities { try await store.checkStatus(id: id, holder: parties.holder, fetcher: fetcher) }.id
            == id)
      }
      #expect(try await inActivities { try await store.remove(id: id) }.sorted() == ["2", "key"])
      _ = try await inActivities { try await AsyncCredentialStore(folder: url, key: Data(count: 32)) }
      _ = try await inActivities { try await AsyncCredentialStore.open(folder: other.url) }
      try await inActivities { try await AsyncCredentialStore.erase(folder: other.url) }
      #expect(try await !inActivities { try await AsyncCredentialStore.exists(folder: other.url) })
    }
  }

  @Test func pruningTheHistoryAndTheEntriesRunInActivitiesToo() async throws {
    let entry = SealedEntry(name: "flow", value: "state")
    try await SimulatedDevice.fresh {
      #expect(try await inActivities { try await store.prune() }.isEmpty)
      #expect(try await inActivities { try await store.history() }.isComplete)
      #expect(try await inActivities { try await store.exportHistory() }.contains("entries"))
      try await inActivities { try await store.eraseHistory(filter: HistoryFilter()) }
      try await inActivities { try await store.putEntry(entry: entry) }
      #expect(try await inActivities { try await store.entry(name: "flow") } == entry)
      #expect(try await inActivities { try await store.entries() } == [entry])
      #expect(try await inActivities { try await store.takeEntry(name: "flow") } == entry)
    }
  }

  /// These calls run on the caller's actor and in no activity, so they must not need the lock.
  @Test func choosingAndPreviewingGoOnWhileTheStoreIsLocked() async throws {
    let store = store.keepingHistory()
    let id = try await add().id
    _ = try await store.select(id: id, paths: ["age"], keyBinding: Parties.binding).present(signer: parties.holderKey)
    let matches = try await store.find(request: DcqlRequest(queryJson: WalletTests.query, keyBinding: Parties.binding))
    let (lock, done) = (try lockTheFolder(), DispatchGroup())
    done.enter()
    let previews = Task.detached {
      defer { done.leave() }
      return try matches.answer(choice: matches.defaultChoice()).previews()
    }
    try await eventually { hasEnded(done, within: 0) }
    try lock.close()
    #expect(try await previews.value.map(\.shownBefore) == [["age"]])
  }

  @Test func aCallThatWaitsForTheLockLeavesTheMainActorFree() async throws {
    try await SimulatedDevice.fresh {
      let lock = try lockTheFolder()
      let call = Task { @MainActor in try await store.add(copies: [copy], policy: .reusable) }
      try await eventually { device.activities.count == 1 }
      try await MainActor.run { try lock.close() }
      #expect(try await [call.value.id] == store.list().map(\.id))
    }
  }

  @Test func anActivityThatExpiresLastsUntilTheCallIsDoneAndItsResultIsKept() async throws {
    try await SimulatedDevice.fresh {
      let lock = try lockTheFolder()
      let call = Task { try await add() }
      try await eventually { isSomeoneWaiting(for: lock) }
      let block = try #require(device.activities.values.first)
      let expiry = DispatchGroup()
      DispatchQueue.global().async(group: expiry) { block(true) }
      call.cancel()
      #expect(!hasEnded(expiry, within: 0.2))

      try lock.close()
      #expect(try await [call.value.id] == store.list().map(\.id))
      #expect(hasEnded(expiry, within: 60))
    }
  }

  @Test func withNoTimeGrantedACallWaitsAndCanBeCancelled() async throws {
    try await SimulatedDevice.fresh {
      SimulatedDevice.with { $0.grantsTime = false }
      let cancelled = Task { try await add() }
      try await eventually { device.refusedActivities > 0 }
      await expectCancellation(of: cancelled)

      let refused = device.refusedActivities
      let call = Task { try await add() }
      try await eventually { device.refusedActivities > refused }
      SimulatedDevice.with { $0.grantsTime = true }
      let id = try await call.value.id
      #expect(device.grantedActivities == 1)
      #expect(try await store.list().map(\.id) == [id])
    }
  }

  @Test func aProcessThatIsNeverGrantedTimeAndRunsOnGetsItsResult() async throws {
    try await SimulatedDevice.fresh {
      SimulatedDevice.with { $0.grantsTime = false }
      let id = try await add().id
      #expect(device.refusedActivities > 1)
      SimulatedDevice.with { $0.grantsTime = true }
      #expect(try await store.list().map(\.id) == [id])
    }
  }

  private func hasEnded(_ group: DispatchGroup, within seconds: Double) -> Bool {
    group.wait(timeout: .now() + seconds) == .success
  }

  /// The store opens the lock file only to lock it, so a second descriptor of the file is a call that waits.
  private func isSomeoneWaiting(for lock: FileHandle) -> Bool {
    let files = FileManager.default
    func path(_ descriptor: String) -> String? {
      try? files.destinationOfSymbolicLink(atPath: "/proc/self/fd/\(descriptor)")
    }
    let open = (try? files.contentsOfDirectory(atPath: "/proc/self/fd")) ?? []
    return open.filter { path($0) == path("\(lock.fileDescriptor)") }.count > 1
  }
}
