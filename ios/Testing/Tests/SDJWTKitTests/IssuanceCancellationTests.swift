import Fixtures
import Foundation
import SDJWTKit
import Security
import Testing

struct IssuanceCancellationTests {
  /// A wallet whose task is cancelled at its `last` exchange, new key, signature or attestation.
  private func wallet(in scene: Issuance, cancelledAt last: Int) async throws -> Wallet {
    let count = Locked(0)
    let tick: @Sendable () -> Void = {
      count.change { $0 += 1 }
      if count.value == last { cancelThisTask() }
    }
    return try await scene.wallet(
      copies: 2, keys: ScriptedKeys(afterCreating: tick, afterSigning: tick),
      attester: { request in
        tick()
        return try MemoryIssuer.attest(request)
      },
      beforeSending: {
        tick()
        try Task.checkCancellation()
      })
  }

  private func isCancelled(_ body: @escaping @Sendable () async throws -> Void) async throws -> Bool {
    do { try await Task { try await body() }.value } catch is CancellationError { return true }
    return false
  }

  @Test(arguments: [MemoryIssuer.offer, MemoryIssuer.offerWithSignIn])
  func cancellingAtEachStepLeavesNoKeyAfterAPrune(link: String) async throws {
    var (step, wasCancelled) = (0, true)
    while wasCancelled {
      step += 1
      try await Issuance.play { scene in
        let cancelled = try await wallet(in: scene, cancelledAt: step)
        wasCancelled = try await isCancelled {
          guard let page = try await cancelled.readOffer(link).accept().page else { return }
          try await cancelled.resume(redirect: MemoryIssuer.signIn(at: page))
        }
        // A flow that can be resumed keeps its client key, for an hour.
        try await scene.wallet().prune()
        try await scene.expectKeys(clientKeys: scene.wallet().store.entries().isEmpty ? 0 : 1)

        let later = try await scene.wallet(secondsLater: 3700)
        for stored in try await later.store.list() { try await later.remove(id: stored.id) }
        try await later.prune()
        #expect(try DeviceKey.tags().isEmpty, "at step \(step)")
      }
    }
    #expect(step > 15)
  }

  @Test func cancellingARefreshAtEachStepLeavesNoKeyAndTheNextOneWorks() async throws {
    var (step, wasCancelled) = (0, true)
    while wasCancelled {
      step += 1
      try await Issuance.play { scene in
        let next = try await scene.walletThatIsRunningOut()
        let cancelled = try await wallet(in: scene, cancelledAt: step)
        wasCancelled = try await isCancelled { _ = try await cancelled.refresh() }
        #expect(try await next.refresh().map(\.credential.copiesLeft) == [3], "at step \(step)")
        try await scene.expectKeys(clientKeys: 1)
      }
    }
    #expect(step > 10)
  }

  @Test func cancellingAtThePromptTakesItDownAndResumeCarriesOn() async throws {
    try await Issuance.play { scene in
      let wallet = try await scene.wallet()
      SimulatedDevice.with { $0.user = .looksAway }
      let task = Task { try await wallet.readOffer(MemoryIssuer.offer).accept() }
      try await eventually { device.promptsOnScreen == 1 }
      await expectCancellation(of: task)
      #expect(device.promptsOnScreen == 0 && scene.requests(to: "credential").isEmpty)

      SimulatedDevice.with { $0.user = .approves }
      #expect(try await wallet.resume().stored?.map(\.copiesLeft) == [3])
      try await wallet.prune()
      try await scene.expectKeys(clientKeys: 1)
    }
  }
}
