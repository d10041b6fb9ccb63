import Fixtures
import Foundation
import LocalAuthentication
import SDJWTKit
import Security
import Testing

/// A wallet and a verifier that behaves.
struct PresentationTests {
  private let bothNames = ["name=Erika", "name=Erika"]

  @Test @MainActor func threeCallsShowTwoCredentialsWithOnePrompt() async throws {
    try await Scene.play { scene in
      let wallet = try scene.wallet()
      let request = try await wallet.readRequest(#require(URL(string: ScriptedVerifier.link)))
      #expect(request.verifier.name == "Shop" && request.verifier.authentication == .registeredKey)
      #expect(request.transactions.isEmpty && request.tolerated.isEmpty)
      #expect(scene.verifier.server.requests.count == 1 && device.prompts.isEmpty)

      let result = try await request.respond(request.matches.defaultChoice())
      #expect(result.outcome == .sent && result.redirectUri == "https://verifier.example/done")
      #expect(try scene.shown(in: scene.verifier.received()) == bothNames)
      #expect(try scene.verifier.received()["state"]?.text == "s-1")
      #expect(try await scene.copiesLeft() == [1, 1])
      #expect(device.prompts == ["Share"])
      #expect(scene.verifier.server.requests.flatMap(identifyingHeaders) == [])

      let entry = try #require(try await wallet.store.history().entries.first)
      #expect(entry.outcome == .sent && entry.verifierName == "Shop" && entry.authentication == .registeredKey)
      try await expectFailure(.invalidArgument, at: .response) { try await request.decline() }
    }
  }

  @Test func aResponseMayPromptInTheAppsOwnContext() async throws {
    try await Scene.play { scene in
      let (request, context) = (try await scene.request(), LAContext())
      context.localizedFallbackTitle = "Use PIN"
      let keys = scene.keys.prompting("Share with Shop", context: context)
      #expect(try await request.respond(request.matches.defaultChoice(), keys: keys).outcome == .sent)
      #expect(device.prompts == ["Share with Shop"] && device.fallbackTitles == ["Use PIN"])
    }
  }

  @Test func aRequestUriByPostGetsTheWalletsNonceBack() async throws {
    try await Scene.play { scene in
      scene.verifier.on("/request") { [weak verifier = scene.verifier] connection in
        let nonce = connection.body.components(separatedBy: "wallet_nonce=").last ?? ""
        let signed = try? verifier?.requestObject(["wallet_nonce": #""\#(nonce)""#])
        connection.reply(headers: [ScriptedVerifier.requestType], body: signed ?? "")
      }
      let request = try await scene.wallet().readRequest(ScriptedVerifier.link + "&request_uri_method=post")
      #expect(request.matches.canBeMet() && scene.verifier.server.requests.map { $0.prefix(4) } == ["POST"])
    }
  }

  @Test func decliningAndHavingNoMatchLookTheSame() async throws {
    try await Scene.play { scene in
      #expect(try await scene.request().decline().outcome == .declined)
      let declined = try scene.verifier.received()
      try scene.verifier.serve(["dcql_query": #"{"credentials":[\#(ScriptedVerifier.asking(for: "other"))]}"#])
      let unmet = try await scene.request()
      #expect(!unmet.matches.canBeMet() && scene.verifier.posts.count == 1)
      _ = try await unmet.decline()
      #expect(try scene.verifier.received() == declined && declined["error"]?.text == "access_denied")
      #expect(try await scene.outcomes() == [.declined, .declined])
      #expect(try await scene.copiesLeft() == [2, 2])
    }
  }

  @Test func transactionDataIsShownAndThenSignedOrRejected() async throws {
    try await Scene.play { scene in
      let json = #"{"type":"payment","credential_ids":["id"],"amount":"9.99"}"#
      try scene.verifier.serve(["transaction_data": #"["\#(json.base64URL)"]"#])
      let types = [TransactionType(kind: "payment", requiredFields: ["amount"])]
      let wallet = try scene.wallet(options: WalletOptions(transactionTypes: types, timeoutMillis: 120_000))
      let request = try await wallet.readRequest(ScriptedVerifier.link)
      #expect(request.transactions.map(\.json) == [json])
      _ = try await request.respondByDefault()
      #expect(try scene.shown(in: scene.verifier.received(), transactionData: [json.base64URL]) == bothNames)

      #expect(try await wallet.readRequest(ScriptedVerifier.link).rejectTransactionData().outcome == .declined)
      #expect(try scene.verifier.received()["error"]?.text == "invalid_transaction_data")
    }
  }

  @Test func theDigitalCredentialsAPIIsAnsweredWithNoExchangeAndOnlyForItsOrigin() async throws {
    try await Scene.play { scene in
      let origin = ScriptedVerifier.origin
      let signed = try scene.verifier.requestObject([
        "response_mode": #""dc_api.jwt""#, "response_uri": nil, "state": nil, "expected_origins": #"["\#(origin)"]"#,
      ])
      let (wallet, json) = (try scene.wallet(), #"{"protocol":"openid4vp-v1-signed","data":{"request":"\#(signed)"}}"#)
      try await expectFailure(.invalidRequest, at: .authentication) {
        try await wallet.readDcApiRequest(json, origin: "https://other.example")
      }
      let request = try await wallet.readDcApiRequest(json, origin: origin)
      #expect(request.verifier.origin == origin && request.handover.origin == origin)
      let result = try await request.respondByDefault()
      let data = try JSON(#require(result.dcApiData))
      let response = try scene.verifier.decrypt(#require(data["response"]).text)
      #expect(try scene.shown(in: response, audience: "origin:\(origin)") == bothNames)
      #expect(try result.outcome == .answered && JSON(#require(result.dcApiResponse))["data"] == data)
      #expect(scene.verifier.server.requests.isEmpty && device.prompts.count == 1)
    }
  }

  @Test func theAppsOwnMdocGoesAlongAndHasItsHandover() async throws {
    try await Scene.play { scene in
      let mdoc = #"{"id":"mdl","format":"mso_mdoc","meta":{"doctype_value":"org.iso.18013.5.1.mDL"}}"#
      try scene.verifier.serve([
        "dcql_query": #"{"credentials":[\#(ScriptedVerifier.asking(for: "id")),\#(mdoc)]}"#,
        "verifier_info": #"[{"format":"jwt","data":"a.b.c"}]"#,
      ])
      let options = WalletOptions(otherFormats: [OtherFormat(format: "mso_mdoc")], timeoutMillis: 120_000)
      let read = try await scene.wallet(options: options).readRequest(ScriptedVerifier.link)
      #expect(!read.matches.canBeMet() && read.verifierInfo.map(\.unverifiedData) == ["a.b.c"])
      #expect(read.handover.clientId == "shop" && read.handover.nonce == "n-1")
      #expect(read.handover.jwkThumbprint?.base64URL == scene.verifier.encryptionKey.publicKey().thumbprint())

      let request = try await read.handlingExternally(queryIds: read.otherFormats.map(\.id))
      let own = [ExternalPresentation(queryId: "mdl", presentation: "bWRvYw")]
      _ = try await request.respond(request.matches.defaultChoice(), presentations: own)
      let vpToken = try #require(scene.verifier.received()["vp_token"])
      #expect(vpToken["mdl"]?.elements.map(\.text) == ["bWRvYw"] && vpToken["id"]?.elements.count == 1)
    }
  }

  @Test func aSpentBatchIsOfferedAgainOnlyWhereReuseIsAllowed() async throws {
    try await Scene.play { scene in
      for _ in 1...2 { _ = try await scene.request().respondByDefault() }
      let request = try await scene.request()
      #expect(!request.matches.canBeMet())
      #expect(try await request.allowingReuse().respondByDefault().outcome == .sent)
    }
  }

  @Test func aPlainListNeedsAProviderThatKnowsKeysByTheirPublicHalf() async throws {
    try await Scene.play { scene in
      let credentials = try await scene.store.list().map(\.credential)
      let wallet = try Wallet(
        credentials: credentials, keys: ScriptedKeys(), verifiers: scene.verifier.trust,
        options: WalletOptions(timeoutMillis: 120_000), transport: TransportOnLoopback(server: scene.verifier.server))
      await expectError(.invalidArgument) { try wallet.store }
      let request = try await wallet.readRequest(ScriptedVerifier.link)
      try await expectFailure(.signerFailed, at: .signing) { try await request.respondByDefault() }
      _ = try await request.respond(request.matches.defaultChoice(), keys: KeysByPublicHalf())
      #expect(try scene.shown(in: scene.verifier.received()) == bothNames && device.prompts.count == 1)
    }
  }

  @Test func theTraceHasEachExchangeAndNothingPrintsASecret() async throws {
    try await Scene.play { scene in
      let events = Locked<[TraceEvent]>([])
      let wallet = try scene.wallet(trace: { event in events.change { $0.append(event) } })
      let request = try await wallet.readRequest(ScriptedVerifier.link + "%3Fsession%3Dsecret")
      let result = try await request.respondByDefault()
      #expect(events.value.map(\.step) == [.requestUri, .response] && events.value.map(\.httpStatus) == [200, 200])
      #expect("\(events.value[0])".hasPrefix("request_uri: GET https://verifier.example/request (0 bytes) -> 200"))

      var printed = ""
      for value in [events.value, wallet, request, request.verifier, request.handover, result] as [Any] {
        printed += "\(value) \(String(reflecting: value))"
        dump(value, to: &printed)
      }
      for secret in ["secret", "Erika", "Shop", "n-1", "/done", "eyJ"] { #expect(!printed.contains(secret)) }
    }
  }

  @Test func theStoreIsLockedOnlyInAnActivityAndNeverWhileTheUserOrThePeerIsAwaited() async throws {
    try await Scene.play { scene in
      let keys = ScriptedKeys(beforeFinding: { try await eventually { device.activities.isEmpty } })
      let request = try await scene.wallet(keys: keys).readRequest(ScriptedVerifier.link)
      let before = try scene.files()
      SimulatedDevice.with { $0.grantsTime = false }
      let task = Task { try await request.respondByDefault() }
      try await eventually { device.refusedActivities > 0 }
      #expect(try scene.files() == before && device.prompts.isEmpty)

      let granted = device.grantedActivities
      SimulatedDevice.with { $0.grantsTime = true }
      #expect(try await task.value.outcome == .sent)
      #expect(device.grantedActivities - granted >= 3, "to prepare, to spend and to record")
    }
  }

  @Test(arguments: [ContentEncryption.a128Gcm, .a256Gcm])
  func aJWEOpensWithItsKeyAlone(encryption: ContentEncryption) async throws {
    let (key, text) = (try SoftwareKey.generate(), Data("Köln".utf8))
    let jwe = try encryptJwe(plaintext: text, recipient: key.publicKey(), encryption: encryption)
    #expect(try decryptJwe(jwe: jwe, recipient: key) == text)
    await expectError(.malformed) { try decryptJwe(jwe: jwe, recipient: .generate()) }
  }
}

private struct KeysByPublicHalf: KeyProvider {
  func create(names: [String]) async throws -> [PublicKey] { try await DeviceKeyProvider().create(names: names) }
  func find(name: String) async throws -> any Signer { try await DeviceKeyProvider().find(name: name) }
  func delete(name: String) async throws { try await DeviceKeyProvider().delete(name: name) }

  func signer(for key: HolderKey) throws -> any Signer {
    let keys = try DeviceKey.tags().compactMap { try DeviceKey.load(tag: $0) }
    return try #require(try keys.first { try $0.publicKey() == key.publicKey })
  }
}
