/// A request that the wallet's trust accepts, with the choices that the user has. The verifier learns nothing until
/// ``respond(_:presentations:keys:)`` or ``decline()``.
///
/// It is answered once, whichever of its copies does that.
public struct PresentationRequest: Sendable {
  let details: RequestDetails
  let driver: FlowDriver

  /// Who asks, and how that is known.
  public var verifier: VerifierIdentity { details.verifier }
  /// The choices with their previews, and what is missing. That is for the user alone.
  public var matches: Matches { details.matches }
  /// What the user is asked to authorize. Show it before responding.
  public var transactions: [TransactionData] { details.transactions }
  /// What the verifier says about itself, unverified.
  public var verifierInfo: [VerifierInfo] { details.verifierInfo }
  /// The tolerances that the request needed.
  public var tolerated: [Tolerance] { details.tolerated }
  /// The credential queries that only the app's own code can answer.
  public var otherFormats: [ExternalQuery] { details.otherFormats }
  /// The values that an mdoc's session transcript needs.
  public var handover: Handover { details.handover }

  /// The same request matched again, with batches that have no fresh copy left. Call it once the user has agreed to be
  /// linkable. An unsigned request gains nothing by it.
  public func allowingReuse() async throws -> PresentationRequest {
    try await driver.request(details.steps.allowingReuse())
  }

  /// The same request matched again, with these credential queries counted as met by the app's own presentations.
  public func handlingExternally(queryIds: [String]) async throws -> PresentationRequest {
    try await driver.request(details.steps.handlingExternally(queryIds: queryIds))
  }

  /// Signs the chosen candidates of ``matches``, spends their copies, and sends the response or gives it to the app.
  ///
  /// A failure or a cancellation up to the last signature spends nothing, and the user can choose again. After that the
  /// verifier may have the response: the copies stay spent, and a call with the same choice is a ``resend()``.
  /// - Parameters:
  ///   - choice: What the user chose, such as `matches.defaultChoice()`.
  ///   - presentations: The app's own, for the queries that it handles.
  ///   - keys: Takes the place of the wallet's for this response, as to give it a prompt of its own.
  public func respond(
    _ choice: [Candidate], presentations: [ExternalPresentation] = [], keys: (any KeyProvider)? = nil
  ) async throws -> PresentationResult {
    try await driver.using(keys).result(details.steps.respond(choice: choice, presentations: presentations))
  }

  /// Sends again, byte for byte, a response that got no answer or an error. It signs and spends nothing.
  public func resend() async throws -> PresentationResult { try await driver.result(details.steps.resend()) }

  /// Answers `access_denied`, which is also the answer when nothing matches. Call it only on the user's word: an answer
  /// that comes at once would show that there was nothing to choose.
  public func decline() async throws -> PresentationResult { try await driver.result(details.steps.decline()) }

  /// Answers `invalid_transaction_data`, for a field whose value the app finds wrong for its type.
  public func rejectTransactionData() async throws -> PresentationResult {
    try await driver.result(details.steps.rejectTransactionData())
  }
}

extension PresentationRequest: CustomStringConvertible, CustomReflectable {
  /// The type's name, and nothing that it holds.
  public var description: String { "PresentationRequest(...)" }
  /// A mirror without children, so that a dump shows no more than the description.
  public var customMirror: Mirror { Mirror(self, children: [:]) }
}
