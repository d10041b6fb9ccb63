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
    self.timeout = timeout > 0 ? min(timeout, 86_400) : 0
    self.maxRedirects = max(0, maxRedirects)
    self.check = check
  }

  /// The body of the document that `request` names.
  public func fetch(_ request: FetchRequest) async throws -> Data {
    try await withThrowingTaskGroup(of: Data.self) { race in
      race.addTask { try await followRedirects(request) }
      race.addTask {
        try await Task.sleep(nanoseconds: UInt64(timeout * 1e9))
        throw FetchError.unreachable("no complete answer within \(timeout) seconds")
      }
      defer { race.cancelAll() }
      let first = await race.nextResult()
      try Task.checkCancellation()
      guard let first else { throw CancellationError() }
      return try first.get()
    }
  }

  private func followRedirects(_ wanted: FetchRequest) async throws -> Data {
    guard var url = URL(string: wanted.url) else { throw FetchError("the URL is not valid") }
    for _ in 0...maxRedirects {
      try await check(url)
      var request = URLRequest(url: url)
      request.setValue(wanted.accept, forHTTPHeaderField: "Accept")
      // The system's defaults would tell the server the app, the OS version and the user's languages.
      request.setValue("SDJWTKit", forHTTPHeaderField: "User-Agent")
      request.setValue("*", forHTTPHeaderField: "Accept-Language")
      switch try await Exchange.run(request, maxBytes: Int(wanted.maxBytes)) {
      case .document(let body): return body
      case .redirect(let target): url = target
      }
    }
    throw FetchError("more than \(maxRedirects) redirects")
  }
}
