import Foundation
import SDJWTKit
import Security
import Testing

/// Cancels the task that calls it.
@Sendable func cancelThisTask() { withUnsafeCurrentTask { $0?.cancel() } }

/// A task that is cancelled at each step of a flow.
struct FlowCancellationTests {
  private func expectCancelled<T: Sendable>(
    sourceLocation: SourceLocation = #_sourceLocation, _ body: @escaping @Sendable () async throws -> T
  ) async {
    await #expect(throws: CancellationError.self, sourceLocation: sourceLocation) {
      try await Task { try await body() }.value
    }
  }

  @Test func aCancelledTaskStartsNoCall() async throws {
    try await Scene.play { scene in
      let (wallet, request, before) = (try scene.wallet(), try await scene.request(), try scene.files())
      let id = try #require(try await scene.store.list().first).id
      let calls: [@Sendable () async throws -> Void] = [
        { _ = try await wallet.readRequest(ScriptedVerifier.link) }, { _ = try await request.respondByDefault() },
        { _ = try await request.decline() }, { try await wallet.remove(id: id) }, { try await wallet.prune() },
      ]
      for call in calls {
        await expectCancelled {
          cancelThisTask()
          try await call()
        }
      }
      #expect(try scene.files() == before && scene.verifier.server.requests.count == 1 && device.prompts.isEmpty)
    }
  }

  @Test func cancellingTheFetchOfARequestHangsUp() async throws {
    try await Scene.play { scene in
      let before = try scene.files()
      scene.verifier.on("/request") { $0.waitForHangUp() }
      let task = Task { try await scene.request() }
      try await eventually { scene.verifier.server.openConnections == 1 }
      await expectCancellation(of: task)
      try await eventually { scene.verifier.server.openConnections == 0 }

      try scene.verifier.serve()
      let late = TransportOnLoopback(server: scene.verifier.server) { _ in cancelThisTask() }
      await expectCancelled { try await scene.wallet(transport: late).readRequest(ScriptedVerifier.link) }
      #expect(try scene.files() == before)
    }
  }

  @Test func cancellingAtThePromptTakesItDownAndLeavesTheRequestOpen() async throws {
    try await Scene.play { scene in
      let (request, before) = (try await scene.request(), try scene.files())
      SimulatedDevice.with { $0.user = .looksAway }
      let task = Task { try await request.respondByDefault() }
      try await eventually { device.promptsOnScreen == 1 }
      try await expectFailure(.invalidArgument, at: .response) { try await request.decline() }
      await expectCancellation(of: task)
      #expect(try scene.files() == before && scene.verifier.posts.isEmpty && device.promptsOnScreen == 0)
      #expect(try await request.decline().outcome == .declined)
    }
  }

  @Test(arguments: [1, 2])
  func signaturesThatComeAfterTheCancellationAreNotUsed(cancelledAt last: Int) async throws {
    try await Scene.play { scene in
      let (request, before, count) = (try await scene.request(), try scene.files(), Locked(0))
      let keys = ScriptedKeys(afterSigning: {
        count.change { $0 += 1 }
        if count.value == last { cancelThisTask() }
      })
      await expectCancelled { try await request.respond(request.matches.defaultChoice(), keys: keys) }
      #expect(try count.value == last && scene.files() == before && scene.verifier.posts.isEmpty)
    }
  }

  @Test func aResponseThatMayHaveArrivedStaysSpentAndCanBeSentAgain() async throws {
    try await Scene.play { scene in
      let request = try await scene.request()
      scene.verifier.on("/response") { $0.waitForHangUp() }
      let task = Task { try await request.respondByDefault() }
      try await eventually { scene.verifier.posts.count == 1 }
      await expectCancellation(of: task)
      #expect(try await scene.outcomes() == [.unconfirmed])

      scene.verifier.acceptResponses()
      #expect(try await request.resend().outcome == .sent)
      #expect(try await scene.copiesLeft() == [1, 1])
    }
  }

  @Test func anAnswerThatHasComeIsRecordedAndReturned() async throws {
    try await Scene.play { scene in
      let late = TransportOnLoopback(server: scene.verifier.server) { if $0.method == "POST" { cancelThisTask() } }
      let request = try await scene.wallet(transport: late).readRequest(ScriptedVerifier.link)
      let (result, wasCancelled) = try await Task { (try await request.respondByDefault(), Task.isCancelled) }.value
      #expect(wasCancelled && result.redirectUri == "https://verifier.example/done")
      #expect(try await scene.outcomes() == [.sent])
    }
  }
}
