import Foundation

/// Answers verifiers over OpenID4VP 1.0: read a request, show it to the user, and respond or decline.
///
/// Its `async` calls, and those of its requests, throw ``FlowError``, or `CancellationError` if the task is cancelled.
/// They use the store off the caller's actor, with suspension held off.
public struct Wallet: Sendable {
  private let steps: WalletSteps
  private let driver: FlowDriver
  private let stored: AsyncCredentialStore?

  /// - Parameters:
  ///   - store: The credentials. The wallet keeps its history there, unless `options` say otherwise.
  ///   - keys: The holder keys, by the names that the copies were stored with.
  ///   - verifiers: Who may ask.
  ///   - options: What else a request must meet.
  ///   - transport: Makes the HTTP exchanges.
  ///   - trace: Told of each exchange, without its tokens or claims, and not on the main actor.
  public init(
    store: AsyncCredentialStore, keys: any KeyProvider, verifiers: VerifierTrust,
    options: WalletOptions = WalletOptions(), transport: any Transport = URLSessionTransport(),
    trace: (@Sendable (TraceEvent) -> Void)? = nil
  ) throws {
    steps = try WalletSteps(store: store.store, verifiers: verifiers, options: options)
    driver = FlowDriver(keys: keys, transport: transport, trace: trace)
    stored = store
  }

  /// A wallet over a plain list, for an app with storage of its own. Nothing is counted, spent or recorded, so the app
  /// must itself keep a copy from being shown twice. The copies have no key names: `keys` needs its own `signer(for:)`.
  public init(
    credentials: [Credential], keys: any KeyProvider, verifiers: VerifierTrust,
    options: WalletOptions = WalletOptions(), transport: any Transport = URLSessionTransport(),
    trace: (@Sendable (TraceEvent) -> Void)? = nil
  ) throws {
    steps = try WalletSteps.ofList(credentials: credentials, verifiers: verifiers, options: options)
    driver = FlowDriver(keys: keys, transport: transport, trace: trace)
    stored = nil
  }

  /// The store that it was given, to add credentials and read the history. `invalidArgument` for a plain list.
  public var store: AsyncCredentialStore {
    get throws {
      guard let stored else { throw SdJwtError(.invalidArgument, "the wallet has a plain list, and no store") }
      return stored
    }
  }

  /// Reads a link under any scheme: fetches its Request Object, authenticates the verifier and matches the query.
  ///
  /// It sends the verifier nothing else, even if it fails. A request that nothing matches is read like any other, for
  /// the user to decline.
  public func readRequest(_ link: String) async throws -> PresentationRequest {
    try await driver.request(steps.readRequest(link: link))
  }

  /// Reads a link that the system has opened the app with.
  public func readRequest(_ url: URL) async throws -> PresentationRequest {
    try await readRequest(url.absoluteString)
  }

  /// Reads a request of the Digital Credentials API, which needs no exchange.
  ///
  /// - Parameters:
  ///   - requestJson: `{"protocol": ..., "data": ...}`, or `{"requests": [...]}`, whose first for OpenID4VP counts.
  ///   - origin: The caller's, as the platform gives it. It must never come from the request.
  public func readDcApiRequest(_ requestJson: String, origin: String) async throws -> PresentationRequest {
    try await driver.request(steps.readDcApiRequest(requestJson: requestJson, origin: origin))
  }

  /// Tells a verifier that its request was faulty. That shows it that there is a wallet, so call this only once the
  /// user has seen the failure.
  public func sendError(_ response: ErrorResponse) async throws -> PresentationResult {
    try await driver.result(steps.sendError(response: response))
  }

  /// Removes a credential and deletes its keys. Once started, it is not cancelled. A key that cannot be deleted is an
  /// error, with the credential gone, and is tried again by ``prune()``.
  public func remove(id: String) async throws { try await driver.finish(steps.remove(id: id)) }

  /// Drops the spent and expired copies, as ``AsyncCredentialStore/prune()`` does, and deletes their keys.
  public func prune() async throws { try await driver.finish(steps.prune()) }
}

extension Wallet: CustomStringConvertible, CustomReflectable {
  /// The type's name, and nothing that it holds.
  public var description: String { "Wallet(...)" }
  /// A mirror without children, so that a dump shows nothing of the app's keys.
  public var customMirror: Mirror { Mirror(self, children: [:]) }
}
