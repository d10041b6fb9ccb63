import Foundation

/// Sends the HTTP requests of a wallet's flows. `URLSessionTransport` is one, and every transport is a ``Fetcher``.
///
/// It is called in the caller's task with no lock held. Whatever it throws becomes the error `transport`, with the
/// error's description in the message, so keep the URL out of it. One of your own must:
///
/// - follow no redirect, and never send a request twice;
/// - keep no cookies and no cache, and add no header that names the software or the user's language;
/// - give up after `timeoutMillis` in all, however steadily bytes arrive;
/// - stop reading just past `maxBytes`, and return what it has;
/// - connect to no internal address unless the request `allowsInternalHosts`.
public protocol Transport: Fetcher {
  /// The status, headers and body of the answer, whatever the status.
  func send(_ request: HttpRequest) async throws -> HttpResponse
}

extension Transport {
  /// Gets a document, and follows its redirects within the core's retrieval rules.
  public func fetch(_ request: FetchRequest) async throws -> Data {
    var hasAnswered = false
    do {
      let retrieval = try Retrieval(wanted: request)
      while true {
        try Task.checkCancellation()
        let response = try await send(retrieval.request())
        hasAnswered = true
        if let document = try retrieval.receive(response: response) { return document }
      }
    } catch {
      try Task.checkCancellation()
      let failure = FetchError(thrown: error)
      // A host that redirects to a dead one is not dead itself.
      throw hasAnswered ? FetchError(reason(for: failure)) : failure
    }
  }
}
