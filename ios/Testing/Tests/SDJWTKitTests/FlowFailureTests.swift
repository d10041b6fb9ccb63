import Foundation
import SDJWTKit
import Security
import Testing

/// A verifier, a transport or a key that misbehaves.
struct FlowFailureTests {
  enum Fault: CaseIterable {
    case hangsUp, isNotHttp, redirects, floods, sendsRubbish, demandsLogin

    var code: ErrorCode {
      switch self {
      case .hangsUp, .isNotHttp: .transport
      case .redirects, .demandsLogin: .refusedByPeer
      case .floods: .limitExceeded
      case .sendsRubbish: .invalidRequest
      }
    }

    @Sendable func play(on connection: LoopbackServer.Connection) {
      switch self {
      case .hangsUp: break
      case .isNotHttp: connection.write("rubbish\r\n\r\n")
      case .redirects: connection.reply(307, headers: ["Location: /elsewhere"])
      case .sendsRubbish: connection.reply(body: "<html>")
      case .demandsLogin: connection.reply(401, headers: [#"WWW-Authenticate: Basic realm="a""#])
      case .floods:
        connection.write("HTTP/1.1 200 OK\r\n\r\n")
        while connection.write(String(repeating: "x", count: 65536)) { usleep(1000) }
      }
    }
  }

  @Test(arguments: Fault.allCases)
  func aFaultyRequestUriIsAskedOnceAndToldNothing(fault: Fault) async throws {
    try await Scene.play { scene in
      scene.verifier.on("/request", fault.play)
      let before = try scene.files()
      let error = try await expectFailure(fault.code, at: .requestUri) { try await scene.request() }
      #expect(try error.errorResponse == nil && scene.verifier.server.requests.count == 1 && scene.files() == before)
    }
  }

  @Test(arguments: Fault.allCases)
  func aFaultyResponseUriGetsOnePost(fault: Fault) async throws {
    try await Scene.play { scene in
      scene.verifier.on("/response", fault.play)
      try await expectFailure(fault.code, at: .response) { try await scene.request().respondByDefault() }
      #expect(scene.verifier.posts.count == 1 && scene.verifier.server.requests.count == 2)
    }
  }

  @Test func aSlowVerifierIsLeftWhenTheTimeIsUp() async throws {
    try await Scene.play { scene in
      let drip: ScriptedVerifier.Handler = { connection in
        connection.write("HTTP/1.1 200 OK\r\n\r\n")
        while connection.write(" ") { usleep(20_000) }
      }
      for path in ["/request", "/response"] { scene.verifier.on(path, drip) }
      let wallet = try scene.wallet(options: WalletOptions(timeoutMillis: 300))
      let unread = try await expectFailure(.transport, at: .requestUri) {
        try await wallet.readRequest(ScriptedVerifier.link)
      }
      let byValue = "openid4vp://?client_id=shop&request=" + (try scene.verifier.requestObject())
      let unsent = try await expectFailure(.transport, at: .response) {
        try await wallet.readRequest(byValue).respondByDefault()
      }
      #expect([unread, unsent].allSatisfy { $0.message.contains("within 0.3 seconds") && $0.peer == nil })
      try await eventually { scene.verifier.server.openConnections == 0 }
    }
  }

  @Test func aResponseIsSentAgainWithNoSecondCopyOrPrompt() async throws {
    try await Scene.play { scene in
      let request = try await scene.request()
      scene.verifier.on("/response") { _ in }
      try await expectFailure(.transport, at: .response) { try await request.respondByDefault() }
      #expect(try await scene.outcomes() == [.unconfirmed])
      scene.verifier.on("/response") { $0.reply(503) }
      try await expectFailure(.refusedByPeer, at: .response) { try await request.respondByDefault() }
      #expect(try await scene.outcomes() == [.refused])

      scene.verifier.acceptResponses()
      #expect(try await request.resend().outcome == .sent)
      #expect(scene.verifier.posts.count == 3 && Set(scene.verifier.posts).count == 1 && device.prompts.count == 1)
      #expect(try await scene.copiesLeft() == [1, 1])
      #expect(try await scene.outcomes() == [.sent])
    }
  }

  @Test func thePeersWordsAreFieldsAndInNoDescription() async throws {
    try await Scene.play { scene in
      scene.verifier.on("/response") { $0.reply(400, body: #"{"error":"Erika1","error_description":"Erika2"}"#) }
      let error = try await expectFailure(.refusedByPeer, at: .response) {
        try await scene.request().respondByDefault()
      }
      #expect(error.peer == PeerError(httpStatus: 400, error: "Erika1", errorDescription: "Erika2"))
      #expect(ErrorCode.refusedByPeer ~= error && !(ErrorCode.transport ~= error))
      #expect("\(error)" == "refused_by_peer: \(error.message) [step response, HTTP 400]")

      let bridged = error as any Error as NSError
      #expect(bridged.domain == SdJwtError.errorDomain && bridged.code == error.cause.errorCode)
      #expect(bridged.userInfo["step"] as? String == "response" && bridged.userInfo["httpStatus"] as? Int == 400)
      var printed = "\(String(reflecting: error)) \(error.localizedDescription) \(bridged.userInfo)"
      dump(error, to: &printed)
      #expect(!printed.contains("Erika"))
    }
  }

  @Test func anErrorResponseIsForAnAuthenticatedVerifierAndSentOnlyByTheApp() async throws {
    try await Scene.play { scene in
      try scene.verifier.serve(["nonce": nil])
      let faulty = try await expectFailure(.invalidRequest, at: .request) { try await scene.request() }
      #expect(scene.verifier.posts.isEmpty)
      #expect(try await scene.wallet().sendError(#require(faulty.errorResponse)).outcome == .declined)
      #expect(try scene.verifier.received()["error"]?.text == "invalid_request")

      let forged = try ScriptedVerifier().requestObject()
      scene.verifier.on("/request") { $0.reply(headers: [ScriptedVerifier.requestType], body: forged) }
      let untrusted = try await expectFailure(.untrustedVerifier, at: .authentication) { try await scene.request() }
      #expect(untrusted.errorResponse == nil && scene.verifier.posts.count == 1)
    }
  }

  @Test func aToleranceLetsAHarmlessFaultPassAndIsListed() async throws {
    try await Scene.play { scene in
      let signed = try scene.verifier.requestObject(["nonce": #""a/b""#])
      scene.verifier.on("/request") { $0.reply(headers: ["Content-Type: text/plain"], body: signed) }
      try await expectFailure(.invalidRequest, at: .requestUri) { try await scene.request() }
      let options = WalletOptions(timeoutMillis: 120_000, tolerances: [.unsafeCharacters, .requestMediaType])
      let request = try await scene.wallet(options: options).readRequest(ScriptedVerifier.link)
      #expect(Set(request.tolerated) == [.unsafeCharacters, .requestMediaType])
    }
  }

  @Test func aKeysFaultReachesTheCallerAndTheUserMayTryAgain() async throws {
    try await Scene.play { scene in
      let (request, before) = (try await scene.request(), try scene.files())
      SimulatedDevice.with { $0.isLocked = true }
      let locked = try await expectFailure(.signerFailed, at: .signing, fault: .deviceLocked) {
        try await request.respondByDefault()
      }
      #expect(KeyFault.deviceLocked ~= locked && !locked.message.contains("key fault"))
      SimulatedDevice.with { ($0.isLocked, $0.user) = (false, .refuses(-2)) }
      try await expectFailure(.signerCancelled, at: .signing) { try await request.respondByDefault() }
      #expect(try scene.files() == before && scene.verifier.posts.isEmpty)

      SimulatedDevice.with { $0.user = .approves }
      #expect(try await request.respondByDefault().outcome == .sent)
    }
  }

  @Test func aLostKeyCausesNoPromptForTheOther() async throws {
    try await Scene.play { scene in
      for tag in ["pass-1", "pass-2"] { try DeviceKey.delete(tag: tag) }
      try await expectFailure(.signerFailed, at: .signing, fault: .keyLost) {
        try await scene.request().respondByDefault()
      }
      #expect(device.prompts.isEmpty)
    }
  }

  @Test func whateverAnAppsTransportThrowsIsTransportAndQuotesNoURL() async throws {
    struct Failing: Transport {
      let error: any Error
      func send(_ request: HttpRequest) throws -> HttpResponse { throw error }
    }
    let errors: [any Error] = [
      URLError(.timedOut, userInfo: [NSLocalizedDescriptionKey: ScriptedVerifier.origin]), CancellationError(),
      SdJwtError(keyFault: .keyLost, "a client certificate's key"),
    ]
    try await Scene.play { scene in
      for thrown in errors {
        let error = try await expectFailure(.transport, at: .requestUri) {
          try await scene.wallet(transport: Failing(error: thrown)).readRequest(ScriptedVerifier.link)
        }
        #expect(!error.message.contains("verifier.example"))
      }
    }
  }
}
