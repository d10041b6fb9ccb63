import Foundation
import SDJWTKit
import Security
import Testing

/// The real Credo, over TLS with the default transport. `make test-swift-interop` starts it, and has its CA trusted.
struct CredoTests {
  private let folder = TemporaryFolder()
  private let peer: String
  private let anchors: String

  init() throws {
    let environment = ProcessInfo.processInfo.environment
    peer = try #require(environment["SDJWT_PEER"], "run make test-swift-interop")
    anchors = try String(contentsOfFile: #require(environment["SDJWT_PKI"]) + "/ca.pem", encoding: .utf8)
  }

  private func control(_ path: String, _ json: String? = nil) async throws -> JSON {
    let response = try await URLSessionTransport().send(
      HttpRequest(
        method: json == nil ? "GET" : "POST", url: "\(peer)/control/\(path)",
        headers: [HttpHeader(name: "Content-Type", value: "application/json")], body: Data((json ?? "").utf8),
        maxBytes: 1 << 20, timeoutMillis: 120_000, allowsInternalHosts: true))
    let text = String(decoding: response.body, as: UTF8.self)
    try #require(response.status == 200, "\(text)")
    return try JSON(text)
  }

  /// A store with a batch that Credo has issued to two device keys.
  private func store() async throws -> AsyncCredentialStore {
    let names = ["first", "second"]
    let jwks = try await DeviceKeyProvider(authentication: .biometry).create(names: names).map { $0.jwk() }
    let issued = try await control("issue", #"{"holderKeys":[\#(jwks.joined(separator: ","))]}"#)
    let holder = try Holder(trust: Trust().withAnchors(pem: anchors), policy: Policy(vc: true))
    let credentials = try await holder.importBatch(tokens: #require(issued["credentials"]).elements.map(\.text))
    let store = try await AsyncCredentialStore.open(folder: folder.url)
    _ = try await store.add(
      copies: zip(credentials, names).map { HeldCopy(credential: $0, keyName: $1) }, policy: .freshPerPresentation)
    return store
  }

  private func expectOnlyTheGivenName(in session: JSON) async throws {
    let result = try await control("result/\(#require(session["id"]).text)")
    let claims = try #require(result["claims"]?["pid"]?.elements.first, "\(result)")
    #expect(result["state"]?.text == "ResponseVerified" && claims["given_name"]?.text == "Erika")
    #expect(claims["family_name"] == nil && claims["address"] == nil && device.prompts.count == 1)
  }

  @Test(arguments: ["x509_hash", "x509_san_dns"])
  func credoDecryptsAndVerifiesTheResponse(prefix: String) async throws {
    try await SimulatedDevice.fresh {
      let wallet = try await Wallet(
        store: store(), keys: DeviceKeyProvider(), verifiers: VerifierTrust(anchorsPem: [anchors]),
        options: WalletOptions(allowInternalHosts: true, timeoutMillis: 120_000))
      let session = try await control("request", #"{"prefix":"\#(prefix)","responseMode":"direct_post.jwt"}"#)
      let request = try await wallet.readRequest(#require(session["url"]).text)
      #expect(request.verifier.authentication == .certificate && request.verifier.name == "CN=Test verifier,C=DE")

      let result = try await request.respondByDefault()
      #expect(result.outcome == .sent && result.redirectUri?.hasPrefix("\(peer)/done") == true)
      try await expectOnlyTheGivenName(in: session)
      let posted = try await control("result/\(#require(session["id"]).text)")["posted"]
      #expect(posted?.elements.map { $0.members.map(\.name) } == [["response"]])
    }
  }

  /// Everything that a process holds in memory is new each time.
  private func launch() async throws -> Wallet {
    try await Wallet(
      store: .open(folder: folder.url), keys: DeviceKeyProvider(authentication: .biometry),
      verifiers: VerifierTrust(anchorsPem: [anchors]),
      options: WalletOptions(
        allowInternalHosts: true, timeoutMillis: 120_000, issuers: Trust().withAnchors(pem: anchors),
        clientId: "wallet", redirectUri: Self.redirectUri, copies: 3))
  }

  private static let redirectUri = "com.example.wallet:/issued"

  /// Follows Credo's redirects as a browser would, up to the wallet's.
  private func signIn(at page: String) async throws -> URL {
    var url = page
    for _ in 0..<5 where url.hasPrefix(peer + "/") {
      let response = try await URLSessionTransport().send(
        HttpRequest(
          method: "GET", url: url, headers: [], body: Data(), maxBytes: 1 << 20, timeoutMillis: 120_000,
          allowsInternalHosts: true))
      url = try #require(response.headers.first { $0.name.lowercased() == "location" }, "\(response.status)").value
    }
    try #require(url.hasPrefix(Self.redirectUri))
    return try #require(URL(string: url))
  }

  @Test func anOfferBecomesAVerifiedResponseWithARestartAtTheBrowser() async throws {
    try await SimulatedDevice.fresh {
      let offered = try await control("offer", #"{"grant":"code","dpop":true}"#)
      let page: String
      do {
        let offer = try await launch().readOffer(#require(offered["url"]).text, locales: ["en"])
        #expect(offer.needsBrowser && offer.credentials.map(\.display?.name) == ["Identity card"])
        page = try #require(try await offer.accept().page)
      }
      #expect(try device.prompts.isEmpty && DeviceKey.tags().count == 1)

      let wallet = try await launch()
      let stored = try #require(try await wallet.resume(redirect: signIn(at: page)).stored?.first)
      #expect(stored.copiesLeft == 3 && stored.policy == .freshPerPresentation && device.prompts.count == 1)
      let issuance = try await control("offer/\(#require(offered["id"]).text)")
      #expect(issuance["state"]?.text == "Completed" && issuance["dpop"]?.isTrue == true, "\(issuance)")

      SimulatedDevice.with { $0.prompts = [] }
      let session = try await control("request", #"{"responseMode":"direct_post.jwt"}"#)
      #expect(try await wallet.readRequest(#require(session["url"]).text).respondByDefault().outcome == .sent)
      try await expectOnlyTheGivenName(in: session)
      #expect(try await wallet.store.get(id: stored.id).copiesLeft == 2)
    }
  }

  @Test func theReadmesWalletReachesNoInternalIssuer() async throws {
    try await SimulatedDevice.fresh {
      let wallet = try await myWallet(in: folder.url, issuerCAs: anchors, verifierCAs: anchors)
      let link = try #require(try await control("offer", "{}")["url"]).text
      try await expectFailure(.transport, at: .offer) { try await wallet.readOffer(link) }
    }
  }

  @Test func theGuidesWalletAnswersThroughTheDigitalCredentialsAPIAndFetchesFromNoInternalHost() async throws {
    try await SimulatedDevice.fresh {
      let wallet = try await makeWallet(store: store(), verifierAnchorsPem: anchors)
      let link = try #require(try await control("request", "{}")["url"]).text
      try await expectFailure(.transport, at: .requestUri) { try await wallet.readRequest(link) }

      let session = try await control("request", #"{"responseMode":"dc_api.jwt"}"#)
      let json = #"{"protocol":"openid4vp-v1-signed","data":\#(try #require(session["request"]))}"#
      let data = try #require(try await wallet.readDcApiRequest(json, origin: peer).respondByDefault().dcApiData)
      _ = try await control("dc-api/\(#require(session["id"]).text)", #"{"origin":"\#(peer)","response":\#(data)}"#)
      try await expectOnlyTheGivenName(in: session)
    }
  }
}
