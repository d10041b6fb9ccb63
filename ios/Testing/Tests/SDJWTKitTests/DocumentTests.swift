import Fixtures
import Foundation
import SDJWTKit
import Testing

/// Status lists and metadata, through a fetcher.
struct DocumentTests {
  private static let listURL = "https://issuer.example/status"
  private static let typeURL = "https://issuer.example/id"
  private static let claims = """
    {"iss":"https://issuer.example","vct":"\(typeURL)","given_name":"Erika",\
    "status":{"status_list":{"idx":3,"uri":"\(listURL)"}}}
    """

  let parties: Parties
  let token: String

  init() async throws {
    parties = try Parties(IssuerOptions(concealAll: true, vc: true))
    token = try await parties.token(Self.claims)
  }

  private func list(status: Int32 = 0) async throws -> String {
    let list = try StatusList(bits: 2, entries: 8)
    try list.setStatus(index: 3, value: status)
    return try await parties.issuer.issueStatusList(
      list: list, options: StatusListOptions(uri: Self.listURL, ttlSeconds: 3600), signer: parties.issuerKey)
  }

  private func fetcher(status: Int32 = 0) async throws -> MemoryFetcher {
    MemoryFetcher([Self.listURL: try await list(status: status)])
  }

  private func holder() throws -> Holder { try Holder(trust: parties.trust, policy: Policy(vc: true)) }

  @Test(arguments: [(Int32(1), ErrorCode.revoked, CredentialStatus.revoked), (2, .suspended, .suspended)])
  func theStatusIsCheckedOnImportOnVerificationAndOnDemand(value: Int32, code: ErrorCode, status: CredentialStatus)
    async throws
  {
    let credential = try await holder().importCredential(token: token, fetcher: fetcher())
    let presentation = try credential.select(paths: [], keyBinding: .notRequired).presentUnbound()
    let later = try await fetcher(status: value)
    await expectError(code) { try await holder().importCredential(token: token, fetcher: later) }
    await expectError(code) {
      try await Verifier(trust: parties.trust, policy: Policy(vc: true))
        .verify(presentation: presentation, keyBinding: .notRequired, fetcher: later)
    }
    #expect(try await holder().status(credential: credential, fetcher: later) == status)
    let verifier = try Verifier(trust: parties.trust, policy: Policy(vc: true, checkStatus: false))
    let verified = try verifier.verify(presentation: presentation, keyBinding: .notRequired)
    await expectError(.statusUnavailable) { try verifier.status(verified: verified) }
    #expect(try await verifier.status(verified: verified, fetcher: later) == status)
  }

  @Test func aBatchFetchesItsStatusListOnce() async throws {
    let holder = try Holder(trust: parties.trust, policy: Policy(vc: true, maxStatusAgeSeconds: 0))
    let tokens = [token, try await parties.token(Self.claims)]
    let fetcher = try await fetcher()
    let batch = try await holder.importBatch(tokens: tokens, fetcher: fetcher)
    #expect(batch.map { $0.token() } == tokens)
    #expect(await fetcher.requests.count == 1)
    await expectError(.statusUnavailable) { try await holder.importBatch(tokens: tokens) }
  }

  @Test func aBatchFetchesItsTypeMetadataOnce() async throws {
    let base = "https://types.example/base"
    let fetcher = MemoryFetcher([
      Self.typeURL: #"{"vct":"\#(Self.typeURL)","extends":"\#(base)","display":[{"lang":"en","name":"ID"}]}"#,
      base: #"{"vct":"\#(base)"}"#, Self.listURL: try await list(),
    ])
    let tokens = [token, try await parties.token(Self.claims), try await parties.token(Self.claims)]
    let holder = try Holder(trust: parties.trust, policy: Policy(typeMetadata: true))
    let batch = try await holder.importBatch(tokens: tokens, fetcher: fetcher)
    #expect(batch.map { $0.display(locales: ["en"])?.name } == ["ID", "ID", "ID"])
    #expect(await fetcher.requests.map(\.url) == [Self.typeURL, base, Self.listURL])
  }

  @Test func aStatusThatAnApplicationDefinesIsToldFromAnOutage() async throws {
    func refusal(_ fetcher: MemoryFetcher) async throws -> SdJwtError? {
      do { _ = try await holder().importCredential(token: token, fetcher: fetcher) } catch let error as SdJwtError {
        return error
      }
      return nil
    }
    let defined = try #require(await refusal(fetcher(status: 3)))
    #expect(defined.code == .statusUnavailable && defined.statusValue == 3)
    #expect(defined == .Refused(code: .statusUnavailable, reason: "[status 3] " + defined.message))
    #expect(defined.localizedDescription == defined.message && !"\(defined)".contains("[status"))
    #expect((defined as any Error as NSError).userInfo["statusValue"] as? Int == 3)

    let outage = try #require(await refusal(MemoryFetcher([:]) { throw FetchError("[status 3] down") }))
    #expect(outage.code == .statusUnavailable && outage.statusValue == nil)
    #expect((outage as any Error as NSError).userInfo["statusValue"] == nil)
  }

  @Test func aListThatWasReadBackKnowsItsSize() throws {
    let list = try StatusList.fromJson(json: StatusList(bits: 2, entries: 8).json())
    #expect(list.bits() == 2)
    #expect(list.entries() == 8)
  }

  @Test func aListIsReusedWithinItsTimeToLive() async throws {
    let (holder, fetcher) = (try holder(), try await fetcher())
    for _ in 1...2 { _ = try await holder.importCredential(token: token, fetcher: fetcher) }
    #expect(await fetcher.requests.map(\.accept) == ["application/statuslist+jwt"])
  }

