/// What an issuer offers, by its own metadata. Nothing is spent and no key is made until
/// ``accept(configurationIds:txCode:keys:)``.
///
/// Anyone can make an offer, and its text is the issuer's. The credentials are checked against the wallet's `issuers`
/// when they come.
public struct CredentialOffer: Sendable {
  let details: OfferDetails
  let driver: FlowDriver

  /// The issuer's identifier, an HTTPS URL. Show its host: the display name is only the issuer's word.
  public var issuer: String { details.issuer }
  /// The issuer's name and logo.
  public var issuerDisplay: CredentialDisplay? { details.issuerDisplay }
  /// Whether the metadata was signed by a signer that is trusted for this issuer.
  public var hasSignedMetadata: Bool { details.hasSignedMetadata }
  /// All that is offered, also what the wallet cannot get.
  public var credentials: [OfferedCredential] { details.credentials }
  /// The code that the user must enter, if any.
  public var transactionCode: TransactionCode? { details.transactionCode }
  /// Whether the user must sign in at the issuer.
  public var needsBrowser: Bool { details.needsBrowser }

  /// Gets the credentials, or starts the sign-in. If one of several fails, the others are stored all the same.
  ///
  /// Call it again after a wrong code, which is `refusedByPeer` with `invalid_grant`, or after a cancelled prompt.
  /// - Parameters:
  ///   - configurationIds: Those of ``credentials`` that the user chose, or nil for all that are supported. An empty
  ///     choice is `invalidArgument`.
  ///   - txCode: What the user entered for ``transactionCode``.
  ///   - keys: Takes the place of the wallet's for this call, as to give it a prompt of its own.
  @discardableResult
  public func accept(configurationIds: [String]? = nil, txCode: String? = nil, keys: (any KeyProvider)? = nil)
    async throws -> IssuanceStep
  {
    // The core reads an empty list as all, which a user who ticked nothing did not ask for.
    guard configurationIds?.isEmpty != true else {
      throw FlowError(SdJwtError(.invalidArgument, "no credential of the offer was chosen"), step: .offer)
    }
    return try await driver.using(keys).step(
      details.steps.accept(configurationIds: configurationIds ?? [], txCode: txCode))
  }
}

extension CredentialOffer: CustomStringConvertible, CustomReflectable {
  /// The type's name, and nothing that it holds.
  public var description: String { "CredentialOffer(...)" }
  /// A mirror without children, so that a dump shows no more than the description.
  public var customMirror: Mirror { Mirror(self, children: [:]) }
}

extension IssuanceStep: CustomStringConvertible, CustomReflectable {
  /// The case and its numbers. It leaves out the URL, which holds the flow's state.
  public var description: String {
    switch self {
    case .stored(let credentials): "stored(\(credentials.count))"
    case .authorize: "authorize(...)"
    case .deferred(let seconds, let credentials): "deferred(\(seconds) s, \(credentials.count) stored)"
    }
  }

  /// A mirror without children, so that a dump shows no more than the description.
  public var customMirror: Mirror { Mirror(self, children: [:]) }
}
