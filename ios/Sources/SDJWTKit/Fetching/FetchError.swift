import Foundation

/// Why a document could not be fetched.
public struct FetchError: LocalizedError {
  /// The cause.
  public let errorDescription: String?
  /// Whether the host gave no answer at all.
  public let isUnreachable: Bool

  /// `reason` should not quote the URL, which comes from a credential's claims.
  public init(_ reason: String) { self.init(reason, isUnreachable: false) }

  /// For a host that gave no answer: its name is unknown, the connection failed, or the time ran out. A call over
  /// many copies then asks it for nothing more.
  public static func unreachable(_ reason: String) -> FetchError { Self(reason, isUnreachable: true) }

  private init(_ reason: String, isUnreachable: Bool) {
    errorDescription = reason
    self.isUnreachable = isUnreachable
  }

  /// Keeps only the code, since a `URLError`'s description quotes the URL.
  init(urlErrorCode code: Int, isUnreachable: Bool) {
    self.init("the request failed with URLError code \(code)", isUnreachable: isUnreachable)
  }

  /// Whatever a fetcher threw.
  init(thrown error: any Error) {
    switch error {
    case let error as FetchError: self = error
    case let error as URLError:
      self.init(urlErrorCode: error.code.rawValue, isUnreachable: Self.noAnswer.contains(error.code))
    default: self.init(reason(for: error))
    }
  }

  private static let noAnswer: [URLError.Code] = [
    .timedOut, .cannotFindHost, .dnsLookupFailed, .cannotConnectToHost, .secureConnectionFailed,
    .networkConnectionLost, .notConnectedToInternet, .dataNotAllowed, .internationalRoamingOff, .callIsActive,
  ]
}
