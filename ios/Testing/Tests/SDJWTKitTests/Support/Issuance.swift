import Fixtures
import Foundation
import SDJWTKit
import Security
import Testing

/// An issuer and a verifier in memory, and a simulated device with no credential, whose holder keys need biometry.
struct Issuance: Sendable {
  let folder = TemporaryFolder()
  let keys = DeviceKeyProvider(authentication: .biometry).prompting("Add")
  let peers: MemoryPeers
  /// Every request that a wallet has sent.
  let sent = Locked<[HttpRequest]>([])

  static func play(isolation: isolated (any Actor)? = #isolation, _ body: (Issuance) async throws -> Void) async throws
  {
    try await SimulatedDevice.fresh {
      let scene = Issuance(peers: try MemoryPeers())
      defer { withExtendedLifetime(scene) {} }
      try await body(scene)
    }
  }

  /// A wallet as a new process would make it.
  func wallet(
    copies: Int32 = 3, secondsLater: Double? = nil, keys: (any KeyProvider)? = nil, attester: Attester? = nil,
    beforeSending: @escaping @Sendable () throws -> Void = {}
  ) async throws -> Wallet {
    var transport = peers
    transport.before = { [sent] request in
      try beforeSending()
      sent.change { $0.append(request) }
    }
    return try await Wallet(
      store: .open(folder: folder.url), keys: keys ?? self.keys, verifiers: peers.verifier.trust,
      options: peers.options(copies: copies, secondsLater: secondsLater), transport: transport, attester: attester)
  }

  /// It has shown one of two copies.
  func walletThatIsRunningOut() async throws -> Wallet {
    let wallet = try await wallet(copies: 2)
    try await wallet.readOffer(MemoryIssuer.offer).accept()
    _ = try await wallet.readRequest(MemoryVerifier.link).respondByDefault()
    SimulatedDevice.with { $0.prompts = [] }
    return wallet
  }

  func requests(to endpoint: String) -> [HttpRequest] { sent.value.filter { $0.endpoint == endpoint } }

  /// Expects the device to have the keys of the stored copies, this many client keys, and no other.
  func expectKeys(clientKeys: Int, sourceLocation: SourceLocation = #_sourceLocation) async throws {
    let bound = Set(try await wallet().store.list().flatMap(\.keyNames))
    let tags = Set(try DeviceKey.tags())
    let others = try tags.subtracting(bound).map { try DeviceKey.load(tag: $0)?.authentication }
    #expect(bound.isSubset(of: tags), sourceLocation: sourceLocation)
    #expect(others == Array(repeating: .notRequired, count: clientKeys), sourceLocation: sourceLocation)
  }
}

extension IssuanceStep {
  var stored: [StoredCredential]? { if case .stored(let credentials) = self { credentials } else { nil } }
  var page: String? { if case .authorize(let url) = self { url } else { nil } }
  var interval: Int64? { if case .deferred(let seconds, _) = self { seconds } else { nil } }
}
