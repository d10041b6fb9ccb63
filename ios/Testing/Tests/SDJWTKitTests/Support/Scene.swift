import Fixtures
import Foundation
import SDJWTKit
import Security
import Testing

/// A verifier, and a simulated device with two credentials of two copies each, whose keys need biometry.
struct Scene: Sendable {
  let folder = TemporaryFolder()
  let keys = DeviceKeyProvider(authentication: .biometry).prompting("Share")
  let verifier: ScriptedVerifier
  let parties: Parties
  let store: AsyncCredentialStore

  static func play(isolation: isolated (any Actor)? = #isolation, _ body: (Scene) async throws -> Void) async throws {
    try await SimulatedDevice.fresh {
      let scene = try await Scene()
      defer { withExtendedLifetime(scene) {} }
      try await body(scene)
    }
  }

  private init() async throws {
    verifier = try ScriptedVerifier()
    parties = try Parties(IssuerOptions(concealAll: true, vc: true))
    store = try await AsyncCredentialStore(folder: folder.url, key: Data(count: 32))
    for id in ["id", "pass"] {
      let claims = #"{"iss":"https://issuer.example","vct":"urn:example:\#(id)","name":"Erika","age":62}"#
      let names = ["\(id)-1", "\(id)-2"]
      var copies: [HeldCopy] = []
      for (name, key) in zip(names, try await keys.create(names: names)) {
        copies.append(HeldCopy(credential: try await parties.credential(claims, for: key), keyName: name))
      }
      _ = try await store.add(copies: copies, policy: .freshPerPresentation)
    }
  }

  /// Its default time limit is long enough for a loaded machine.
  func wallet(
    options: WalletOptions = WalletOptions(timeoutMillis: 120_000), keys: (any KeyProvider)? = nil,
    transport: (any Transport)? = nil, trace: (@Sendable (TraceEvent) -> Void)? = nil
  ) throws -> Wallet {
    try Wallet(
      store: store, keys: keys ?? self.keys, verifiers: verifier.trust, options: options,
      transport: transport ?? TransportOnLoopback(server: verifier.server), trace: trace)
  }

  func request() async throws -> PresentationRequest { try await wallet().readRequest(ScriptedVerifier.link) }

  func copiesLeft() async throws -> [Int32] { try await store.list().map(\.copiesLeft) }

  func outcomes() async throws -> [Outcome] { try await store.history().entries.map(\.outcome) }

  /// The bytes of every file of the store.
  func files() throws -> [String: Data] {
    let paths = try FileManager.default.subpathsOfDirectory(atPath: folder.url.path)
    return paths.reduce(into: [:]) { $0[$1] = try? Data(contentsOf: folder.url.appendingPathComponent($1)) }
  }

  /// The personal claims that a response shows, once it verifies.
  func shown(in response: JSON, audience: String = "shop", transactionData: [String] = []) throws -> [String] {
    let request = try DcqlRequest(
      queryJson: ScriptedVerifier.query, keyBinding: .required(audience: audience, nonce: "n-1"),
      options: RequestOptions(transactionData: transactionData, transactionTypes: ["payment"]))
    let presented = try parties.verifier.verifyVpToken(vpToken: #require(response["vp_token"]).text, request: request)
    return presented.flatMap { $0.verified.claims() }.filter { !$0.isEnvelope }.map { "\($0.path)=\($0.text)" }
  }
}

extension PresentationRequest {
  func respondByDefault() async throws -> PresentationResult { try await respond(matches.defaultChoice()) }
}

/// Expects `body` to throw a `FlowError` with `code` at `step`, and with `fault` or else none.
@discardableResult
func expectFailure<T>(
  _ code: ErrorCode, at step: FlowStep, fault: KeyFault? = nil, sourceLocation: SourceLocation = #_sourceLocation,
  _ body: @Sendable () async throws -> T
) async throws -> FlowError {
  var failure: FlowError?
  do { _ = try await body() } catch let error as FlowError { failure = error }
  let error = try #require(failure, "succeeded, but \(code) was expected", sourceLocation: sourceLocation)
  #expect(
    error.code == code && error.step == step && error.keyFault == fault, "\(error)", sourceLocation: sourceLocation)
  return error
}
