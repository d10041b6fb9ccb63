import Fixtures
import Foundation
import SDJWTKit
import Testing

/// A store in which the first credential's age went to a shop, and then the second's name to a bank a day later.
final class HistoryTests: Sendable {
  private static let (shop, bank) = ("https://shop.example", "https://bank.example")
  private static let start = Date(timeIntervalSince1970: 1_800_000_000)
  private let folder = TemporaryFolder()
  private let parties: Parties
  private let store: AsyncCredentialStore
  private let ids: [String]

  init() async throws {
    parties = try Parties(IssuerOptions(concealAll: true, vc: true))
    store = try await AsyncCredentialStore(folder: folder.url, key: Data(count: 32))
    var ids: [String] = []
    for _ in 1...2 {
      let copy = HeldCopy(credential: try await parties.credential(), keyName: nil)
      ids.append(try await store.add(copies: [copy], policy: .reusable).id)
    }
    self.ids = ids
    let recording = store.keepingHistory()
    _ = try await answer("age", of: ids[0], to: Self.shop, from: recording.atTime(now: Self.start))
      .present(signer: parties.holderKey)
    _ = try await answer("given_name", of: ids[1], to: Self.bank, from: recording.atTime(now: Self.start + 86_400))
      .present(signer: parties.holderKey)
  }

  private func answer(_ path: ClaimPath, of id: String, to verifier: String, from store: AsyncCredentialStore)
    async throws -> Answer
  {
    try await store.select(id: id, paths: [path], keyBinding: .required(audience: verifier, nonce: "n"))
  }

  private func verifiers(_ filter: HistoryFilter = HistoryFilter()) async throws -> [String?] {
    try await store.history(filter: filter).entries.map(\.verifier)
  }

  @Test func pagesGoFromTheNewestToTheOldest() async throws {
    let first = try await store.history(limit: 1)
    let last = try await store.history(before: #require(first.next), limit: 1)
    #expect(first.entries.map(\.verifier) == [Self.bank] && last.next == nil && last.isComplete)
    let entry = try #require(last.entries.first)
    #expect(entry.time == Self.start && entry.verifier == Self.shop)
    let shared = try #require(entry.presentations.first)
    #expect(shared.credentialId == ids[0] && shared.vct == "urn:example:id")
    #expect(shared.claims == ["age"] && shared.envelope.contains("iss"))
  }

  @Test func aFilterSelectsByCredentialVerifierAndTime() async throws {
    #expect(try await verifiers(HistoryFilter(credentialId: ids[1])) == [Self.bank])
    #expect(try await verifiers(HistoryFilter(verifier: Self.shop)) == [Self.shop])
    #expect(try await verifiers(HistoryFilter(olderThan: Self.start + 1)) == [Self.shop])
    #expect(try await verifiers(HistoryFilter(credentialId: ids[1], verifier: Self.shop)) == [])
  }

  @Test func anExportHasPathsAndNoValue() async throws {
    #expect(try await JSON(store.exportHistory())["entries"]?.elements.count == 2)
    let json = try await store.exportHistory(filter: HistoryFilter(verifier: Self.bank))
    #expect(json.contains("given_name") && !json.contains("Erika") && !json.contains(Self.shop))
  }

  @Test func aPreviewKnowsWhatThisVerifierSawUntilThatIsErased() async throws {
    func shownBefore(to verifier: String) async throws -> [ClaimPath] {
      try await answer("given_name", of: ids[0], to: verifier, from: store).previews().flatMap(\.shownBefore)
    }
    #expect(try await shownBefore(to: Self.shop) == ["age"])
    #expect(try await shownBefore(to: Self.bank) == [])
    try await store.eraseHistory(filter: HistoryFilter(verifier: Self.shop))
    #expect(try await shownBefore(to: Self.shop) == [])
    #expect(try await verifiers() == [Self.bank])
    try await store.eraseHistory(filter: HistoryFilter())
    #expect(try await verifiers() == [])
  }

  @Test func aPlainHandleAndAFailedAnswerRecordNothing() async throws {
    for plain in [store, store.keepingHistory().keepingHistory(keep: false)] {
      _ = try await answer("age", of: ids[0], to: Self.shop, from: plain).present(signer: parties.holderKey)
    }
    await expectError(.signerCancelled) {
      try await answer("age", of: ids[0], to: Self.shop, from: store.keepingHistory())
        .present(signer: ScriptedSigner(parties.holderKey) { throw CancellationError() })
    }
    #expect(try await verifiers() == [Self.bank, Self.shop])
  }

  @Test func aResponseIsRecordedWithItsQueriesAndTransactions() async throws {
    let payment = #"{"type":"pay","credential_ids":["id"]}"#
    let options = RequestOptions(transactionData: [payment.base64URL], transactionTypes: ["pay"])
    let request = try DcqlRequest(queryJson: ExternalQueryTests.query, keyBinding: Parties.binding, options: options)
    let matches = try await store.keepingHistory().find(request: request.handlingExternally(queryIds: ["mdl"]))
    let mdoc = ExternalPresentation(queryId: "mdl", presentation: "o2d2")
    _ = try await matches.answerWith(choice: matches.defaultChoice(), presentations: [mdoc])
      .present(signer: parties.holderKey)
    let entry = try #require(try await store.history().entries.first)
    #expect(entry.presentations.map(\.queryId) == ["id"] && entry.externalQueryIds == ["mdl"])
    #expect(try entry.transactionDataJson.map(JSON.init) == [JSON(payment)])
  }

  @Test func aNumberOrATimeOutOfRangeIsRefused() async {
    for limit in [0, -1, Int32.min] { await expectError(.invalidArgument) { try await store.history(limit: limit) } }
    await expectError(.invalidArgument) { try await store.history(before: -1) }
    await expectError(.invalidArgument, saying: "out of range") {
      try await store.eraseHistory(filter: HistoryFilter(olderThan: Date(timeIntervalSince1970: .nan)))
    }
  }
}
