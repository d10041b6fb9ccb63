import Fixtures
import Foundation
import SDJWTKit
import Testing

/// A copy of the store that the first release wrote.
final class StoreFormatTests: Sendable {
  private let folder = TemporaryFolder()

  init() throws {
    try FileManager.default.copyItem(at: project.appendingPathComponent("tests/fixtures/store-1"), to: folder.url)
  }

  private func open(key: UInt8 = 7) async throws -> AsyncCredentialStore {
    try await AsyncCredentialStore(folder: folder.url, key: Data(repeating: key, count: 32))
      .atTime(now: Date(timeIntervalSince1970: 1_800_000_000))
  }

  @Test func itOpensWithItsCountsAndPresentsInEachFormat() async throws {
    await expectError(.storage) { try await open(key: 8) }
    let ids = try await open().list().map(\.id)
    let store = try await open()
    let list = try await store.list()
    #expect(list.map(\.id) == ids && list.map(\.copiesLeft) == [2, 1, 0, 1] && list.map(\.uses) == [1, 1, 1, 0])
    #expect(list.last?.credential.display(locales: ["en"])?.name == "Pass")
    #expect(try await store.unreadable().isEmpty)

    let seed = try ArkgSeed.fromBytes(secret: Data(repeating: 5, count: 64))
    for (stored, format) in zip(list, [Format.rfc9901, .sdChaCha, .draft01]) {
      let presentation = try await store.select(id: stored.id, paths: ["name"], keyBinding: Parties.binding)
        .present { try seed.keyFor(credential: $0.credential) }
      let policy = Policy(format: format, now: Date(timeIntervalSince1970: 1_800_000_000))
      let verified = try Verifier(trust: .key(stored.credential.envelope().issuerKey), policy: policy)
        .verify(presentation: presentation, keyBinding: Parties.binding)
      #expect(try verified.find(path: "name").map(\.text) == ["Erika"])
    }
  }

  @Test func aDamagedCopyCostsThatCopyAlone() async throws {
    let id = try #require(try await open().list().first).id
    let files = try FileManager.default.contentsOfDirectory(atPath: folder.url.path)
    let copy = try #require(files.first { $0.hasPrefix(id) && $0.hasSuffix(".copy") })
    try Data("damaged".utf8).write(to: folder.url.appendingPathComponent(copy))

    let store = try await open()
    #expect(try await store.unreadable().map { [$0.id, $0.credentialId] } == [[copy, id]])
    _ = try await store.remove(id: copy)
    #expect(try await store.get(id: id).copies == 2)
  }
}
