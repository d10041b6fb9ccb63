import Foundation
import Testing

@testable import SDJWTKit

/// `URLSessionTransport` alone, against a server on loopback.
struct TransportTests {
  private func request(
    _ url: String, method: String = "POST", maxBytes: Int32 = 1000, timeoutMillis: Int64 = 120_000,
    allowsInternalHosts: Bool = false
  ) -> HttpRequest {
    let isPost = method == "POST"
    return HttpRequest(
      method: method, url: url, headers: isPost ? [HttpHeader(name: "Content-Type", value: "text/plain")] : [],
      body: Data(isPost ? "a=1".utf8 : "".utf8), maxBytes: maxBytes, timeoutMillis: timeoutMillis,
      allowsInternalHosts: allowsInternalHosts)
  }

  private func post(to server: LoopbackServer, maxBytes: Int32 = 1000, timeoutMillis: Int64 = 120_000) async throws
    -> HttpResponse
  {
    try await URLSessionTransport(allowing: server)
      .send(request(server.origin + "/secret-path", maxBytes: maxBytes, timeoutMillis: timeoutMillis))
  }

  private func expectFailure(
    _ words: String, at location: SourceLocation = #_sourceLocation, _ body: () async throws -> HttpResponse
  ) async {
    do {
      Issue.record("answered with \(try await body().status)", sourceLocation: location)
    } catch {
      let text = "\(error) \(error.localizedDescription)"
      #expect(error is FetchError && text.contains(words) && !text.contains("secret-path"), sourceLocation: location)
    }
  }

  @Test(arguments: [200, 201, 400, 401, 403, 500, 503])
  func givesTheAnswerWhateverItsStatus(status: Int) async throws {
    let server = try LoopbackServer { $0.reply(status, headers: ["Retry-After: 0"], body: "got \($0.body)") }
    let response = try await post(to: server)
    #expect(response.status == status && response.body == Data("got a=1".utf8))
    #expect(response.headers.first { $0.name == "Retry-After" }?.value == "0")
    #expect(server.requests.count == 1 && server.requests[0].contains("Content-Type: text/plain\r\n"))
  }

  @Test(arguments: [#"Basic realm="a""#, #"Digest realm="a", nonce="1""#, #"DPoP error="use_dpop_nonce""#])
  func aDemandToLogInIsAnAnswerLikeAnyOther(challenge: String) async throws {
    let server = try LoopbackServer { $0.reply(401, headers: ["WWW-Authenticate: \(challenge)"]) }
    let response = try await post(to: server)
    #expect(response.status == 401 && response.headers.contains { $0.value == challenge })
    #expect(server.requests.count == 1)
  }

  @Test(arguments: [301, 302, 303, 307, 308])
  func followsNoRedirect(status: Int) async throws {
    let server = try LoopbackServer { $0.reply(status, headers: ["Location: /elsewhere"]) }
    let response = try await post(to: server)
    #expect(response.status == status && response.headers.contains { $0.value == "/elsewhere" })
    #expect(server.requests.count == 1)
  }

  @Test func aPostWhoseConnectionDropsIsNotSentAgain() async throws {
    let server = try LoopbackServer { _ in }
    await expectFailure("request failed") { try await post(to: server) }
    #expect(server.requests.count == 1)
  }

  @Test func norIsOneThatFollowsAnAnswerWhoseConnectionStaysOpen() async throws {
    let (isFirst, reuses) = (Locked(true), Locked(0))
    let server = try LoopbackServer { connection in
      guard isFirst.value else { return }
      isFirst.change { $0 = false }
      connection.write("HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n")
      if connection.waitForMore() { reuses.change { $0 += 1 } }
    }
    #expect(try await post(to: server).status == 200)
    await expectFailure("request failed") { try await post(to: server) }
    #expect(server.requests.filter { $0.hasSuffix("a=1") }.count + reuses.value == 2)
  }

  @Test(arguments: ["GET", "POST"])
  func namesNoSoftwareOrLanguageAndKeepsNothing(method: String) async throws {
    let server = try LoopbackServer { $0.reply(headers: ["Set-Cookie: id=1", "Cache-Control: max-age=600"]) }
    let transport = URLSessionTransport(allowing: server)
    for _ in 1...2 { _ = try await transport.send(request(server.origin + "/", method: method)) }
    #expect(server.requests.count == 2)
    for sent in server.requests { #expect(identifyingHeaders(in: sent) == []) }
  }

  @Test func stopsReadingOneBytePastTheLimit() async throws {
    let full = try LoopbackServer { $0.reply(body: String(repeating: "x", count: 1000)) }
    #expect(try await post(to: full).body.count == 1000)
    let endless = try LoopbackServer { connection in
      connection.write("HTTP/1.1 200 OK\r\n\r\n")
      while connection.write(String(repeating: "x", count: 4096)) { usleep(1000) }
    }
    #expect(try await post(to: endless).body.count == 1001)
    try await eventually { endless.openConnections == 0 }
  }

  @Test func boundsTheWholeTimeHoweverSteadilyBytesTrickle() async throws {
    let server = try LoopbackServer { connection in
      connection.write("HTTP/1.1 200 OK\r\n\r\n")
      while connection.write("x") { usleep(20_000) }
    }
    await expectFailure("within 0.3 seconds") { try await post(to: server, maxBytes: .max, timeoutMillis: 300) }
    try await eventually { server.openConnections == 0 }
  }

  @Test func asAFetcherItFollowsRedirectsWithinTheRetrievalRules() async throws {
    let server = try LoopbackServer { connection in
      switch connection.path {
      case "/moved": connection.redirect(to: "/document")
      case "/document": connection.reply(body: "document")
      case "/inward": connection.redirect(to: "https://localhost/document")
      case "/to-dead": connection.redirect(to: "/dead")
      default: break
      }
    }
    func fetch(_ path: String) async -> Result<Data, any Error> {
      let request = FetchRequest(url: "https://issuer.example" + path, accept: "*/*", maxBytes: 8)
      return await Task { try await TransportOnLoopback(server: server).fetch(request) }.result
    }
    #expect(try await fetch("/moved").get() == Data("document".utf8))
    for (path, isUnreachable) in [("/inward", false), ("/to-dead", false), ("/dead", true)] {
      let result = await fetch(path)
      #expect(performing: { try result.get() }, throws: { ($0 as? FetchError)?.isUnreachable == isUnreachable })
    }
    #expect(server.requests.count == 6)
  }

  @Test func reachesAnInternalHostOnlyWhereAllowedAndOnlyOverHTTPS() async throws {
    let server = try LoopbackServer { $0.reply() }
    let (transport, secure) = (URLSessionTransport(), "https://127.0.0.1:\(server.port)/secret-path")
    await expectFailure("internal") { try await transport.send(request(secure)) }
    await expectFailure("HTTPS") { try await transport.send(request(server.origin, allowsInternalHosts: true)) }
    #expect(server.requests.isEmpty)
    await expectFailure("request failed") { try await transport.send(request(secure, allowsInternalHosts: true)) }
    #expect(server.requests.first?.utf8.first == 0x16, "the first byte of a TLS handshake")
  }
}
