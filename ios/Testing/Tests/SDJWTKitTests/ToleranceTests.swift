import Fixtures
import Foundation
import SDJWTKit
import Testing

struct ToleranceTests {
  let parties: Parties

  init() throws { parties = try Parties(IssuerOptions(concealAll: true, vc: true)) }

  /// Expects the refusal to name `tolerance`, and both roles to list it alone when all are on.
  private func expect(_ token: String, needs tolerance: Tolerance, _ code: ErrorCode, policy: Policy = Policy())
    async throws
  {
    await expectError(code, saying: tolerance.name) {
      try Holder(trust: parties.trust, policy: policy).importCredential(token: token)
    }
    var policy = policy
    policy.tolerances = knownNames().tolerances
    let credential = try Holder(trust: parties.trust, policy: policy).importCredential(token: token)
    let verified = try Verifier(trust: parties.trust, policy: policy)
      .verify(presentation: token, keyBinding: .notRequired)
    #expect(credential.envelope().tolerated == [tolerance] && verified.envelope().tolerated == [tolerance])
  }

  @Test func aMissingTilde() async throws {
    let token = String(try await parties.token().dropLast())
    try await expect(token, needs: .missingTilde, .malformed)
    await expectError(.malformed, saying: "missing-tilde") { try inspect(token: token) }
    #expect(try inspectTolerating(token: token, tolerances: [.bareCnf, .missingTilde]).tolerated == [.missingTilde])
  }

  @Test func aHashNameInCapitals() async throws {
    try await expect(parties.handmade(#"{"_sd_alg":"SHA-256"}"#), needs: .hashNameCase, .unsupportedAlgorithm)
  }

  @Test func aFaultyDisplayEntry() async throws {
    let type = #"{"vct":"urn:example:id","display":[{"locale":"de"},{"locale":"en","name":"ID"}]}"#
    let policy = Policy(typeMetadata: true, knownTypesJson: [type])
    try await expect(parties.token(), needs: .displayFaults, .invalidMetadata, policy: policy)
  }

  @Test func aBareCnf() async throws {
    let policy = Policy(tolerances: [.bareCnf])
    let token = try parties.handmade(#"{"cnf":\#(parties.holderKey.publicKey().jwk())}"#)
    let presentation = try await Holder(trust: parties.trust, policy: policy).importCredential(token: token)
      .select(paths: [], keyBinding: Parties.binding).present(signer: parties.holderKey)
    await expectError(.keyBindingInvalid, saying: "bare-cnf") {
      try parties.verifier.verify(presentation: presentation, keyBinding: Parties.binding)
    }
    let verified = try Verifier(trust: parties.trust, policy: policy)
      .verify(presentation: presentation, keyBinding: Parties.binding)
    #expect(verified.envelope().tolerated == [.bareCnf])
  }

  @Test func anOlderQuery() async throws {
    let query = #"{"credentials":[{"id":"id","format":"dc+sd-jwt"}]}"#
    await expectError(.invalidQuery, saying: "older-dcql") {
      try DcqlRequest(queryJson: query, keyBinding: Parties.binding)
    }
    let options = RequestOptions(tolerances: knownNames().tolerances)
    let request = try DcqlRequest(queryJson: query, keyBinding: Parties.binding, options: options)
    #expect(request.tolerated() == [.olderDcql])
    #expect(try request.find(credentials: [await parties.credential()]).canBeMet())
  }

  @Test func aNameThatIsNotKnownIsRefusedWhereverItIsGiven() async {
    let unknown = [Tolerance(name: "anything")]
    let options = RequestOptions(tolerances: unknown)
    let calls: [() async throws -> Any] = [
      { try Holder(trust: parties.trust, policy: Policy(tolerances: unknown)) },
      { try DcqlRequest(queryJson: WalletTests.query, keyBinding: Parties.binding, options: options) },
      { try inspectTolerating(token: await parties.token(), tolerances: unknown) },
    ]
    for call in calls { await expectError(.invalidArgument, saying: "anything", call) }
  }
}
