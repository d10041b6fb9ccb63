import Fixtures
import Foundation
import SDJWTKit
import Testing

/// Holder keys that `cnf.kid` names.
struct DIDTests {
  let parties: Parties

  init() throws { parties = try Parties() }

  private func credential(kid: String) throws -> Credential {
    try parties.holder.importCredential(token: parties.handmade(#"{"cnf":{"kid":"\#(kid)"}}"#))
  }

  @Test(arguments: [Algorithm.es256, .es384, .es512, .edDSA])
  func aDIDBindsTheHolderInTheStoreAndAtTheVerifier(algorithm: Algorithm) async throws {
    let (key, folder) = (try SoftwareKey.generate(algorithm: algorithm), TemporaryFolder())
    defer { withExtendedLifetime(folder) {} }
    let store = try await AsyncCredentialStore(folder: folder.url, key: Data(count: 32))
    for kid in ["did:jwk:\(key.publicKey().jwk().base64URL)#0", try didKey(key.publicKey())] {
      let copy = HeldCopy(credential: try credential(kid: kid), keyName: nil)
      let id = try await store.add(copies: [copy], policy: .reusable).id
      let answer = try await store.select(id: id, paths: [], keyBinding: Parties.binding)
      await expectError(.keyMismatch) { try await answer.present(signer: parties.holderKey) }
      let presentation = try await answer.present(signer: key)
      let verified = try parties.verifier.verify(presentation: presentation, keyBinding: Parties.binding)
      #expect(verified.envelope().holderKey == key.publicKey())
    }
  }

  @Test func anyOtherKidIsNamedAsTheCause() async {
    await expectError(.missingClaim, saying: "cnf.kid") {
      try await credential(kid: "did:web:holder.example").select(paths: [], keyBinding: Parties.binding)
        .present(signer: parties.holderKey)
    }
  }

  /// The curve's multicodec and the compressed point, in base58.
  private func didKey(_ key: PublicKey) throws -> String {
    let jwk = try JSON(key.jwk())
    func coordinate(_ name: String) -> [UInt8] { Array(Data(base64URL: jwk[name]?.text ?? "") ?? Data()) }
    var start: [UInt8] = [0xed, 0x01]
    if let curve = ["P-256", "P-384", "P-521"].firstIndex(of: jwk["crv"]?.text), let last = coordinate("y").last {
      start = [0x80 + UInt8(curve), 0x24, 2 + last % 2]
    }
    let alphabet = Array("123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz")
    var number = (start + coordinate("x")).map { Int($0) }
    var digits: [Character] = []
    while number.contains(where: { $0 != 0 }) {
      var rest = 0
      for place in number.indices {
        (number[place], rest) = (256 * rest + number[place]).quotientAndRemainder(dividingBy: 58)
      }
      digits.append(alphabet[rest])
    }
    return "did:key:z" + String(digits.reversed())
  }
}
