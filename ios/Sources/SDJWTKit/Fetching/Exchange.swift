import Foundation

#if canImport(FoundationNetworking)
  import FoundationNetworking
#endif

/// One GET request, with a bounded body and no redirect followed.
final class Exchange: NSObject, URLSessionDataDelegate, @unchecked Sendable {
  enum Outcome {
    case document(Data)
    case redirect(URL)
  }

  private let maxBytes: Int
  private let outcome: AsyncThrowingStream<Outcome, any Error>.Continuation
  // Touched only on the session's serial delegate queue.
  private var body = Data()
  private var isClosed = false

  private init(maxBytes: Int, outcome: AsyncThrowingStream<Outcome, any Error>.Continuation) {
    self.maxBytes = maxBytes
    self.outcome = outcome
  }

  static func run(_ request: URLRequest, maxBytes: Int) async throws -> Outcome {
    try Task.checkCancellation()
    let (outcomes, outcome) = AsyncThrowingStream.makeStream(of: Outcome.self)
    // A session of its own that stores nothing, so that no cookie, cache entry or TLS ticket links two requests.
    let configuration = URLSessionConfiguration.ephemeral
    configuration.httpCookieStorage = nil
    configuration.urlCredentialStorage = nil
    configuration.urlCache = nil
    let exchange = Exchange(maxBytes: maxBytes, outcome: outcome)
    let session = URLSession(configuration: configuration, delegate: exchange, delegateQueue: nil)
    defer { exchange.close(session) }
    session.dataTask(with: request).resume()
    for try await first in outcomes { return first }
    throw CancellationError()
  }

  func urlSession(
    _ session: URLSession, task: URLSessionTask, willPerformHTTPRedirection response: HTTPURLResponse,
    newRequest request: URLRequest, completionHandler: @escaping @Sendable (URLRequest?) -> Void
  ) {
    guard !isClosed else { return }
    completionHandler(nil)
    if let target = request.url { outcome.yield(.redirect(target)) }
  }

  func urlSession(_ session: URLSession, dataTask: URLSessionDataTask, didReceive data: Data) {
    // Counted as it arrives, after any decompression, since Content-Length may be absent or untrue.
    guard data.count <= maxBytes - body.count else { return fail("the document is larger than \(maxBytes) bytes") }
    body.append(data)
  }

  func urlSession(_ session: URLSession, task: URLSessionTask, didCompleteWithError error: (any Error)?) {
    if let error {
      let failure = FetchError(urlErrorCode: (error as NSError).code, isUnreachable: task.response == nil)
      return outcome.finish(throwing: failure)
    }
    let status = (task.response as? HTTPURLResponse)?.statusCode ?? 0
    guard (200..<300).contains(status) else { return fail("the server answered with status \(status)") }
    outcome.yield(.document(body))
  }

  /// On the delegate's queue, since Linux's `URLSession` traps if a redirect is answered after its task was cancelled.
  private func close(_ session: URLSession) {
    session.delegateQueue.addOperation {
      self.isClosed = true
      session.invalidateAndCancel()
    }
  }

  private func fail(_ reason: String) { outcome.finish(throwing: FetchError(reason)) }
}
