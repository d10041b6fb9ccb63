import Foundation

/// Gets status lists, metadata and images for the library, which opens no socket. `URLSessionFetcher` is one.
///
/// It is called in the caller's task with no lock held, once for each URL that an operation lacks. Whatever it throws
/// makes that operation fail closed, with the error's description in the message. For a host that gives no answer,
/// throw ``FetchError/unreachable(_:)`` or pass on the `URLError`, so that it is not asked for its other documents.
public protocol Fetcher: Sendable {
  /// The body of a successful GET of `request.url`.
  func fetch(_ request: FetchRequest) async throws -> Data
}

extension Documents {
  /// Repeats `call` until it lacks no document, and fetches what it lacked in between.
  func gather<T>(from fetcher: (any Fetcher)?, for call: () async throws -> T) async throws -> T {
    while true {
      try Task.checkCancellation()
      let result: Result<T, any Error>
      do { result = .success(try await call()) } catch { result = .failure(error) }
      guard let fetcher, let request = wanted() else { return try result.get() }
      do {
        supply(url: request.url, body: try await fetcher.fetch(request))
      } catch {
        let failure = FetchError(thrown: error)
        if failure.isUnreachable {
          failUnreachable(url: request.url, reason: reason(for: failure))
        } else {
          fail(url: request.url, reason: reason(for: failure))
        }
      }
    }
  }
}

/// A role that can be given documents.
protocol DocumentReader {
  associatedtype Supplied
  func withDocuments(documents: Documents) -> Supplied
}

extension Holder: DocumentReader {}
extension Verifier: DocumentReader {}

extension DocumentReader {
  func fetching<T>(with fetcher: any Fetcher, _ call: (Supplied) async throws -> T) async throws -> T {
    let documents = Documents()
    let supplied = withDocuments(documents: documents)
    return try await documents.gather(from: fetcher) { try await call(supplied) }
  }
}
