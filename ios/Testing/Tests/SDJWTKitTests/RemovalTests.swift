import Foundation
import SDJWTKit
import Security
import Testing

/// A wallet deletes the keys that it no longer needs.
struct RemovalTests {
  private func idCard(in scene: Scene) async throws -> String {
    try #require(try await scene.store.list().first { $0.keyNames.contains("id-1") }).id
  }

  @Test func removingACredentialDeletesItsKeysAndNoOthers() async throws {
    try await Scene.play { scene in
      let id = try await idCard(in: scene)
      try await scene.wallet().remove(id: id)
      #expect(try DeviceKey.tags() == ["pass-1", "pass-2"] && device.prompts.isEmpty)
      try await expectFailure(.invalidArgument, at: .removal) { try await scene.wallet().remove(id: id) }
    }
  }

  @Test func pruningDeletesTheKeysOfSpentCopies() async throws {
    try await Scene.play { scene in
      _ = try await scene.request().respondByDefault()
      try await scene.wallet().prune()
      let kept = try await scene.store.list().flatMap(\.keyNames).sorted()
      #expect(try kept.count == 2 && DeviceKey.tags() == kept)
    }
  }

  @Test(arguments: ["id-1", "id-2"])
  func aKeyThatCannotBeDeletedKeepsNoOtherAndGoesWithTheNextPruning(stuck: String) async throws {
    try await Scene.play { scene in
      let keys = ScriptedKeys(beforeDeleting: { if $0 == stuck { throw SdJwtError(keyFault: .deviceLocked, "locked") } }
      )
      try await expectFailure(.signerFailed, at: .removal, fault: .deviceLocked) {
        try await scene.wallet(keys: keys).remove(id: idCard(in: scene))
      }
      #expect(try DeviceKey.tags() == [stuck, "pass-1", "pass-2"])
      try await scene.wallet().prune()
      #expect(try DeviceKey.tags() == ["pass-1", "pass-2"])
    }
  }

  @Test func aRemovalThatHasStartedIsNotCancelled() async throws {
    try await Scene.play { scene in
      let (id, running) = (try await idCard(in: scene), Locked<Task<Void, any Error>?>(nil))
      let wallet = try scene.wallet(keys: ScriptedKeys(beforeDeleting: { _ in running.value?.cancel() }))
      running.change { $0 = Task { try await wallet.remove(id: id) } }
      let task = try #require(running.value)
      try await task.value
      #expect(try task.isCancelled && DeviceKey.tags() == ["pass-1", "pass-2"])
    }
  }
}
