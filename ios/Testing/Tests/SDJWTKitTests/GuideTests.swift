import Fixtures
import Foundation
import SDJWTKit
import Security
import Testing

/// Runs the code of docs/ios.md and docs/presenting.md, which `make test-swift` copies into Guide.swift.
struct GuideTests {
  let parties: Parties

  init() throws { parties = try Parties() }

  @Test func aDeviceKeyPresentsTheCityAndNothingElse() async throws {
    try await SimulatedDevice.fresh {
      let key = parties.holderKey
      let issuerKey = CardSigner(jwk: try key.publicKey().jwk()) { try key.sign($0) }
      let identity = Identity(exp: .now + 600, name: "Erika", address: .init(city: "Köln"))
      let token = try await issue(identity, holderJwk: enrol(), issuerKey: issuerKey)

      let presentation = try #require(try await showCity(token: token, issuerJwk: issuerKey.jwk, nonce: "1"))
      let seen = try await check(presentation, issuerJwk: issuerKey.jwk, nonce: "1")
      #expect(seen.address.city == "Köln" && seen.name == nil)

      SimulatedDevice.with { $0.user = .refuses(-2) }
      #expect(try await showCity(token: token, issuerJwk: issuerKey.jwk, nonce: "2") == nil)
    }
  }

  @Test func aBatchOnDeviceKeysIsKeptAndAnswersAQuery() async throws {
    let folder = TemporaryFolder()
    let parties = try Parties(IssuerOptions(concealAll: true, vc: true))
    try await SimulatedDevice.fresh {
      let tags = ["first", "second"]
      let copies = try tags.map {
        BatchCopy(holderKey: try DeviceKey.create(tag: $0, authentication: .biometry).publicKey())
      }
      // These claims name no document, so the guide's fetcher is never asked for one.
      let tokens = try await parties.issuer.issueBatch(
        claimsJson: Parties.claims, copies: copies, signer: parties.issuerKey)
      let holder = try Holder(trust: parties.trust, policy: Policy(vc: true))
      let store = try await AsyncCredentialStore.open(folder: folder.url)
      #expect(try await keep(zip(tokens, tags).map { ($0, $1) }, holder: holder, in: store).copiesLeft == 2)

      let request = try DcqlRequest(queryJson: WalletTests.query, keyBinding: Parties.binding)
      #expect(try await vpToken(for: request, from: store) { _ in false } == nil)
      let sent = try #require(try await vpToken(for: request, from: store) { $0.count == 1 })
      let presented = try parties.verifier.verifyVpToken(vpToken: sent, request: request)
      #expect(try presented.flatMap { try $0.verified.find(path: "address.city") }.map(\.text) == ["Köln"])
      #expect(SimulatedDevice.with { $0.prompts } == ["Share your details"])
    }
  }

  @Test func aSpentCopyLosesItsKeyAndStaysInTheHistory() async throws {
    let (folder, parties) = (TemporaryFolder(), try Parties(IssuerOptions(concealAll: true, vc: true)))
    defer { withExtendedLifetime(folder) {} }
    try await SimulatedDevice.fresh {
      let store = try await openRecording(folder: folder.url)
      var copies: [HeldCopy] = []
      for tag in ["first", "second"] {
        let credential = try await parties.credential(for: DeviceKey.create(tag: tag).publicKey())
        copies.append(HeldCopy(credential: credential, keyName: tag))
      }
      let id = try await store.add(copies: copies, policy: .freshPerPresentation).id
      let request = try DcqlRequest(queryJson: WalletTests.query, keyBinding: Parties.binding)
      _ = try await vpToken(for: request, from: store) { _ in true }

      try await tidy(store)
      let left = try DeviceKey.tags()
      #expect(try await store.get(id: id).keyNames == left && left.count == 1)
      await expectError(.invalidArgument) {
        try await store.replenish(id: id, copies: copies.filter { $0.keyName != left.first })
      }
      #expect(try await vpToken(for: request, from: store) { _ in true } != nil)
      #expect(try await claimsShown(to: "https://verifier.example", in: store) == ["address.city"])
    }
  }

  @Test func theWalletStartsAgainOnlyWhereItsKeyIsLostAndTheUserAgrees() async throws {
    let folder = TemporaryFolder()
    try await SimulatedDevice.fresh {
      let copy = HeldCopy(credential: try await parties.credential(), keyName: nil)
      _ = try await openWallet(folder: folder.url) { true }?.add(copies: [copy], policy: .reusable)
      SimulatedDevice.with { $0.isLocked = true }
      #expect(try await openWallet(folder: folder.url) { true } == nil)
      SimulatedDevice.with { $0.isLocked = false }
      #expect(try await openWallet(folder: folder.url) { true }?.list().count == 1)

      SimulatedDevice.with { $0.restoreToAnotherDevice() }
      #expect(try await openWallet(folder: folder.url) { false } == nil)
      #expect(try await openWallet(folder: folder.url) { true }?.list().count == 0)
    }
  }

  @Test func theAppsContextOffersItsOwnFallback() async throws {
    try await SimulatedDevice.fresh {
      let wallet = try await DeviceWallet(keys: [DeviceKey.create(tag: "id", authentication: .biometry)])
      SimulatedDevice.with { $0.user = .refuses(-3) }
      #expect(try await presentOrOfferPIN(wallet.answer()) == nil)
      SimulatedDevice.with { $0.user = .approves }
      #expect(try wallet.verifiedCount(#require(await presentOrOfferPIN(wallet.answer()))) == 1)
      #expect(device.fallbackTitles == ["Use wallet PIN", "Use wallet PIN"])
    }
  }

