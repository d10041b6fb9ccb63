import Fixtures
import Foundation
import SDJWTKit
import Testing

/// A request for an SD-JWT and an mdoc, which the app's own code makes and checks.
struct ExternalQueryTests {
  static let query = String(WalletTests.query.dropLast(2)) + #",{"id":"mdl","format":"mso_mdoc","meta":{}}]}"#
  private static let listURL = "https://issuer.example/status"

  let parties: Parties
  let credential: Credential

  init() async throws {
    parties = try Parties(IssuerOptions(concealAll: true, vc: true))
    credential = try await parties.credential(Parties.claims(listedAt: Self.listURL))
  }

  private func request(_ options: RequestOptions = RequestOptions()) throws -> DcqlRequest {
    try DcqlRequest(queryJson: Self.query, keyBinding: Parties.binding, options: options)
  }

  private func vpToken(for request: DcqlRequest, with mdoc: ExternalPresentation) async throws -> String {
    let matches = try request.find(credentials: [credential])
    return try await matches.answerWith(choice: matches.defaultChoice(), presentations: [mdoc])
      .present(signer: parties.holderKey)
  }

  @Test func aQueryCountsAsMetOnceTheAppTakesItOn() async throws {
    let request = try request()
    #expect(request.otherFormats().map { [$0.id, $0.format] } == [["mdl", "mso_mdoc"]])
    #expect(try !request.find(credentials: [credential]).canBeMet())
    await expectError(.invalidArgument) { try request.handlingExternally(queryIds: ["unknown"]) }

    let matches = try request.handlingExternally(queryIds: ["mdl"]).find(credentials: [credential])
    #expect(matches.canBeMet() && matches.queries().map(\.isExternal) == [false, true])
    #expect(try matches.defaultExternal() == ["mdl"])
    await expectError(.invalidArgument) { try matches.answer(choice: matches.defaultChoice()) }
  }

  @Test func theVerifierFetchesForTheSDJWTAndHandsBackTheMdocUnread() async throws {
    let payment = #"{"type":"pay","credential_ids":["mdl"]}"#.base64URL
    let request = try request(RequestOptions(transactionData: [payment], transactionTypes: ["pay"]))
      .handlingExternally(queryIds: ["mdl"])
    let mdoc = ExternalPresentation(queryId: "mdl", presentation: "o2d2", transactions: [0])
    let sent = try await vpToken(for: request, with: mdoc)
    #expect(try JSON(sent)["mdl"] == JSON(#"["o2d2"]"#))

    let verifier = try Verifier(trust: parties.trust, policy: Policy(vc: true))
    func verify(status: Int32) async throws -> MixedVpToken {
      let fetcher = MemoryFetcher([Self.listURL: try await parties.statusList(at: Self.listURL, value: status)])
      return try await verifier.verifyMixedVpToken(vpToken: sent, request: request, fetcher: fetcher)
    }
    await expectError(.statusUnavailable) { try verifier.verifyMixedVpToken(vpToken: sent, request: request) }
    let result = try await verify(status: 0)
    #expect(result.presented.map(\.queryId) == ["id"] && result.unverified == [mdoc])
    await expectError(.revoked) { try await verify(status: 1) }
    await expectError(.invalidArgument) { try parties.verifier.verifyVpToken(vpToken: sent, request: request) }
  }

  @Test(arguments: [Int32(-1), 0, .max])
  func aTransactionThatTheRequestLacksIsRefused(index: Int32) async {
    let mdoc = ExternalPresentation(queryId: "mdl", presentation: "o2d2", transactions: [index])
    await expectError(.invalidArgument) {
      try await vpToken(for: request().handlingExternally(queryIds: ["mdl"]), with: mdoc)
    }
  }
}
