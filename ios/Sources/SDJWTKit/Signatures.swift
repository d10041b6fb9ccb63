import Foundation

/// Work that lacks only the signatures of some holder keys.
protocol AwaitingSignatures {
  func keys() -> [HolderKey]
  func signingInput(index: Int32, signerKey: PublicKey, algorithm: Algorithm) throws -> Data
}

extension PendingAnswer: AwaitingSignatures {}

extension AwaitingSignatures {
  /// The signatures, in the order of the keys. Every signer is looked up and compared with its key before the first
  /// is asked to sign, and device keys share one prompt.
  func signatures(signerFor: (HolderKey) async throws -> any Signer) async throws -> [Data] {
    var jobs: [(signer: any Signer, input: Data)] = []
    for (index, wanted) in zip(Int32(0)..., keys()) {
      let signer = try await callKey { try await signerFor(wanted) }
      let (key, algorithm) = try await signer.identity()
      jobs.append((signer, try signingInput(index: index, signerKey: key, algorithm: algorithm)))
    }
    var signatures = jobs.map { _ in Data() }
    #if canImport(Security)
      let turns = DeviceKey.sharingPrompts(among: jobs.map(\.signer))
    #else
      let turns = jobs.map(\.signer).enumerated()
    #endif
    for (index, signer) in turns { signatures[index] = try await callKey { try await signer.sign(jobs[index].input) } }
    return signatures
  }
}
