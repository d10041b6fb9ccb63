import Foundation
import SDJWTKit

/// An app's own provider over the device's keys, which runs the test's code on the way.
struct ScriptedKeys: KeyProvider {
  var afterCreating: @Sendable () throws -> Void = {}
  var beforeFinding: @Sendable () async throws -> Void = {}
  var afterSigning: (@Sendable () -> Void)?
  var beforeDeleting: @Sendable (String) throws -> Void = { _ in }

  func create(names: [String]) async throws -> [PublicKey] {
    try names.map { name in
      let key = try DeviceKey.create(tag: name)
      try afterCreating()
      return try key.publicKey()
    }
  }

  func find(name: String) async throws -> any Signer {
    try await beforeFinding()
    let key = try await DeviceKeyProvider().find(name: name)
    guard let afterSigning else { return key }
    return CardSigner(jwk: try await key.publicKey().jwk()) { message in
      defer { afterSigning() }
      return try await key.sign(message)
    }
  }

  func delete(name: String) async throws {
    try beforeDeleting(name)
    try await DeviceKeyProvider().delete(name: name)
  }
}
