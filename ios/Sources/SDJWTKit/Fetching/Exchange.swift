import Foundation

#if canImport(FoundationNetworking)
  import FoundationNetworking
#endif

/// One request, sent once, with a bounded body and no redirect followed.
final class Exchange: NSObject, URLSessionDataDelegate, @unchecked Sendable {
  private let maxBytes: Int
  private let outcome: AsyncThrowingStream<HttpResponse, any Error>.Continuation
  // Touched only on the session's serial delegate queue.
  private var body = Data()
  private var isClosed = false

  private init(maxBytes: Int, outcome: AsyncThrowingStream<HttpResponse, any Error>.Continuation) {
    self.maxBytes = maxBytes
    self.outcome = outcome
  }

  /// The answer, whatever its status. A body longer than `maxBytes` is cut one byte past it.
  static func run(_ request: URLRequest, maxBytes: Int) async throws -> HttpResponse {
    try Task.checkCancellation()
    let (outcomes, outcome) = AsyncThrowingStream.makeStream(of: HttpResponse.self)
    let exchange = Exchange(maxBytes: max(0, maxBytes), outcome: outcome)
    let (session, task) = URLSession.open(request, for: exchange)
    defer {
      // On the delegate's queue, since Linux's `URLSession` traps if a cancelled task's redirect is answered.
      session.delegateQueue.addOperation {
        exchange.isClosed = true
        session.close(task)
      }
    }
    task.resume()
    for try await first in outcomes { return first }
    throw CancellationError()
  }

  func urlSession(
    _ session: URLSession, task: URLSessionTask, willPerformHTTPRedirection response: HTTPURLResponse,
    newRequest request: URLRequest, completionHandler: @escaping @Sendable (URLRequest?) -> Void
  ) {
    guard !isClosed else { return }
    completionHandler(nil)
    finish(with: response)
  }

  /// A 401 is the answer. Left to itself, `URLSession` may send the request again, and on Linux waits for ever.
  func urlSession(
    _ session: URLSession, task: URLSessionTask, didReceive challenge: URLAuthenticationChallenge,
    completionHandler: @escaping @Sendable (URLSession.AuthChallengeDisposition, URLCredential?) -> Void
  ) {
    guard let response = challenge.failureResponse as? HTTPURLResponse, response.statusCode == 401 else {
      return completionHandler(.performDefaultHandling, nil)
    }
    finish(with: response)
    completionHandler(.cancelAuthenticationChallenge, nil)
  }

  func urlSession(_ session: URLSession, dataTask: URLSessionDataTask, didReceive data: Data) {
    // Counted as it arrives, after any decompression, since Content-Length may be absent or untrue.
    body.append(data.prefix(maxBytes + 1 - body.count))
    if body.count > maxBytes { finish(with: dataTask.response) }
  }

  func urlSession(_ session: URLSession, task: URLSessionTask, didCompleteWithError error: (any Error)?) {
    guard let error else { return finish(with: task.response) }
    outcome.finish(throwing: FetchError(urlErrorCode: (error as NSError).code, isUnreachable: task.response == nil))
  }

  private func finish(with response: URLResponse?) {
    guard let response = response as? HTTPURLResponse else {
      return outcome.finish(throwing: FetchError("the answer is not HTTP"))
    }
    let headers = response.allHeaderFields.compactMap { name, value -> HttpHeader? in
      guard let name = name as? String, let value = value as? String else { return nil }
      return HttpHeader(name: name, value: value)
    }
    outcome.yield(HttpResponse(status: .init(clamping: response.statusCode), headers: headers, body: body))
    outcome.finish()
  }
}

extension URLRequest {
  /// A request without the system's default headers, which name the app, the OS version and the user's languages.
  init(url: URL, userAgent: String) {
    self.init(url: url)
    setValue(userAgent, forHTTPHeaderField: "User-Agent")
    setValue("*", forHTTPHeaderField: "Accept-Language")
  }
}
