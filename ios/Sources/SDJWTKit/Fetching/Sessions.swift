import Foundation

#if canImport(FoundationNetworking)
  import FoundationNetworking
#endif

extension URLSessionConfiguration {
  fileprivate static var storingNothing: URLSessionConfiguration {
    let configuration = URLSessionConfiguration.ephemeral
    configuration.httpCookieStorage = nil
    configuration.urlCredentialStorage = nil
    configuration.urlCache = nil
    return configuration
  }
}

#if !canImport(FoundationNetworking)
  extension URLSession {
    /// A session of its own, so that no connection or TLS ticket links two requests. Nor has it an idle connection, on
    /// whose loss the system would send the request again.
    static func open(_ request: URLRequest, for exchange: Exchange) -> (URLSession, URLSessionTask) {
      let session = URLSession(configuration: .storingNothing, delegate: exchange, delegateQueue: nil)
      return (session, session.dataTask(with: request))
    }

    func close(_ task: URLSessionTask) { invalidateAndCancel() }
  }
#else
  extension URLSession {
    /// Never freed, since Linux's `URLSession` aborts the process if it is freed with a TLS connection
    /// (swift-corelibs-foundation issue 5203).
    private static let lasting: URLSession = {
      let configuration = URLSessionConfiguration.storingNothing
      // Or a few slow answers would hold up every other request to their host.
      configuration.httpMaximumConnectionsPerHost = 1024
      return URLSession(configuration: configuration, delegate: Relay(), delegateQueue: nil)
    }()

    static func open(_ request: URLRequest, for exchange: Exchange) -> (URLSession, URLSessionTask) {
      var request = request
      request.setValue("close", forHTTPHeaderField: "Connection")
      let task = lasting.dataTask(with: request)
      task.delegate = exchange
      return (lasting, task)
    }

    func close(_ task: URLSessionTask) { task.cancel() }
  }

  /// Passes on the two calls that Swift 6.0 gives to the session's delegate, and not to the task's.
  private final class Relay: NSObject, URLSessionDataDelegate, Sendable {
    func urlSession(_ session: URLSession, dataTask: URLSessionDataTask, didReceive data: Data) {
      (dataTask.delegate as? Exchange)?.urlSession(session, dataTask: dataTask, didReceive: data)
    }

    func urlSession(_ session: URLSession, task: URLSessionTask, didCompleteWithError error: (any Error)?) {
      (task.delegate as? Exchange)?.urlSession(session, task: task, didCompleteWithError: error)
    }
  }
#endif
