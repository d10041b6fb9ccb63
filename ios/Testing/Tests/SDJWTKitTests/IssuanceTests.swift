import Fixtures
import Foundation
import Security
import Testing

@testable import SDJWTKit

struct IssuanceTests {
  @Test func readingAnOfferSpendsNothingAndShowsItInTheUsersLanguage() async throws {
    try await Issuance.play { scene in
      let (wallet, link) = (try await scene.wallet(), MemoryIssuer.link(["id", "mdl"]))
      let offer = try await wallet.readOffer(link, locales: ["de"])
      #expect(offer.issuer == MemoryIssuer.origin && offer.issuerDisplay?.name == "Town hall")
      #expect(!offer.needsBrowser && !offer.hasSignedMetadata && offer.transactionCode == nil)
      #expect(offer.credentials.map(\.display?.name) == ["Ausweis", nil])
      #expect(offer.credentials.map { $0.unsupported == nil } == [true, false])
      let usual = try await wallet.readOffer(link, locales: Locale.preferredLanguages)
      #expect(try await wallet.readOffer(link).credentials == usual.credentials)
      #expect(try scene.sent.value.allSatisfy { $0.method == "GET" } && DeviceKey.tags().isEmpty)
    }
  }

  @Test func aBatchCostsOnePromptAndDPoPNone() async throws {
    try await Issuance.play { scene in
      let wallet = try await scene.wallet()
      let stored = try #require(try await wallet.readOffer(MemoryIssuer.offer).accept().stored?.first)
      #expect(stored.copiesLeft == 3 && stored.policy == .freshPerPresentation && device.prompts == ["Add"])
      #expect(
        try stored.keyNames.map { try DeviceKey.load(tag: $0)?.authentication } == [.biometry, .biometry, .biometry])
      let proven = Set(scene.sent.value.filter { $0.header("DPoP") != nil }.map(\.endpoint))
      #expect(proven == ["token", "credential", "notification"])
      try await scene.expectKeys(clientKeys: 1)

      try await wallet.remove(id: stored.id)
      #expect(try DeviceKey.tags().isEmpty)
    }
  }

  @Test func onlyWhatTheUserChoseIsAskedForWithThePromptOfTheCall() async throws {
    try await Issuance.play { scene in
      let offer = try await scene.wallet().readOffer(MemoryIssuer.link(["id", "pass"]))
      try await expectFailure(.invalidArgument, at: .offer) { try await offer.accept(configurationIds: []) }
      let step = try await offer.accept(configurationIds: ["pass"], keys: scene.keys.prompting("Add the pass"))
      #expect(try step.stored?.map { try $0.credential.find(path: "vct").map(\.text) } == [["urn:example:pass"]])
      #expect(device.prompts == ["Add the pass"])
    }
  }

  @Test func aWrongCodeLeavesNoKeyAndCanBeTriedAgain() async throws {
    try await Issuance.play { scene in
      let offer = try await scene.wallet().readOffer(MemoryIssuer.offerWithCode)
      #expect(offer.transactionCode?.length == 4)
      let error = try await expectFailure(.refusedByPeer, at: .token) { try await offer.accept(txCode: "0000") }
      #expect(try error.peer?.error == "invalid_grant" && DeviceKey.tags().isEmpty && device.prompts.isEmpty)
      #expect(try await offer.accept(txCode: MemoryIssuer.txCode).stored?.count == 1)
    }
  }

  @Test func aSignInWithoutAnOfferResumesInANewProcessAndOnlyOnce() async throws {
    try await Issuance.play { scene in
      let offer = try await scene.wallet().readIssuer(MemoryIssuer.origin, configurationIds: ["id"])
      #expect(offer.needsBrowser && offer.credentials.map(\.configurationId) == ["id"])
      let redirect = try MemoryIssuer.signIn(at: #require(try await offer.accept().page))
      let wallet = try await scene.wallet()
      #expect(try await wallet.resume(redirect: redirect).stored?.map(\.copiesLeft) == [3])
      try await expectFailure(.invalidRequest, at: .authorization) { try await wallet.resume(redirect: redirect) }
      #expect(device.prompts == ["Add"])
    }
  }

  @Test func afterADismissedPromptResumeCarriesOnWithoutASecondCode() async throws {
    try await Issuance.play { scene in
      let offer = try await scene.wallet().readOffer(MemoryIssuer.offer)
      SimulatedDevice.with { $0.user = .refuses(-2) }
      try await expectFailure(.signerCancelled, at: .proof) { try await offer.accept() }
      #expect(device.prompts.count == 1 && scene.requests(to: "credential").isEmpty)
      try await scene.expectKeys(clientKeys: 1)

      SimulatedDevice.with { $0.user = .approves }
      #expect(try await scene.wallet().resume().stored?.map(\.copiesLeft) == [3])
      #expect(
        scene.requests(to: "token").filter { String(decoding: $0.body, as: UTF8.self).contains("pre-1") }.count == 1)
      try await scene.expectKeys(clientKeys: 1)
    }
  }

  @Test func aDeferredBatchComesWhenItIsDueWithNoPromptEvenOnALockedDevice() async throws {
    try await Issuance.play { scene in
      await scene.peers.issuer.deferBy(600)
      let wallet = try await scene.wallet(secondsLater: 0)
      #expect(try await wallet.readOffer(MemoryIssuer.offer).accept().interval == 600)
      #expect(try await wallet.resume().interval == 600 && scene.requests(to: "deferred").isEmpty)

      let later = try await scene.wallet(secondsLater: 601)
      SimulatedDevice.with { $0.isLocked = true }
      #expect(try await later.resume().stored?.map(\.copiesLeft) == [3] && device.prompts == ["Add"])
      SimulatedDevice.with { $0.isLocked = false }
      #expect(try await wallet.readRequest(MemoryVerifier.link).respondByDefault().outcome == .sent)
    }
  }

  @Test func aBatchThatAnAppsProviderLeavesHalfMadeIsDeleted() async throws {
    try await Issuance.play { scene in
      let keys = ScriptedKeys(afterCreating: { if try DeviceKey.tags().count == 3 { throw URLError(.unknown) } })
      let offer = try await scene.wallet(keys: keys).readOffer(MemoryIssuer.offer)
      try await expectFailure(.signerFailed, at: .proof) { try await offer.accept() }
      #expect(try DeviceKey.tags().isEmpty && scene.requests(to: "credential").isEmpty)
    }
  }

  @Test func aKeyFaultOutlastsAFailureToDeleteTheKeys() async throws {
    try await Issuance.play { scene in
      let keys = ScriptedKeys(
        beforeFinding: { throw SdJwtError(keyFault: .lockedOut, "no") },
        beforeDeleting: { _ in throw URLError(.unknown) })
      let offer = try await scene.wallet(keys: keys).readOffer(MemoryIssuer.offer)
      try await expectFailure(.signerFailed, at: .token, fault: .lockedOut) { try await offer.accept() }
      try await scene.wallet().prune()
      #expect(try DeviceKey.tags().isEmpty)
    }
  }

  @Test func theAttesterVouchesForTheWalletAndItsKeysWithNoPrompt() async throws {
    try await Issuance.play { scene in
      let (link, asked) = (MemoryIssuer.link(["attested", "id"]), Locked<[AttestationRequest]>([]))
      #expect(try await scene.wallet().readOffer(link).credentials.first?.unsupported?.contains("attester") == true)
      let wallet = try await scene.wallet(attester: { request in
        asked.change { $0.append(request) }
        return try MemoryIssuer.attest(request)
      })
      let stored = try #require(try await wallet.readOffer(link).accept(configurationIds: ["attested"]).stored?.first)
      try #require(asked.value.map(\.kind) == [.wallet, .key])
      let keys = asked.value[1]
      #expect(
        Set(keys.keyNames) == Set(stored.keyNames) && keys.nonce == "c-1" && keys.keyStorage == ["iso_18045_high"])
      #expect(scene.requests(to: "token").allSatisfy { $0.header("OAuth-Client-Attestation-PoP") != nil })
      #expect(device.prompts.isEmpty)
    }
  }

  @Test func anAttesterThatFailsSpendsNoCode() async throws {
    try await Issuance.play { scene in
      let failures: [(any Error, ErrorCode)] = [
        (URLError(.timedOut), .transport), (SdJwtError(.refusedByPeer, "rooted"), .refusedByPeer),
      ]
      for (thrown, code) in failures {
        let offer = try await scene.wallet(attester: { _ in throw thrown }).readOffer(MemoryIssuer.offer)
        try await expectFailure(code, at: .token) { try await offer.accept() }
      }
      #expect(try scene.requests(to: "token").isEmpty && DeviceKey.tags().isEmpty)
    }
  }

  @Test func noOptionIsLostWhenTheWalletNotesItsAttester() throws {
    let options = WalletOptions(
      haip: true, transactionTypes: [TransactionType(kind: "a")], anyTransactionType: true,
      otherFormats: [OtherFormat(format: "b")], redirectSchemes: ["c"], walletId: "d", allowInternalHosts: true,
      timeoutMillis: 1, keepHistory: false, now: Date(), leewaySeconds: 2, tolerances: [.bareCnf],
      limits: Limits(depth: 3), issuers: Trust(), issuerPolicy: Policy(vc: true), clientId: "e", redirectUri: "f",
      copies: 4, requireSignedMetadata: true, hasAttester: true)
    func fields(_ options: WalletOptions) -> [String] { Mirror(reflecting: options).children.map { "\($0)" } }
    #expect(Set(fields(options)).isDisjoint(with: fields(WalletOptions())), "a new option needs a value above")
    #expect(fields(options.with(hasAttester: true)) == fields(options) && !options.with(hasAttester: false).hasAttester)
  }

  @Test func nothingPrintsAURLATokenOrAKeyName() async throws {
    try await Issuance.play { scene in
      let wallet = try await scene.walletThatIsRunningOut()
      let offer = try await wallet.readOffer(MemoryIssuer.offerWithSignIn)
      let (step, stored, tags) = (try await offer.accept(), try await wallet.store.list(), try DeviceKey.tags())
      await scene.peers.issuer.refuse("credential", with: "access-1")
      let refreshed = try await wallet.refresh()
      let values: [Any] = [
        offer, step, IssuanceStep.stored(credentials: stored), refreshed, try #require(refreshed.first?.error),
        IssuanceStep.deferred(intervalSeconds: 1, credentials: stored), FlowProgress.issued(step: step),
        FlowProgress.newKeys(names: tags, isClientKey: false),
      ]
      for value in values {
        var text = "\(value) \(String(reflecting: value))"
        dump(value, to: &text)
        #expect(!["://", "state", "access-1", "pre-1", "sdjwt-", "Erika"].contains(where: text.contains), "\(text)")
      }
      #expect("\(step)" == "authorize(...)")
    }
  }
}
