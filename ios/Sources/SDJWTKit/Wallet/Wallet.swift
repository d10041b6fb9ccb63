import Foundation

/// Gets credentials over OpenID4VCI 1.0: read an offer, accept it, and resume after the browser. Answers verifiers over
/// OpenID4VP 1.0: read a request, show it to the user, and respond or decline.
///
/// Its `async` calls, and those of its offers and requests, throw ``FlowError``, or `CancellationError` if the task is
/// cancelled. They use the store off the caller's actor, with suspension held off.
public struct Wallet: Sendable {
  private let steps: WalletSteps
  private let driver: FlowDriver
  private let stored: AsyncCredentialStore?

  /// - Parameters:
  ///   - store: The credentials. The wallet keeps its history there, unless `options` say otherwise.
  ///   - keys: Makes the keys, and finds them by the names that the copies were stored with.
  ///   - verifiers: Who may ask.
  ///   - options: Whose credentials are accepted, the wallet's client id, and what else a peer must meet.
  ///   - transport: Makes the HTTP exchanges.
  ///   - trace: Told of each exchange, without its tokens or claims, and not on the main actor.
  ///   - attester: Gets wallet and key attestations from the app's backend.
  public init(
    store: AsyncCredentialStore, keys: any KeyProvider, verifiers: VerifierTrust,
    options: WalletOptions = WalletOptions(), transport: any Transport = URLSessionTransport(),
    trace: (@Sendable (TraceEvent) -> Void)? = nil, attester: Attester? = nil
  ) throws {
    let options = options.with(hasAttester: attester != nil)
    steps = try WalletSteps(store: store.store, verifiers: verifiers, options: options)
    driver = FlowDriver(keys: keys, transport: transport, trace: trace, attester: attester)
    stored = store
  }

  /// A wallet over a plain list, for an app with storage of its own. Nothing is counted, spent or recorded, so the app
  /// must itself keep a copy from being shown twice. The copies have no key names: `keys` needs its own `signer(for:)`.
  /// It cannot get or refresh credentials.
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

  /// Reads a Credential Offer under any scheme, with its issuer's metadata. Displays come in the best of `locales`.
  public func readOffer(_ link: String, locales: [String] = Locale.preferredLanguages) async throws -> CredentialOffer {
    try await driver.offer(steps.readOffer(link: link, locales: locales))
  }

  /// Reads an offer that the system has opened the app with.
  public func readOffer(_ url: URL, locales: [String] = Locale.preferredLanguages) async throws -> CredentialOffer {
    try await readOffer(url.absoluteString, locales: locales)
  }

  /// What an issuer gives to a user who signs in, without an offer: these configurations, or with none all that it has.
  public func readIssuer(
    _ issuer: String, configurationIds: [String] = [], locales: [String] = Locale.preferredLanguages
  ) async throws -> CredentialOffer {
    try await driver.offer(steps.readIssuer(issuer: issuer, configurationIds: configurationIds, locales: locales))
  }

  /// Carries on with an issuance, also one that an earlier process began.
  ///
  /// - Parameters:
  ///   - redirect: Where the browser came back to. One that belongs to no flow, or comes twice, is `invalidRequest`.
  ///     Without one, it asks for every new credential that is deferred and due, or was interrupted.
  ///   - keys: Takes the place of the wallet's for this call, as to give it a prompt of its own.
  @discardableResult
  public func resume(redirect: String? = nil, keys: (any KeyProvider)? = nil) async throws -> IssuanceStep {
    try await driver.using(keys).step(steps.resume(redirect: redirect))
  }

  /// Carries on with the URL that the browser's session has returned.
  @discardableResult
  public func resume(redirect: URL, keys: (any KeyProvider)? = nil) async throws -> IssuanceStep {
    try await resume(redirect: redirect.absoluteString, keys: keys)
  }

  /// Checks the status of one credential or of all, gets more copies where few are left, and prunes. What fails for one
  /// credential is its result's ``Refreshed/error``, and is not thrown.
  ///
  /// Its timing tells the issuer something, so run it on a schedule and never because of a presentation. While a
  /// request of this wallet is open it is `invalidArgument`. Each new batch may need a prompt, by `keys` if given.
  public func refresh(id: String? = nil, keys: (any KeyProvider)? = nil) async throws -> [Refreshed] {
    try await driver.using(keys).refreshed(steps.refresh(id: id))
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
