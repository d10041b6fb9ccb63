import Foundation

#if canImport(FoundationNetworking)
  import FoundationNetworking
#endif

/// Sends a wallet's requests with `URLSession`, and keeps the rules of ``Transport``.
///
/// A URL must be HTTPS and, unless the request allows internal hosts, name a host whose addresses are all public.
public struct URLSessionTransport: Transport {
  private let check: @Sendable (URL, _ allowsInternalHosts: Bool) async throws -> Void

  /// It has no settings: each request carries its own bounds.
  public init() {
    self.init { url, allowsInternalHosts in
      let allowed: Set<String> = allowsInternalHosts ? [url.host?.lowercased() ?? ""] : []
      try await Destination(allowedInternalHosts: allowed).check(url)
    }
  }

  init(check: @escaping @Sendable (URL, _ allowsInternalHosts: Bool) async throws -> Void) { self.check = check }

  /// Sends `request` once, and returns the answer whatever its status.
  public func send(_ request: HttpRequest) async throws -> HttpResponse {
    guard let url = URL(string: request.url) else { throw FetchError("the URL is not valid") }
    return try await withDeadline(seconds: TimeInterval(request.timeoutMillis) / 1000) {
      try await check(url, request.allowsInternalHosts)
      // The header cannot be left out, only emptied.
      var sent = URLRequest(url: url, userAgent: "")
      sent.httpMethod = request.method
      for header in request.headers { sent.setValue(header.value, forHTTPHeaderField: header.name) }
      if !request.body.isEmpty { sent.httpBody = request.body }
      return try await Exchange.run(sent, maxBytes: Int(request.maxBytes))
    }
  }
}
