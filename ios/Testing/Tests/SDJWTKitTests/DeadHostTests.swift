import Fixtures
import Foundation
import Testing

@testable import SDJWTKit

/// A stored batch whose copies each have a status list of their own, three on one host and the last on another.
final class DeadHostTests: Sendable {
  private static let lists = (0..<3).map { "https://issuer.example/\($0)" } + ["https://other.example/3"]
  private let folder = TemporaryFolder()
  private let holder: Holder
  private let store: AsyncCredentialStore
  private let id: String

  init() async throws {
    let parties = try Parties(IssuerOptions(concealAll: true, vc: true))
    holder = try Holder(trust: parties.trust, policy: Policy(vc: true, checkStatus: false))
    store = try await AsyncCredentialStore(folder: folder.url, key: Data(count: 32))
    var copies: [HeldCopy] = []
    for list in Self.lists {
      let credential = try await parties.credential(
        Parties.claims(listedAt: list), for: SoftwareKey.generate().publicKey())
      copies.append(HeldCopy(credential: credential, keyName: nil))
    }
    id = try await store.add(copies: copies, policy: .freshPerPresentation).id
  }

  /// The URLs that a check of the batch asks for, where each fetch ends as `failing` does.
  private func asked(saying words: String, failing: @escaping @Sendable () async throws -> Void) async -> [String] {
    let fetcher = MemoryFetcher([:], before: failing)
    await expectError(.statusUnavailable, saying: words) {
      try await store.checkStatus(id: id, holder: holder, fetcher: fetcher)
    }
    return await fetcher.requests.map(\.url)
  }

  private func asked(saying words: String, of fetcher: some Fetcher) async -> [String] {
    let request = FetchRequest(url: Self.lists[0], accept: "*/*", maxBytes: 1000)
    return await asked(saying: words) { _ = try await fetcher.fetch(request) }
  }

  private let oneOfEachHost = [lists[0], lists[3]]

  @Test func anAppsFetcherSaysThatAHostIsDeadForOneCall() async {
    for _ in 1...2 {
      #expect(await asked(saying: "no route") { throw FetchError.unreachable("no route") } == oneOfEachHost)
    }
    #expect(await asked(saying: "not found") { throw FetchError("not found") } == Self.lists)
  }

  @Test(arguments: [URLError.Code.timedOut, .cannotFindHost, .cannotConnectToHost, .notConnectedToInternet])
  func anAppsFetcherMayPassOnItsURLError(code: URLError.Code) async {
    #expect(await asked(saying: "code \(code.rawValue)") { throw URLError(code) } == oneOfEachHost)
  }

  @Test func aURLErrorOfOneDocumentSparesNoOtherAndQuotesNoURL() async {
    let error = URLError(.badServerResponse, userInfo: [NSLocalizedDescriptionKey: Self.lists[0]])
    #expect(await asked(saying: "code -1011") { throw error } == Self.lists)
    #expect(!FetchError(thrown: error).localizedDescription.contains("issuer.example"))
  }

  @Test func aHostThatLetsTheTimeRunOutIsAskedOnce() async throws {
    let silent = IssuerOnLoopback(server: try LoopbackServer { $0.waitForHangUp() }, timeout: 0.2)
    #expect(await asked(saying: "within 0.2 seconds", of: silent) == oneOfEachHost)
  }

  @Test func aHostThatRefusesOrDropsTheConnectionIsAskedOnce() async throws {
    for server in [try LoopbackServer(respond: nil), try LoopbackServer { _ in }] {
      #expect(await asked(saying: "request failed", of: IssuerOnLoopback(server: server)) == oneOfEachHost)
    }
  }

  @Test func aNameThatDoesNotResolveIsLookedUpOnce() async {
    let fetcher = URLSessionFetcher(timeout: 120, maxRedirects: 0, check: Destination(resolve: { _ in [] }).check)
    #expect(await asked(saying: "does not resolve", of: fetcher) == oneOfEachHost)
  }

  @Test func aHostThatAnswersBadlyIsAskedForEachList() async throws {
    let missing = try LoopbackServer { $0.reply(404) }
    #expect(await asked(saying: "status 404", of: IssuerOnLoopback(server: missing)) == Self.lists)
    let cutShort = try LoopbackServer { $0.write("HTTP/1.1 200 OK\r\nContent-Length: 100\r\n\r\nhalf") }
    #expect(await asked(saying: "request failed", of: IssuerOnLoopback(server: cutShort)) == Self.lists)
  }
}
