import Foundation
import SDJWTKit

/// The default fetcher, with the issuer's site played by a server of the test's.
struct IssuerOnLoopback: Fetcher {
  let server: LoopbackServer
  var timeout: TimeInterval = 120

  func fetch(_ request: FetchRequest) async throws -> Data {
    let url = server.origin + (URL(string: request.url)?.path ?? "/")
    return try await URLSessionFetcher(allowing: server, timeout: timeout)
      .fetch(FetchRequest(url: url, accept: request.accept, maxBytes: request.maxBytes))
  }
}
