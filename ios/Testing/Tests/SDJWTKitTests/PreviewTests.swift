import Fixtures
import Foundation
import SDJWTKit
import Testing

/// What a preview tells beside the claims.
final class PreviewTests: Sendable {
  private let folder = TemporaryFolder()
  private let parties: Parties
  private let store: AsyncCredentialStore

  init() async throws {
    parties = try Parties(IssuerOptions(conceal: ["given_name"]))
    store = try await AsyncCredentialStore(folder: folder.url, key: Data(count: 32))
  }

  private func answer(from credentials: [Credential]) async throws -> Answer {
    let copies = credentials.map { HeldCopy(credential: $0, keyName: nil) }
    let id = try await store.add(copies: copies, policy: .freshPerPresentation).id
    return try await store.select(id: id, paths: [], keyBinding: Parties.binding)
  }

  private func signedTwice() async throws -> (credential: Credential, second: Verifier) {
    let key = try SoftwareKey.generate()
    let token = try await parties.issuer.addSignature(token: parties.token(), signer: key)
    return (try parties.holder.importCredential(token: token), try Verifier(trust: .key(key.publicKey())))
  }

  @Test func ofTheUnsignedMembersOnlyTheKidLeavesAndThePreviewHasIt() async throws {
    let parts = try await parties.token().split(separator: "~")
    let jwt = parts[0].split(separator: ".")
    let token = """
      {"protected":"\(jwt[0])","payload":"\(jwt[1])","signature":"\(jwt[2])","beside":"tracker",\
      "header":{"kid":"key-7","x5u":"tracker","note":"\(parts[1])","disclosures":["\(parts[1])"]}}
      """
    let selection = try parties.holder.importCredential(token: token).select(paths: [], keyBinding: Parties.binding)
    #expect(selection.preview().unsignedKid == "key-7")
    let sent = try await selection.present(signer: parties.holderKey)
    #expect(try JSON(sent)["header"]?["kid"]?.text == "key-7")
    #expect(!sent.contains("tracker") && !sent.contains(parts[1]))
  }

  @Test(arguments: [false, true])
  func aFurtherSignatureLeavesOnlyIfThePreviewListsIt(drops: Bool) async throws {
    let (credential, second) = try await signedTwice()
    let selection = try credential.select(
      paths: [], keyBinding: Parties.binding, options: PresentationOptions(dropFurtherSignatures: drops))
    let whole = try await answer(from: [credential])
    let answer = drops ? whole.dropFurtherSignatures() : whole
    let results = [
      (selection.preview(), try await selection.present(signer: parties.holderKey)),
      (try #require(answer.previews().first), try await answer.present(signer: parties.holderKey)),
    ]
    for (preview, sent) in results {
      #expect(preview.furtherSignaturesJson.count == (drops ? 0 : 1))
      let further = try JSON(sent)["signatures"]?.elements.dropFirst()
      #expect(try further.map(Array.init) == preview.furtherSignaturesJson.map(JSON.init))
      _ = try parties.verifier.verify(presentation: sent, keyBinding: Parties.binding)
      #expect(((try? second.verify(presentation: sent, keyBinding: Parties.binding)) == nil) == drops)
    }
  }

  @Test(arguments: [(#"{"given_name":"Erika"}"#, []), (#"{"given_name":"Erika","sub":"user-1"}"#, [CopyLink.sub])])
  func thePreviewAndTheStoreSayWhatLinksTheCopies(claims: String, links: [CopyLink]) async throws {
    var batch: [Credential] = []
    for _ in 1...2 { batch.append(try await parties.credential(claims, for: SoftwareKey.generate().publicKey())) }
    #expect(try await answer(from: batch).previews().map(\.copyLinks) == [links])
    #expect(try await store.list().map(\.copyLinks) == [links])
  }
}
