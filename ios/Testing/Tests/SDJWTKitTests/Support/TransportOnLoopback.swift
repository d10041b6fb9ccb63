import Foundation

@testable import SDJWTKit

extension URLSessionTransport {
  /// The default transport, except that it reaches `server` alone, which is on loopback and speaks plain HTTP.
  init(allowing server: LoopbackServer) {
    self.init { url, _ in
      guard url.absoluteString.hasPrefix(server.origin + "/") else { throw FetchError("not the test's server") }
    }
  }
}

/// The header lines of a request that are neither HTTP's own nor the same for every wallet.
func identifyingHeaders(in request: String) -> [String] {
  let plain = ["host", "accept", "accept-encoding", "connection", "content-length", "content-type"]
  let lines = request.components(separatedBy: "\r\n").dropFirst().prefix { !$0.isEmpty }
  return lines.filter { line in
    !plain.contains(line.prefix { $0 != ":" }.lowercased())
      && !["User-Agent:", "Accept-Language: *"].contains(line.trimmingCharacters(in: .whitespaces))
  }
}

/// The default transport, with every site played by a server of the test's.
struct TransportOnLoopback: Transport {
  let server: LoopbackServer
  /// Runs once the answer is there.
  var afterwards: @Sendable (HttpRequest) -> Void = { _ in }

  func send(_ request: HttpRequest) async throws -> HttpResponse {
    let response = try await URLSessionTransport(allowing: server).send(
      HttpRequest(
        method: request.method, url: server.origin + (URL(string: request.url)?.path ?? "/"), headers: request.headers,
        body: request.body, maxBytes: request.maxBytes, timeoutMillis: request.timeoutMillis,
        allowsInternalHosts: request.allowsInternalHosts))
    afterwards(request)
    return response
  }
}