  @Test func withoutTheListTheCheckFailsClosed() async throws {
    struct Offline: Error {}
    let holder = try holder()
    await expectError(.statusUnavailable) { try holder.importCredential(token: token) }
    await expectError(.statusUnavailable) { try await holder.importCredential(token: token, key: parties.holderKey) }
    let failing = MemoryFetcher([:]) { throw Offline() }
    await expectError(.statusUnavailable, saying: "Offline") {
      try await holder.importCredential(token: token, fetcher: failing)
    }
    #expect(await failing.requests.count == 1)
    _ = try await holder.importCredential(token: token, key: parties.holderKey, fetcher: fetcher())
  }

  @Test func cancellingTheTaskCancelsTheFetch() async throws {
    let fetcher = MemoryFetcher([:]) { try await Task.sleep(for: .seconds(600)) }
    let task = Task { try await holder().importCredential(token: token, fetcher: fetcher) }
    try await eventually { await fetcher.requests.count == 1 }
    await expectCancellation(of: task)
  }

  @Test func aRevokedCredentialInTheStoreIsNotOffered() async throws {
    let folder = TemporaryFolder()
    let store = try CredentialStore(folder: folder.url.path, key: Data(count: 32))
    let credential = try await holder().importCredential(token: token, fetcher: fetcher())
    let id = try store.add(copies: [HeldCopy(credential: credential, keyName: nil)], policy: .reusable).id
    let query = #"{"credentials":[{"id":"id","format":"dc+sd-jwt","meta":{"vct_values":["\#(Self.typeURL)"]}}]}"#
    let request = try DcqlRequest(queryJson: query, keyBinding: Parties.binding)
    #expect(try store.find(request: request).canBeMet())

    #expect(try await store.checkStatus(id: id, holder: holder(), fetcher: fetcher(status: 1)).status == .revoked)
    #expect(try store.find(request: request).queries().flatMap(\.missing).map(\.reason) == [.revoked])
    withExtendedLifetime(folder) {}
  }

  @Test func theStoreKeepsAnApplicationsStatusValueAndRevokedIsForGood() async throws {
    let folder = TemporaryFolder()
    defer { withExtendedLifetime(folder) {} }
    let store = try await AsyncCredentialStore(folder: folder.url, key: Data(count: 32))
    let credential = try await holder().importCredential(token: token, fetcher: fetcher())
    let id = try await store.add(copies: [HeldCopy(credential: credential, keyName: nil)], policy: .reusable).id
    func check(_ value: Int32) async throws -> StoredCredential {
      try await store.checkStatus(id: id, holder: holder(), fetcher: fetcher(status: value))
    }
    do {
      Issue.record("accepted as \(try await check(3).status)")
    } catch let error as SdJwtError {
      #expect(error.code == .statusUnavailable && error.statusValue == 3)
    }
    let stored = try await store.get(id: id)
    #expect(stored.status == .suspended && stored.statusValue == 3)

    let revoked = try await check(1)
    #expect(revoked.status == .revoked && revoked.statusValue == nil)
    #expect(try await check(0).status == .revoked)
  }

  @Test func keysLabelsALogoAndTheStatusComeOverHTTP() async throws {
    let documents = [
      "/.well-known/jwt-vc-issuer":
        #"{"issuer":"https://issuer.example","jwks":{"keys":[\#(parties.issuerKey.publicKey().jwk())]}}"#,
      "/id": """
      {"vct":"\(Self.typeURL)","display":[{"locale":"en","name":"ID"},{"locale":"de","name":"Ausweis",
       "rendering":{"simple":{"logo":{"uri":"https://issuer.example/logo"}}}}],
       "claims":[{"path":["given_name"],"display":[{"locale":"en","label":"Name"},{"locale":"de","label":"Vorname"}]}]}
      """,
      "/logo": "a picture", "/status": try await list(),
    ]
    let server = try LoopbackServer { $0.reply(body: documents[$0.path] ?? "") }
    let fetcher = IssuerOnLoopback(server: server)
    let holder = try Holder(
      trust: Trust().withIssuerMetadata(issuer: "https://issuer.example"), policy: Policy(typeMetadata: true))

    let credential = try await holder.importCredential(token: token, fetcher: fetcher)
    #expect(credential.envelope().trustSource == .issuerMetadata)
    let display = try #require(credential.display(locales: ["de-AT"]))
    #expect(display.name == "Ausweis")
    #expect(try await holder.image(image: #require(display.logo), fetcher: fetcher) == Data("a picture".utf8))
    let preview = try credential.select(paths: ["given_name"], keyBinding: .notRequired).preview(locales: ["de"])
    #expect(preview.requested.map(\.display?.label) == ["Vorname"])
    #expect(server.requests.count == documents.count)
    #expect(try credential.find(path: "given_name", locales: ["en"]).map(\.display?.label) == ["Name"])
    #expect(try credential.find(path: "given_name", locales: ["de"]).map(\.display?.label) == ["Vorname"])

    let verifier = try Verifier(trust: parties.trust, policy: Policy(typeMetadata: true))
    let verified = try await verifier.verify(presentation: token, keyBinding: .notRequired, fetcher: fetcher)
    #expect(try verified.find(path: "given_name", locales: ["de"]).map(\.display?.label) == ["Vorname"])
    #expect(try await verifier.image(image: #require(display.logo), fetcher: fetcher) == Data("a picture".utf8))
  }
}
