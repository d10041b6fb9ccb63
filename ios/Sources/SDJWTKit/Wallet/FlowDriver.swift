/// Meets the needs of a flow with the app's keys, transport and attester.
struct FlowDriver: Sendable {
  var keys: any KeyProvider
  let transport: any Transport
  let trace: (@Sendable (TraceEvent) -> Void)?
  var attester: Attester?

  /// The same driver, with `keys` if there are any.
  func using(_ keys: (any KeyProvider)?) -> FlowDriver {
    var driver = self
    if let keys { driver.keys = keys }
    return driver
  }

  /// Runs a flow to its end, which `result` converts.
  func drive<T>(_ flow: WalletFlow, result: (FlowProgress) throws -> T?) async throws -> T {
    let end: FlowProgress
    do {
      end = try await meetNeeds(of: flow)
    } catch {
      // Now, and not when it is freed, so that its request can be answered again.
      try? await evenIfCancelled { try await withoutSuspension { flow.cancel() } }
      throw (error as? SdJwtError).map { FlowError($0) } ?? error
    }
    guard let result = try result(end) else { throw FlowError(SdJwtError(.internal, "the flow ended out of turn")) }
    return result
  }

  /// Cancellation stops a flow before its start, at any need but a deletion, and until a response's signatures are
  /// used. Anywhere else the store or the peer has changed, and the caller must learn of it.
  private func meetNeeds(of flow: WalletFlow) async throws -> FlowProgress {
    let advance: @Sendable () async throws -> FlowProgress = { try await withoutSuspension { flow.advance() } }
    var progress = try await advance()
    var unmet: [SdJwtError] = []
    while true {
      do {
        switch progress {
        case .exchange(let request):
          try flow.supplyResponse(response: await send(request))
        case .signatures(let pending):
          try flow.supplySignatures(signatures: await pending.signatures { try await keys.signer(for: $0) })
          progress = try await advance()
          continue
        case .deleteKeys(let names):
          try await evenIfCancelled { try await delete(names) }
          try flow.confirmDeletion()
        case .newKeys(let names, let isClientKey):
          try flow.supplyKeys(keys: await callKey { try await create(names, isClientKey: isClientKey) })
        case .proofs(let proofs):
          try flow.supplySignatures(signatures: await proofs.signatures { try await keys.find(name: $0) })
        case .attestation(let request):
          try flow.supplyAttestation(jwt: await attest(request))
        case .trace(let event):
          trace?(event)
        case .failed(let failure):
          throw FlowError(failure.withKeyFault(among: unmet))
        case .refreshDone(let results):
          return .refreshDone(results: results.map { $0.withKeyFault(among: unmet) })
        case .requestRead, .answered, .offerRead, .issued, .finished:
          return progress
        }
      } catch let cause as SdJwtError {
        unmet.append(cause)
        try flow.fail(code: cause.code, reason: cause.message)
      }
      progress = try await evenIfCancelled(advance)
    }
  }

  private func send(_ request: HttpRequest) async throws -> HttpResponse {
    try Task.checkCancellation()
    do {
      return try await transport.send(request)
    } catch {
      try Task.checkCancellation()
      throw SdJwtError(.transport, reason(for: FetchError(thrown: error)))
    }
  }

  private func create(_ names: [String], isClientKey: Bool) async throws -> [PublicKey] {
    guard isClientKey else { return try await keys.create(names: names) }
    var made: [PublicKey] = []
    for name in names { made.append(try await keys.createClientKey(name: name)) }
    return made
  }

  private func attest(_ request: AttestationRequest) async throws -> String {
    try Task.checkCancellation()
    guard let attester else { throw SdJwtError(.invalidArgument, "the wallet has no attester") }
    do {
      return try await attester(request)
    } catch {
      try Task.checkCancellation()
      throw SdJwtError.behind(error) ?? SdJwtError(.transport, "the attester failed: \(reason(for: error))")
    }
  }

  /// One key that cannot be deleted does not keep the others.
  private func delete(_ names: [String]) async throws {
    var failure: (any Error)?
    for name in names {
      do { try await callKey { try await keys.delete(name: name) } } catch { failure = failure ?? error }
    }
    if let failure { throw failure }
  }
}

/// A task of its own has the caller's priority and task-local values, and not its cancellation.
private func evenIfCancelled<T: Sendable>(_ work: @escaping @Sendable () async throws -> T) async throws -> T {
  try await Task { try await work() }.value
}

extension FlowDriver {
  func request(_ flow: WalletFlow) async throws -> PresentationRequest {
    try await drive(flow) { end in
      // Reading changes nothing, so a cancelled task need not get its result.
      try Task.checkCancellation()
      guard case .requestRead(let details) = end else { return nil }
      return PresentationRequest(details: details, driver: self)
    }
  }

  func result(_ flow: WalletFlow) async throws -> PresentationResult {
    try await drive(flow) { if case .answered(let result) = $0 { result } else { nil } }
  }

  func offer(_ flow: WalletFlow) async throws -> CredentialOffer {
    try await drive(flow) { end in
      try Task.checkCancellation()
      guard case .offerRead(let details) = end else { return nil }
      return CredentialOffer(details: details, driver: self)
    }
  }

  func step(_ flow: WalletFlow) async throws -> IssuanceStep {
    try await drive(flow) { if case .issued(let step) = $0 { step } else { nil } }
  }

  func refreshed(_ flow: WalletFlow) async throws -> [Refreshed] {
    try await drive(flow) { if case .refreshDone(let results) = $0 { results } else { nil } }
  }

  func finish(_ flow: WalletFlow) async throws {
    try await drive(flow) { _ in () }
  }
}

extension PendingSignatures: AwaitingSignatures {}

extension FlowProgress: CustomStringConvertible, CustomReflectable {
  /// The type's name, and no name of a key.
  public var description: String { "FlowProgress(...)" }
  /// A mirror without children, so that a dump shows no more than the description.
  public var customMirror: Mirror { Mirror(self, children: [:]) }
}

extension TraceEvent: CustomStringConvertible {
  /// One line for a log.
  public var description: String { summary }
}
