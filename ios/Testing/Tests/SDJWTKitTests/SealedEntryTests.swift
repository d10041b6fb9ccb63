import Fixtures
import Foundation
import SDJWTKit
import Testing

final class SealedEntryTests: Sendable {
  private let folder = TemporaryFolder()
  private let store: AsyncCredentialStore

  init() async throws { store = try await AsyncCredentialStore(folder: folder.url, key: Data(count: 32)) }

  @Test func ofManyTasksOneTakesAnEntry() async throws {
    try await store.putEntry(entry: SealedEntry(name: "flow", value: "first"))
    try await store.putEntry(entry: SealedEntry(name: "flow", value: "second"))
    let tasks = (1...8).map { _ in Task { try await store.takeEntry(name: "flow")?.value } }
    var taken: [String?] = []
    for task in tasks { taken.append(try await task.value) }
    #expect(taken.compactMap { $0 } == ["second"])
    #expect(try await store.entries().isEmpty)
  }

  @Test func aCredentialsEntriesAreItsOwnAndGoWithIt() async throws {
    let copy = HeldCopy(credential: try await Parties().credential(), keyName: nil)
    let id = try await store.add(copies: [copy], policy: .reusable).id
    let refresh = SealedEntry(name: "refresh", value: "token", credentialId: id, keyNames: ["dpop"])
    try await store.putEntry(entry: refresh)
    #expect(try await store.entry(name: "refresh") == nil)
    #expect(try await store.entry(name: "refresh", credentialId: id) == refresh)
    #expect(try await store.takeEntry(name: "refresh", credentialId: id) == refresh)
    try await store.putEntry(entry: refresh)
    #expect(try await store.entries(credentialId: id) == [refresh])
    #expect(try await store.remove(id: id) == ["dpop"])
  }

  @Test func anExpiredEntryIsNotFoundAndPruningGivesUpItsKeys() async throws {
    let end = Date(timeIntervalSince1970: 1_800_000_000)
    let flow = SealedEntry(name: "flow", value: "state", expiresAt: end, keyNames: ["proof"])
    let (before, after) = (try store.atTime(now: end - 1), try store.atTime(now: end))
    try await before.putEntry(entry: flow)
    #expect(try await before.prune() == [])
    #expect(try await before.entry(name: "flow") == flow)
    #expect(try await after.entry(name: "flow") == nil)
    #expect(try await after.prune() == ["proof"])
    await expectError(.invalidArgument, saying: "out of range") {
      try await store.putEntry(entry: SealedEntry(name: "", value: "", expiresAt: .init(timeIntervalSince1970: .nan)))
    }
  }
}
