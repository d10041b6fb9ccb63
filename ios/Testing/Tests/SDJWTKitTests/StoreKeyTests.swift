import Fixtures
import Foundation
import SDJWTKit
import Security
import Testing

/// A store that is sealed with a key from the Keychain: backups, "try later" and "start again".
final class StoreKeyTests: Sendable {
  let folder = TemporaryFolder()

  private func open() throws -> CredentialStore { try CredentialStore.open(folder: folder.url) }

  private func fill() async throws -> [String] {
    let copy = HeldCopy(credential: try await Parties().credential(), keyName: nil)
    return [try open().add(copies: [copy], policy: .reusable).id]
  }

  @Test func theKeyIsMadeOnceAndALockedDeviceMeansTryLater() async throws {
    try await SimulatedDevice.fresh {
      let ids = try await fill()
      let keys = device.items.map(\.data)
      #expect(keys.map(\.count) == [32] && keys != [Data(count: 32)])
      #expect(device.items.map(\.protection) == ["kSecAttrAccessibleWhenUnlockedThisDeviceOnly"])

      SimulatedDevice.with { $0.isLocked = true }
      await expectError(.storage, saying: "locked", fault: .deviceLocked) { try open() }
      SimulatedDevice.with { $0.isLocked = false }
      #expect(try open().list().map(\.id) == ids)
      #expect(device.items.map(\.data) == keys)
    }
  }

  @Test func aRestoredPhoneGetsNoNewKeyUntilItStartsAgain() async throws {
    try await SimulatedDevice.fresh {
      _ = try await fill()
      SimulatedDevice.with {
        $0.restoreToAnotherDevice()
        $0.isLocked = true
      }
      await expectError(.storage, fault: .deviceLocked) { try open() }
      SimulatedDevice.with { $0.isLocked = false }
      await expectError(.storage, saying: "start again", fault: .keyLost) { try open() }
      #expect(device.items.isEmpty)

      try CredentialStore.erase(folder: folder.url)
      #expect(try !CredentialStore.exists(folder: folder.url))
      #expect(try await fill() == open().list().map(\.id))
    }
  }

  @Test func aKeyThatWasMadeAfterTheRestoreMeansStartAgain() async throws {
    let other = TemporaryFolder()
    try await SimulatedDevice.fresh {
      _ = try await fill()
      SimulatedDevice.with { $0.restoreToAnotherDevice() }
      _ = try CredentialStore.open(folder: other.url)
      await expectError(.storage, fault: .keyLost) { try open() }
      try CredentialStore.erase(folder: folder.url)
      #expect(try open().list().isEmpty)
    }
  }

  @Test func aSlipOrAnUnreadableStoreDoesNotMeanStartAgain() async throws {
    try await SimulatedDevice.fresh {
      _ = try await fill()
      await expectError(.storage, saying: "another keyName") {
        try CredentialStore.open(folder: folder.url, keyName: "x")
      }
      await expectError(.storage, saying: "another keyName") {
        try CredentialStore.open(folder: folder.url, accessGroup: Groups.shared)
      }
      await expectError(.storage, fault: .unavailable) {
        try CredentialStore.open(folder: folder.url, accessGroup: "TEAM.not-entitled")
      }
      let marker = folder.url.appendingPathComponent("store")
      try FileManager.default.removeItem(at: marker)
      try FileManager.default.createDirectory(at: marker, withIntermediateDirectories: false)
      await expectError(.storage, saying: "cannot read it") { try open() }
      #expect(device.items.count == 1)
    }
  }

  @Test func anEmptyStoreWithADamagedMarkerBlamesNoKey() async throws {
    try await SimulatedDevice.fresh {
      _ = try open()
      for keyName in ["default", "other"] {
        try Data("damaged".utf8).write(to: folder.url.appendingPathComponent("store"))
        #expect(try CredentialStore.open(folder: folder.url, keyName: keyName).list().isEmpty)
      }
      #expect(try CredentialStore.keyNames() == ["default", "other"])
    }
  }

  @Test func erasingAStoreLeavesAnotherThatHasItsKey() async throws {
    let other = TemporaryFolder()
    try await SimulatedDevice.fresh {
      let ids = try await fill()
      _ = try CredentialStore.open(folder: other.url)
      try CredentialStore.erase(folder: other.url)
      #expect(try open().list().map(\.id) == ids)
    }
  }

  @Test func theFolderIsExcludedFromBackupsAlsoWhereItHadAStore() async throws {
    try await SimulatedDevice.fresh {
      for _ in 1...2 {
        SimulatedDevice.with { $0.pathsExcludedFromBackups = [] }
        _ = try open()
        #expect(device.pathsExcludedFromBackups == [folder.url.path])
      }
    }
  }

  @Test func aWholeContainerIsNotExcludedFromBackups() async throws {
    try await SimulatedDevice.fresh {
      let caches = folder.url.appendingPathComponent("Library/Caches")
      try FileManager.default.createDirectory(at: caches, withIntermediateDirectories: true)
      _ = try open()
      #expect(device.pathsExcludedFromBackups.isEmpty)
    }
  }

  @Test func aFolderMustBeAFileURL() async throws {
    let url = try #require(URL(string: "https://wallet.example\(folder.url.path(percentEncoded: true))"))
    await expectError(.invalidArgument, saying: "file URL") { try CredentialStore.open(folder: url) }
    await expectError(.invalidArgument, saying: "file URL") { try CredentialStore.erase(folder: url) }
  }
}
