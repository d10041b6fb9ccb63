/// Creates, finds and deletes a wallet's keys by name. `DeviceKeyProvider` is one.
///
/// It is called as a ``Signer`` is, with no lock held. What it throws becomes `signerCancelled` or `signerFailed`, and
/// an `SdJwtError` keeps its `keyFault`.
public protocol KeyProvider: Sendable {
  /// Makes a P-256 key for each name, all of them or none, and returns the public halves in the same order.
  func create(names: [String]) async throws -> [PublicKey]
  /// Makes the P-256 key that the wallet proves itself to one issuer with. It signs each request, also in the
  /// background. The default is ``create(names:)``, so a provider whose keys prompt needs its own.
  func createClientKey(name: String) async throws -> PublicKey
  /// The key of this name. It should not prompt. For a key that is gone for good, throw
  /// `SdJwtError(keyFault: .keyLost, ...)`.
  func find(name: String) async throws -> any Signer
  /// Deletes the key of this name. It is no error if there is none.
  func delete(name: String) async throws
  /// The signer of a stored copy. The default finds it by its name; a key that is derived from the credential, as
  /// with ARKG, needs your own.
  func signer(for key: HolderKey) async throws -> any Signer
}

extension KeyProvider {
  /// Makes a key like any other.
  public func createClientKey(name: String) async throws -> PublicKey {
    guard let key = try await create(names: [name]).first else {
      throw SdJwtError(.signerFailed, "the key provider made no key")
    }
    return key
  }

  /// Finds the key by the name that its copy was stored with.
  public func signer(for key: HolderKey) async throws -> any Signer {
    guard let name = key.name else { throw SdJwtError(.signerFailed, "the credential was stored with no key name") }
    return try await find(name: name)
  }
}
