extension Refreshed {
  /// The ``failure`` as an error to throw, show or match: why the status or more copies could not be had this time.
  public var error: FlowError? { failure.map { FlowError($0) } }

  /// The same result, with the key fault of the need that it failed for.
  func withKeyFault(among unmet: [SdJwtError]) -> Refreshed {
    Refreshed(
      credential: credential, previousId: previousId, copiesAdded: copiesAdded, claimsChanged: claimsChanged,
      needsSignIn: needsSignIn, isDeferred: isDeferred, issuer: issuer, configurationId: configurationId,
      failure: failure?.withKeyFault(among: unmet))
  }
}
