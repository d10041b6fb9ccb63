import Fixtures
import Foundation
import SDJWTKit
import Security
import Testing

struct RefreshTests {
  @Test func aBatchThatIsRunningOutGetsMoreCopiesForOnePrompt() async throws {
    try await Issuance.play { scene in
      let wallet = try await scene.walletThatIsRunningOut()
      let result = try #require(try await wallet.refresh(keys: scene.keys.prompting("Renew")).first)
      #expect(result.copiesAdded == 2 && result.credential.copiesLeft == 3 && result.error == nil)
      #expect(try await wallet.refresh(id: result.credential.id).map(\.copiesAdded) == [0])
      #expect(device.prompts == ["Renew"])
      try await scene.expectKeys(clientKeys: 1)
    }
  }

  @Test func aFailureIsAnErrorWithItsStepAndThePeersWordOrTheKeyFault() async throws {
    try await Issuance.play { scene in
      let wallet = try await scene.walletThatIsRunningOut()
      await scene.peers.issuer.refuse("credential", with: "credential_request_denied")
      let refused = try #require(try await wallet.refresh().first?.error)
      #expect(ErrorCode.refusedByPeer ~= refused && refused.step == .credential && refused.keyFault == nil)
      #expect(refused.peer?.error == "credential_request_denied")

      SimulatedDevice.with { $0.isLockedOut = true }
      let lockedOut = try #require(try await wallet.refresh().first?.error)
      #expect(KeyFault.lockedOut ~= lockedOut && lockedOut.step == .proof && !lockedOut.message.contains("[key"))
      try await scene.expectKeys(clientKeys: 1)
    }
  }

  @Test func anEndedRefreshTokenLeadsBackToTheIssuer() async throws {
    try await Issuance.play { scene in
      let wallet = try await scene.walletThatIsRunningOut()
      await scene.peers.issuer.refuse("token", with: "invalid_grant")
      let result = try #require(try await wallet.refresh().first)
      #expect(result.needsSignIn && result.error == nil && device.prompts.isEmpty)
      let id = try #require(result.configurationId)
      #expect(try await wallet.readIssuer(#require(result.issuer), configurationIds: [id]).needsBrowser)
    }
  }

  @Test func itWaitsForAnOpenRequest() async throws {
    try await Issuance.play { scene in
      let wallet = try await scene.walletThatIsRunningOut()
      let request = try await wallet.readRequest(MemoryVerifier.link)
      try await expectFailure(.invalidArgument, at: .status) { try await wallet.refresh() }
      _ = try await request.decline()
      #expect(try await wallet.refresh().map(\.copiesAdded) == [2])
    }
  }
}