  @Test func aDeviceKeyOpensAnSDChaChaCredential() async throws {
    let parties = try Parties(IssuerOptions(concealAll: true, format: .sdChaCha))
    try await SimulatedDevice.fresh {
      let key = try DeviceKey.create(tag: "card")
      let credential = try await importChaCha(
        token: parties.token(for: key.publicKey()), issuerJwk: parties.issuerKey.publicKey().jwk(), key: key)
      #expect(try credential.find(path: "given_name").map(\.text) == ["Erika"])
    }
  }

  @Test func aTolerantHolderTakesAMissingTildeAndNoRevokedCertificate() async throws {
    let issuer = try Issuer(options: IssuerOptions(concealAll: true, vc: true, x5cPem: pem("LEAF_PEM")))
    let key = try SoftwareKey.parse(text: pem("LEAF_KEY_PEM"))
    let token = String(try await issuer.issue(claimsJson: Parties.claims, holderKey: nil, signer: key).dropLast())
    func credential(_ list: String) throws -> Credential {
      try tolerantHolder(anchorsPem: pem("ROOT_PEM"), crls: [Data(pem(list).utf8)]).importCredential(token: token)
    }
    #expect(try credential("EMPTY_CRL_PEM").envelope().tolerated == [.missingTilde])
    await expectError(.untrustedIssuer, saying: "is revoked") { try credential("LEAF_REVOKED_CRL_PEM") }
  }

  @Test func anMdocGoesAlongAndIsLeftToTheVerifiersOwnCheck() async throws {
    let (folder, parties) = (TemporaryFolder(), try Parties(IssuerOptions(concealAll: true, vc: true)))
    defer { withExtendedLifetime(folder) {} }
    let store = try await AsyncCredentialStore(folder: folder.url, key: Data(count: 32))
    _ = try await store.add(copies: [HeldCopy(credential: parties.credential(), keyName: nil)], policy: .reusable)
    let request = try DcqlRequest(queryJson: ExternalQueryTests.query, keyBinding: Parties.binding)
    let sent = try await mixedAnswer(to: request, from: store, mdocQueryIds: ["mdl"]) { "mdoc for \($0)" }
      .present(signer: parties.holderKey)

    let presented = try await checkMixed(sent, request: request, verifier: parties.verifier) {
      #expect($0.presentation == "mdoc for mdl")
    }
    #expect(presented.map(\.queryId) == ["id"])
    await expectError(.invalidSignature) {
      try await checkMixed(sent, request: request, verifier: parties.verifier) { _ in
        throw SdJwtError(.invalidSignature, "a forged mdoc")
      }
    }
  }

  @Test func aLinkIsAnsweredOrDeclinedAsTheUserSays() async throws {
    try await Scene.play { scene in
      let (wallet, link) = (try scene.wallet(), try #require(URL(string: ScriptedVerifier.link)))
      _ = try await answer(link, with: wallet) { _ in nil }
      let next = try await answer(link, with: wallet) { try? $0.matches.defaultChoice() }
      #expect(next == URL(string: "https://verifier.example/done"))
      #expect(try await scene.outcomes() == [.sent, .declined])
    }
  }

  @Test func aResponseThatGotNoAnswerIsSentOnceMoreIfTheUserWants() async throws {
    try await Scene.play { scene in
      let request = try await scene.request()
      scene.verifier.on("/response") { _ in }
      let result = try await respond(to: request, with: request.matches.defaultChoice()) {
        scene.verifier.acceptResponses()
        return true
      }
      #expect(result?.outcome == .sent && scene.verifier.posts.count == 2)
    }
  }

  @Test(arguments: [MemoryIssuer.offer, MemoryIssuer.offerWithCode, MemoryIssuer.offerWithSignIn])
  func theReadmesWalletGetsShowsAndRefreshesACredential(offer: String) async throws {
    try await Issuance.play { scene in
      let (wallet, link) = (try await scene.wallet(copies: 2), try #require(URL(string: MemoryVerifier.link)))
      try await add(
        #require(URL(string: offer)), to: wallet, askCode: { MemoryIssuer.txCode }, signIn: MemoryIssuer.signIn)
      _ = try await share(link, from: wallet) { _ in nil }
      #expect(await scene.peers.verifier.shown == nil)
      _ = try await share(link, from: wallet) { try? $0.matches.defaultChoice() }
      #expect(await scene.peers.verifier.shown == "Erika")
      #expect(try await daily(wallet).map(\.copiesAdded) == [2])
    }
  }

  @Test(arguments: [MemoryIssuer.offerWithCode, MemoryIssuer.offerWithSignIn])
  func anOfferIsReceivedByEitherGrant(offer: String) async throws {
    try await Issuance.play { scene in
      let wallet = try await Wallet(
        store: .open(folder: scene.folder.url), keys: scene.keys, verifiers: VerifierTrust(),
        options: options(issuers: scene.peers.issuer.trust), transport: scene.peers)
      let step = try await receive(
        #require(URL(string: offer)), with: wallet, askForCode: { MemoryIssuer.txCode }, signIn: MemoryIssuer.signIn)
      #expect(step.stored?.map(\.copiesLeft) == [10])
    }
  }

  @Test func aBatchThatALockedDeviceCannotGetIsLeftForTheUser() async throws {
    try await Issuance.play { scene in
      let wallet = try await scene.walletThatIsRunningOut()
      SimulatedDevice.with { $0.isLocked = true }
      #expect(try await keepFresh(wallet).map(\.error?.keyFault) == [.deviceLocked])
      SimulatedDevice.with { $0.isLocked = false }
      #expect(try await keepFresh(wallet).isEmpty)
      #expect(try await wallet.store.list().map(\.copiesLeft) == [3])
    }
  }

  @Test func theConsentLinesAreThePersonalClaims() async throws {
    #expect(try await consentLines(parties.selection()) == ["given_name: Erika"])
  }
}
