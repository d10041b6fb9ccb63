import Fixtures
import Foundation
import SDJWTKit
import Testing

struct ErrorTests {
  @Test func anErrorKeepsItsCodeAndMessageHoweverItIsRead() throws {
    do {
      _ = try inspect(token: "not a token")
      Issue.record("accepted")
    } catch let error as SdJwtError {
      #expect(error.code == .malformed)
      #expect(!error.message.isEmpty)
      #expect(error.localizedDescription == error.message)
      #expect("\(error)" == "malformed: \(error.message)")
    }
  }

  @Test func aCodeCatchesItsOwnErrorsOnly() {
    #expect(ErrorCode.expired ~= SdJwtError(.expired, "late"))
    #expect(!(ErrorCode.expired ~= SdJwtError(.revoked, "gone")))
    #expect(!(ErrorCode.expired ~= CancellationError()))
  }

  @Test func asAnNSErrorEachCodeHasItsNumberInTheCAPI() throws {
    let header = try String(contentsOf: project.appendingPathComponent("include/sdjwt.h"), encoding: .utf8)
    for code in knownNames().errorCodes {
      let bridged = SdJwtError(code, "why") as any Error as NSError
      let isInHeader = header.contains("#define SDJWT_ERROR_\(code.name.uppercased()) \(bridged.code)\n")
      #expect(isInHeader, "\(code) is \(bridged.code)")
      #expect(bridged.domain == "SDJWTKit.SdJwtError" && bridged.localizedDescription == "why")
      #expect(bridged.userInfo["code"] as? String == code.name && bridged.userInfo["keyFault"] == nil)
    }
    let locked = SdJwtError(keyFault: .deviceLocked, "why") as any Error as NSError
    #expect(locked.userInfo["keyFault"] as? String == "device_locked" && locked.localizedDescription == "why")
  }

  @Test(arguments: ["[status 3] text", "[status 3]", "[status ", "[status 99999999999] text", "[status 3]\u{301}"])
  func noMessageCanPassForAStatusValue(text: String) {
    for code in [ErrorCode.statusUnavailable, .malformed] {
      let error = SdJwtError(code, text)
      #expect(error.statusValue == nil && error.message == text)
    }
  }

  @Test func aRustPanicIsAnErrorAndTheLibraryGoesOn() async throws {
    await expectError(.internal, saying: "panicked") { try provokePanic() }
    #expect(try await Parties().selection().preview().requested.map(\.text) == ["Erika"])
  }

  @Test func printingShowsNoClaimValueAndNoKey() async throws {
    let parties = try Parties()
    let credential = try await parties.credential()
    let selection = try credential.select(paths: ["given_name"], keyBinding: Parties.binding)
    let secret = try #require(JSON(parties.issuerKey.privateJwk())["d"]).text
    let (json, folder) = (#"{"name":"Erika"}"#, TemporaryFolder())
    defer { withExtendedLifetime(folder) {} }
    let held = HeldCopy(credential: credential, keyName: "Erika")
    let shared = SharedClaims(credentialId: "1", queryId: nil, vct: "Erika", claims: ["Erika"], envelope: [])
    let line = HistoryEntry(
      number: 1, time: .now, verifier: "Erika", presentations: [shared], externalQueryIds: [],
      transactionDataJson: [json], outcome: .sent, verifierName: "Erika", authentication: .certificate)
    let values: [Any] = [
      credential, credential.claims(), credential.envelope(), selection, selection.preview(), parties.issuerKey,
      try inspect(token: credential.token()),
      BatchCopy(holderKey: nil, ownClaimsJson: json), PresentationOptions(keyBindingClaimsJson: json),
      TransactionData(kind: "payment", queryIds: [], json: json), RequestOptions(transactionData: [json]),
      FetchRequest(url: "https://issuer.example/Erika", accept: "", maxBytes: 1), held,
      SealedEntry(name: "Erika", value: json), HistoryFilter(verifier: "Erika"), shared,
      HistoryPage(entries: [line], next: nil, isComplete: true),
      ExternalQuery(id: "mdl", format: "mso_mdoc", json: json),
      MixedVpToken(presented: [], unverified: [ExternalPresentation(queryId: "mdl", presentation: json)]),
      HolderKey(name: "Erika", publicKey: parties.issuerKey.publicKey(), credential: credential),
      try CredentialStore(folder: folder.url.path, key: Data(count: 32)).add(copies: [held], policy: .reusable),
    ]
    for value in values {
      var printed = "\(value) \(String(reflecting: value))"
      dump(value, to: &printed)
      #expect(!printed.contains("Erika") && !printed.contains(secret), "\(type(of: value))")
    }
  }

  @Test func everyNameOfTheCoreHasItsConstant() {
    let known = knownNames()
    let algorithms: Set<Algorithm> = [
      .es256, .es384, .es512, .edDSA, .rs256, .rs384, .rs512, .ps256, .ps384, .ps512,
    ]
    #expect(Set(known.algorithms) == algorithms)
    #expect(Set(known.hashAlgorithms) == [.sha256, .sha384, .sha512, .sha3With256, .sha3With384, .sha3With512])
    #expect(Set(known.formats) == [.rfc9901, .sdChaCha, .draft01])
    #expect(Set(known.ciphers) == [.xChaCha20, .chaCha20])
    let tolerances: Set<Tolerance> = [
      .hashNameCase, .missingTilde, .bareCnf, .displayFaults, .olderDcql, .unsafeCharacters, .requestMediaType,
    ]
    #expect(Set(known.tolerances) == tolerances)
    #expect(Set(known.contentEncryptions) == [.a128Gcm, .a256Gcm])
    #expect(Set(known.authentications) == [.certificate, .registeredKey, .origin, .unauthenticated])
    #expect(Set(known.outcomes) == [.answered, .sent, .unconfirmed, .refused, .declined])
    let steps: Set<FlowStep> = [
      .request, .requestUri, .authentication, .matching, .signing, .response, .removal, .offer, .metadata,
      .authorization, .token, .proof, .credential, .verification, .storage, .notification, .status,
    ]
    #expect(Set(known.flowSteps) == steps)
    #expect(Set(known.copyLinks) == [.salts, .sub, .jti, .status, .cnf])
    let reasons: Set<MissingReason> = [
      .format, .type, .authority, .claims, .holderKey, .expired, .notYetValid, .revoked, .suspended, .freshCopy,
      .algorithm,
    ]
    #expect(Set(known.missingReasons) == reasons)
    let codes: [ErrorCode] = [
      .malformed, .limitExceeded, .unsupportedAlgorithm, .untrustedIssuer, .invalidSignature, .invalidDisclosure,
      .expired, .notYetValid, .wrongAudience, .wrongType, .missingClaim, .keyBindingMissing, .keyBindingInvalid,
      .claimNotFound, .invalidKey, .invalidArgument, .keyMismatch, .signerCancelled, .signerFailed, .revoked,
      .suspended, .statusUnavailable, .invalidMetadata, .invalidQuery, .noMatch, .storage, .internal, .invalidRequest,
      .untrustedVerifier, .transport, .refusedByPeer,
    ]
    #expect(known.errorCodes == codes)
  }
}
