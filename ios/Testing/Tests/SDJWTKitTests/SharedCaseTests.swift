import Foundation
import SDJWTKit
import Testing

@Suite(.enabled(if: SharedCase.folder != nil, "SDJWT_CASES is not set"))
struct SharedCaseTests {
  @Test(arguments: ["rfc9901", "vc", "dcql", "sd-cha-cha", "draft-01", "field"])
  func everyCaseGivesItsResult(group: String) async throws {
    let cases = try SharedCase.all(group)
    #expect(!cases.isEmpty)
    for shared in cases {
      let name = Comment(rawValue: shared.testDescription)
      do {
        try await run(shared, name)
        #expect(shared.list("error").isEmpty, name)
      } catch let error as SdJwtError {
        #expect(shared.list("error").contains(error.code.name), "\(name): \(error)")
        #expect(!error.message.isEmpty, name)
      }
    }
    print("Ran \(cases.count) shared cases of \(group)")
  }

  private func run(_ shared: SharedCase, _ name: Comment) async throws {
    switch try shared.text("op") {
    case "verify":
      let claims = try await verify(shared.text("token"), shared)
      #expect(claims == shared.json["claims"], name)
    case "present":
      let (presentation, preview) = try await present(shared)
      // A refusal must be the holder's own, not the verifier's afterwards.
      guard shared.json["error"] == nil else { return }
      let claims = try await verify(presentation, shared)
      #expect(claims == shared.json["claims"], name)
      #expect(try claims == JSON(preview.claimsJson), name)
      #expect(!shared.list("absent").contains { presentation.contains($0) }, name)
      if let wanted = shared.json["disclosures"] {
        expect(presentation, sends: wanted, of: try shared.text("token"), name)
      }
    case "answer":
      try await answer(shared, name)
    case let other:
      Issue.record("\(name): unknown operation \(other)")
    }
  }

  private func verify(_ presentation: String, _ shared: SharedCase) async throws -> JSON {
    let verifier = try Verifier(trust: shared.trust(), policy: shared.policy)
    let verified = try await verifier.verify(
      presentation: presentation, keyBinding: shared.keyBinding, fetcher: shared.fetcher)
    return try JSON(verified.claimsJson())
  }

  private func credential(_ token: String, _ shared: SharedCase) async throws -> Credential {
    let holder = try Holder(trust: shared.trust(), policy: shared.policy)
    guard shared.policy.format == .sdChaCha, let key = try shared.holderKey() else {
      return try await holder.importCredential(token: token, fetcher: shared.fetcher)
    }
    return try await holder.importCredential(token: token, key: key, fetcher: shared.fetcher)
  }

  private func answer(_ shared: SharedCase, _ name: Comment) async throws {
    let tokens = shared.list("tokens")
    var credentials: [Credential] = []
    for token in tokens { credentials.append(try await credential(token, shared)) }
    let options = RequestOptions(
      transactionData: shared.list("transaction_data"), transactionTypes: shared.transactionTypes(),
      bindWhenPossible: true, now: shared.now, tolerances: shared.tolerances)
    let request = try DcqlRequest(queryJson: shared.text("query"), keyBinding: shared.keyBinding, options: options)
    let matches = try request.find(credentials: credentials)
    let key = try #require(try shared.holderKey())
    let vpToken = try await matches.answer(choice: matches.defaultChoice()).present { _ in key }
    guard let answers = shared.json["answers"]?.members else { return }

    let sent = try JSON(vpToken)
    #expect(Set(sent.members.map(\.name)) == Set(answers.map(\.name)), name)
    for (id, wanted) in answers {
      let presentations = sent[id]?.elements.map(\.text) ?? []
      try #require(presentations.count == 1, name)
      let index = try #require(Int(wanted["token"]?.text ?? ""))
      expect(presentations[0], sends: try #require(wanted["disclosures"]), of: tokens[index], name)
      let read = try inspectTolerating(token: presentations[0], tolerances: shared.tolerances)
      let binding = try read.unverifiedKeyBindingClaimsJson.map(JSON.init)
      #expect(binding?["transaction_data_hashes"] == wanted["transaction_data_hashes"], name)
    }
    let verifier = try Verifier(trust: shared.trust(), policy: shared.policy)
    let presented = try await verifier.verifyVpToken(vpToken: vpToken, request: request, fetcher: shared.fetcher)
    #expect(presented.count == answers.count, name)
  }

  private func present(_ shared: SharedCase) async throws -> (String, ConsentPreview) {
    let selection = try await credential(shared.text("token"), shared).select(
      paths: shared.list("reveal").map(ClaimPath.init(text:)), keyBinding: shared.keyBinding,
      options: PresentationOptions(now: shared.now))
    if shared.keyBinding == .notRequired { return (try selection.presentUnbound(), selection.preview()) }
    return (try await selection.present(signer: #require(try shared.holderKey())), selection.preview())
  }

  private func expect(_ presentation: String, sends disclosures: JSON, of token: String, _ name: Comment) {
    let parts = presentation.components(separatedBy: "~")
    #expect(parts.first == token.components(separatedBy: "~").first, name)
    #expect(parts.dropFirst().dropLast().sorted() == disclosures.elements.map(\.text), name)
  }
}
