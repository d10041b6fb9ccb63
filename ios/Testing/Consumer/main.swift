// An app that knows only the package's public product. test-package.sh builds it outside the checkout.
import Foundation
import SDJWTKit

// The app's own names, like that of its module, hide the package's.
struct Wallet: Transport, KeyProvider {}
protocol Transport {}
protocol KeyProvider {}
enum Outcome { case learned([String]) }
let own: (any Transport & KeyProvider, Outcome) = (Wallet(), .learned([]))

let issuerKey = try SoftwareKey.generate()
let holderKey = try SoftwareKey.generate()
let trust = Trust.key(issuerKey.publicKey())
let token = try await Issuer(options: IssuerOptions(concealAll: true, vc: true)).issue(
  claims: ["iss": "https://issuer.example", "vct": "urn:example:id", "given_name": "Erika", "city": "Köln"],
  holderKey: holderKey.publicKey(), signer: issuerKey)

let credential = try Holder(trust: trust, policy: Policy(vc: true)).importCredential(token: token)
let store = try CredentialStore(folder: CommandLine.arguments[1], key: Data((0..<32).map { _ in .random(in: 0...255) }))
_ = try store.add(copies: [HeldCopy(credential: credential, keyName: "key")], policy: .freshPerPresentation)

let query = """
  {"credentials": [
    {"id": "id", "format": "dc+sd-jwt", "meta": {"vct_values": ["urn:example:id"]}, "claims": [{"path": ["city"]}]}]}
  """
let request = try DcqlRequest(queryJson: query, keyBinding: .required(audience: "https://verifier.example", nonce: "1"))
let matches = try store.find(request: request)
let vpToken = try await matches.answer(choice: matches.defaultChoice()).present { _ in holderKey }

let presented = try Verifier(trust: trust, policy: Policy(vc: true)).verifyVpToken(vpToken: vpToken, request: request)
let learned = presented.flatMap { $0.verified.claims() }.filter { !$0.isEnvelope }.map { "\($0.path) = \($0.text)" }
print("The verifier learned \(learned)")

struct OneKey: SDJWTKit.KeyProvider {
  let key: SoftwareKey
  func create(names: [String]) throws -> [PublicKey] { throw SdJwtError(.signerFailed, "there is one key") }
  func find(name: String) -> any Signer { key }
  func delete(name: String) {}
}
let wallet = try SDJWTKit.Wallet(
  store: AsyncCredentialStore(store), keys: OneKey(key: holderKey), verifiers: VerifierTrust(allowUnsigned: true))
let unsigned = """
  {"protocol": "openid4vp-v1-unsigned",
   "data": {"response_type": "vp_token", "response_mode": "dc_api", "nonce": "2", "dcql_query": \(query)}}
  """
let result = try await wallet.readDcApiRequest(unsigned, origin: "https://verifier.example").decline()
exit(learned == ["city = Köln"] && result.dcApiData == #"{"error":"access_denied"}"# ? 0 : 1)
