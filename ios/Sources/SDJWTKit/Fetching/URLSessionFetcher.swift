import Foundation

#if canImport(FoundationNetworking)
  import FoundationNetworking
#endif

/// Fetches status lists and metadata with `URLSession`, by the retrieval rules of SD-JWT VC.
///
/// Every URL, including each redirect's, must be HTTPS and name a host whose addresses are all public. Time, size and
/// redirects are bounded. No cookie, credential or cached response is sent or kept.
public struct URLSessionFetcher: Fetcher {
  private let timeout: TimeInterval
  private let maxRedirects: Int
  private let check: @Sendable (URL) async throws -> Void

  /// - Parameters:
  ///   - timeout: Seconds for a whole retrieval, with its look-ups and redirects; at most a day.
  ///   - maxRedirects: How many redirects one retrieval follows.
  ///   - allowedInternalHosts: Hosts that may be reached, over HTTPS, whatever their addresses. The policy must have
  ///     `allowInternalHosts` too if their names are internal.
  public init(
    timeout: TimeInterval = TimeInterval(retrievalBounds().timeoutSeconds),
    maxRedirects: Int = Int(retrievalBounds().maxRedirects), allowedInternalHosts: Set<String> = []
  ) {
    let destination = Destination(allowedInternalHosts: Set(allowedInternalHosts.map { $0.lowercased() }))
    self.init(timeout: timeout, maxRedirects: maxRedirects, check: destination.check)
  }

  init(timeout: TimeInterval, maxRedirects: Int, check: @escaping @Sendable (URL) async throws -> Void) {
    self.timeout = timeout
    self.maxRedirects = max(0, maxRedirects)
    self.check = check
  }

  /// The body of the document that `request` names.
  public func fetch(_ request: FetchRequest) async throws -> Data {
    try await withDeadline(seconds: timeout) { try await followRedirects(request) }
  }

  private func followRedirects(_ wanted: FetchRequest) async throws -> Data {
    guard var url = URL(string: wanted.url) else { throw FetchError("the URL is not valid") }
    for _ in 0...maxRedirects {
      try await check(url)
      var request = URLRequest(url: url, userAgent: "SDJWTKit")
      request.setValue(wanted.accept, forHTTPHeaderField: "Accept")
      let response = try await Exchange.run(request, maxBytes: Int(wanted.maxBytes))
      if let target = response.redirect(from: url) {
        url = target
        continue
      }
      guard (200..<300).contains(response.status) else {
        throw FetchError("the server answered with status \(response.status)")
      }
      guard response.body.count <= wanted.maxBytes else {
        throw FetchError("the document is larger than \(wanted.maxBytes) bytes")
      }
      return response.body
    }
    throw FetchError("more than \(maxRedirects) redirects")
  }
}

extension HttpResponse {
  fileprivate func redirect(from url: URL) -> URL? {
    guard [301, 302, 303, 307, 308].contains(status) else { return nil }
    let location = headers.first { $0.name.lowercased() == "location" }
    return location.flatMap { URL(string: $0.value, relativeTo: url)?.absoluteURL }
  }
}
