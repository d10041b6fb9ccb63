import Foundation
import SDJWTKit
import Security
import Testing

struct KeyProviderTests {
  @Test(arguments: DeviceKeyTests.storages)
  func aBatchIsMadeWithNoPromptAsDeviceKeysOfTheSameNames(storage: DeviceKey.Storage) async throws {
    try await SimulatedDevice.fresh {
      let keys = DeviceKeyProvider(in: storage, authentication: .biometry).prompting("Share")
      let made = try await keys.create(names: ["b", "a"])
      let loaded = try ["b", "a"].map { try #require(try DeviceKey.load(tag: $0)) }
      #expect(try loaded.map { try $0.publicKey() } == made && made[0] != made[1])
      #expect(loaded.allSatisfy { $0.storage == storage && $0.authentication == .biometry })

      let signer = try await keys.find(name: "a")
      #expect(try await signer.publicKey() == made[1] && device.prompts.isEmpty)
      _ = try await signer.sign(Data([1]))
      #expect(device.prompts == ["Share"])
    }
  }

  @Test(arguments: DeviceKeyTests.storages)
  func aClientKeySignsWithNoPromptOnALockedDeviceAndAHolderKeyDoesNot(storage: DeviceKey.Storage) async throws {
    try await SimulatedDevice.fresh {
      let keys = DeviceKeyProvider(in: storage, authentication: .biometry)
      let made = try await keys.createClientKey(name: "client")
      _ = try await keys.create(names: ["holder"])
      SimulatedDevice.with { $0.isLocked = true }
      let signer = try await keys.find(name: "client")
      #expect(try await signer.publicKey() == made && (signer as? DeviceKey)?.storage == storage)
      #expect(try await !signer.sign(Data([1])).isEmpty && device.prompts.isEmpty)
      await expectError(.signerFailed, fault: .deviceLocked) { try await keys.find(name: "holder") }
    }
  }

  @Test func aBatchThatFailsLeavesNoNewKeyAndKeepsTheOldOne() async throws {
    try await SimulatedDevice.fresh {
      let old = try DeviceKey.create(tag: "taken").publicKey()
      await expectError(.invalidArgument) { try await DeviceKeyProvider().create(names: ["a", "b", "taken", "c"]) }
      #expect(try DeviceKey.tags() == ["taken"] && DeviceKey.load(tag: "taken")?.publicKey() == old)
    }
  }

  @Test func aKeyIsLostOnlyWhereNoGroupOfAnUnlockedDeviceHasIt() async throws {
    try await SimulatedDevice.fresh {
      let (shared, own) = (DeviceKeyProvider(accessGroup: Groups.shared), DeviceKeyProvider())
      _ = try await shared.create(names: ["a"])
      await expectError(.signerFailed, saying: "another access group") { try await own.find(name: "a") }
      for _ in 1...2 { try await shared.delete(name: "a") }
      await expectError(.signerFailed, fault: .keyLost) { try await shared.find(name: "a") }
      SimulatedDevice.with { $0.isLocked = true }
      await expectError(.signerFailed, fault: .deviceLocked) { try await shared.find(name: "a") }
    }
  }
}
