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
    var jobs: [Job] = []
    for (index, wanted) in zip(Int32(0)..., keys()) {
      let signer = try await callKey { try await signerFor(wanted) }
      let (key, algorithm) = try await signer.identity()
      jobs.append((signer, try signingInput(index: index, signerKey: key, algorithm: algorithm)))
    }
    return try await sign(jobs)
  }
}

extension [Proof] {
  /// The signatures, in order. Every signer is looked up before the first is asked, and device keys share one prompt.
  func signatures(signerNamed: (String) async throws -> any Signer) async throws -> [Data] {
    var jobs: [Job] = []
    for proof in self { jobs.append((try await callKey { try await signerNamed(proof.keyName) }, proof.signingInput)) }
    return try await sign(jobs)
  }
}

private typealias Job = (signer: any Signer, input: Data)

private func sign(_ jobs: [Job]) async throws -> [Data] {
  var signatures = jobs.map { _ in Data() }
  #if canImport(Security)
    let turns = DeviceKey.sharingPrompts(among: jobs.map(\.signer))
  #else
    let turns = jobs.map(\.signer).enumerated()
  #endif
  for (index, signer) in turns { signatures[index] = try await callKey { try await signer.sign(jobs[index].input) } }
  return signatures
}
